//! What makes a device and its model differ.

use canrig_test_support::{sandbox, table};
use insta::assert_snapshot;

use crate::{conveyor, every, log, replay, replay_in};

/// The boot-up, and then one request and its reply.
fn exchange(request: &str, reply: &str) -> String {
    format!("0 704#00\n10 604#{request}\n12 584#{reply}\n500 000#8005")
}

#[rustfmt::skip]
const EQUIVALENT_REPLIES: &[(&str, &str, &str)] = &[
    ("the same", "4000100000000000", "4300100092014100"),
    ("stale bytes in a confirmation", "2B17100000000000", "60171000DEADBEEF"),
    ("stale bytes behind a value", "4017100000000000", "4B1710000000BEEF"),
    ("no size", "4017100000000000", "421710000000BEEF"),
];

#[test]
fn a_reply_that_means_the_same_passes() {
    assert_snapshot!(table(EQUIVALENT_REPLIES.iter().map(|(name, request, reply)| {
        (name, replay(&exchange(request, reply), "--strict").exits(0))
    })));
}

const DIFFERENT_REPLIES: &[(&str, &str, &str)] = &[
    ("device type", "4000100000000000", "4300100092014200"),
    ("another object", "4000100000000000", "4301100092014100"),
    ("another size", "4017100000000000", "4317100000000000"),
    ("a setting", "403C200200000000", "4B3C200231000000"),
    ("an abort", "2B17100000000000", "8017100002000106"),
    ("another abort", "40FF5F0000000000", "80FF5F0011000906"),
    ("a short frame", "2B17100000000000", "60171000"),
    ("a state", "4041600000000000", "4B41600037060000"),
];

#[test]
fn a_difference_in_protocol_fails_at_its_line() {
    assert_snapshot!(table(
        DIFFERENT_REPLIES.iter().map(|(name, request, reply)| {
            (name, replay(&exchange(request, reply), "").exits(1))
        })
    ));
}

#[rustfmt::skip]
const OWN_VALUES: &[(&str, &str, &str)] = &[
    ("a measured current", "4002200500000000", "4B02200517000000"),
    ("a status bit", "4041600000000000", "4B416000D0020000"),
];

#[test]
fn a_value_of_the_device_s_own_is_reported_apart() {
    assert_snapshot!(table(OWN_VALUES.iter().map(|(name, request, reply)| {
        let lenient = replay(&exchange(request, reply), "").exits(0);
        let strict = replay(&exchange(request, reply), "--strict").exits(1);
        (name, format!("{lenient}--- with --strict\n{strict}"))
    })));
}

#[test]
fn a_serial_number_may_differ_but_not_the_vendor() {
    let folder = sandbox!();
    let entry = |sub, value| {
        format!(
            "[1018sub{sub}]\nParameterName=e{sub}\nDataType=7\nAccessType=ro\nDefaultValue={value}\n"
        )
    };
    folder.write(
        "a.eds",
        format!("[1018]\nParameterName=Identity\nObjectType=9\n{}{}", entry(1, 5), entry(4, 6)),
    );
    let read = |sub| {
        let lines = exchange(&format!("401810{sub}00000000"), &format!("431810{sub}07000000"));
        folder.write("a.log", log(&lines)).run(["replay", "a.log", "--node", "4=a.eds"])
    };
    assert_snapshot!(read("04").exits(0));
    assert_snapshot!(read("01").exits(1));
}

#[test]
fn a_setting_can_be_stated_or_let_be() {
    let lines = exchange("403C200200000000", "4B3C200231000000");
    assert_snapshot!(replay(&lines, "").exits(1));
    replay(&lines, "--param 4:203C:02=49 --strict").exits(0);
    assert_snapshot!(replay(&lines, "--ignore ACC").exits(0));
}

#[rustfmt::skip]
const UNMATCHED_FRAMES: &[(&str, &str)] = &[
    ("no reply", "10 604#4000100000000000"),
    ("a reply to nothing", "10 584#4300100092014100"),
    ("a pdo before the start", "100 184#50020000"),
    ("no pdo after the start", "10 000#0104"),
    ("a short pdo", "10 000#0104\n11 184#5002"),
    ("a long pdo", "10 000#0104\n11 184#5002000000"),
    ("a loss of nothing", "10 084#0081010000000000"),
    ("a restart", "900 704#00"),
    ("no boot up after a reset", "10 000#8104"),
    ("a toggle bit", "10 704#R1\n11 704#7F\n20 704#R1\n21 704#7F"),
];

#[test]
fn a_frame_that_one_side_lacks_fails() {
    assert_snapshot!(table(UNMATCHED_FRAMES.iter().map(|(name, lines)| {
        (name, replay(&format!("0 704#00\n{lines}\n3000 000#8005"), "").exits(1))
    })));
}

#[test]
fn a_slow_boot_and_a_stated_power_cycle_pass() {
    let read = |ms: u32| format!("{ms} 604#4000100000000000\n");
    let answered = format!("{}2601 584#4300100092014100", read(2600));
    replay(&format!("0 704#00\n10 000#8104\n{}2500 704#00\n{answered}", read(1500)), "").exits(0);
    replay("0 704#00\n900 704#00", "--set power=off@100ms --set 4:power=on@200ms").exits(0);
}

#[test]
fn heartbeats_may_drift_but_not_fail_or_race() {
    let beats = |lines: String| {
        replay(&format!("0 704#00\n1 604#2B17100064000000\n2 584#6017100000000000\n{lines}"), "")
    };
    beats(every(101, 40, 20_000, "704#7F")).exits(0);
    assert_snapshot!(
        beats(every(100, 40, 900, "704#7F") + &every(100, 1140, 2000, "704#7F")).exits(1)
    );
    assert_snapshot!(beats(every(50, 40, 900, "704#7F")).exits(1));
    assert_snapshot!(beats(every(100, 40, 900, "704#05")).exits(1));
}

