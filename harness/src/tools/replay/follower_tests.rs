//! The same SDO traces, given to all four users of the follower. Each is asked for its own result,
//! and must read a trace as the marks in it say. The marks are written from the protocol.
//!
//! | After a frame | Meaning |
//! |---|---|
//! | `>3` | It answers the trace's third frame. |
//! | `!` | It is stray: no request waits for it. |
//! | `?` | The server owes it an answer, and never gives one. |

use std::io::Cursor;

use canrig_drive_model::{Model, Setup};
use canrig_wire::canopen::sdo::follower::{Pairing, ProtocolViolation, Stamp};
use canrig_wire::{Duration, Frame};
use rstest::rstest;

use super::*;
use crate::capture::CaptureOptions;
use crate::engine::invariants::{Invariant, Monitor, Rule, Standard};
use crate::observe::network::Member;
use crate::observe::trace::Golden;
use crate::rig::RigComparison;

const EDS: &str = "\
    [1000]\nParameterName=Device type\nDataType=7\nAccessType=ro\nDefaultValue=0\n\
    [1018]\nParameterName=Identity\nObjectType=9\n\
    [1018sub4]\nParameterName=Serial number\nDataType=7\nAccessType=ro\nDefaultValue=5\n\
    [2000]\nParameterName=Number\nDataType=6\nAccessType=rw\nDefaultValue=0x1234\n\
    [2001]\nParameterName=Text\nDataType=9\nAccessType=rw\nDefaultValue=Hello, world\n";

/// A frame of a trace, with its marks. Frame `number` comes at `number` times 10 ms.
#[derive(Clone, Copy)]
struct Line {
    number: u64,
    time: Instant,
    frame: Frame,
    answers: Option<u64>,
    stray: bool,
    unanswered: bool,
}

fn time_of(number: u64) -> Instant {
    Instant::ZERO + Duration::from_millis(10) * number
}

fn number_at(time_ns: u64) -> u64 {
    time_ns / 10_000_000
}

/// The trace between a boot-up and, much later, a command for another node.
fn lines(trace: &str) -> Vec<Line> {
    let numbered = (1..).zip(trace.split_whitespace());
    let all = [(0, "704#00")].into_iter().chain(numbered).chain([(300, "000#8005")]);
    let line = |(number, word): (u64, &str)| Line {
        number,
        time: time_of(number),
        frame: word.split(['>', '!', '?']).next().unwrap().parse().unwrap(),
        answers: word.split_once('>').map(|(_, request)| request.parse().unwrap()),
        stray: word.ends_with('!'),
        unanswered: word.ends_with('?'),
    };
    all.map(line).collect()
}

impl Line {
    fn event(&self) -> Event {
        let from_device = [0x584, 0x704].contains(&self.frame.id().value());
        let source = if from_device { Port::node(0) } else { Port::MASTER };
        Event { time: self.time, source, kind: EventKind::Frame(self.frame) }
    }
}

fn network() -> Network {
    let model =
        Model::load(None, None, Some(&canrig_input::Source::new("device.eds", EDS))).unwrap();
    let member = Member { name: "drive".into(), model, setup: Setup::new(4, Bitrate::DEFAULT) };
    Network { bitrate: Bitrate::DEFAULT, members: vec![member] }
}

/// For each frame, the request that it answers, and whether it is stray.
fn decoder_reads(network: &Network, lines: &[Line]) -> Vec<(Option<u64>, bool)> {
    let mut decoder = network.decoder();
    let read = |line: &Line| {
        decoder.now = Stamp { time: Some(line.time), line: line.number };
        let Message::Sdo { step, .. } = decoder.read(&line.frame) else { return (None, false) };
        match step.pairing {
            Pairing::Answered(request) => (Some(request.at.line), false),
            other => (None, other == Pairing::Stray),
        }
    };
    lines.iter().map(read).collect()
}

/// The frames that the decoder would warn of. A request that does not wait is only noted.
fn violations(network: &Network, lines: &[Line]) -> Vec<(u64, ProtocolViolation)> {
    let mut decoder = network.decoder();
    let read = |line: &Line| match decoder.read(&line.frame) {
        Message::Sdo { step, .. } => Some((line.number, step.violation?)),
        _ => None,
    };
    let all = lines.iter().filter_map(read);
    all.filter(|(_, it)| !matches!(it, ProtocolViolation::Overlap { .. })).collect()
}

