//! Version 2 against version 1: the order of steps, and the master's image.

use rstest::rstest;

use crate::{AT_SPEED, BEAT, START, TRIP, booted, folder, frames, outcome, passes, play};

/// The drive trips 1.3 s after the last heartbeat.
const LOSS: &str = "write: { object: consumer_heartbeat, value: 0x007F0514 }\nheartbeat: 100ms";
const SILENCE: &str = "inject: { fault: heartbeat_loss, node: master }";

/// Each says something false, in its last step.
#[rstest]
#[case::still_running_after_the_emergency(&[
    LOSS, START, AT_SPEED, r#"write: { object: "1800:05", value: 50 }"#, SILENCE, "expect_emcy: 0x8100",
    "expect_pdo: { values: { statusword: operation_enabled } }"])]
#[case::slows_down_again(&[START, AT_SPEED, "expect_pdo: { values: { vl_velocity_actual: { max: 50 } } }"])]
#[case::a_short_hold(&[
    LOSS, START, SILENCE, "expect_probe: { values: { speed: 450 } }",
    "expect_state: { state: operation_enabled, for: 1s }"])]
#[case::a_short_silence(&[
    LOSS, "wait: 1ms", SILENCE, "expect_probe: { values: { speed: 0 }, for: 900ms }", "expect_no_emcy: 1s"])]
#[case::a_hold_after_a_slow_reply(&[
    LOSS, START, SILENCE, r#"inject: { fault: delay, frame: "584#*", by: 900ms, count: 1 }"#,
    "read: ACC", "expect_state: { state: operation_enabled, for: 1s }"])]
#[case::a_frame_too_early(&[BEAT, r#"expect: "704#7F""#, r#"expect: { frame: "704#7F", after: 150ms }"#])]
#[case::a_value_too_early(&[
    START, "expect_probe: { values: { speed: { min: 300 } } }",
    "expect_probe: { values: { speed: 600 }, after: 1s }"])]
#[case::a_frame_from_before_a_sample(&[TRIP, "expect_state: { state: fault, for: 10ms }", "expect_emcy: 0x2310"])]
#[case::a_speed_from_before_the_stop(&[
    START, AT_SPEED, "state: switched_on", "expect_pdo: { values: { vl_velocity_actual: { min: 300 } } }"])]
#[case::stopped_at_once(&[
    START, AT_SPEED, "pdo: { values: { vl_target_velocity: 0 } }",
    "expect_probe: { values: { speed: 0 }, within: 100ms }"])]
fn what_is_false_fails_as_version_2_and_warns_as_version_1(#[case] steps: &[&str]) {
    let last = 5 + steps.iter().flat_map(|it| it.lines()).count();
    play(2, steps).exits(1).says(&format!("s.yaml:{last}: - "));
    let (status, warnings) = outcome(&booted(1, steps));
    assert_eq!(status, 0);
    assert!(warnings.iter().any(|it| it.starts_with("version_1")), "{warnings:?}");
}

#[rstest]
#[case::each_bound_from_the_last_frame(&[BEAT, r#"expect: "704#7F""#, r#"expect: { frame: "704#7F", within: 101ms }"#])]
#[case::nothing_after_the_frame(&[TRIP, "expect_state: fault", "expect_no_emcy: 5s"])]
#[case::a_new_speed(&[START, "pdo: { values: { vl_target_velocity: 100 } }", "expect_state: { state: operation_enabled, for: 1s }"])]
fn what_is_true_passes_as_version_2_and_warns_as_version_1(#[case] steps: &[&str]) {
    passes(&booted(2, steps));
    let (status, warnings) = outcome(&booted(1, steps));
    assert_eq!(status, 1);
    assert!(warnings.iter().any(|it| it.starts_with("version_1")), "{warnings:?}");
}

#[rstest]
#[case::the_pdo_of_the_new_state(&[START, "expect_pdo: { values: { statusword: operation_enabled }, within: 50ms }"])]
#[case::the_reply_to_a_step(&["read: ACC", r#"expect: { frame: "584#*", within: 1ms }"#])]
#[case::one_reply_only(&[r#"send: "604#4000100000000000""#, r#"expect: "584#*""#, r#"expect_none: { frame: "584#*", for: 1s }"#])]
#[case::rising_speeds(&[START, "expect_pdo: { values: { vl_velocity_actual: { min: 100 } } }", AT_SPEED])]
#[case::a_group(&[BEAT, r#"send: "604#4000100000000000""#,
    r#"any_order: [{ expect: { frame: "704#7F", after: 90ms } }, { expect: { frame: "584#*", within: 1ms } }]"#])]
