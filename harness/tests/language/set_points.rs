//! Set-points from a CSV file.

use canrig_test_support::{Sandbox, table};
use insta::assert_snapshot;
use rstest::rstest;

use crate::{START, booted, folder, frames, gist, outcome, passes, run};

/// A Lexium in cyclic position mode, which reports its position at each SYNC.
const SERVO: &str = "expect_boot
    map_pdo: { pdo: rpdo2, id: 0x301, transmission: sync, objects: [controlword, target_position] }
    map_pdo: { pdo: tpdo2, id: 0x281, transmission: sync, objects: [position_actual] }
    nmt: start
    state: operation_enabled
    sync: 4ms";
const FOLLOW: &str = "set_points: { file: a.csv, columns: { object: target_position, actual: position_actual, margin: 0 } }";

fn sine(row: usize) -> f64 {
    (100_000.0 * (row as f64 / 50.0).sin()).round() - 0.25
}

fn servo(steps: &[&str]) -> Sandbox {
    let node = r#"drive: { model: lxm23a, id: 1, params: { mode: 8, "60C2:01": 4 } }"#;
    let sandbox = folder(2, node, &[&[SERVO], steps].concat());
    let rows = (0..200).map(|row| format!("{};{:.2}\r\n", 4 * row, sine(row)).replace('.', ","));
    sandbox.write("a.csv", format!("Time (ms);Target position\r\n{}", rows.collect::<String>()));
    sandbox
}

#[rstest]
#[case::started_by_the_step("wait: 1ms")]
#[case::cyclic_before("wait: 3ms\npdo: { values: { target_position: 0 }, every: 4ms }\nwait: 10ms")]
#[case::cyclic_just_now("wait: 1ms\npdo: { values: { target_position: 7 }, every: 4ms }")]
fn each_row_is_sent_once_and_the_axis_follows(#[case] before: &str) {
    let sandbox = servo(&[before, FOLLOW]);
    passes(&sandbox);
    let mut sent = frames(&sandbox, "301");
    let frame = |row| format!("301#0F00{:08X}", (sine(row).round() as i32).swap_bytes());
    sent.drain(..sent.iter().position(|it| *it == frame(1)).unwrap() - 1);
    assert_eq!(sent[..200], Vec::from_iter((0..200).map(frame)));
    assert!(sent[200..].iter().all(|it| *it == frame(199)));
}

#[test]
fn an_axis_that_does_not_follow_fails() {
    let causes = [
        "pdo: { values: { halt: true, controlword: switch_on, target_position: 0 } }",
        r#"write: { object: "60B0", value: 5000 }"#,
        r#"inject: { fault: delay, frame: "301#*", by: 21ms }"#,
        r#"inject: { fault: drop, frame: "281#*" }"#,
        r#"inject: { fault: alter, frame: "281#*", to: "281#00" }"#,
        "pdo: { values: { target_position: 0 }, every: 4ms }\nstop: sync",
    ];
    assert_snapshot!(table(causes.map(|it| (it, gist(run(&servo(&[it, FOLLOW])).exits(1))))));
}

#[test]
fn the_lag_and_the_margin_can_be_widened() {
    let delay = r#"inject: { fault: delay, frame: "301#*", by: 21ms }"#;
    passes(&servo(&[delay, &FOLLOW.replace("margin: 0", "margin: 0, lag: 30ms")]));
    let offset = "write: { object: \"60B0\", value: 5000 }\nwait: 20ms";
    passes(&servo(&[offset, &FOLLOW.replace("margin: 0", "margin: 5000")]));
    run(&servo(&[offset, &FOLLOW.replace("margin: 0", "margin: 4999")])).exits(1);
}

/// The ramp allows 50 rpm in 100 ms, and the drive reports only changes.
#[rstest]
#[case("0\n40\n80\n120\n", 0)]
#[case("0\n200\n400\n600\n", 1)]
#[case("0\n40\n40\n40\n40\n40\n-10\n", 0)]
fn a_speed_can_follow_too(#[case] rows: &str, #[case] status: i32) {
    let step = "set_points: { file: a.csv, every: 100ms, columns: { object: LFRD, actual: RFRD, margin: 5 } }";
    let start = START.replace("600", "0");
    let sandbox = booted(2, &[r#"write: { object: "1800:05", value: 0 }"#, &start, step]);
    run(sandbox.write("a.csv", rows)).exits(status);
}

#[test]
fn another_pace_than_the_files_and_lost_rows_are_warned_of() {
    let step =
        |every| format!("set_points: {{ file: a.csv, every: {every}, columns: target_position }}");
    assert_eq!(outcome(&servo(&[&step("8ms")])).1, ["set_point_period 11"]);
    assert_eq!(outcome(&servo(&[&step("100us")])).1, ["set_point_period 11", "set_points_lost 11"]);
}

#[rstest]
#[case("Time,LFRD\nms,rpm\n0,0\n50,1\n", "", "set_point_period")]
#[case("t (s),LFRD\n0,0\n0.1,1\n5.2,2\n", "", "set_point_period")]
#[case("0\n1\n\n2\n", "", "set_point_gap")]
#[case("0\n0.2\n0.4\n0.4\n", ", actual: RFRD, margin: 0", "loose_following")]
#[case("0\n20\n40\n20\n0\n", ", actual: RFRD, margin: 20", "loose_following")]
fn a_doubtful_file_is_warned_of(#[case] csv: &str, #[case] keys: &str, #[case] kind: &str) {
    let step =
        format!("set_points: {{ file: a.csv, every: 100ms, columns: {{ object: LFRD{keys} }} }}");
    let sandbox = booted(2, &[&START.replace("600", "0"), &step]);
    assert_eq!(outcome(sandbox.write("a.csv", csv)), (0, vec![format!("{kind} 9")]));
}

#[test]
fn a_mistake_is_named() {
    let mistakes = [
        ("columns: { object: LFRD, column: sped }", "t,speed\n0,1\n"),
        ("columns: LFRD", "t,speed\n0,1\n"),
        ("columns: LFRD", "speed\n1\n40000\n"),
        ("columns: LFRD", "speed\n1\n"),
        ("columns: LFRD", ""),
        ("columns: { object: LFRD, actual: RFRD }", "1\n"),
        ("columns: [{ object: LFRD, column: a }, { object: CMD, column: b }]", "a,b\n1,6\n2,\n"),
        ("columns: device_name", "1\n"),
        ("columns: []", "1\n"),
    ];
    let refusal = |keys, csv| {
        let sandbox = booted(2, &[&format!("set_points: {{ file: a.csv, {keys} }}")]);
        gist(run(sandbox.write("a.csv", csv)).exits(2))
    };
    assert_snapshot!(table(
        mistakes.map(|(keys, csv)| (format!("{keys} {csv:?}"), refusal(keys, csv)))
    ));
}