/// The frame that breaks `sdo_answered_once`.
fn invariant_objects_to(network: &Network, lines: &[Line]) -> Option<u64> {
    let rules = [Invariant { rule: Rule::Standard(Standard::SdoAnsweredOnce, None), place: None }];
    let mut monitor = Monitor::new(&rules, network, Duration::ZERO);
    lines.iter().find(|line| monitor.observe(&line.event())).map(|line| line.number)
}

/// The frame of the first divergence from the model, which answers each request that it can.
fn replay_objects_to(network: &Network, lines: &[Line]) -> Option<u64> {
    replay_at(network, lines, true)
}

fn replay_at(network: &Network, lines: &[Line], strict: bool) -> Option<u64> {
    let log: String = lines.iter().map(|it| format!("({}) can0 {}\n", it.time, it.frame)).collect();
    let capture =
        Capture::from_reader("trace.log", Cursor::new(log), CaptureOptions::default()).unwrap();
    let options = ReplayOptions {
        nodes: vec![NodeOptions::default()],
        tolerance: Duration::from_millis(30),
        strict,
        ..ReplayOptions::default()
    };
    let result =
        Replay::new(capture, None).unwrap().run(network, &options, &RecordOptions::default());
    let Verdict::Failed { failure } = result.unwrap().cases.remove(0).verdict else { return None };
    Some(lines[failure.difference.unwrap().line as usize - 1].number)
}

/// The frame of `run` at which the rig's comparison fails.
fn rig_objects_to(network: &Network, golden: &[Line], run: &[Line]) -> Option<u64> {
    let end = time_of(301);
    let text = |line: &Line| {
        format!("{} {} {}\n", line.time, network.name(line.event().source), line.frame)
    };
    let text: String = golden.iter().map(text).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.golden");
    std::fs::write(&path, format!("# canrig trace 1\n{text}{end} end\n")).unwrap();
    let mut golden = Golden::open(&path).unwrap().unwrap();
    let mut comparison = RigComparison::new(&mut golden, network, Default::default());
    for (step, line) in run.iter().enumerate() {
        comparison.event(&line.event(), step).unwrap();
    }
    let (failure, _) = comparison.finish(end, Duration::from_millis(50)).unwrap();
    failure.map(|failure| number_at(failure.context.last().unwrap().time_ns))
}

/// The trace as the marks read it: each answer right after its request, and nothing stray.
fn as_marked(lines: &[Line]) -> Vec<Line> {
    let mut golden: Vec<Line> = lines.iter().filter(|line| !line.stray).copied().collect();
    for line in &mut golden {
        if let Some(request) = line.answers {
            line.time = time_of(request) + Duration::from_millis(1);
        }
    }
    golden.sort_by_key(|line| line.time);
    golden
}

