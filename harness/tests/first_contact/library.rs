//! The Rust interface, beyond what its examples show.

use canrig::{Frame, Instant, Node, Output, Reading, Refusal, Scenario};
use canrig_test_support::{normalize, sandbox, table};
use insta::assert_snapshot;

const HEAD: &str = "version: 1\nnodes: { drive: { model: atv32, id: 4 } }\n";

fn text(steps: &str) -> Scenario {
    Scenario::text(format!("{HEAD}steps: [{steps}]"))
}

/// Sends nothing, shows its id in a probe, and panics when a frame arrives.
struct PanicsOnFrame(u8);

impl Node for PanicsOnFrame {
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

/// The report of a scenario that must not pass.
#[track_caller]
fn failure(scenario: Scenario) -> String {
    let outcome = scenario.run();
    let report = outcome.to_string();
    assert!(!outcome.passed() && !report.contains('\x1b'), "{report}");
    report.lines().map(|line| normalize(line) + "\n").collect()
}

#[test]
#[should_panic(expected = "(text):3")]
fn a_failure_panics_with_its_line() {
    text("expect: '704#05'").assert_passes();
}

#[test]
fn a_mistake_is_no_pass() {
    assert_snapshot!(table([
        ("misspelt step", failure(text("expect_bot"))),
        ("no-break space", failure(text("expect_boot, wait: 1\u{A0}000ms"))),
        ("no expectation", failure(text("wait: 1s"))),
        ("no file", failure(Scenario::file("no-such.yaml"))),
        ("blessed text", failure(text("expect_boot").bless(true))),
    ]));
}

#[test]
fn an_own_node_takes_the_place_of_the_model() {
    text("expect_boot").assert_passes();
    assert_snapshot!(failure(text("expect_boot").with_node("drive", PanicsOnFrame)));
    text("expect_probe: { values: { own_id: 4 } }")
        .with_node("drive", PanicsOnFrame)
        .assert_passes();
}

#[test]
fn an_own_node_without_a_place_is_no_pass() {
    assert_snapshot!(failure(text("expect_boot").with_node("drvie", PanicsOnFrame)));
}

#[test]
fn an_own_nodes_panic_is_not_blamed_on_canrig() {
    assert_snapshot!(failure(text("sync, expect_boot").with_node("drive", PanicsOnFrame)));
}

#[test]
fn a_golden_is_required_written_and_compared() {
    let sandbox = sandbox!();
    sandbox.write("a.yaml", format!("{HEAD}steps: [expect_boot]"));
    let scenario = || Scenario::file(sandbox.path("a.yaml")).require_golden(true);
    assert_snapshot!(failure(scenario()));
    scenario().bless(true).assert_passes();
    scenario().assert_passes();
    sandbox.write("a.trace", sandbox.read("a.trace").replace("704#00", "705#00"));
    assert_snapshot!(failure(scenario()));
}
