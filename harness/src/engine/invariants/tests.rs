//! Scripts of events for node 4. Each item is `MILLISECONDS EVENT`.

use canrig_drive_model::{Model, Setup};
use canrig_wire::node::ErrorState;
use canrig_wire::{Bitrate, Frame};
use rstest::rstest;

use super::*;
use crate::base::bus::{Fault, Injection, Loss};
use crate::observe::network::Member;

const DRIVE: Port = Port::node(0);
const READ: &str = "604#4000100000000000";
const VALUE: &str = "584#4300100092010100";

fn event(item: &str) -> Event {
    let (millis, text) = item.trim().split_once(' ').unwrap();
    let time = Instant::from_nanos((millis.parse::<f64>().unwrap() * 1e6) as u64);
    let frame =
        |text: &str| text.replace("read", READ).replace("value", VALUE).parse::<Frame>().unwrap();
    let fault = |name| match name {
        "power" => Fault::PowerCycle,
        "disconnect" => Fault::Disconnect,
        "stall" => Fault::Stall,
        _ => panic!("{name}"),
    };
    let kind = match text.split_once(' ') {
        Some(("inject", name)) => EventKind::FaultBegan(Injection::at(DRIVE, fault(name)).into()),
        Some(("clear", name)) => EventKind::FaultEnded(fault(name).kind()),
        Some(("state", "bus-off")) => EventKind::State(ErrorState::BusOff),
        Some(("state", _)) => EventKind::State(ErrorState::Active),
        Some((_lost, text)) => EventKind::Lost(Loss::Overrun, frame(text)),
        None => EventKind::Frame(frame(text)),
    };
    let to_drive =
        matches!(kind, EventKind::Frame(it) if [0, 0x604, 0x77F].contains(&it.id().value()));
    Event { time, source: if to_drive { Port::MASTER } else { DRIVE }, kind }
}

/// The time of the event that breaks the invariant.
fn broken_at(standard: Standard, script: &str) -> Option<u64> {
    let bitrate = Bitrate::new(1_000_000).unwrap();
    let model = Model::builtin("atv32").unwrap();
    let members = vec![Member { name: "drive".into(), model, setup: Setup::new(4, bitrate) }];
    let network = Network { bitrate, members };
    let invariants = [Invariant { rule: Rule::Standard(standard, None), place: None }];
    let mut monitor = Monitor::new(&invariants, &network, Duration::ZERO);
    let mut events = ["1 704#00"].into_iter().chain(script.split(',')).map(event);
    events
        .find(|event| monitor.observe(event))
        .map(|event| (event.time - Instant::ZERO).as_millis())
}

const BLOCK_WRITE: &str =
    "10 604#C600200002000000, 11 584#A40020007F000000, 12 604#8106000000000000,
    13 584#A2017F0000000000, 14 604#D5A6AA0000000000, 15 584#A100000000000000";
const BLOCK_READ: &str =
    "10 604#A00020007F000000, 11 584#C200200009000000, 12 604#A300000000000000,
    13 584#0131323334353637, 14 584#8238390000000000, 15 604#A2027F0000000000,
    16 584#D500000000000000, 17 604#A100000000000000";

#[rstest]
#[case::stopped("10 000#0204, 11 read, 8999 000#0104")]
#[case::stopped_just_now("8997 000#0204, 8998 read, 8999 000#0104")]
#[case::stopped_by_itself("8000 704#04, 8010 read, 8999 000#0104")]
#[case::stopped_after_it("8900 read, 8901 000#0204, 8999 000#0104")]
#[case::reset("8900 read, 8901 000#8104, 8999 704#00")]
#[case::booting("8900 000#8104, 8901 read, 8990 704#00")]
#[case::off("8900 inject power, 8901 read, 8998 clear power, 8999 704#00")]
#[case::disconnected("8900 inject disconnect, 8901 read, 8999 clear disconnect")]
#[case::bus_off("8900 state bus-off, 8901 read, 8999 state active")]
#[case::overrun("8900 inject stall, 8901 read, 8901 lost read, 8999 clear stall")]
#[case::answer_lost("8900 read, 8901 lost value")]
#[case::ignored("10 read")]
#[case::ignored_and_polled("10 read, 2000 read, 2001 value, 4000 read, 4001 value")]
#[case::passed_over("8900 read, 8901 604#4001100000000000, 8902 584#4F01100000000000")]
#[case::a_write("8900 604#2300100000000000")]
#[case::block_write(BLOCK_WRITE)]
#[case::block_read(BLOCK_READ)]
#[case::block_given_up("10 604#C600200002000000, 11 584#A40020007F000000, 12 604#8000200000000405")]
#[case::block_left("10 604#C600200002000000, 11 584#A40020007F000000")]
fn an_old_request_does_not_excuse_a_doubled_answer(#[case] before: &str) {
    let script = format!("{before}, 9000 read, 9001 value, 9002 value");
    assert_eq!(broken_at(Standard::SdoAnsweredOnce, &script), Some(9002));
}