// The checksum of "Hello, world", 0x3E99, is from Python's `binascii.crc_hqx`.
#[rstest]
#[case::segments_asked_for_ahead(
    "604#4001200000000000 584#410120000C000000>1 604#6000000000000000 604#7000000000000000
     584#0048656C6C6F2C20>3 584#15776F726C640000>4"
)]
#[case::segments_sent_ahead(
    "604#210120000C000000 584#6001200000000000>1 604#0048656C6C6F2C20 604#15776F726C640000
     584#2000000000000000>3 584#3000000000000000>4"
)]
#[case::a_segment_asked_for_before_the_first_answer(
    "604#4001200000000000 604#6000000000000000 584#410120000C000000>1 604#7000000000000000
     584#0048656C6C6F2C20>2 604#4000200000000000 584#15776F726C640000>4 584#4B00200034120000>6"
)]
#[case::a_block_upload_with_each_answer_late(
    "604#A401200001000000 604#A300000000000000 584#C60120000C000000>1 604#A201010000000000
     584#0148656C6C6F2C20>2 604#A201010000000000 584#81776F726C640000>4 604#A100000000000000
     584#C9993E0000000000>6"
)]
#[case::a_block_download_behind_a_refused_request(
    "604#6000000000000000 604#C60120000C000000 584#8000000001000405>1 604#0148656C6C6F2C20
     584#A40120007F000000>2 604#82776F726C640000 584#A2027F0000000000 604#C9993E0000000000
     584#A100000000000000>8"
)]
#[case::expedited(
    "604#4000200000000000 584#4B00200034120000>1 604#2B00200078560000 584#6000200000000000>3"
)]
#[case::segmented_upload(
    "604#4001200000000000 584#410120000C000000>1 604#6000000000000000 584#0048656C6C6F2C20>3
     604#7000000000000000 584#15776F726C640000>5"
)]
#[case::segmented_download(
    "604#210120000C000000 584#6001200000000000>1 604#0048656C6C6F2C20 584#2000000000000000>3
     604#15776F726C640000 584#3000000000000000>5"
)]
#[case::block_upload(
    "604#A40120007F000000 584#C60120000C000000>1 604#A300000000000000 584#0148656C6C6F2C20>3
     584#82776F726C640000 604#A2027F0000000000 584#C9993E0000000000>6 604#A100000000000000"
)]
#[case::block_download_and_a_doubled_end(
    "604#C60120000C000000 584#A40120007F000000>1 604#0148656C6C6F2C20 604#82776F726C640000
     584#A2027F0000000000 604#C9993E0000000000 584#A100000000000000>6 584#A100000000000000!"
)]
#[case::abort("604#4000300000000000 584#8000300000000206>1")]
#[case::unanswered("604#4000200000000000? 604#4000100000000000 584#4300100000000000>2")]
#[case::stopped_and_a_doubled_reply(
    "000#0204 604#4000200000000000 000#8004
     604#4000200000000000 584#4B00200034120000>4 584#4B00200034120000!"
)]
#[case::reset_in_a_transfer(
    "604#4001200000000000 584#410120000C000000>1 000#8204 704#00
     604#4000200000000000 584#4B00200034120000>5"
)]
#[case::a_segment_after_a_reset(
    "604#4001200000000000 584#410120000C000000>1 000#8204 704#00 584#0048656C6C6F2C20!"
)]
#[case::overtaken(
    "604#4000200000000000 604#4000100000000000 584#4B00200034120000>1 584#4300100000000000>2"
)]
#[case::out_of_order(
    "604#4000200000000000 604#4000100000000000 584#4300100000000000>2 584#4B00200034120000!"
)]
#[case::stray("604#4000200000000000 584#4B00200034120000>1 584#4300100000000000!")]
fn all_users_of_the_follower_read_a_trace_alike(#[case] trace: &str) {
    let network = network();
    let lines = lines(trace);
    let first = |marked: fn(&Line) -> bool| lines.iter().find(|it| marked(it)).map(|it| it.number);

    let marks: Vec<_> = lines.iter().map(|line| (line.answers, line.stray)).collect();
    assert_eq!(decoder_reads(&network, &lines), marks, "the decoder");
    let stray = first(|line| line.stray);
    // A request for a segment is out of place if it opens the trace.
    let violation = violations(&network, &lines).iter().map(|it| it.0).find(|number| *number > 1);
    assert_eq!(violation, stray, "the decoder's warnings");
    assert_eq!(invariant_objects_to(&network, &lines), stray, "the invariant");
    assert_eq!(rig_objects_to(&network, &as_marked(&lines), &lines), stray, "the rig");
    // Only replay has a model, and so knows that an answer is owed.
    let wrong = first(|line| line.stray || line.unanswered);
    assert_eq!(replay_objects_to(&network, &lines), wrong, "replay");
}

/// A repetition takes the first answer, since the request before it may be lost.
#[rstest]
#[case::another_entry("604#4000100000000000 584#4B00200034120000 584#4300100000000000")]
#[case::the_same_entry_in_blocks(
    "604#A00020007F000000 584#4B00200034120000 584#C600200002000000 604#8000200000000008"
)]
fn the_second_answer_to_a_repeated_request_leaves_the_next_transfer_alone(#[case] rest: &str) {
    let network = network();
    let lines =
        lines(&format!("604#4000200000000000 604#4000200000000000 584#4B00200034120000 {rest}"));
    let answered: Vec<_> = decoder_reads(&network, &lines).iter().filter_map(|it| it.0).collect();
    assert_eq!(answered, [2, 1, 4]);
    assert_eq!(violations(&network, &lines), []);
    assert_eq!(replay_objects_to(&network, &lines), None);
}

#[test]
fn the_segments_of_a_refused_block_download_may_each_be_refused() {
    let lines = lines(
        "604#C60030000C000000 604#0148656C6C6F2C20 584#8000300000000206>1 584#8000300001000405>2",
    );
    let marks: Vec<_> = lines.iter().map(|line| (line.answers, line.stray)).collect();
    assert_eq!(decoder_reads(&network(), &lines), marks);
}

