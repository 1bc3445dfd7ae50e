//! Warnings, and `--deny-warnings`.

use insta::assert_snapshot;
use rstest::rstest;

use crate::{REPORTS, assert_in_every_file, canrig, folder, json, scenario};

const IDLE_DROP: &str = "inject: { fault: drop, frame: \"205#*\" }";

#[test]
fn a_warning_is_in_every_report_and_fails_only_if_denied() {
    let sandbox = folder(&["wait: 1ms", IDLE_DROP, "wait: 1ms"]);
    assert_snapshot!(canrig(&sandbox, &format!("run t -q {REPORTS}")).exits(0));
    assert_in_every_file(&sandbox, "never struck");
    let report = json(&sandbox);
    assert_eq!(report["summary"]["warnings"], 1);
    assert_eq!(report["cases"][0]["warnings"][0]["place"]["line"], 7);
    assert_eq!(report["cases"][0]["remarks"][0], "the fault `drop 205#*` never struck");

    assert_snapshot!(canrig(&sandbox, &format!("run t --deny-warnings {REPORTS}")).exits(1));
    assert_eq!(json(&sandbox)["cases"][0]["verdict"], "failed");
    assert!(sandbox.read("r.xml").contains("failures=\"1\""));
    assert!(sandbox.read("r.html").contains("<h1>1 failed, 1 warning</h1>"));
    canrig(&sandbox, "run t --deny-warnings --bless").exits(1);
    assert!(!sandbox.path("t/a.trace").exists());
}

#[test]
fn a_rust_user_gets_them_too() {
    let scenario = canrig::Scenario::text(scenario(&[IDLE_DROP]));
    let outcome = scenario.run();
    assert!(outcome.passed());
    assert_eq!(outcome.warnings(), ["(text):6: the fault `drop 205#*` never struck"]);
    assert!(!scenario.deny_warnings(true).run().passed());
}

#[rstest]
#[case("disconnect")]
#[case("stall")]
#[case("wrong_bitrate, bitrate: 125k")]
fn a_fault_of_the_link_strikes_only_if_there_is_traffic(#[case] fault: &str) {
    let inject = format!("inject: {{ fault: {fault}, for: 5ms }}");
    let idle = folder(&[&inject, "wait: 10ms"]);
    canrig(&idle, "run t --deny-warnings").exits(1).says("never struck");
    canrig(&folder(&[&inject, "send: \"080#\"", "wait: 10ms"]), "run t --deny-warnings").exits(0);
}

#[test]
fn a_short_bus_off_has_struck() {
    let sandbox = folder(&["inject: { fault: bus_off, for: 1ms }", "wait: 10ms"]);
    let ran = canrig(&sandbox, "run t --deny-warnings").exits(0);
    assert!(!ran.says("ended before the controller was bus-off").stdout.contains("never struck"));
}

#[rstest]
#[case("loss_reaction", "a.yaml:8: loss_reaction was never put to the test")]
#[case("never: \"584#43\"", "a.yaml:8: the pattern 584#43 misses 584#4300100092014100 only by")]
#[case("whenever: { frame: \"604#40\", expect: \"584#*\", within: 5ms }", "604#40 misses 604#4000")]
#[case("whenever: { frame: \"605#*\", expect: \"585#*\", within: 5ms }", "never put to the test")]
fn an_invariant_that_did_not_look_is_a_warning(#[case] invariant: &str, #[case] warning: &str) {
    let sandbox = folder(&[]);
    let steps = scenario(&["read: { object: device_type }"]);
    sandbox.write("t/a.yaml", format!("{steps}invariants:\n  - {invariant}\n"));
    canrig(&sandbox, "run t --deny-warnings").exits(1).says(warning);
    let explore = "explore t/a.yaml --seeds 1 --no-commands --faults drop";
    canrig(&sandbox, explore).exits(0).says(warning);
    canrig(&sandbox, &format!("{explore} --deny-warnings")).exits(1);
}

#[test]
fn each_object_of_always_must_be_seen() {
    let sandbox = folder(&[]);
    let invariant = "invariants:\n  - always: { values: { ACC: 30, DEC: 1 } }\n";
    sandbox.write("t/a.yaml", scenario(&["read: { object: ACC }"]) + invariant);
    let ran = canrig(&sandbox, "run t").exits(0).says("1 passed, 0 failed, 1 warning\n");
    assert!(ran.stdout.contains("dEC") && !ran.stdout.contains("ACC"), "{ran}");
}

#[test]
fn a_golden_without_a_scenario_is_a_warning_of_the_run() {
    let sandbox = folder(&[]);
    canrig(&sandbox, "run t --bless").exits(0);
    for _ in 0..2 {
        canrig(&sandbox, "run t --deny-warnings --trace t/own.trace").exits(0);
    }
    canrig(&sandbox, "run t/a.yaml --deny-warnings").exits(0);
    assert_snapshot!(canrig(&sandbox, &format!("run t {REPORTS}")).exits(0));
    assert_in_every_file(&sandbox, "own.trace has no scenario");
    assert_snapshot!(canrig(&sandbox, &format!("run t --deny-warnings {REPORTS}")).exits(1));
    assert!(sandbox.read("r.xml").contains("failures=\"1\""));
}

#[test]
fn every_tag_and_name_must_fit_but_not_in_every_shard() {
    let sandbox = folder(&[]);
    sandbox.write("t/b.yaml", format!("tags: [fast]\n{}", scenario(&[])));
    sandbox.write("t/c.yaml", format!("tags: [slow]\n{}", scenario(&[])));
    assert_snapshot!(canrig(&sandbox, "run t --tag fast --tag slwo").exits(2));
    assert_snapshot!(canrig(&sandbox, "run t --name b.yaml --name d.yaml").exits(2));
    assert_snapshot!(canrig(&sandbox, "run t -q --skip-tag slwo").exits(0));
    canrig(&sandbox, "run t --tag fast,slow --shard 2/2 --deny-warnings").exits(0);
}

#[test]
fn check_warns_of_a_stale_waiver() {
    let sandbox = folder(&[]);
    sandbox.write("w.yaml", "version: 1\nwaivers:\n  - { case: sdo.upload, reason: Old. }\n");
    let check = "check --node 4=atv32 --case sdo.upload --waivers w.yaml";
    canrig(&sandbox, check).exits(0).says("warning: stale waiver");
    canrig(&sandbox, &format!("{check} --deny-warnings")).exits(1).says("FAIL  sdo.upload");
}

#[test]
fn replay_warns_of_what_it_could_not_read() {
    let sandbox = folder(&["read: { object: device_type }"]);
    canrig(&sandbox, "run t --trace a.log").exits(0);
    let replay = "replay a.log --node 4=atv32 --deny-warnings";
    canrig(&sandbox, replay).exits(0);
    sandbox.write("a.log", sandbox.read("a.log") + "(0.6) can0 58\n");
    canrig(&sandbox, replay).exits(1).says("warning: a.log:4");
}