#[rstest]
#[case::slow("10 read, 1010 604#8000100000000405, 1011 read, 3000 value, 3001 value")]
#[case::stalled("5 inject stall, 10 read, 7000 read, 9000 clear stall, 9020 value, 9040 value")]
#[case::missed_the_stop(
    "5 inject stall, 6 000#0204, 10 read, 20 000#0104, 30 read, 40 clear stall, 41 value, 42 value"
)]
#[case::answers_after_its_boot_up("10 000#8104, 20 read, 90 704#00, 91 read, 92 value, 93 value")]
#[case::answer_crosses_the_stop("10 read, 11 000#0204, 12 value")]
#[case::blocks_asked_for_before_the_boot_up(
    "1 604#A400200002000000, 2 604#A300000000000000, 3 read, 4 604#7000000000000000, 5 read,
     6 704#00, 7 584#C600200014000000, 8 584#0141424344454647, 9 584#0248494A4B4C4D4E, 10 value,
     11 584#8000000001000405, 12 value"
)]
#[case::an_abort_lost_behind_a_queued_answer(
    "9 read, 10 604#6000000000000000, 11 lost 584#8000000001000405, 12 read, 13 value, 14 value"
)]
#[case::a_stop_during_the_boot(
    "9 read, 10 000#8204, 10.5 000#0204, 11 read, 11.5 read, 12 value, 12.5 704#00, 13 value,
     13.5 value"
)]
#[case::very_late("10 read, 9000 value")]
#[case::in_order(
    "10 read, 11 604#4001100000000000, 12 read, 13 value, 14 584#4F01100000000000, 15 value"
)]
#[case::one_of_several_answers_lost(
    "9 read, 10 read, 11 604#4001100000000000, 12 read, 13 read, 14 lost value, 15 value,
     16 584#4F01100000000000, 17 value, 18 value"
)]
#[case::time_out_crosses_a_request("10 read, 11 584#8000100000000405, 12 value")]
#[case::segments_after_an_abort(
    "10 604#A00020007F000000, 11 584#C200200009000000, 12 604#A300000000000000,
     13 604#8000200000000405, 14 584#0131323334353637, 15 584#8238390000000000"
)]
fn each_request_may_have_its_answer(#[case] script: &str) {
    assert_eq!(broken_at(Standard::SdoAnsweredOnce, script), None);
}

#[rstest]
#[case::end_of_blocks(BLOCK_WRITE, "20 584#A100000000000000")]
#[case::abort(BLOCK_READ, "18 read, 19 584#8000100000000206, 20 584#8000100000000206")]
#[case::start_of_blocks(
    "10 604#C600200002000000",
    "11 584#A40020007F000000, 20 584#A40020007F000000"
)]
fn a_block_transfer_hides_no_doubled_answer(#[case] blocks: &str, #[case] after: &str) {
    assert_eq!(broken_at(Standard::SdoAnsweredOnce, &format!("{blocks}, {after}")), Some(20));
}

#[rstest]
fn an_unanswered_request_hides_no_doubled_answer_of_a_later_block_transfer(
    #[values("5 read", "5 read, 6 lost value", "4 000#0204, 5 read, 6 000#0104")] before: &str,
    #[values(
        "10 604#C600200002000000, 11 584#A40020007F000000, 20 584#A40020007F000000",
        &format!("{BLOCK_WRITE}, 20 584#A100000000000000"),
        &format!("{BLOCK_READ}, 20 584#D500000000000000")
    )]
    blocks: &str,
) {
    assert_eq!(broken_at(Standard::SdoAnsweredOnce, &format!("{before}, {blocks}")), Some(20));
}

/// Writes two bytes, given as four hex digits, from 10 ms on.
fn write(mode: &str, entry: &str, value: &str) -> String {
    match mode {
        "expedited" => format!("10 604#2B{entry}{value}0000, 11 584#60{entry}00000000"),
        "segmented" => format!(
            "10 604#21{entry}02000000, 11 584#60{entry}00000000, 12 604#0B{value}0000000000, 13 584#2000000000000000"
        ),
        _ => format!(
            "10 604#C2{entry}02000000, 11 584#A0{entry}7F000000, 12 604#81{value}0000000000,
             13 584#A2017F0000000000, 14 604#D500000000000000, 15 584#A100000000000000"
        ),
    }
}

#[rstest]
fn a_control_word_counts_in_every_mode(#[values("expedited", "segmented", "block")] mode: &str) {
    let ready_after = |value| {
        let script = format!("5 184#40020000, {}, 20 184#21020000", write(mode, "406000", value));
        broken_at(Standard::LegalTransitions, &script)
    };
    assert_eq!(ready_after("0600"), None);
    assert_eq!(ready_after("0000"), Some(20));
}

