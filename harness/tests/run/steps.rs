//! What the named steps put on the wire. The bytes are worked out from CiA 301.

use canrig_test_support::{Sandbox, sandbox, table};
use insta::assert_snapshot;
use rstest::rstest;

use crate::booted;

const DEVICE: &str = "\
[DeviceInfo]\nProductName=Notebook\n\
[1000]\nParameterName=Device type\nDataType=7\nAccessType=ro\nDefaultValue=0\n\
[2000]\nParameterName=Page\nDataType=0xF\nAccessType=rw\n";

/// The frames that the master sends in a run that ends with this exit status.
fn sent(sandbox: &Sandbox, code: i32) -> Vec<String> {
    sandbox.run(["run", "s.yaml", "--trace", "out.txt"]).exits(code);
    let trace = sandbox.read("out.txt");
    let lines = trace.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let frames =
        lines.filter(|words| words.len() > 2 && words[1] == "master" && words[2].contains('#'));
    frames.map(|words| words[2].to_owned()).collect()
}

/// Like `booted`, for a device whose object `Page` takes data of any length.
fn with_domain(steps: &[&str]) -> Sandbox {
    let sandbox = booted(steps);
    let scenario = sandbox.read("s.yaml").replace("model: atv32", "eds: device.eds");
    sandbox.write("s.yaml", scenario).write("device.eds", DEVICE);
    sandbox
}

#[test]
fn a_pdo_is_disabled_emptied_filled_counted_and_enabled() {
    let step =
        "map_pdo: { pdo: tpdo1, objects: [statusword], transmission: 2, inhibit: 1ms, id: 0x190 }";
    let expected = [
        "604#4000180100000000",
        "604#2300180184010080",
        "604#2F00180202000000",
        "604#2B0018030A000000",
        "604#2F001A0000000000",
        "604#23001A0110004160",
        "604#2F001A0001000000",
        "604#2300180190010000",
    ];
    assert_eq!(sent(&booted(&[step]), 0), expected);
}

#[test]
fn a_pdo_keeps_its_other_values_and_follows_a_remapping() {
    let steps = [
        "pdo: { values: { vl_target_velocity: -2 } }",
        "pdo: { values: { controlword: shutdown } }",
        r#"send: "604#2300160210023C20""#,
        r#"expect: "584#60*""#,
        "pdo: { values: { ACC: 0x1234 } }",
    ];
    let frames = sent(&booted(&steps), 0);
    assert_eq!(
        [&frames[0], &frames[1], &frames[3]],
        ["204#0000FEFF", "204#0600FEFF", "204#06003412"]
    );
}

#[test]
fn a_pdo_that_params_set_up_can_be_used() {
    let sandbox = booted(&["pdo: { values: { ACC: 7 } }"]);
    let params = "id: 4, params: { '1401:01': 0x321, '1601:01': 0x203C0210, '1601:00': 1 }";
    sandbox.write("s.yaml", sandbox.read("s.yaml").replace("id: 4", params));
    assert_eq!(sent(&sandbox, 0), ["321#0700"]);
}

#[test]
fn a_remapping_that_a_stopped_drive_ignored_is_not_followed() {
    let steps = [
        "nmt: stop",
        r#"send: "604#2300160210033C20""#,
        "nmt: pre_operational",
        r#"write: { object: "1600:02", value: 0x203C0210 }"#,
        "pdo: { values: { ACC: 7 } }",
    ];
    assert_eq!(sent(&booted(&steps), 0).last().unwrap(), "204#00000700");
}

#[test]
fn a_cyclic_pdo_changes_in_its_turn_and_stops_when_told() {
    let steps = [
        "pdo: { values: { controlword: 0 }, every: 10ms }",
        "wait: 15ms",
        "pdo: { values: { controlword: 6 } }",
        "stop: rpdo1",
        "wait: 50ms",
    ];
    assert_eq!(sent(&booted(&steps), 0), ["204#00000000", "204#00000000", "204#06000000"]);
}

#[test]
fn sync_heartbeat_and_guarding_start_and_stop_apart() {
    let steps = [
        "sync: 10ms",
        "heartbeat: 10ms",
        "guarding: 10ms",
        "wait: 5ms",
        "stop: heartbeat",
        "wait: 10ms",
        "stop: guarding",
        "wait: 10ms",
        "stop: sync",
        "wait: 30ms",
    ];
    assert_eq!(sent(&booted(&steps), 0), ["080#", "77F#05", "704#R1", "080#", "704#R1", "080#"]);
}

