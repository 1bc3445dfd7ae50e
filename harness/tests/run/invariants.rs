//! A scenario's own invariants, and `canrig explore`.

use canrig_test_support::{Sandbox, repository, sandbox, table};
use insta::assert_snapshot;
use rstest::rstest;

use crate::booted;

fn watched(invariant: &str, steps: &[&str]) -> Sandbox {
    let sandbox = booted(steps);
    sandbox.write("s.yaml", format!("invariants:\n  - {invariant}\n{}", sandbox.read("s.yaml")));
    sandbox
}

/// An invariant, a step that keeps it, and a step that breaks it.
const OWN_INVARIANTS: [(&str, &str, &str); 3] = [
    (
        "never: '084#1042*'",
        "inject: { fault: trip, code: OLF }",
        "inject: { fault: trip, code: OHF }",
    ),
    (
        "whenever: { frame: '604#*', expect: '584#4B*', within: 5ms }",
        "read: ACC",
        "read: device_type",
    ),
    (
        "always: { values: { ACC: { max: 50 } } }",
        "write: { object: ACC, value: 50 }",
        "write: { object: ACC, value: 51 }",
    ),
];

#[test]
fn an_invariant_holds_or_fails_the_run() {
    assert_snapshot!(table(OWN_INVARIANTS.iter().map(|&(invariant, fine, broken)| {
        let run = |step| watched(invariant, &[step, "wait: 10ms", "sync"]).run(["run", "s.yaml"]);
        assert!(!run(fine).exits(0).stdout.contains("never put to the test"));
        (invariant, run(broken).exits(1))
    })));
}

#[rstest]
fn a_control_word_is_seen_in_every_sdo_mode(#[values("auto", "segmented", "block")] mode: &str) {
    let scenario = format!(
        "version: 1
nodes: {{ drive: {{ eds: drive.eds, id: 4 }} }}
invariants: [legal_transitions, sdo_answered_once]
steps:
  - expect_boot
  - read: statusword
  - write: {{ object: controlword, value: 6, mode: {mode} }}
  - expect_state: ready_to_switch_on
"
    );
    let sandbox = sandbox!();
    sandbox.write("drive.eds", canrig_planted::Reference::Drive.eds().text());
    let ran = sandbox.write("s.yaml", scenario).run(["run", "s.yaml"]).exits(0);
    assert!(!ran.stdout.contains("never put to the test"), "{}", ran.stdout);
}

#[test]
fn an_answer_that_is_still_owed_when_the_run_ends_is_missed() {
    let invariant = "whenever: { frame: '080#', expect: '184#*', within: 5ms }";
    assert_snapshot!(watched(invariant, &["sync", "wait: 6ms"]).run(["run", "s.yaml"]).exits(1));
}

#[test]
fn an_invariant_that_nothing_tried_is_remarked_on() {
    assert_snapshot!(watched("loss_reaction", &[]).run(["run", "s.yaml"]).exits(0));
}

#[test]
fn a_violation_is_saved_as_a_scenario_that_fails_from_anywhere() {
    let sandbox = sandbox!();
    let scenario = "version: 1\nmatrix: { id: [4] }\nnodes: { drive: { model: atv32, id: $id } }\n\
                    invariants: [never: '084#0081*']\nsteps: [expect_boot, include: start.steps.yaml]\n";
    sandbox
        .write("in/s.yaml", scenario)
        .write("in/start.steps.yaml", "steps: [send: '000#010$id']");
    let first = sandbox.run(["explore", "in/s.yaml", "-o", "out/found.yaml"]).exits(1);
    assert_snapshot!(first);
    let saved = sandbox.read("out/found.yaml");
    assert!(saved.lines().count() < 20, "{saved}");
    assert_snapshot!(sandbox.run(["run", "out/found.yaml"]).exits(1));

    let seed = first.stdout.split("--seed ").nth(1).unwrap().split(' ').next().unwrap();
    sandbox.run(["explore", "in/s.yaml", "--seed", seed, "--seeds", "1", "--jobs", "1"]).exits(1);
    assert_eq!(sandbox.read(&format!("s-seed-{seed}.yaml")), saved.replace("../in", "in"));
}

#[test]
fn the_built_in_drives_come_out_clean() {
    let example = repository("examples/explore.yaml");
    let ran = sandbox!().run(["explore", example.to_str().unwrap(), "--seeds", "100"]).exits(0);
    assert_snapshot!(ran);
    assert!(!ran.stdout.contains("never put to the test"), "{}", ran.stdout);
}

#[test]
fn no_emergency_is_asked_of_an_act_that_is_set_to_ignore_the_loss() {
    let scenario = repository("scenarios/suite/act/heartbeat-loss-ignored.yaml");
    let ran = sandbox!().run(["explore", scenario.to_str().unwrap(), "--seeds", "60"]).exits(0);
    assert_snapshot!(ran);
}

#[test]
fn exploration_needs_a_passing_scenario_and_no_real_bus() {
    let failing = booted(&["read: { object: ACC, value: 1 }"]);
    assert_snapshot!(failing.run(["explore", "s.yaml"]).exits(1));
    let refused =
        [["--on", "slcan:absent"], ["--seeds", "0"], ["--csv", "s.csv"], ["--out", "s.yaml"]];
    assert_snapshot!(table(refused.map(|[option, value]| {
        (option, booted(&[]).run(["explore", "s.yaml", option, value]).exits(2))
    })));
}