#[rstest]
#[case::blocks("10 604#C240600002000000, 11 584#A04060007F000000, 12 604#8106000000000000")]
#[case::segments("10 604#2140600002000000, 11 584#6040600000000000, 12 604#0A06000000000000")]
#[case::wrong_toggle("10 604#2140600002000000, 11 584#6040600000000000, 12 604#1B06000000000000")]
#[case::after_an_abort("10 604#2140600002000000, 11 604#8040600000000405, 12 604#0B06000000000000")]
fn a_control_word_in_an_unfinished_write_does_not_count(#[case] write: &str) {
    let script = format!("5 184#40020000, {write}, 13 604#8040600000000405, 20 184#21020000");
    assert_eq!(broken_at(Standard::LegalTransitions, &script), Some(20));
}

#[test]
fn a_control_word_counts_if_the_consent_to_its_write_was_lost() {
    let script =
        "5 184#40020000, 10 604#2140600002000000, 12 604#0B06000000000000, 20 184#21020000";
    assert_eq!(broken_at(Standard::LegalTransitions, script), None);
}

#[rstest]
#[case::blocks_behind_a_refused_request(
    "10 604#6000000000000000, 11 604#C240600002000000, 12 584#8000000001000405,
     13 584#A04060007F000000, 14 604#8106000000000000, 15 584#A2017F0000000000,
     16 604#D500000000000000"
)]
#[case::the_end_before_the_confirmation(
    "10 604#C240600002000000, 11 604#8106000000000000, 12 604#D500000000000000"
)]
#[case::a_read_before_the_block(
    "10 604#C240600002000000, 11 read, 12 604#8106000000000000, 13 584#A2017F0000000000,
     14 604#D500000000000000"
)]
#[case::a_repeated_start(
    "10 604#C240600002000000, 11 584#A04060007F000000, 12 604#C240600002000000,
     13 604#8106000000000000, 14 584#A2007F0000000000, 15 584#A2017F0000000000,
     16 604#D500000000000000"
)]
#[case::segments_across_a_boot_up(
    "10 604#2140600002000000, 11 604#0C06000000000000, 12 704#00, 13 584#6040600000000000,
     14 584#2000000000000000, 15 604#1D00000000000000"
)]
fn a_control_word_counts_if_the_client_did_not_wait(#[case] write: &str) {
    let script = format!("5 184#40020000, {write}, 20 184#21020000");
    assert_eq!(broken_at(Standard::LegalTransitions, &script), None);
}

#[rstest]
#[case::expedited("10 000#0204, 11 604#2B40600006000000", Some(20))]
#[case::segmented("10 000#0204, 11 604#2140600002000000, 12 604#0B06000000000000", Some(20))]
#[case::in_mid_transfer(
    "9 604#2140600002000000, 10 584#6040600000000000, 11 000#0204, 12 604#0B06000000000000",
    Some(20)
)]
#[case::confirmed("10 000#0204, 11 604#2B40600006000000, 12 584#6040600000000000", None)]
#[case::stop_missed("9 inject stall, 10 000#0204, 11 clear stall, 12 604#2B40600006000000", None)]
#[case::still_booting("9 000#8204, 10 000#0204, 11 604#2B40600006000000, 12 704#00", None)]
fn a_control_word_for_a_stopped_node_does_not_count(
    #[case] write: &str,
    #[case] fails_at: Option<u64>,
) {
    let script = format!("5 184#40020000, {write}, 15 000#0104, 20 184#21020000");
    assert_eq!(broken_at(Standard::LegalTransitions, &script), fails_at);
}

const WATCH_MASTER: &str = "3 604#2316100164007F00, 4 584#6016100100000000, 5 77F#05";

/// A guard time makes it unsure whether the node still consumes heartbeats.
#[rstest]
fn a_setting_counts_in_every_mode(#[values("expedited", "segmented", "block")] mode: &str) {
    let silent_after = |entry| {
        let script =
            format!("{WATCH_MASTER}, {}, 20 77F#05, 500 704#7F", write(mode, entry, "6400"));
        broken_at(Standard::LossReaction, &script)
    };
    assert_eq!(silent_after("0C1000"), None);
    assert_eq!(silent_after("171000"), Some(500));
}

#[test]
fn a_lost_write_leaves_a_setting_unsure_until_the_next() {
    let lost = "2 604#23161001C8007F00, 2.5 604#4001100000000000, 2.8 584#4F01100000000000";
    assert_eq!(broken_at(Standard::LossReaction, &format!("{lost}, 5 77F#05, 500 704#7F")), None);
    let again = format!("{lost}, {WATCH_MASTER}, 500 704#7F");
    assert_eq!(broken_at(Standard::LossReaction, &again), Some(500));
}
