//! Steps that may not test what they seem to.

use canrig_test_support::table;
use insta::assert_snapshot;

use crate::{BEAT, TRIP, booted, folder, gist, outcome, passes, play};

const NONE: &str = r#"expect_none: { frame: "084#*", for: 1s }"#;

/// The kind of the warning that the last step gets, and the steps.
#[rustfmt::skip]
const DOUBTFUL: &[(&str, &[&str])] = &[
    ("came_before", &[TRIP, "wait: 1s", NONE]),
    ("came_before", &[TRIP, "wait: 1s", "expect_no_emcy: 1s"]),
    ("came_before", &[TRIP, "wait: 1s", r#"expect_count: { frame: "084#*", count: 0, for: 1s }"#]),
    ("came_before", &["read: { object: ACC, save: t }", TRIP, r#"wait: "${t}ms""#, r#"expect_no_emcy: "${t}ms""#]),
    ("came_before", &[TRIP, "wait: 1s", "wait: 1s", "read: ACC", "expect_no_emcy: 1s"]),
    ("came_before", &[TRIP, "repeat: { times: 2, steps: [wait: 1s] }", "expect_no_emcy: 1s"]),
    ("came_before", &[TRIP, "wait: 1s", "any_order: [expect_state: fault, expect_no_emcy: 1s]"]),
    ("other_mode", &["read: { values: { zero_speed: false } }"]),
    ("other_mode", &["expect_value: { object: statusword, not: fault + homing_attained }"]),
    ("decimal_code", &["read: { object: statusword, not: 40, mask: 0xFF }"]),
    ("decimal_code", &["read: { object: ACC, value: 8, mask: 40 }"]),
    ("length_miss", &[TRIP, r#"expect_none: { frame: "084#", for: 1s }"#]),
    ("length_miss", &[BEAT, r#"expect_count: { frame: "704#7F00", max: 1, for: 1s }"#]),
    ("length_miss", &[TRIP, r#"expect: "084#1023""#]),
    ("length_miss", &[TRIP, "wait: 1s", r#"expect_none: { frame: "084#1023", for: 1s }"#]),
    ("decimal_code", &["read: { object: 5FFF, abort: 100794368 }"]),
    ("shared_fault_code", &["inject: { fault: trip, code: InF1 }", "expect_emcy: InF2"]),
    ("decimal_code", &["read: { object: 5FFF, abort: 06020000 }"]),
    ("decimal_code", &[TRIP, "expect_no_emcy: { code: 2310, for: 1s }"]),
    ("decimal_code", &[TRIP, "read: { object: error_code, not: 2310 }"]),
    ("decimal_code", &["read: { object: statusword, not: 0250 }"]),
    ("decimal_code", &["map_pdo: { pdo: rpdo2, id: 304, objects: [controlword] }"]),
];

#[test]
fn a_doubtful_step_gets_one_warning_in_both_versions() {
    for (kind, steps) in DOUBTFUL {
        for version in [1, 2] {
            let warnings = outcome(&booted(version, steps)).1;
            assert_eq!(warnings, [format!("{kind} {}", 5 + steps.len())], "{steps:?}");
        }
    }
    assert_snapshot!(table(DOUBTFUL.iter().map(|(kind, steps)| (kind, gist(play(2, steps))))));
}

#[test]
fn a_sound_step_gets_none() {
    let sound: &[&[&str]] = &[
        &[TRIP, "wait: 1s", "sync", NONE],
        &[TRIP, "wait: 1s", r#"expect_none: { frame: "084#00*", for: 1s }"#],
        &[TRIP, "expect_emcy: OCF", "wait: 1s", NONE],
        &[TRIP, r#"expect_none: { frame: "084#0081", for: 1s }"#],
        &[TRIP, "expect_emcy: { code: 0x2310, register: 1 }"],
        &[TRIP, "expect_state: fault", "wait: 1s", NONE],
        &[TRIP, r#"expect_count: { frame: "084#*", count: 1, for: 1s }"#, NONE],
        &[TRIP, "wait: 1s", "expect_no_emcy: { after: 0s, for: 1s }"],
        &["read: { object: ACC, value: 14, mask: 15 }"],
        &["read: { object: ACC, value: 30 }", "read: { object: error_code, value: 0 }"],
    ];
    sound.iter().for_each(|steps| passes(&booted(2, steps)));
}

#[test]
fn a_frame_that_came_while_something_else_was_watched_is_warned_of() {
    let steps = [TRIP, r#"expect_none: { frame: "704#*", for: 1s }"#, "expect_no_emcy: 1s"];
    assert_eq!(outcome(&booted(2, &steps)), (0, vec!["came_before 8".to_owned()]));
}

#[test]
fn a_bit_of_a_mode_needs_that_mode() {
    let servo = |mode: u8| {
        let write = format!("write: {{ object: mode, value: {mode} }}");
        let read = "read: { values: { following_error: false } }";
        outcome(&folder(2, "drive: { model: lxm23a, id: 1 }", &["expect_boot", &write, read]))
    };
    assert_eq!(servo(1), (0, vec![]));
    assert_eq!(servo(3), (0, vec!["other_mode 7".to_owned()]));
}

#[test]
fn answers_that_an_invariant_could_not_judge_are_warned_of() {
    let watched = |fault: &str| {
        let sandbox = booted(2, &["read: ACC", fault, "read: ACC", "wait: 1ms"]);
        outcome(sandbox.write("s.yaml", sandbox.read("s.yaml") + "invariants: [sdo_answered_once]"))
    };
    assert_eq!(watched("sync"), (0, vec![]));
    let doubled = watched(r#"inject: { fault: duplicate, frame: "584#*" }"#);
    assert_eq!(doubled, (0, vec!["untested_invariant 10".to_owned()]));
}

#[test]
fn warnings_are_bounded() {
    let line = r#"expect_none: { frame: "704#", for: 150ms }"#;
    let in_a_loop = format!("repeat: {{ times: 50, steps: [{line}] }}");
    assert_eq!(outcome(&booted(2, &[BEAT, &in_a_loop])).1.len(), 1);
    play(2, &[&[BEAT], &[line; 50][..]].concat())
        .says("further warnings of this kind are left out");
    assert_eq!(outcome(&booted(2, &[&[BEAT], &[line; 50][..]].concat())).1.len(), 21);
}