#[test]
fn a_state_may_lag_within_the_tolerance() {
    let lines = "0 704#00\n10 604#2B40600006000000\n11 584#6040600000000000\n\
                 30 604#4041600000000000\n31 584#4B41600050020000\n500 000#8005";
    replay(lines, "").exits(0);
    assert_snapshot!(replay(lines, "--tolerance 5ms").exits(1));
}

#[test]
fn a_reported_fault_is_given_its_cause_unless_that_is_forbidden() {
    let lines =
        "0 704#00\n100 084#1042010000000000\n200 604#4041600000000000\n201 584#4B41600038020000";
    assert_snapshot!(replay(lines, "").exits(0));
    assert_snapshot!(replay(lines, "--no-infer trips").exits(1));
    replay(lines, "--no-infer trips --trip OHF@99ms..1s").exits(0);
}

#[test]
fn a_replay_that_compared_nothing_is_no_pass() {
    assert_snapshot!(replay("0 705#05\n100 705#05", "").exits(1));
    assert_snapshot!(replay_in(&sandbox!(), &conveyor(), "--node 9=atv32").exits(1));
    assert_snapshot!(replay_in(&sandbox!(), &conveyor(), "--from 1h").exits(1));
}

#[test]
fn what_took_no_part_is_counted() {
    let lines = "0 704#00\n1 123##0AABB\n2 20000040#0000000000000000\n3 what";
    assert_snapshot!(replay(lines, "").exits(0));
}

#[test]
fn the_reports_of_a_run_are_written() {
    let folder = sandbox!();
    let changed = conveyor().replace("584#4300100092014100", "584#4300100092014200");
    replay_in(&folder, &changed, "--json r.json --junit r.xml --html r.html").exits(1);
    let json: serde_json::Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    let line = changed.lines().position(|line| line.contains("584#4300")).unwrap() + 1;
    assert_eq!(json["cases"][0]["failure"]["difference"]["line"], line);
    assert!(folder.read("r.xml").contains("<failure"));
    assert!(folder.read("r.html").contains("584#4300100092014200"));
}

const WRONG_FLAGS: &[&str] = &[
    "--param 7:ACC=1",
    "--param AC=1",
    "--set LI9=on",
    "--set LI1=on@2",
    "--state runing",
    "--trip OHF@2s..1s",
    "--until 084#1042*",
    "--emit field.log",
];

#[test]
fn a_mistaken_flag_is_refused() {
    let refusal = |flags| replay_in(&sandbox!(), &conveyor(), flags).exits(2);
    assert_snapshot!(table(WRONG_FLAGS.iter().map(|flags| (flags, refusal(flags)))));
}

#[test]
fn of_several_channels_one_must_be_chosen() {
    let capture = conveyor() + "(1766311300.000000) can1 704#04\n";
    assert_snapshot!(replay_in(&sandbox!(), &capture, "").exits(2));
    replay_in(&sandbox!(), &capture, "--channel can0").exits(0);
}

#[test]
fn a_reply_is_compared_with_the_model_s_reply_to_the_same_request() {
    // The model takes the first write to ACC, and refuses the second, which is too long.
    let writes = "0 704#00\n10 604#2B3C200232000000\n11 604#233C200232000100\n500 000#8005";
    let [taken, refused] = ["584#603C200200000000", "584#803C200200000106"];
    replay(&format!("{writes}\n12 {taken}\n13 {refused}"), "").exits(0);
    replay(&format!("{writes}\n12 {refused}\n13 {taken}"), "").exits(1).says("field.log:4");
}

#[test]
fn a_write_that_the_model_does_not_answer_prepares_nothing() {
    replay_in(&sandbox!(), &conveyor(), "--set power=off@0s")
        .exits(1)
        .says("the model does not take the write to 1017:00: no SDO reply");
}

#[rstest::rstest]
#[case::in_order([0, 1, 2], "60", 0)]
#[case::swapped([1, 0, 2], "60", 1)]
#[case::last_first([2, 1, 0], "60", 1)]
#[case::wrong_toggle_of_the_client([0, 1, 2], "70", 1)]
fn segments_that_are_asked_for_ahead_are_compared_in_order(
    #[case] order: [usize; 3],
    #[case] third_request: &str,
    #[case] status: i32,
) {
    let eds = "[2000]\nParameterName=Text\nDataType=9\nAccessType=ro\nDefaultValue=ABCDEFGHIJKLMNOPQRST\n";
    let segments = ["584#0041424344454647", "584#1048494A4B4C4D4E", "584#034F505152535400"];
    let segments = order.map(|place| segments[place]).join(" ");
    let frames = format!(
        "704#00 604#4000200000000000 584#4100200014000000 604#6000000000000000
        604#7000000000000000 604#{third_request}00000000000000 {segments}"
    );
    let line = |(millis, frame)| format!("(1.{millis:03}000) can0 {frame}\n");
    let log: String = frames.split_whitespace().enumerate().map(line).collect();
    let sandbox = canrig_test_support::sandbox!();
    sandbox.write("text.eds", eds).write("ahead.log", log);
    sandbox.run(["replay", "ahead.log", "--node", "4=text.eds"]).exits(status);
    sandbox.run(["decode", "ahead.log", "--fail-on", "warning"]).exits(status);
}
