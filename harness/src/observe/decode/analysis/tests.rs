//! Short captures, each with the findings that it must give and no others.

use canrig_wire::ErrorFrame;
use canrig_wire::canopen::NodeId;

use super::*;

struct LastReported {
    story: Vec<String>,
    summary: BusSummary,
}

impl LastReported {
    /// `severity rule count`, the worst first.
    fn findings(&self) -> Vec<String> {
        let brief =
            |it: &Finding| format!("{} {} {}", it.rule.severity.name(), it.rule.name, it.count);
        self.summary.findings.iter().map(brief).collect()
    }

    fn message(&self, place: usize) -> &str {
        &self.summary.findings[place].message
    }
}

/// Each item is `MILLISECONDS FRAME`, or `FIRST..LAST/PERIOD FRAME` for a periodic one.
fn told_with(decoder: Decoder, from: Option<Instant>, script: &str) -> LastReported {
    let mut records = Vec::new();
    for item in script.split([',', '\n']).map(str::trim).filter(|item| !item.is_empty()) {
        let (times, text) = item.split_once(' ').unwrap();
        let numbers: Vec<u64> = times.split(['.', '/']).filter_map(|n| n.parse().ok()).collect();
        let content = text.parse().map(Content::Frame).unwrap_or_else(|_| {
            let (id, data) = text.split_once('#').unwrap();
            let data = u64::from_str_radix(data, 16).unwrap().to_be_bytes();
            Content::Error(ErrorFrame::new(u32::from_str_radix(id, 16).unwrap(), &data))
        });
        let last = *numbers.get(1).unwrap_or(&numbers[0]);
        let period = *numbers.get(2).unwrap_or(&1);
        records
            .extend((numbers[0]..=last).step_by(period as usize).map(|at| (at, content.clone())));
    }
    records.sort_by_key(|record| record.0);
    let bitrate = Bitrate::new(125_000);
    let sdo_timeout = Duration::from_millis(500);
    let mut analyzer = Analyzer::new(
        decoder,
        AnalysisOptions {
            start: Instant::ZERO,
            bitrate,
            sdo_timeout,
            from,
            verbosity: Verbosity::Changes,
        },
    );
    let mut story = Vec::new();
    for (line, (millis, content)) in (1..).zip(records) {
        analyzer.record(
            Moment { time: Some(Instant::ZERO + Duration::from_millis(millis)), line },
            &content,
        );
        story.extend(analyzer.lines().map(|line| format!("{} {}", line.at, line.text)));
    }
    LastReported { story, summary: analyzer.finish(analyzer.now()) }
}

fn told(script: &str) -> LastReported {
    told_with(Decoder::new(), None, script)
}

const NONE: [&str; 0] = [];

#[test]
fn a_heartbeat_gap_is_told_before_the_emergency_that_it_causes() {
    let told = told(
        "0 604#231610012C017F00, 1 584#6016100100000000
         100..1000/100 77F#05, 1300 084#3081110000000000, 2000..2500/100 77F#05",
    );
    assert_eq!(
        told.story,
        [
            "0.001000 s SDO write 1016:01 consumer_heartbeat = node 127, 300 ms",
            "0.100000 s heartbeat, operational",
            "1.170000 s heartbeat overdue, expected every 100 ms",
            "1.300000 s EMCY 0x8130, life guard or heartbeat error, register 0x11: 084#3081110000000000",
            "2.000000 s heartbeat back after 1000 ms",
        ]
    );
    assert_eq!(told.findings(), ["error heartbeat-gap 1", "error emergency 1"]);
    assert_eq!(
        told.message(0),
        "no heartbeat for 1000 ms; it comes every 100 ms and is monitored with 300 ms"
    );
}

#[test]
fn one_lost_heartbeat_is_a_warning_and_a_silence_to_the_end_an_error() {
    assert_eq!(
        told("0..500/100 704#05, 700..900/100 704#05").findings(),
        ["warning heartbeat-gap 1"]
    );
    assert_eq!(told("0..500/100 704#05, 0..2000/10 080#").findings(), ["error heartbeat-gap 1"]);
}

#[test]
fn a_silence_that_was_asked_for_is_no_gap() {
    let off = "0..500/100 704#05, 510 604#2B17100000000000, 511 584#6017100000000000, 3000 080#";
    assert_eq!(told(off).findings(), NONE);
    assert_eq!(told("0..500/100 704#05, 510 000#8100, 2000 704#00, 3000 080#").findings(), NONE);
    let slower = "0..500/100 704#05, 510 604#2B171000E8030000, 511 584#6017100000000000
                  1511..5511/1000 704#05";
    assert_eq!(told(slower).findings(), NONE);
}

#[test]
fn only_a_boot_up_that_nobody_asked_for_is_an_error() {
    assert_eq!(told("0 704#00, 100 704#7F, 150 000#8204, 160 704#00").findings(), NONE);
    assert_eq!(told("0 704#00, 5 704#00").findings(), ["note double-boot-up 1"]);
    assert_eq!(told("0 704#05, 50 000#8105, 90 704#00").findings(), ["error unexpected-boot-up 1"]);
    assert_eq!(told("0 704#05, 50 000#8104, 20000 080#").findings(), ["warning no-boot-up 1"]);
}

