//! Conditions on values, bits by name, counts, and what a time-out says.

use canrig_test_support::table;
use insta::assert_snapshot;
use rstest::rstest;

use crate::{AT_SPEED, BEAT, START, TRIP, booted, folder, frames, gist, passes, play, run};

const TIMER: &str = r#"write: { object: "1800:05", value: 50 }"#;
const SYNCHRONOUS: &str = "map_pdo: { pdo: tpdo2, objects: [statusword], transmission: sync, id: 0x284 }\nnmt: start\nsync: 20ms";

/// The steps before, then one that holds, then one that does not.
#[rustfmt::skip]
const PAIRS: &[(&[&str], &str, &str)] = &[
    (&[], "read: { object: ACC, not: 31 }", "read: { object: ACC, not: [29, 30] }"),
    (&[], "read: { object: ACC, one_of: [1, 30] }", "read: { values: { ACC: { one_of: [1, 31] } } }"),
    (&[], "read: { object: ACC, not: 0, mask: 2 }", "read: { object: ACC, not: 0, mask: 1 }"),
    (&[], "read: { object: ACC, min: 1, not: 2 }", "read: { object: ACC, min: 1, not: 30 }"),
    (&[TRIP], "expect_state: { not: operation_enabled, for: 1s }", "expect_state: { not: [fault_reaction_active, fault], for: 1s }"),
    (&[], "expect_state: { one_of: [fault, switch_on_disabled] }", "expect_state: { one_of: [fault, switched_on], within: 1s }"),
    (&[TRIP], "expect_probe: { values: { state: { not: switched_on } }, for: 9ms }", "expect_probe: { values: { state: { not: fault } }, for: 9ms }"),
    (&[], "expect_probe: { values: { run_led: { one_of: [on, blinking] } } }", "expect_probe: { values: { run_led: { one_of: [on, off] } } }"),
    (&[START], "read: { values: { target_reached: false, remote: true } }", "read: { values: { target_reached: true } }"),
    (&[START], "expect_pdo: { values: { statusword: operation_enabled + target_reached }, after: 1s }", "expect_pdo: { values: { statusword: target_reached }, within: 1s }"),
    (&[START], "expect_value: { object: statusword, not: target_reached, for: 1s }", "expect_value: { object: statusword, not: target_reached, for: 2s }"),
    (&[], "read: { object: 5FFF, value: 1, abort: [none, any] }", "read: { object: ACC, value: 1, abort: [none, any] }"),
    (&[], "write: { object: ACC, value: 9, abort: [none, 0x06010002] }", "read: { object: 5FFF, abort: [none, 0x06010002] }"),
    (&["nmt: stop"], "read: { object: ACC, abort: [none, timeout] }", "read: { object: ACC, abort: [none, any] }"),
    (&[TIMER, START], "expect_pdo: { values: { vl_velocity_actual: { max: 510 } }, for: 1s }", "expect_pdo: { values: { vl_velocity_actual: { max: 510 } }, for: 1100ms }"),
    (&[TIMER, START, AT_SPEED, r#"inject: { fault: delay, frame: "184#*", by: 9s, count: 1 }"#], "expect_pdo: { values: { vl_velocity_actual: 600 }, for: 1s }", "expect_pdo: { values: { vl_velocity_actual: 601 }, for: 1s }"),
    (&[TIMER, "nmt: start", r#"inject: { fault: delay, frame: "000#*", by: 500ms }"#, "nmt: stop"], "expect_pdo: { values: { warning: false }, for: 500ms }", "expect_pdo: { values: { warning: false }, for: 1s }"),
    (&[SYNCHRONOUS, r#"inject: { fault: delay, frame: "000#*", by: 500ms }"#, "nmt: stop"], "expect_pdo: { pdo: tpdo2, values: { warning: false }, for: 500ms }", "expect_pdo: { pdo: tpdo2, values: { warning: false }, for: 1s }"),
    (&[r#"write: { object: "1800:05", value: 0 }"#, START, AT_SPEED, "wait: 1s"], "expect_value: { values: { vl_velocity_actual: 600 }, for: 1s }", "expect_pdo: { values: { vl_velocity_actual: 600 }, for: 1s }"),
    (&[BEAT], r#"expect_count: { frame: "704#7F", count: 10, for: 1050ms }"#, r#"expect_count: { frame: "704#7F", count: 9, for: 1050ms }"#),
    (&[BEAT], r#"expect_count: { frame: "704#7F", min: 10, from: drive, for: 1050ms }"#, r#"expect_count: { frame: "704#7F", min: 1, from: master, for: 1s }"#),
    (&[TRIP], "expect_no_emcy: { code: 0x8100, for: 1s }", "expect_no_emcy: 1s"),
    (&[TRIP], "expect_no_emcy: { after: 10ms, for: 1s }", "expect_no_emcy: { code: OCF, node: drive, for: 1s }"),
    (&["inject: { fault: trip, code: OHF }", "wait: 10ms", "write: { object: controlword, value: fault_reset }"], "expect_no_emcy: 1s", "expect_no_emcy: { code: 0, for: 1s }"),
    (&[BEAT], r#"expect_none: { frame: "704#*", after: 110ms, for: 80ms }"#, r#"expect_none: { frame: "704#*", after: 110ms, for: 100ms }"#),
    (&[TRIP, "wait: 10ms"], "read: { values: { fault: true } }", "expect_emcy: OCF"),
    (&["nmt: { command: stop, node: [drive] }"], "read: { object: ACC, abort: timeout }", "state: switched_on"),
    (&["nmt: start", "pdo: { values: { controlword: enable_operation } }"], "expect_state: switch_on_disabled", "expect_pdo: { values: { statusword: operation_enabled }, within: 1s }"),
    (&[BEAT], r#"expect: { frame: "704#*", within: 101ms }"#, r#"expect: { frame: "704#*", within: 90ms }"#),
    (&[START], "expect_probe: { values: { speed: 600 }, within: 1210ms }", "expect_probe: { values: { speed: 600 }, within: 1s }"),
    (&[r#"inject: { fault: delay, frame: "584#*", by: 30ms }"#], "read: { object: ACC, timeout: 40ms }", "read: { object: ACC, timeout: 20ms }"),
];

#[rstest]
fn the_first_of_each_pair_holds(#[values(1, 2)] version: u8) {
    for (before, holds, _) in PAIRS {
        passes(&booted(version, &[before, &[*holds][..]].concat()));
    }
}

#[test]
fn the_second_of_each_pair_fails() {
    let failure = |before: &[&str], step: &str| gist(play(2, &[before, &[step]].concat()).exits(1));
    assert_snapshot!(table(PAIRS.iter().map(|(before, _, step)| (step, failure(before, step)))));
}

/// The values are those of CiA 402: halt is bit 8, and a new set-point bit 4.
#[rstest]
#[case("pdo: { values: { controlword: enable_operation + halt + new_set_point } }", "204#1F010000")]
#[case("pdo: { values: { halt: true, controlword: shutdown } }", "204#06010000")]
#[case("pdo: { values: { controlword: 0x10F } }\npdo: { values: { halt: off } }", "204#0F000000")]
#[case("pdo: { values: { controlword: fault_reset } }", "204#80000000")]
#[case("pdo: { values: { controlword: shutdown | fault_reset } }", "204#86000000")]
#[case("state: switched_on\nwrite: { values: { halt: true } }", "604#2B40600007010000")]
fn control_bits_have_names(#[case] steps: &str, #[case] frame: &str) {
    let sandbox = booted(2, &[steps]);
    passes(&sandbox);
    assert_eq!(frames(&sandbox, &frame[..3]).last().unwrap(), frame);
}

#[rstest]
#[case("all", "602 603 609")]
#[case("[c, a]", "609 602")]
#[case("b", "603")]
fn one_write_reaches_several_nodes(#[case] nodes: &str, #[case] identifiers: &str) {
    let declared =
        "a: { model: atv32, id: 2 }\n  b: { model: atv71, id: 3 }\n  c: { model: act, id: 9 }";
    let write = format!("write: {{ node: {nodes}, object: producer_heartbeat, value: 100 }}");
    let sandbox = folder(2, declared, &["expect_boot", &write]);
    passes(&sandbox);
    let expected: Vec<_> =
        identifiers.split(' ').map(|id| format!("{id}#2B17100064000000")).collect();
    assert_eq!(frames(&sandbox, "60"), expected);
}

#[rstest]
#[case(r#"expect_attribute: { path: supervisor.state, value: enabled, for: 1s }"#, 0)]
#[case(r#"expect_attribute: { path: rFr, value: 300, after: 1700ms, within: 1900ms }"#, 0)]
#[case(r#"expect_attribute: { path: rFr, value: 300, within: 1s }"#, 1)]
#[case(
    "get_attribute: { path: rFr, save: f }\nexpect_attribute: { path: rFr, min: \"${f + 50}\", after: 200ms }",
    0
)]
#[case("get_attribute: { path: rFr, max: 10, error: [none, any] }", 0)]
#[case("get_attribute: { path: rFr, min: 11, error: [none, any] }", 1)]
#[case("get_attribute: { path: 01/01/63, error: [none, any] }", 0)]
fn a_devicenet_read_can_wait(#[case] steps: &str, #[case] status: i32) {
    let start = "go_online
        allocate: { connections: [explicit, poll], packet_rate: 50ms }
        set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 900 }
        poll: 50ms";
    run(&folder(2, "drive: { model: atv32-devicenet, id: 9 }", &[start, steps])).exits(status);
}

#[test]
fn a_check_that_cannot_work_is_refused() {
    let mistakes = [
        "read: { object: ACC, value: 1, one_of: [2] }",
        "read: { object: ACC, not: [] }",
        "read: { object: statusword, not: target_reachd }",
        "read: { object: statusword, value: fault + switched_on }",
        "read: { values: { target_reached: { min: 1 } } }",
        "pdo: { values: { controlword: halt } }",
        "pdo: { values: { target_reached: true } }",
        "write: { values: { halt: true } }",
        "write: { node: [], object: ACC, value: 1 }",
        "expect_state: { state: fault, not: fault }",
        "expect_probe: { values: { state: { not: falt } } }",
        "expect_probe: { values: { speed: { not: zero } } }",
        "expect_pdo: { values: { warning: false }, for: 1s, within: 1s }",
        "expect_no_emcy: 0s",
        "expect_emcy: FF00",
        r#"expect_count: { frame: "704#*", min: 0, for: 1s }"#,
        r#"expect_count: { frame: "704#*", count: 1, max: 2, for: 1s }"#,
    ];
    assert_snapshot!(table(mistakes.map(|step| (step, gist(play(2, &[step]).exits(2))))));
}