#[test]
fn a_timeout_is_followed_by_an_abort() {
    let steps = ["nmt: stop", "read: { object: ACC, timeout: 20ms }"];
    assert_eq!(
        sent(&booted(&steps), 1),
        ["000#0204", "604#403C200200000000", "604#803C200200000405"]
    );
}

#[test]
fn a_segmented_write_alternates_its_toggle() {
    let frames = sent(&with_domain(&["write: { object: Page, value: '123456789' }"]), 0);
    assert_eq!(frames, ["604#2100200009000000", "604#0031323334353637", "604#1B38390000000000"]);
}

#[test]
fn a_block_write_ends_with_the_crc_that_the_standard_gives_for_its_example() {
    let frames =
        sent(&with_domain(&["write: { object: Page, value: '123456789', mode: block }"]), 0);
    let expected = [
        "604#C600200009000000",
        "604#0131323334353637",
        "604#8238390000000000",
        "604#D5C3310000000000",
    ];
    assert_eq!(frames, expected);
}

#[rstest]
fn every_length_survives_every_mode(#[values("auto", "segmented", "block")] mode: &str) {
    let mut steps = Vec::new();
    for length in [1, 4, 5, 7, 8, 14, 888, 889, 890] {
        let value: String = (0..length).map(|n| format!("{:02X}", n % 251)).collect();
        steps.push(format!("write: {{ object: Page, value: 'hex:{value}', mode: {mode} }}"));
        steps.push(format!("read: {{ object: Page, value: 'hex:{value}', mode: {mode} }}"));
    }
    with_domain(&steps.iter().map(String::as_str).collect::<Vec<_>>())
        .run(["run", "s.yaml"])
        .exits(0);
}

#[test]
fn a_block_with_a_lost_segment_is_sent_again() {
    let steps = [
        "inject: { fault: drop, frame: '604#02*', count: 1 }",
        "write: { object: Page, value: abcdefghijklmnopqrstuvwxyz, mode: block }",
        "inject: { fault: drop, frame: '584#02*', count: 1 }",
        "read: { object: Page, value: abcdefghijklmnopqrstuvwxyz, mode: block }",
    ];
    let ran = with_domain(&steps).run(["run", "s.yaml"]).exits(0);
    assert!(!ran.stdout.contains("never struck"), "{}", ran.stdout);
}

const BROKEN_REPLIES: &[(&str, &str, &str, &str)] = &[
    ("toggle", "584#00*", "584#10*", "auto"),
    ("other object", "584#41*", "584#??01*", "auto"),
    ("size", "584#41*", "584#????????0A*", "auto"),
    ("short", "584#41*", "584#????????", "auto"),
    ("kind", "584#41*", "584#60*", "auto"),
    ("crc", "584#01*", "584#??00*", "block"),
];

#[test]
fn a_broken_reply_fails_the_read() {
    assert_snapshot!(table(BROKEN_REPLIES.iter().map(|(name, from, to, mode)| {
        let alter = format!("inject: {{ fault: alter, frame: '{from}', to: '{to}' }}");
        let read = format!("read: {{ object: Page, mode: {mode} }}");
        let sandbox = with_domain(&["write: { object: Page, value: '123456789' }", &alter, &read]);
        (name, sandbox.run(["run", "s.yaml"]).exits(1))
    })));
}

#[test]
fn includes_and_loops_nest_and_pass_values() {
    let sandbox = booted(&[
        "repeat: { times: 2, steps: [{ include: { file: parts/a.steps.yaml, with: { byte: AB } } }] }",
    ]);
    sandbox.write(
        "parts/a.steps.yaml",
        "version: 1\nsteps:\n  - send: '100#$byte'\n  - include: b.steps.yaml\n",
    );
    sandbox.write(
        "parts/b.steps.yaml",
        "steps:\n  - repeat: { times: 2, steps: [{ send: '101#${byte}00' }] }\n",
    );
    assert_eq!(sent(&sandbox, 0), ["100#AB", "101#AB00", "101#AB00"].repeat(2));
}

#[test]
fn nmt_goes_to_each_declared_node_unless_broadcast() {
    let sandbox = sandbox!();
    let nodes = "nodes: { a: { model: atv32, id: 1 }, b: { model: atv32, id: 2 } }";
    let steps = "steps: [expect_boot, nmt: stop, nmt: { command: stop, node: all }]";
    sandbox.write("s.yaml", format!("version: 1\n{nodes}\n{steps}\n"));
    assert_eq!(sent(&sandbox, 0), ["000#0201", "000#0202", "000#0200"]);
}
