use canrig_drive_model::{Model, Setup};
use canrig_wire::Bitrate;
use rstest::rstest;

use super::*;
use crate::observe::network::Member;

/// Frames as `MILLISECONDS:FRAME`, where `FROM-TO/STEP:FRAME` repeats one; the run ends at 1 s.
fn trace(frames: &str, tolerances: &Tolerances) -> Trace {
    let member = Member {
        name: "drive".into(),
        model: Model::builtin("atv32").unwrap(),
        setup: Setup::new(4, Bitrate::DEFAULT),
    };

    let mut lines = Vec::new();
    for (times, frame) in frames.split_whitespace().map(|word| word.split_once(':').unwrap()) {
        let numbers: Vec<u64> =
            times.split(['-', '/']).map(|number| number.parse().unwrap()).collect();
        let (from, to, step) = if let [from, to, step] = numbers[..] {
            (from, to, step)
        } else {
            (numbers[0], numbers[0], 1)
        };
        let from_master =
            ["000", "080", "204", "604", "704#R"].iter().any(|start| frame.starts_with(start));
        let sender = if from_master { "master" } else { "drive" };
        let line = |millis| TraceLine {
            time_ns: millis * 1_000_000,
            sender: sender.into(),
            event: frame.into(),
            meaning: String::new(),
        };
        lines.extend((from..=to).step_by(step as usize).map(line));
    }
    lines.sort_by_key(|line| line.time_ns);
    let network = Network { bitrate: Bitrate::DEFAULT, members: vec![member] };
    Trace::read(lines, Instant::from_nanos(1_000_000_000), &network, tolerances)
}

fn outcome(golden: &str, run: &str) -> (Option<String>, String) {
    let tolerances = Tolerances { ignore: vec!["70A#*".parse().unwrap()], ..Tolerances::default() };
    let [golden, run] = [golden, run].map(|frames| trace(frames, &tolerances));
    let (mismatch, remarks) = compare(&golden, &run, &vec![0; run.lines.len()], &tolerances);
    (mismatch.map(|it| it.how), remarks.join("\n"))
}

fn identity(sub: u8, value: u8) -> String {
    format!("1:604#4018100{sub}00000000 2:584#4318100{sub}0{value}000000")
}

const READ: &str = "10:604#4060600000000000 11:584#4F60600002000000";
const POLL: &str =
    "0-300/11:604#4041600000000000 1-290/11:584#4B41600037020000 298:584#4B41600037060000";
const RAMP: &str = "30:184#37020001 60:184#37020002 90:184#37060003 990:184#37060003";
const SYNCHRONOUS: &str = "0:604#2F00180201000000 1:584#6000180200000000 100-140/20:080#";

#[rstest]
#[case::identifiers_overtake(
    "9:000#0104 10:084#00 11:184#4002",
    "9:000#0104 12:184#4002 30:084#00",
    "worst 20ms"
)]
#[case::stale_bytes(READ, "10:604#4060600000000000 12:584#4F60600002610100", "undefined bytes (1)")]
#[case::a_slower_boot("100:704#00 200:084#00", "700:704#00 800:084#00", "boot times")]
#[case::one_heartbeat_less("100-1000/100:704#7F", "105-1040/105:704#7F", "more or less often")]
#[case::a_speed_within_5_percent("9:184#3706DC05", "9:184#3706C805", "measured values that differ")]
#[case::a_shorter_poll(
    POLL,
    "0-280/14:604#4041600000000000 4-270/14:584#4B41600037020000 284:584#4B41600037060000",
    "polled value"
)]
#[case::a_state_on_the_way(
    "9:184#50020000 39:184#37020000",
    "9:184#50020000 39:184#31020000 69:184#37020000",
    "fleeting states"
)]
#[case::a_ramp_and_then_a_timer(RAMP, RAMP, "worst 0s")]
#[case::a_ramp_cut_off(
    "950:184#37020A00 970:184#37021400 990:184#37021E00",
    "950:184#37020E00 970:184#37021800 990:184#37022200",
    "measured values that differ"
)]
#[case::an_ignored_device(READ, &format!("{READ} 50:70A#05"), "other devices ignored (1)")]
#[case::a_reply_after_the_end(
    "999:604#4060600000000000",
    "999:604#4060600000000000 1001:584#4F60600002000000",
    "after the golden's end"
)]
#[case::a_request_before_the_last_reply(
&format!("{READ} 12:604#4061600000000000 13:584#4F61600002000000"),
"10:604#4060600000000000 11:604#4061600000000000 12:584#4F60600002000000 13:584#4F61600002000000",
"worst 1ms"
)]
#[case::a_serial_number(&identity(4, 0), &identity(4, 7), "serial numbers that the model does not state (1)")]
#[case::drift_from_earlier_steps("10:000#0104 20:084#00", "300:000#0104 310:084#00", "worst 0s")]
fn what_a_real_bus_changes_passes_and_is_reported(
    #[case] golden: &str,
    #[case] run: &str,
    #[case] remark: &str,
) {
    let (mismatch, remarks) = outcome(golden, run);
    assert_eq!(mismatch, None);
    assert!(remarks.contains(remark), "{remarks}");
}

