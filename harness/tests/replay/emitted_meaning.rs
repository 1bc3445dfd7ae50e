//! An emitted scenario sends the capture's frames and keeps its times, in the terms of version 2.

use canrig_test_support::{Sandbox, sandbox};

/// Runs these steps, emits a scenario from their frames, and runs that. Returns its text.
fn round_trip(folder: &Sandbox, model: &str, steps: &[&str]) -> String {
    let nodes = format!("nodes: {{ drive: {{ model: {model}, id: 4 }} }}");
    let steps = steps.join("\n  - ");
    folder.write("in.yaml", format!("version: 2\n{nodes}\nsteps:\n  - expect_boot\n  - {steps}\n"));
    folder.run(["run", "in.yaml", "--trace", "in.log"]).exits(0);
    let node = format!("4={model}");
    folder.run(["replay", "in.log", "--node", &node, "--emit", "out.yaml"]).exits(0);
    folder.run(["run", "out.yaml", "--deny-warnings", "--trace", "out.log"]).exits(0);
    let text = folder.read("out.yaml");
    assert!(text.starts_with("version: 2\n"), "{text}");
    text
}

/// The data of each frame of RPDO1.
fn rpdos(folder: &Sandbox, log: &str) -> Vec<String> {
    let text = folder.read(log);
    text.lines().filter_map(|line| Some(line.split_once(" 204#")?.1.to_owned())).collect()
}

#[test]
fn a_pdo_names_again_what_a_write_has_changed() {
    let folder = sandbox!();
    let write = "write: { object: vl_target_velocity, value: 600 }";
    let steps = ["nmt: start", "send: 204#06002C01", write, "send: 204#07002C01", "wait: 50ms"];
    round_trip(&folder, "atv32", &steps);
    assert_eq!(rpdos(&folder, "out.log"), ["06002C01", "07002C01"]);
}

#[test]
fn a_cyclic_pdo_does_not_follow_a_write_unless_it_did() {
    let folder = sandbox!();
    let steps = [
        "nmt: start",
        "cyclic: { frame: 204#06002C01, every: 20ms }",
        "wait: 110ms",
        "write: { object: vl_target_velocity, value: 600 }",
        "wait: 100ms",
        "read: device_type",
    ];
    round_trip(&folder, "atv32", &steps);
    let sent = rpdos(&folder, "out.log");
    assert!(sent.len() >= 10 && sent.iter().all(|data| data == "06002C01"), "{sent:?}");
}

#[test]
fn a_state_after_a_restart_counts_from_the_boot_up() {
    let folder = sandbox!();
    let steps = [
        "nmt: start",
        "state: ready_to_switch_on",
        "wait: 50ms",
        "nmt: reset_node",
        "expect_boot",
        "read: statusword",
    ];
    let text = round_trip(&folder, "atv32", &steps);
    let end = "  - expect_boot\n  - expect_state: { state: switch_on_disabled, within: 120ms }\n";
    assert!(text.contains(end), "{text}");
}

#[test]
fn an_emergency_follows_the_frame_that_causes_it() {
    let folder = sandbox!();
    // The second request overruns the first.
    let steps = ["send: [604#7000000000000000, 604#210021001E000000]", "expect_emcy: 0x8110"];
    let text = round_trip(&folder, "lxm23a", &steps);
    assert!(text.find("604#2100").unwrap() < text.find("expect_emcy").unwrap(), "{text}");
}

#[test]
fn a_silence_at_the_very_end_is_left_out() {
    let folder = sandbox!();
    let steps = [
        "write: { object: consumer_heartbeat, value: 0x007F012C }",
        "heartbeat: 100ms",
        "wait: 550ms",
        "stop: heartbeat",
        "wait: 150ms",
        "send: 123#00",
    ];
    let text = round_trip(&folder, "atv32", &steps);
    assert!(text.contains("heartbeat: 100ms") && !text.contains("inject"), "{text}");
}

#[test]
fn a_built_in_file_and_an_odd_name_stay_what_they_are() {
    let folder = sandbox!();
    folder.write("${a}.log", crate::log("0 704#00"));
    let node = "4=builtin:cia402/linear-axis.eds";
    folder.run(["replay", "${a}.log", "--node", node, "--emit", "new/out.yaml"]).exits(0);
    folder.run(["run", "new/out.yaml"]).exits(0);
}
