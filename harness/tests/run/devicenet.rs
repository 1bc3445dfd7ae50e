//! The DeviceNet steps when things go wrong, and what `decode` finds in such runs.

use canrig_test_support::{Sandbox, repository, sandbox, table};
use insta::assert_snapshot;
use rstest::rstest;

const POLLED: &str = "allocate: { connections: [explicit, poll], packet_rate: 50ms }";

fn online(steps: &[&str]) -> Sandbox {
    let text = crate::scenario(&[&["go_online"], steps].concat());
    let sandbox = sandbox!();
    sandbox.write("s.yaml", text.replace("atv32, id: 4", "atv32-devicenet, id: 9"));
    sandbox
}

#[rustfmt::skip]
const FAILING_STEPS: &[&[&str]] = &[
    &["get_attribute: { path: identity.vendor_id, value: 1 }"],
    &["get_attribute: { path: identity.vendor_id, type: u8, value: 243 }"],
    &["get_attribute: { path: identity.product_name, value: ATV32 }"],
    &["get_attribute: 01/01/09"],
    &["get_attribute: { path: 01/01/01, error: any }"],
    &["get_attribute: { path: 01/01/09, error: 0x16 }"],
    &["get_attribute: { path: 01/01/09, error: timeout }"],
    &["release", "get_attribute: { path: 01/01/01, error: any }"],
    &["inject: { fault: alter, frame: \"44B#008E*\", to: \"44B#408E*\" }", "get_attribute: 01/01/01"],
    &["inject: { fault: alter, frame: \"44B#008E*\", to: \"44B#0090*\" }", "get_attribute: 01/01/01"],
    &["inject: { fault: alter, frame: \"44B#8041*\", to: \"44B#8042*\" }", "get_attribute: 01/01/07"],
    &["go_online: 9"],
    &["release: poll", "allocate: poll", "poll: 50ms"],
    &["poll: 50ms", "expect_inputs: { values: { state: enabled }, within: 200ms }"],
    &["expect_inputs: { values: { faulted: 0 }, for: 200ms }"],
    &["poll: 50ms", "inject: { fault: heartbeat_loss, node: drive }", "expect_inputs: { values: { faulted: 0 }, for: 1s }"],
    &["poll: 50ms", "inject: { fault: trip, code: OHF }", "expect_inputs: { values: { faulted: 0 }, for: 1s }"],
];

#[test]
fn a_step_fails_and_says_why() {
    assert_snapshot!(table(FAILING_STEPS.iter().map(|steps| {
        let sandbox = online(&[&[POLLED], *steps].concat());
        (steps.join("; "), sandbox.run(["run", "s.yaml"]).exits(1))
    })));
}

const MISTAKES: &[&str] = &[
    "get_attribute: identity.vendr_id",
    "get_attribute: 29/01",
    "get_attribute: 2999",
    "get_attribute: CIOB",
    "get_attribute: { path: 01/01/01, value: 1, error: any }",
    "get_attribute: { path: 01/01/01, error: no_such_objekt }",
    "get_attribute: 100/01/01",
    "set_attribute: { path: supervisor.net_ctrl, value: 256 }",
    "set_attribute: { path: 01/01/63, value: 1 }",
    "set_outputs: { run_foward: 1 }",
    "set_outputs: { controlword: 6 }",
    "set_outputs: { run_forward: 2 }",
    "set_outputs: { speed_ref: 40000 }",
    "expect_inputs: { values: { state: runing } }",
    "allocate: { connections: explicit, packet_rate: 50ms }",
    "allocate: { connections: poll, packet_rate: 500us }",
    "go_online: 64",
    "read: statusword",
];

#[test]
fn a_mistake_is_refused_at_its_line() {
    let run = |step| online(&[step]).run(["run", "s.yaml"]).exits(2);
    assert_snapshot!(table(MISTAKES.iter().map(|step| (step, run(step)))));
}

#[test]
fn the_card_needs_a_devicenet_bit_rate_and_its_steps_need_the_card() {
    let sandbox = online(&[POLLED]);
    sandbox.write("s.yaml", sandbox.read("s.yaml") + "bus: { bitrate: 1M }\n");
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(2));
    assert_snapshot!(crate::play(&[POLLED]).exits(2));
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
    assert_snapshot!(told.exits(0));
    assert!(sandbox.read("s.csv").contains("speed_actual"));
}