#[test]
fn a_node_that_leaves_operational_by_itself_is_noticed() {
    assert_eq!(told("0 704#05, 100 704#7F").findings(), ["warning nmt-drop 1"]);
    assert_eq!(told("0 704#05, 99 000#8004, 100 704#05, 200 704#7F").findings(), NONE);
}

#[test]
fn guarding_replies_must_come_and_toggle() {
    let requests = "0..400/100 704#R1, 1 704#05, 101 704#85";
    assert_eq!(told(&format!("{requests}, 201 704#05, 301 704#85")).findings(), NONE);
    assert_eq!(
        told(&format!("{requests}, 201 704#85, 301 704#05")).findings(),
        ["error guarding-toggle 1"]
    );
    assert_eq!(told(requests).findings(), ["error guarding-unanswered 2"]);
}

#[test]
fn an_sdo_answer_can_be_missing_late_or_still_to_come() {
    let asked = "0 704#05, 10 604#4041600000000000";
    assert_eq!(told(&format!("{asked}, 600 080#")).findings(), ["error sdo-unanswered 1"]);
    assert_eq!(told(&format!("{asked}, 400 080#")).findings(), NONE);
    let late = told(&format!("{asked}, 710 584#4B41600050020000"));
    assert_eq!(late.findings(), ["warning sdo-late 1"]);
    assert_eq!(late.message(0), "SDO read 6041:00 statusword was answered after 700 ms");
}

/// The frames are those of ros2_canopen's issue 36.
#[test]
fn a_master_that_asks_before_the_boot_up_is_told_so() {
    let told = told(
        "0..200/100 602#4000100000000000, 20..220/100 602#8000100000000405
         250 702#00, 251 582#4300100092010200, 252 082#1081110000000000",
    );
    assert_eq!(
        told.findings(),
        [
            "error emergency 1",
            "warning sdo-absent-node 2",
            "warning sdo-abort 3",
            "warning sdo-late 1"
        ]
    );
    assert!(told.message(1).ends_with("before the node was up"));
}

#[test]
fn a_scan_of_the_network_is_one_note() {
    let asks: Vec<String> =
        (1..=20).map(|id| format!("{id} {:03X}#4000100000000000", 0x600 + id)).collect();
    let told = told(&format!("{}, 4 584#4300100092010200, 900 080#", asks.join(",")));
    assert_eq!(
        (told.findings(), told.summary.nodes.len()),
        (vec!["note sdo-scan 1".to_owned()], 1)
    );
}

#[test]
fn a_wrong_toggle_bit_in_a_transfer_is_an_error() {
    let told = told(
        "0 604#4008100000000000, 1 584#4108100002000000, 2 604#6000000000000000, 3 584#1B41420000000000",
    );
    assert_eq!(told.findings(), ["error sdo-toggle 1"]);
}

#[test]
fn segments_whose_answers_were_not_logged_have_no_wrong_toggle_bit() {
    let told = told("0 604#2100200009000000, 1 604#0031323334353637, 2 604#1B38390000000000");
    assert_eq!(told.findings(), [""; 0]);
}

#[test]
fn harmless_quirks_are_notes() {
    let told = told(
        "0 584#0041424344454647
         1 604#4241600000000000, 2 584#4241600037060000
         3 604#40616000, 4 584#4361600001000000
         5 604#40FF5F0000000000, 6 584#80FF5F0000000206
         7 704#FF, 8 18FEF100#00",
    );
    assert_eq!(
        told.findings(),
        [
            "note sdo-stale-bytes 1",
            "note sdo-unsized 1",
            "note short-frame 1",
            "note sdo-padded 1",
            "note sdo-abort 1",
            "note heartbeat-toggle 1",
            "note foreign-frames 1"
        ]
    );
}

/// The frames are those of CANopenNode's issue 319.
#[test]
fn the_road_to_bus_off_is_one_finding() {
    let told = told(
        "0 20000004#0008000000006000, 5 20000004#0020000000008800, 9 20000040#0000000000000000",
    );
    assert_eq!(told.findings(), ["error bus-off 1"]);
    assert_eq!(
        told.message(0),
        "the logger's controller reached error warning at 0.000000 s, error passive at 0.005000 s, \
         bus-off at 0.009000 s; no frame got through: look at the bit rate first, then termination"
    );
}

#[test]
fn each_recovery_from_bus_off_is_evidence_of_one() {
    assert_eq!(told("0..200/100 082#408110124700FD00").findings(), ["error bus-off 3"]);
}

/// Such a frame has 111 bits with its intermission and before stuffing: 0.9 ms at 125 kbit/s.
#[test]
fn a_peak_of_load_is_found_where_it_is() {
    let told = told("0..3000/50 080#, 1000..1299/1 18FEF100#R, 5000..5199/1 7E5#5555555555555555");
    assert_eq!(told.findings()[..2], ["warning sync-gap 1", "warning bus-load 1"]);
    assert_eq!(told.summary.findings[1].first.to_string(), "5.000000 s");
    let (_, peak) = told.summary.load.unwrap();
    assert!((11_100..11_500).contains(&peak.bits), "{}", peak.bits);
}

