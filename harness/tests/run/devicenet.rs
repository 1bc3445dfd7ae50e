//! The DeviceNet steps when things go wrong, and what `decode` finds in such runs.

use canrig_test_support::{Sandbox, repository, sandbox};
use rstest::rstest;

const POLLED: &str = "allocate: { connections: [explicit, poll], packet_rate: 50ms }";

fn online(steps: &[&str]) -> Sandbox {
    let text = crate::scenario(&[&["go_online"], steps].concat());
    let sandbox = sandbox!();
    sandbox.write("s.yaml", text.replace("atv32, id: 4", "atv32-devicenet, id: 9"));
    sandbox
}

#[rstest]
#[case(&["get_attribute: { path: identity.vendor_id, value: 1 }"], "identity.vendor_id is 243")]
#[case(&["get_attribute: { path: identity.vendor_id, type: u8, value: 243 }"], "does not fit its type: F3 00")]
#[case(&["get_attribute: { path: identity.product_name, value: ATV32 }"], "ATV32 Drive")]
#[case(&["get_attribute: 01/01/09"], "error 0x14, attribute not supported")]
#[case(&["get_attribute: { path: 01/01/01, error: any }"], "a successful reply")]
#[case(&["get_attribute: { path: 01/01/09, error: 0x16 }"], "error 0x14")]
#[case(&["get_attribute: { path: 01/01/09, error: timeout }"], "error 0x14")]
#[case(&["release", "get_attribute: { path: 01/01/01, error: any }"], "no reply in 1s")]
#[case(&["inject: { fault: alter, frame: \"44B#008E*\", to: \"44B#408E*\" }", "get_attribute: 01/01/01"], "wrong XID")]
#[case(&["inject: { fault: alter, frame: \"44B#008E*\", to: \"44B#0090*\" }", "get_attribute: 01/01/01"], "does not answer a get")]
#[case(&["inject: { fault: alter, frame: \"44B#8041*\", to: \"44B#8042*\" }", "get_attribute: 01/01/07"], "out of order")]
#[case(&["go_online: 9"], "another node claims it")]
#[case(&["release: poll", "allocate: poll", "poll: 50ms"], "given a packet rate")]
#[case(&["poll: 50ms", "expect_inputs: { values: { state: enabled }, within: 200ms }"], "inputs: ready")]
#[case(&["expect_inputs: { values: { faulted: 0 }, for: 200ms }"], "no inputs in that time")]
#[case(&["poll: 50ms", "inject: { fault: heartbeat_loss, node: drive }", "expect_inputs: { values: { faulted: 0 }, for: 1s }"], "no more answers")]
#[case(&["poll: 50ms", "inject: { fault: trip, code: OHF }", "expect_inputs: { values: { faulted: 0 }, for: 1s }"], "inputs: faulted")]
fn a_step_fails_and_says_why(#[case] steps: &[&str], #[case] why: &str) {
    online(&[&[POLLED], steps].concat()).run(["run", "s.yaml"]).exits(1).says(why);
}

#[rstest]
#[case("get_attribute: identity.vendr_id", "did you mean `identity.vendor_id`?")]
#[case("get_attribute: 29/01", "class/instance/attribute")]
#[case("get_attribute: 2999", "3000 to 20599")]
#[case("get_attribute: CIOB", "did you mean `CIOA`?")]
#[case("get_attribute: { path: 01/01/01, value: 1, error: any }", "brings no value")]
#[case("get_attribute: { path: 01/01/01, error: no_such_objekt }", "did you mean")]
#[case("get_attribute: 100/01/01", "does not fit the body format")]
#[case("set_attribute: { path: supervisor.net_ctrl, value: 256 }", "does not fit")]
#[case("set_attribute: { path: 01/01/63, value: 1 }", "`type: u16`")]
#[case("set_outputs: { run_foward: 1 }", "did you mean `run_forward`?")]
#[case("set_outputs: { controlword: 6 }", "unknown assembly 21 output")]
#[case("set_outputs: { run_forward: 2 }", "does not fit")]
#[case("set_outputs: { speed_ref: 40000 }", "does not fit")]
#[case("expect_inputs: { values: { state: runing } }", "is no value of state")]
#[case("allocate: { connections: explicit, packet_rate: 50ms }", "a packet rate is for")]
#[case("allocate: { connections: poll, packet_rate: 500us }", "whole milliseconds")]
#[case("go_online: 64", "0 to 63")]
#[case("read: statusword", "does not speak CANopen")]
fn a_mistake_is_refused_at_its_line(#[case] step: &str, #[case] why: &str) {
    online(&[step]).run(["run", "s.yaml"]).exits(2).says("s.yaml:6").says(why);
}

#[test]
fn the_card_needs_a_devicenet_bit_rate_and_its_steps_need_the_card() {
    let sandbox = online(&[POLLED]);
    sandbox.write("s.yaml", sandbox.read("s.yaml") + "bus: { bitrate: 1M }\n");
    sandbox.run(["run", "s.yaml"]).exits(2).says("125k, 250k or 500k");
    crate::play(&[POLLED]).exits(2).says("does not speak DeviceNet");
}

#[rstest]
#[case("assembly-21", &[])]
#[case("change-of-state", &[])]
#[case("reset-running", &[])]
#[case("poll-timeout", &["drive-fault", "poll-gap"])]
#[case("duplicate-running", &["bus-errors", "duplicate-mac-id"])]
#[case("network-power", &["poll-gap", "slave-restart"])]
#[case("error-replies", &["error-reply"])]
fn decode_finds_what_went_wrong(#[case] scenario: &str, #[case] rules: &[&str]) {
    let path = repository(&format!("scenarios/suite/atv32-devicenet/{scenario}.yaml"));
    let sandbox = sandbox!();
    sandbox.run(["run", path.to_str().unwrap(), "--trace", "t.log"]).exits(0);
    let told = sandbox.run(["decode", "t.log", "--node", "9=atv32-devicenet", "--json"]).exits(0);
    let json: serde_json::Value = serde_json::from_str(&told.stdout).unwrap();
    let findings = json["channels"][0]["findings"].as_array().unwrap().iter();
    let found: std::collections::BTreeSet<_> =
        findings.map(|it| it["rule"].as_str().unwrap()).collect();
    assert_eq!(Vec::from_iter(found), rules);
}

#[test]
fn decode_finds_a_silent_slave_and_exports_its_signals() {
    let silence = "inject: { fault: drop, frame: \"44B#*\" }";
    let get = "get_attribute: { path: 01/01/01, error: timeout, timeout: 2s }";
    let sandbox = online(&[
        POLLED,
        "poll: 50ms",
        "inject: { fault: heartbeat_loss, node: drive }",
        silence,
        get,
    ]);
    sandbox.run(["run", "s.yaml", "--trace", "t.log"]).exits(0);
    let told =
        sandbox.run(["decode", "t.log", "--node", "9=atv32-devicenet", "--signals", "s.csv"]);
    told.says("does not answer its polls").says("no reply to get 01/01/01");
    assert!(sandbox.read("s.csv").contains("speed_actual"));
}
