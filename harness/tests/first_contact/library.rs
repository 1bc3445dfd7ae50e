//! The Rust interface, beyond what its examples show.

use canrig::{Frame, Instant, Node, Output, Reading, Refusal, Scenario};
use canrig_test_support::sandbox;

const HEAD: &str = "version: 1\nnodes: { drive: { model: atv32, id: 4 } }\n";

fn text(steps: &str) -> Scenario {
    Scenario::text(format!("{HEAD}steps: [{steps}]"))
}

/// Sends nothing, shows its id, and cannot bear a frame.
struct Fragile(u8);

impl Node for Fragile {
    fn power_on(&mut self, _: Instant) {}

    fn handle_frame(&mut self, _: Instant, _: &Frame) {
        panic!("a frame");
    }

    fn poll_output(&mut self) -> Option<Output> {
        None
    }

    fn probe(&self, _: Instant, name: &str) -> Result<Reading, Refusal> {
        (name == "own_id").then(|| Reading::Number(self.0.into())).ok_or(Refusal::new("no"))
    }
}

#[track_caller]
fn fails(scenario: Scenario, why: &str) {
    let outcome = scenario.run();
    let report = outcome.to_string();
    assert!(!outcome.passed() && report.contains(why) && !report.contains('\x1b'), "{report}");
}

#[test]
#[should_panic(expected = "(text):3")]
fn a_failure_panics_with_its_line() {
    text("expect: '704#05'").assert_passes();
}

#[test]
fn a_mistake_is_no_pass() {
    fails(text("expect_bot"), "did you mean `expect_boot`");
    fails(text("expect_boot, wait:\u{A0}1s"), "no-break space");
    fails(text("wait: 1s"), "asserts nothing");
    fails(Scenario::file("no-such.yaml"), "cannot read");
    fails(text("expect_boot").bless(true), "can be blessed");
}

#[test]
fn an_own_node_takes_the_place_of_the_model() {
    text("expect_boot").assert_passes();
    fails(text("expect_boot").with_node("drive", Fragile), "FAIL");
    text("expect_probe: { values: { own_id: 4 } }").with_node("drive", Fragile).assert_passes();
}

#[test]
fn an_own_node_without_a_place_is_no_pass() {
    fails(text("expect_boot").with_node("drvie", Fragile), "did you mean `drive`");
}

#[test]
fn an_own_nodes_panic_is_not_blamed_on_canrig() {
    fails(text("sync, expect_boot").with_node("drive", Fragile), "a node panicked");
}

#[test]
fn a_golden_is_required_written_and_compared() {
    let sandbox = sandbox!();
    sandbox.write("a.yaml", format!("{HEAD}steps: [expect_boot]"));
    let scenario = || Scenario::file(sandbox.path("a.yaml")).require_golden(true);
    fails(scenario(), "a golden trace");
    scenario().bless(true).assert_passes();
    scenario().assert_passes();
    sandbox.write("a.trace", sandbox.read("a.trace").replace("704#00", "705#00"));
    fails(scenario(), "705#00");
}