fn with_atv32() -> Decoder {
    let mut decoder = Decoder::new();
    decoder
        .add_node(NodeId::new(4).unwrap(), &canrig_drive_model::Model::builtin("atv32").unwrap());
    decoder
}

#[test]
fn a_model_gives_signals_drive_states_and_fault_codes() {
    let script = "0..20/10 184#3706B004, 30 084#0081010000000000, 31 184#38060000, 40 204#0F00";
    let told = told_with(with_atv32(), None, script);
    assert_eq!(
        told.findings(),
        ["error emergency 1", "error drive-fault 1", "warning pdo-short 1"]
    );
    assert!(told.message(0).contains("COF"), "{}", told.message(0));
    assert_eq!(told.message(1), "drive: Operation enabled -> Fault");
    assert_eq!(
        told.story[0],
        "0.000000 s TPDO1 statusword = 0x0637 Operation enabled, vl_velocity_actual = 1200"
    );
}

#[test]
fn a_pdo_that_was_enabled_before_the_capture_has_signals_unless_it_was_seen_to_be_off() {
    let told = told_with(with_atv32(), None, "0 384#0100020003000400");
    assert_eq!(told.findings(), ["note pdo-assumed 1"]);
    assert!(
        told.story[0].ends_with("TPDO3 nM1 = 1, nM2 = 2, nM3 = 3, nM4 = 4"),
        "{:?}",
        told.story
    );
    let script = "0 604#4002180100000000, 1 584#4302180184030080, 2 384#0100020003000400";
    assert_eq!(told_with(with_atv32(), None, script).findings(), ["note pdo-unmapped 1"]);
}

#[test]
fn a_synchronous_pdo_without_sync_is_noticed() {
    let script = "0 604#2F00140201000000, 1 584#6000140200000000, 2 204#0F00B004";
    assert_eq!(told_with(with_atv32(), None, script).findings(), ["warning sync-missing 1"]);
    assert_eq!(told_with(with_atv32(), None, &format!("{script}, 3 080#")).findings(), NONE);
}

#[test]
fn what_precedes_the_window_is_followed_but_not_told() {
    let script = "0 604#23001A0110004160, 1 584#60001A0100000000, 2 084#0010010000000000
                  900..1100/100 184#3706";
    let told = told_with(Decoder::new(), Some(Instant::ZERO + Duration::from_secs(1)), script);
    assert_eq!(told.story, ["1.000000 s TPDO1 statusword = 0x0637 Operation enabled"]);
    assert_eq!((told.findings().len(), told.summary.frames, told.summary.nodes[0].sent), (0, 2, 2));
}

#[test]
fn a_heartbeat_that_is_slower_than_its_consumer_allows_is_an_error() {
    let told = told("0 604#2316100164007F00, 1 584#6016100100000000, 200..1000/200 77F#05");
    assert_eq!(told.findings(), ["error heartbeat-too-slow 3"]);
}

#[test]
fn a_request_to_a_stopped_node_says_why_it_has_no_answer() {
    let told = told("0 704#04, 10 604#4041600000000000, 600 080#");
    assert!(told.message(0).ends_with("; the node was stopped"), "{}", told.message(0));
}

#[test]
fn a_request_to_a_stopped_node_does_not_explain_a_doubled_answer() {
    let told = told(
        "0 704#00, 5 000#0204, 10 604#4000100000000000, 20 000#0104, 30 604#4000100000000000
         31..32/1 584#4300100092010100",
    );
    assert_eq!(told.findings(), ["error sdo-unanswered 1", "warning sdo-disorder 1"]);
}

#[test]
fn a_block_write_that_ends_without_its_confirmation_is_out_of_order() {
    let findings = |confirmation: &str| {
        let start =
            "0 704#00, 1 604#C200200002000000, 2 584#A00020007F000000, 3 604#8106000000000000";
        told(&format!("{start}, 4 604#D500000000000000, {confirmation}6 584#A100000000000000"))
            .findings()
    };
    assert_eq!(findings(""), ["warning sdo-disorder 1"]);
    assert!(findings("5 584#A2017F0000000000, ").is_empty());
}

#[test]
fn time_goes_on_across_two_joined_logs() {
    let mut clock = Clock::new(Instant::from_nanos(50_000_000_000));
    let millis = [50_000, 52_000, 51_995, 52_010, 7_000, 7_500].map(|millis| {
        clock.read(Instant::ZERO + Duration::from_millis(millis)).0.as_nanos() / 1_000_000
    });
    assert_eq!(millis, [0, 2_000, 2_000, 2_010, 2_010, 2_510]);
}

#[test]
fn every_rule_is_in_the_manual() {
    let path = canrig_test_support::repository("docs/decode.md");
    let manual = std::fs::read_to_string(path).unwrap();
    for rule in rules::ALL {
        assert!(manual.contains(&format!("`{}`", rule.name)), "{}", rule.name);
    }
}
