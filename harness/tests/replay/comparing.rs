use canrig_test_support::sandbox;
use rstest::rstest;

use crate::{conveyor, every, log, replay, replay_in};

/// The boot-up, and then one request and its reply.
fn exchange(request: &str, reply: &str) -> String {
    format!("0 704#00\n10 604#{request}\n12 584#{reply}\n500 000#8005")
}

#[rstest]
#[case::the_same("4000100000000000", "4300100092014100")]
#[case::stale_bytes_in_a_confirmation("2B17100000000000", "60171000DEADBEEF")]
#[case::stale_bytes_behind_a_value("4017100000000000", "4B1710000000BEEF")]
#[case::no_size("4017100000000000", "421710000000BEEF")]
fn a_reply_that_means_the_same_passes(#[case] request: &str, #[case] reply: &str) {
    replay(&exchange(request, reply), "--strict").exits(0).says("compared: 2; divergences: 0");
}

#[rstest]
#[case::device_type("4000100000000000", "4300100092014200")]
#[case::another_object("4000100000000000", "4301100092014100")]
#[case::another_size("4017100000000000", "4317100000000000")]
#[case::a_setting("403C200200000000", "4B3C200231000000")]
#[case::an_abort("2B17100000000000", "8017100002000106")]
#[case::another_abort("40FF5F0000000000", "80FF5F0011000906")]
#[case::a_short_frame("2B17100000000000", "60171000")]
#[case::a_state("4041600000000000", "4B41600037060000")]
fn a_difference_in_protocol_fails_at_its_line(#[case] request: &str, #[case] reply: &str) {
    replay(&exchange(request, reply), "").exits(1).says("first difference at field.log:3");
}

#[rstest]
#[case::a_measured_current("4002200500000000", "4B02200517000000", "device 23, model 0")]
#[case::a_status_bit("4041600000000000", "4B416000D0020000", "statusword")]
fn a_value_of_the_device_s_own_is_reported_apart(
    #[case] request: &str,
    #[case] reply: &str,
    #[case] note: &str,
) {
    replay(&exchange(request, reply), "").exits(0).says("not judged").says(note);
    replay(&exchange(request, reply), "--strict").exits(1).says("field.log:3");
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
    read("04").exits(0).says("not judged: 1018:04");
    read("01").exits(1).says("the value differs");
}

#[test]
fn a_setting_can_be_stated_or_let_be() {
    let lines = exchange("403C200200000000", "4B3C200231000000");
    replay(&lines, "").exits(1).says("--param 4:203C:02=49");
    replay(&lines, "--param 4:203C:02=49 --strict").exits(0);
    replay(&lines, "--ignore ACC").exits(0).says("not judged");
}

#[rstest]
#[case::no_reply("10 604#4000100000000000", "only the model sent it, at line 2")]
#[case::a_reply_to_nothing("10 584#4300100092014100", "only the device sent it, at line 2")]
#[case::a_pdo_before_the_start("100 184#50020000", "the state differs, at line 2")]
#[case::no_pdo_after_the_start("10 000#0104", "184, only the model sent it, 3 times from line 2")]
#[case::a_short_pdo("10 000#0104\n11 184#5002", "the length differs, at line 3")]
#[case::a_long_pdo("10 000#0104\n11 184#5002000000", "the length differs, at line 3")]
#[case::a_loss_of_nothing("10 084#0081010000000000", "only the device sent it, at line 2")]
#[case::a_restart("900 704#00", "only the device restarted, at line 2")]
#[case::no_boot_up_after_a_reset("10 000#8104", "704, only the model sent it")]
#[case::a_toggle_bit("10 704#R1\n11 704#7F\n20 704#R1\n21 704#7F", "toggle bit differs, at line 5")]
fn a_frame_that_one_side_lacks_fails(#[case] lines: &str, #[case] finding: &str) {
    replay(&format!("0 704#00\n{lines}\n3000 000#8005"), "").exits(1).says(finding);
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
    beats(every(100, 40, 900, "704#7F") + &every(100, 1140, 2000, "704#7F"))
        .exits(1)
        .says("only the model");
    beats(every(50, 40, 900, "704#7F")).exits(1).says("it comes too soon");
    beats(every(100, 40, 900, "704#05")).exits(1).says("the NMT state pre-operational");
}

#[test]
fn a_state_may_lag_within_the_tolerance() {
    let lines = "0 704#00\n10 604#2B40600006000000\n11 584#6040600000000000\n\
                 30 604#4041600000000000\n31 584#4B41600050020000\n500 000#8005";
    replay(lines, "").exits(0);
    replay(lines, "--tolerance 5ms").exits(1).says("field.log:5");
}

#[test]
fn a_reported_fault_is_given_its_cause_unless_that_is_forbidden() {
    let lines =
        "0 704#00\n100 084#1042010000000000\n200 604#4041600000000000\n201 584#4B41600038020000";
    replay(lines, "").exits(0).says("the cause of the fault OHF");
    replay(lines, "--no-infer trips").exits(1).says("field.log:2");
    replay(lines, "--no-infer trips --trip OHF@99ms..1s").exits(0);
}

#[test]
fn a_replay_that_compared_nothing_is_no_pass() {
    replay("0 705#05\n100 705#05", "").exits(1).says("none that could be compared");
    replay_in(&sandbox!(), &conveyor(), "--node 9=atv32").exits(1).says("1 passed, 1 failed");
    replay_in(&sandbox!(), &conveyor(), "--from 1h").exits(1).says("none that could be compared");
}

#[test]
fn what_took_no_part_is_counted() {
    let lines = "0 704#00\n1 123##0AABB\n2 20000040#0000000000000000\n3 what";
    let ran = replay(lines, "").exits(0).says("CAN FD frames not played: 1");
    ran.says("status reports not played: 1").says("unreadable lines not played: 1");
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

#[rstest]
#[case("--param 7:ACC=1", "node 7 has no model")]
#[case("--param AC=1", "node4")]
#[case("--set LI9=on", "LI9")]
#[case("--set LI1=on@2", "one of the units")]
#[case("--state runing", "--state runing")]
#[case("--trip OHF@2s..1s", "ends before it begins")]
#[case("--until 084#1042*", "none of the given nodes sends 084#1042*")]
#[case("--emit field.log", "is an input")]
fn a_mistaken_flag_is_refused(#[case] flags: &str, #[case] cause: &str) {
    replay_in(&sandbox!(), &conveyor(), flags).exits(2).says(cause);
}

#[test]
fn of_several_channels_one_must_be_chosen() {
    let capture = conveyor() + "(1766311300.000000) can1 704#04\n";
    replay_in(&sandbox!(), &capture, "").exits(2).says("choose one of can0, can1");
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
