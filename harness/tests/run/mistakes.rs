//! A mistake in a scenario is named with its file, line and cause, before anything runs.

use canrig_test_support::sandbox;
use rstest::rstest;

use crate::{booted, play, scenario};

#[rstest]
#[case("exepct: '704#00'", "did you mean `expect`")]
#[case("expect: { frame: '704#00', withn: 1s }", "did you mean `within`")]
#[case("expect: { frame: '704#00', within: 1s, within: 2s }", "within")]
#[case("expect: { frame: '704#00', within: }", "a duration")]
#[case("expect: { frame: '704#00', after: 2s, within: 1s }", "`after` is later")]
#[case("expect: '704#0'", "two hex digits")]
#[case("expect_none: { frame: '704#00' }", "for")]
#[case("expect_none: { frame: '704#00', for: 0s }", "checks nothing")]
#[case("wait: 50", "units")]
#[case("wait: 1000000h", "100 years")]
#[case("send: []", "no frame")]
#[case("cyclic: { frame: '080#', every: 0ms }", "at least 10us")]
#[case("read: statuswrod", "did you mean `statusword`")]
#[case("read: { object: ACC, node: driv }", "did you mean `drive`")]
#[case("read: { object: ACC, value: 1, mask: 0 }", "compares no bit")]
#[case("read: { object: ACC, value: 3, mask: 1 }", "never match")]
#[case("read: { object: ACC, mask: 1 }", "needs a whole `value`")]
#[case("read: { object: ACC, min: 2, max: 1 }", "above `max`")]
#[case("read: { object: ACC, value: 1, abort: any }", "`abort` goes with")]
#[case("read: { values: { ACC: {} } }", "say what the value must be")]
#[case("expect_value: { object: ACC }", "say what the value must be")]
#[case("expect_pdo: { values: {} }", "no values")]
#[case("write: { object: ACC, value: 65536 }", "does not fit")]
#[case("write: { object: '5FFF', value: 1 }", "type: u16")]
#[case("write: { object: controlword, value: shutdwn }", "did you mean `shutdown`")]
#[case("map_pdo: { pdo: tpdo1, inhibit: 150us }", "multiple of 100us")]
#[case("state: fault", "no command leads")]
#[case("set: { LI9: on }", "LI9")]
#[case("expect_probe: { values: { sped: 1 } }", "did you mean `speed`")]
#[case("expect_emcy: OHG", "did you mean `OHF`")]
#[case("inject: { fault: trip, code: XYZZY }", "XYZZY")]
#[case("inject: { fault: drop }", "needs `frame`")]
#[case("inject: { fault: bus_off, count: 2 }", "`count` does not go")]
#[case("inject: heartbeat_loss", "whose heartbeat")]
#[case("inject: { fault: power_cycle, node: master }", "not for the master")]
#[case("clear: drop", "no earlier step")]
#[case("repeat: { times: 0, steps: [sync] }", "0 times")]
#[case(
    "repeat: { times: 99999, steps: [{ repeat: { times: 99999, steps: [sync] } }] }",
    "over 100000000 steps"
)]
#[case("include: absent.yaml", "there is no file")]
#[case("include: s.yaml", "an include cycle")]
#[case("stop: sync", "is not being sent")]
#[case("pdo: { values: { ACC: 1 } }", "use `map_pdo` first")]
fn in_a_step(#[case] step: &str, #[case] cause: &str) {
    play(&[step]).exits(2).says("s.yaml:6").says(cause).says(&step[..8]);
}

#[rstest]
#[case("version: 1", "version: 2\nfuture: true", 1, "version 1, not `2`")]
#[case("atv32", "atv23", 3, "did you mean `atv32`")]
#[case("id: 4", "id: 0", 3, "1 to 127")]
#[case("id: 4", "id: 4, params: { ACX: 1 }", 3, "ACX")]
#[case("drive:", "master:", 3, "reserved")]
#[case("drive:", "my drive:", 3, "letters")]
#[case("nodes:", "bus: { bitrate: 2M }\nnodes:", 2, "10k to 1M")]
#[case("nodes:", "matrix: { a: [] }\nnodes:", 2, "one or more values")]
#[case("nodes:", "matrix: { a: [1, 1] }\nnodes:", 2, "twice")]
#[case(
    "nodes:",
    "matrix: { rate: [1M] }\nbus: { bitrate: $rat }\nnodes:",
    3,
    "did you mean `rate`"
)]
fn elsewhere(#[case] right: &str, #[case] wrong: &str, #[case] line: u32, #[case] cause: &str) {
    let sandbox = sandbox!();
    sandbox.write("s.yaml", scenario(&["expect_boot"]).replace(right, wrong));
    sandbox.run(["run", "s.yaml"]).exits(2).says(&format!("s.yaml:{line}")).says(cause);
}

#[test]
fn a_cycle_through_several_files_is_spelled_out() {
    let sandbox = booted(&["include: a.yaml"]);
    sandbox.write("a.yaml", "steps: [include: b.yaml]").write("b.yaml", "steps: [include: a.yaml]");
    sandbox.run(["run", "s.yaml"]).exits(2).says("a.yaml -> b.yaml -> a.yaml");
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
    sandbox.run(["run", "s.yaml"]).exits(2).says("over 4000000 values");
}

#[test]
fn a_run_without_end_is_stopped() {
    play(&["sync: 1ms", "wait: 1000h"]).exits(2).says("s.yaml:7").says("raise `limit`");
    let sandbox = booted(&["inject: babble", "wait: 1000h"]);
    sandbox.write("s.yaml", format!("limit: 10000\n{}", sandbox.read("s.yaml")));
    sandbox.run(["run", "s.yaml"]).exits(2).says("after 10000 frames");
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
        sandbox
            .write("s.yaml", bytes)
            .run(["run", "s.yaml", "--trace", "t.txt"])
            .exits(0)
            .says("Prüfung");
        assert!(sandbox.read("t.txt").ends_with("1.000220000 end\n"));
    }
}
