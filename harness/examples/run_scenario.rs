//! Runs scenarios from Rust. In a test, the body of `main` goes into a `#[test]` function.

use canrig::Scenario;

const REACHES_SPEED: &str = "
version: 2
name: The drive reaches 300 rpm
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - pdo: { values: { vl_target_velocity: 300 } }
  - state: operation_enabled
  - expect_pdo: { values: { vl_velocity_actual: 300 }, within: 1s }
";

fn main() {
    Scenario::text(REACHES_SPEED).assert_passes();

    // `run` gives the outcome without a panic.
    let outcome = Scenario::text(REACHES_SPEED.replace("within: 1s", "within: 10ms")).run();
    assert!(!outcome.passed());
    println!("{outcome}");
}

#[test]
fn it_runs() {
    main();
}