fn where_the_versions_agree_nothing_warns(#[case] steps: &[&str], #[values(1, 2)] version: u8) {
    passes(&booted(version, steps));
}

#[rstest]
fn nodes_boot_in_any_order(#[values(1, 2)] version: u8) {
    let nodes = "a: { model: atv32, id: 9 }\n  b: { model: atv32, id: 2 }";
    passes(&folder(version, nodes, &["expect_boot"]));
}

#[test]
fn the_samples_of_a_group_are_taken_side_by_side() {
    let group = |second: &str| {
        let first = "{ expect_state: { state: operation_enabled, for: 2s } }";
        play(2, &[START, &format!("any_order: [{first}, {{ expect_probe: {second} }}]")])
    };
    group("{ values: { speed: 600 }, after: 1190ms, within: 1210ms }").exits(0);
    group("{ values: { speed: { max: 500 } }, for: 990ms }").exits(0);
    group("{ values: { speed: { max: 500 } }, for: 1010ms }").exits(1).says("speed is 501");
}

#[test]
fn a_group_ends_with_its_last_member_and_shares_its_frames() {
    let group = r#"any_order: [{ expect: "704#7F" }, { expect_count: { frame: "704#*", count: 3, for: 350ms } }]"#;
    play(2, &[BEAT, group, r#"expect: { frame: "704#7F", after: 49ms, within: 52ms }"#]).exits(0);
    play(2, &["read: ACC", r#"any_order: [{ expect: "584#*" }, { expect: "584#*" }]"#]).exits(1);
}

#[rstest]
#[case::its_own("version: 1\n", 2, 0)]
#[case::its_own_too("version: 2\n", 1, 1)]
#[case::that_of_the_scenario("", 1, 0)]
#[case::that_of_the_scenario_too("", 2, 1)]
fn an_included_file_has_a_version(#[case] head: &str, #[case] version: u8, #[case] status: i32) {
    let sandbox = booted(version, &[BEAT, "read: ACC", "include: a.steps.yaml"]);
    sandbox.write("a.steps.yaml", format!("{head}steps: [expect: \"704#7F\", expect: \"584#*\"]"));
    assert_eq!(outcome(&sandbox).0, status);
}

const SPEED: &str = "pdo: { values: { vl_target_velocity: 0x0102 } }";

#[rstest]
#[case::a_write("write: { object: controlword, value: shutdown }", "204#06000201")]
#[case::a_second_address(r#"write: { object: "2037:02", value: 6 }"#, "204#06000201")]
#[case::in_segments("write: { object: controlword, value: 6, mode: segmented }", "204#06000201")]
#[case::a_raw_write("send: \"604#2B40600006000000\"\nwait: 5ms", "204#06000201")]
#[case::a_raw_pdo(r#"send: "204#06000000""#, "204#06000201")]
#[case::the_later_of_two(
    "send: \"204#06000000\"\nwrite: { object: controlword, value: 7 }",
    "204#07000201"
)]
#[case::not_a_refused_write(
    "write: { object: controlword, value: \"hex:06000000\", abort: any }",
    "204#00000201"
)]
#[case::a_new_layout(
    "pdo: { values: { controlword: 6 } }\nmap_pdo: { pdo: rpdo1, objects: [vl_target_velocity, controlword] }",
    "204#02010600"
)]
fn a_pdo_carries_what_was_last_given(#[case] before: &str, #[case] frame: &str) {
    let sandbox = booted(2, &[before, SPEED]);
    passes(&sandbox);
    assert_eq!(frames(&sandbox, "204").last().unwrap(), frame);
}

#[rstest]
#[case(2, "pdo: { values: { controlword: 6 }, every: 10ms }", "204#06000201", 0)]
#[case(1, "pdo: { values: { controlword: 6 }, every: 10ms }", "204#06000000", 1)]
#[case(2, r#"cyclic: { frame: "204#06000000", every: 10ms }"#, "204#06000000", 0)]
fn only_a_named_cyclic_pdo_of_version_2_follows_a_write(
    #[case] version: u8,
    #[case] cyclic: &str,
    #[case] frame: &str,
    #[case] warnings: usize,
) {
    let write = "write: { object: vl_target_velocity, value: 0x0102 }";
    let sandbox = booted(version, &[cyclic, write, "wait: 25ms"]);
    assert_eq!(outcome(&sandbox).1.len(), warnings);
    assert_eq!(frames(&sandbox, "204").last().unwrap(), frame);
}
