//! A mistake in a scenario is named with its file, line and cause, before anything runs.

use canrig_test_support::{sandbox, table};
use insta::assert_snapshot;

use crate::{booted, play, scenario};

const WRONG_STEPS: &[&str] = &[
    "exepct: '704#00'",
    "expect: { frame: '704#00', withn: 1s }",
    "expect: { frame: '704#00', within: 1s, within: 2s }",
    "expect: { frame: '704#00', within: }",
    "expect: { frame: '704#00', after: 2s, within: 1s }",
    "expect: '704#0'",
    "expect_none: { frame: '704#00' }",
    "expect_none: { frame: '704#00', for: 0s }",
    "wait: 50",
    "wait: 1000000h",
    "send: []",
    "cyclic: { frame: '080#', every: 0ms }",
    "read: statuswrod",
    "read: { object: ACC, node: driv }",
    "read: { object: ACC, value: 1, mask: 0 }",
    "read: { object: ACC, value: 3, mask: 1 }",
    "read: { object: ACC, mask: 1 }",
    "read: { object: ACC, min: 2, max: 1 }",
    "read: { object: ACC, value: 1, abort: any }",
    "read: { values: { ACC: {} } }",
    "expect_value: { object: ACC }",
    "expect_pdo: { values: {} }",
    "write: { object: ACC, value: 65536 }",
    "write: { object: '5FFF', value: 1 }",
    "write: { object: controlword, value: shutdwn }",
    "map_pdo: { pdo: tpdo1, inhibit: 150us }",
    "state: fault",
    "set: { LI9: on }",
    "expect_probe: { values: { sped: 1 } }",
    "expect_emcy: OHG",
    "inject: { fault: trip, code: XYZZY }",
    "inject: { fault: drop }",
    "inject: { fault: bus_off, count: 2 }",
    "inject: heartbeat_loss",
    "inject: { fault: power_cycle, node: master }",
    "clear: drop",
    "repeat: { times: 0, steps: [sync] }",
    "repeat: { times: 99999, steps: [{ repeat: { times: 99999, steps: [sync] } }] }",
    "include: absent.yaml",
    "include: s.yaml",
    "stop: sync",
    "pdo: { values: { ACC: 1 } }",
];

#[test]
fn in_a_step() {
    assert_snapshot!(table(WRONG_STEPS.iter().map(|step| (step, play(&[step]).exits(2)))));
}

#[rustfmt::skip]
const WRONG_EDITS: &[(&str, &str)] = &[
    ("version: 1", "version: 3\nfuture: true"),
    ("atv32", "atv23"),
    ("id: 4", "id: 0"),
    ("id: 4", "id: 4, params: { ACX: 1 }"),
    ("drive:", "master:"),
    ("drive:", "my drive:"),
    ("nodes:", "bus: { bitrate: 2M }\nnodes:"),
    ("nodes:", "matrix: { a: [] }\nnodes:"),
    ("nodes:", "matrix: { a: [1, 1] }\nnodes:"),
    ("nodes:", "matrix: { rate: [1M] }\nbus: { bitrate: $rat }\nnodes:"),
];

#[test]
fn outside_the_steps() {
    let sandbox = sandbox!();
    assert_snapshot!(table(WRONG_EDITS.iter().map(|(right, wrong)| {
        sandbox.write("s.yaml", scenario(&["expect_boot"]).replace(right, wrong));
        (wrong.escape_debug(), sandbox.run(["run", "s.yaml"]).exits(2))
    })));
}

#[test]
fn a_cycle_through_several_files_is_spelled_out() {
    let sandbox = booted(&["include: a.yaml"]);
    sandbox.write("a.yaml", "steps: [include: b.yaml]").write("b.yaml", "steps: [include: a.yaml]");
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(2));
}

#[test]
fn includes_that_multiply_are_refused() {
    let sandbox = booted(&["include: 0.yaml"]);
    for level in 0..12 {
        let step = format!("include: {}.yaml", level + 1);
        sandbox.write(
            &format!("{level}.yaml"),
            format!("steps: [{}]", [step.as_str(); 10].join(", ")),
        );
    }
    sandbox.write("12.yaml", format!("steps: [sync]\n#{}", "-".repeat(1 << 20)));
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(2));
}

#[test]
fn a_run_without_end_is_stopped() {
    assert_snapshot!(play(&["sync: 1ms", "wait: 1000h"]).exits(2));
    let sandbox = booted(&["inject: babble", "wait: 1000h"]);
    sandbox.write("s.yaml", format!("limit: 10000\n{}", sandbox.read("s.yaml")));
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(2));
}

#[test]
fn a_scenario_saved_the_windows_way_reads_like_a_clean_one() {
    let text = format!("name: Prüfung\n{}", scenario(&["Expect_Boot", "WAIT: 0,5 S"]))
        .replace('\n', "\r\n");
    let windows_1252 = text.chars().map(|c| c as u8).collect();
    let utf16: Vec<u8> =
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows_1252, utf16] {
        let sandbox = sandbox!();
        let ran = sandbox.write("s.yaml", bytes).run(["run", "s.yaml", "--trace", "t.txt"]);
        assert!(ran.exits(0).stdout.starts_with("PASS  Prüfung (s.yaml)\nTested: "));
        assert!(sandbox.read("t.txt").ends_with("1.000220000 end\n"));
    }
}