#[rstest]
#[case::a_value(READ, "10:604#4060600000000000 11:584#4F60600003000000", "other bytes")]
#[case::a_revision(&identity(3, 0), &identity(3, 7), "other bytes")]
#[case::a_last_fault(
    "1:604#4029201600000000 2:584#4B29201664000000",
    "1:604#4029201600000000 2:584#4B29201665000000",
    "other bytes"
)]
#[case::a_size(READ, "10:604#4060600000000000 11:584#4B60600002000000", "other bytes")]
#[case::a_short_frame(READ, "10:604#4060600000000000 11:584#4F60600002", "other bytes")]
#[case::no_reply(READ, "10:604#4060600000000000", "no such frame")]
#[case::two_replies(READ, &format!("{READ} 12:584#4F60600002000000"), "no such frame")]
#[case::the_reply_first(READ, "10:584#4F60600002000000 11:604#4060600000000000", "no request")]
#[case::a_slow_reply(READ, "10:604#4060600000000000 70:584#4F60600002000000", "59ms late")]
#[case::a_poll_that_takes_too_long(
    POLL,
    "0-500/10:604#4041600000000000 1-495/10:584#4B41600037020000 501:584#4B41600037060000",
    "late"
)]
#[case::the_order_on_one_identifier("9:084#01 10:084#02", "9:084#02 10:084#01", "other bytes")]
#[case::a_doubled_emergency("9:084#01 20:084#00", "9:084#01 10:084#01 20:084#00", "too often")]
#[case::an_early_trip("10:000#0104 310:084#0081", "10:000#0104 210:084#0081", "100ms early")]
#[case::a_missing_last_frame("995:000#0104 996:184#4002", "995:000#0104", "no such frame")]
#[case::an_extra_last_frame("995:000#0104", "995:000#0104 996:184#4002", "no such frame")]
#[case::an_unknown_identifier(READ, &format!("{READ} 50:70B#05"), "no such frame")]
#[case::a_period_a_fifth_short("20-1000/20:704#7F", "20-1040/16:704#7F", "period is 16ms")]
#[case::a_skipped_heartbeat(
    "100-1000/100:704#7F",
    "100-400/100:704#7F 600-1000/100:704#7F",
    "is 200ms"
)]
#[case::a_heartbeat_that_stops("100-1000/100:704#7F", "100-800/100:704#7F", "goes on to the end")]
#[case::one_that_does_not(
    "100-500/100:704#7F 550:000#0104",
    "100-1000/100:704#7F 550:000#0104",
    "late"
)]
#[case::a_stuck_toggle(
    "10-30/10:704#R1 11:704#7F 21:704#FF 31:704#7F",
    "10-30/10:704#R1 11-31/10:704#7F",
    "no such frame"
)]
#[case::a_speed_out_of_range(
    "9:184#3706DC05",
    "9:184#37067805",
    "6044:00 is 1400, outside 1425 to 1575"
)]
#[case::a_fleeting_fault(
    "9:184#50020000 39:184#37020000",
    "9:184#50020000 39:184#38020000 69:184#37020000",
    "other bytes"
)]
#[case::an_overshoot(
    "9:184#3702E803 39:184#3706DC05",
    "9:184#3702E803 39:184#37064006",
    "is 1600, outside"
)]
#[case::a_status_bit("9:184#3706DC05", "9:184#3702DC05", "other bytes")]
#[case::an_unanswered_sync(&format!("{SYNCHRONOUS} 101-141/20:184#40020000"), &format!("{SYNCHRONOUS} 101-121/20:184#40020000"), "2 replies to 3 requests")]
#[case::a_pdo_before_its_sync(&format!("{SYNCHRONOUS} 101-141/20:184#40020000"), &format!("{SYNCHRONOUS} 99-139/20:184#40020000"), "no request")]
fn what_a_device_does_wrong_fails(#[case] golden: &str, #[case] run: &str, #[case] how: &str) {
    assert_eq!(outcome(golden, golden).0, None);
    let mismatch = outcome(golden, run).0.expect("a mismatch");
    assert!(mismatch.contains(how), "{mismatch}");
}