#[test]
fn a_write_from_before_the_boot_up_is_followed_if_the_node_takes_it() {
    let lines = lines(
        "604#2100200002000000 604#0C06000000000000 704#00 584#6000200000000000
         584#2000000000000000 604#1D00000000000000 584#3000000000000000",
    );
    assert_eq!(violations(&network(), &lines), []);
}

#[test]
fn the_end_of_an_aborted_block_upload_may_be_refused() {
    let lines = lines(
        "604#A00020007F000000 584#C600200002000000 604#A300000000000000 604#A2017F0000000000
         584#8134120000000000 604#8000200000000008 604#A100000000000000 584#D500000000000000
         604#4000100000000000 584#8000000001000405 584#4300100000000000",
    );
    assert_eq!(replay_objects_to(&network(), &lines), None);
}

#[test]
fn blocks_that_were_asked_for_before_the_boot_up_go_to_their_own_transfer() {
    let lines = lines(
        "604#A00120007F000000 604#A300000000000000 604#A2027F0000000000 604#A100000000000000
         604#A00020007F000000 604#A300000000000000 604#A2017F0000000000 704#00
         584#C20120000C000000 584#0148656C6C6F2C20 584#82776F726C640000 584#C900000000000000
         584#C200200002000000 584#8134120000000000 584#D500000000000000",
    );
    assert_eq!(violations(&network(), &lines), []);
}

// The checksums of the serial numbers 5 and 7, 0xBC45 and 0x512D, are from `binascii.crc_hqx`.
#[rstest]
#[case::healthy(
    "604#A41810047F000000 584#C618100404000000 604#A300000000000000
    584#8107000000000000 604#A2017F0000000000 584#CD2D510000000000",
    None
)]
#[case::the_checksum_of_the_model(
    "604#A41810047F000000 584#C618100404000000 604#A300000000000000
    584#8107000000000000 604#A2017F0000000000 584#CD45BC0000000000",
    Some(6)
)]
#[case::another_checksum(
    "604#A41810047F000000 584#C618100404000000 604#A300000000000000
    584#8105000000000000 604#A2017F0000000000 584#CD2D510000000000",
    Some(6)
)]
#[case::too_short(
    "604#4018100400000000 584#4118100404000000 604#6000000000000000
    584#0907000000000000",
    Some(4)
)]
#[case::toggle(
    "604#4018100400000000 584#4118100404000000 604#6000000000000000
    584#1707000000000000",
    Some(4)
)]
#[case::doubled("604#4018100400000000 584#4318100407000000 584#4318100407000000", Some(3))]
fn a_value_that_is_not_judged_must_keep_to_the_protocol(
    #[case] trace: &str,
    #[case] fails_at: Option<u64>,
) {
    assert_eq!(replay_at(&network(), &lines(trace), false), fails_at);
}

#[test]
fn the_rig_fails_a_wrong_checksum() {
    let upload = |data: &str, crc: &str| {
        lines(&format!(
            "604#A41810047F000000 584#C618100404000000 604#A300000000000000 584#81{data}000000000000
             604#A2017F0000000000 584#CD{crc}0000000000"
        ))
    };
    let golden = upload("05", "45BC");
    assert_eq!(rig_objects_to(&network(), &golden, &upload("05", "2D51")), Some(6));
    assert_eq!(rig_objects_to(&network(), &golden, &upload("07", "45BC")), Some(4));
}

#[test]
fn a_serial_number_that_the_model_states_is_judged_on_the_rig() {
    let [golden, run] =
        [5, 7].map(|it| lines(&format!("604#4018100400000000 584#431810040{it}000000")));
    assert_eq!(rig_objects_to(&network(), &golden, &run), Some(2));
}

#[test]
fn both_comparisons_judge_only_the_data_in_the_last_segment_of_a_block() {
    // Without a checksum, nothing else shows a difference there.
    let upload = |last: &str| {
        lines(&format!(
            "604#A00120007F000000 584#C60120000C000000 604#A300000000000000 584#0148656C6C6F2C20
             584#82{last} 604#A2027F0000000000 584#C900000000000000 604#A100000000000000"
        ))
    };
    let network = network();
    for (last, fails) in [("776F726C64BEEF", false), ("776F726C650000", true)] {
        let rig = rig_objects_to(&network, &upload("776F726C640000"), &upload(last));
        assert_eq!(rig.is_some(), fails, "the rig, {last}");
        assert_eq!(replay_objects_to(&network, &upload(last)).is_some(), fails, "replay, {last}");
    }
}
