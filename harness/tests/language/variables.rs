//! `save`, `${...}`, and the index and the condition of `repeat`.

use canrig_test_support::{sandbox, table};
use insta::assert_snapshot;
use rstest::rstest;

use crate::{BEAT, START, booted, frames, gist, passes, play, run};

const SAVE: &str = "read: { object: ACC, save: v }";

#[rstest]
#[case("${0x600 + drive.id}#4000100000000000", "604#4000100000000000")]
#[case("${drive.id}#", "004#")]
#[case("000#01${drive.id + 8}", "000#010C")]
#[case("3${drive.id}#${v}", "304#1E")]
#[case("30${drive.id}#", "304#")]
#[case("333#${-v * 40:i16}${v:u32}", "333#50FB1E000000")]
#[case("${v << 16:08X}#", "001E0000#")]
fn a_number_in_a_frame_is_hex(
    #[case] frame: &str,
    #[case] sent: &str,
    #[values(1, 2)] version: u8,
) {
    let sandbox = booted(version, &[SAVE, &format!("send: \"{frame}\"")]);
    passes(&sandbox);
    assert_eq!(frames(&sandbox, "").last().unwrap(), sent);
}

#[rstest]
fn a_saved_value_is_the_one_that_was_read(#[values(1, 2)] version: u8) {
    let check = |criteria: &str| {
        let read = "read: { object: vl_velocity_actual, save: v }";
        let expect = format!("expect_value: {{ object: vl_velocity_actual, {criteria} }}");
        play(version, &[START, "wait: 400ms", read, &expect])
    };
    check(r#"min: "${v + 100}", within: 260ms"#).exits(0);
    check(r#"min: "${v + 100}", within: 150ms"#).exits(1).says("at least 30");
}

#[rstest]
#[case::text(&["read: { object: device_name, save: name }", "read: { object: device_name, value: $name }"])]
#[case::again(&[SAVE, r#"write: { object: ACC, value: "${v + 1}" }"#, SAVE, r#"write: { object: dEC, value: $v }"#, "read: { object: dEC, value: 31 }"])]
#[case::a_time(&[BEAT, "read: { object: producer_heartbeat, save: t }", r#"expect_period: { frame: "704#*", every: "${t}ms" }"#])]
#[case::an_address(&[r#"repeat: { times: 2, index: i, steps: [{ write: { object: "${0x1800 + i}:05", value: "${50 + i}" } }] }"#,
    r#"read: { values: { "1800:05": 50, "1801:05": 51 } }"#])]
#[case::a_digit(&[r#"repeat: { times: 2, index: i, steps: [read: "180${i}:01"] }"#])]
#[case::a_code(&[r#"read: { object: 5FFF, abort: "${0x0602 << 16}" }"#])]
#[case::a_range_that_depends_on_it(&[SAVE, r#"read: { object: ACC, min: 25, max: $v }"#])]
fn a_value_of_the_run_can_stand_anywhere(#[case] steps: &[&str]) {
    passes(&booted(2, steps));
}

#[test]
fn each_loop_has_its_own_index_and_an_included_file_can_save() {
    let steps = r#"repeat: { times: 2, index: i, steps: [{ include: { file: a.steps.yaml, with: { outer: "${i + 1}" } } }] }"#;
    let sandbox = booted(2, &[steps, r#"send: "333#$v""#]);
    let inner = r#"repeat: { times: 2, index: i, steps: [send: "333#${outer * 16 + i}"] }"#;
    sandbox.write("a.steps.yaml", format!("steps:\n  - {inner}\n  - {SAVE}"));
    passes(&sandbox);
    assert_eq!(frames(&sandbox, "333"), ["333#10", "333#11", "333#20", "333#21", "333#1E"]);
}

#[test]
fn version_1_keeps_its_dollar_signs() {
    let sandbox = sandbox!();
    let body = "nodes: { d: { model: atv32, id: 4 } }\nsteps:\n  - expect_boot\n  - read: { object: device_name, value: \"$a $$ ${b}\" }";
    sandbox.write("s.yaml", format!("version: 1\nname: ${{1 + 1}}\n{body}"));
    run(&sandbox).exits(1).says("FAIL  ${1 + 1}").says("is $a $$ ${b}\n");
    sandbox.write("s.yaml", format!("version: 1\nmatrix: {{ a: [\"${{1}}\"], b: [010] }}\n{body}"));
    run(&sandbox).exits(1).says("is ${1} $ 010\n");
}

#[test]
fn version_2_can_spell_what_looks_like_an_expression() {
    play(2, &[r#"read: { object: device_name, value: "$5 $${b}" }"#]).exits(1).says("is $5 ${b}\n");
}

/// The drive gains 50 rpm in each round.
#[rstest]
#[case::a_read("{ read: { object: vl_velocity_actual, min: 140 } }", 3)]
#[case::a_sample("{ expect_probe: { values: { speed: { min: 190 } } } }", 4)]
#[case::a_frame("{ expect_pdo: { values: { vl_velocity_actual: { min: 5 } }, within: 200ms } }", 1)]
#[case::the_index(r#"{ expect_value: { object: ACC, value: "${26 + i}" } }"#, 5)]
fn a_loop_ends_as_soon_as_its_condition_holds(#[case] until: &str, #[case] rounds: usize) {
    let repeat = |times| {
        format!(
            "repeat: {{ times: {times}, index: i, steps: [send: \"333#\", wait: 100ms], until: {until} }}"
        )
    };
    for times in [rounds, 9] {
        let sandbox = booted(2, &[START, &repeat(times)]);
        passes(&sandbox);
        assert_eq!(frames(&sandbox, "333").len(), rounds);
    }
    if rounds > 1 {
        play(2, &[START, &repeat(rounds - 1)]).exits(1).says("rounds of `repeat` at most");
    }
}

#[test]
fn a_step_that_fails_inside_such_a_loop_fails_the_run() {
    let repeat = "repeat: { times: 3, steps: [read: 5FFF], until: { read: ACC } }";
    play(2, &[repeat]).exits(1).says("no such object");
}

#[rustfmt::skip]
const MISTAKES: &[&[&str]] = &[
    &[SAVE, r#"write: { object: ACC, value: "${w + 1}" }"#],
    &[r#"write: { object: ACC, value: "${v}" }"#, SAVE],
    &[r#"send: "${0x600 + driv.id}#""#],
    &[SAVE, r#"write: { object: acceleratoin, value: $v }"#],
    &[SAVE, r#"write: { objet: ACC, value: $v }"#],
    &[SAVE, r#"wait: "${v +}ms""#],
    &[SAVE, r#"wait: "${1 / (v - 30)}ms""#],
    &[SAVE, r#"write: { object: ACC, value: "${v * 3000}" }"#],
    &[r#"send: "333#${300 + 0}""#],
    &[r#"send: "${0x800 + 0}#""#],
    &[r#"send: "333#${1:f32}""#],
    &[r#"expect_none: { frame: "${700 + drive.id}#*", for: 1s }"#],
    &[r#"read: "${1800 + 1}:01""#],
    &[r#"wait: "${010 + 1}ms""#],
    &[SAVE, "write: { object: ACC, value: v }"],
    &[SAVE, "write: { object: ACC, value: $v - 5 }"],
    &["read: { object: device_name, save: v }", r#"wait: "${v + 1}ms""#],
    &["read: { values: { ACC: 30, dEC: 30 }, save: v }"],
    &["read: { object: ACC, abort: [none, any], save: v }"],
    &["read: { object: ACC, save: 2fast }"],
    &[SAVE, "repeat: { times: $v, steps: [sync] }"],
    &[SAVE, "repeat: { times: 2, index: v, steps: [sync] }"],
    &["repeat: { times: 2, index: i, steps: [sync] }", r#"wait: "${i}ms""#],
    &["repeat: { times: 2, steps: [sync], until: sync }"],
    &[r#"repeat: { times: 2, steps: [sync], until: { expect: "184#*" } }"#],
    &["repeat: { steps: [sync], until: { read: ACC } }"],
    &["any_order: [expect_boot, sync]"],
    &["any_order: [{ repeat: { times: 2, steps: [expect_boot] } }]"],
    &["any_order: []"],
];

#[test]
fn a_mistake_is_named() {
    assert_snapshot!(table(MISTAKES.iter().map(|it| (it.join("; "), gist(play(2, it).exits(2))))));
}

#[test]
fn a_mistake_beside_a_saved_value_is_found_before_the_first_frame() {
    let sandbox = booted(2, &[SAVE, "write: { object: acceleratoin, value: $v }"]);
    sandbox.run(["run", "s.yaml"]).exits(2).says("ERROR s.yaml\n");
}
