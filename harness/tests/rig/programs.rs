//! The rig's own programs.

use crate::adapter::Adapter;
use crate::{bench, edit, run};

const RIG: &str = r#"nodes:
  drive:
    power_cycle: { begin: [sh, relay, "off; $HOME"], end: [sh, relay, on] }
    disconnect: { begin: [sh, relay, cut], end: [sh, relay, join] }
    bus_off: { begin: [sh, -c, "echo stuck >&2; exit 7"], end: [sh, relay, free] }
    inputs: { LI1: { on: [sh, relay, LI1] } }
    restore_inputs: [sh, relay, rest]
    probes: { run_led: [echo, blinking] }
"#;

fn rig(steps: &[&str]) -> canrig_test_support::Sandbox {
    let sandbox = bench(RIG, steps);
    sandbox.write("relay", "echo \"$1\" >> switched\n");
    sandbox
}

#[test]
fn programs_run_in_order_without_a_shell_and_the_rig_is_put_back() {
    let steps = [
        "expect_probe: { values: { run_led: blinking } }",
        "inject: power_cycle",
        "wait: 150ms",
        "set: { LI1: on }",
        "inject: disconnect",
    ];
    let sandbox = rig(&steps);
    let adapter = Adapter::new();
    run(&sandbox, &adapter, &[]).exits(1).says("needs --allow-motion: the input LI1");
    run(&sandbox, &adapter, &["--allow-motion"]).exits(0);
    assert_eq!(sandbox.read("switched"), "off; $HOME\non\nLI1\ncut\njoin\nrest\n");
}

#[test]
fn a_program_that_fails_is_the_rigs_trouble() {
    let sandbox = rig(&["inject: bus_off", "wait: 1min"]);
    run(&sandbox, &Adapter::new(), &[]).exits(3).says("exit status: 7): stuck");
    assert_eq!(sandbox.read("switched"), "free\n");
}

#[test]
fn a_device_can_be_reset_by_its_supply() {
    let sandbox = rig(&[]);
    let adapter = Adapter::new();
    edit(&sandbox, "bench.rig.yaml", "  drive:\n", "  drive:\n    reset: power_cycle\n");
    edit(&sandbox, "bench.rig.yaml", "stop: 50ms", "power_off: 1ms, boot: 1ms");
    edit(&sandbox, "bench.rig.yaml", "time: 20s", "time: 1s");
    edit(
        &sandbox,
        "test.yaml",
        "expect_boot: { node: drive }",
        "wait: 0s\n  - expect_none: { frame: \"084#*\", for: 1ms }",
    );
    // This drive does not notice its supply, so the run does not start from a reset.
    let ran = run(&sandbox, &adapter, &["--allow-motion"]);
    assert_eq!(sandbox.read("switched"), "off; $HOME\non\n".repeat(2));
    assert_ne!(ran.code, Some(0), "{ran:?}");
    assert_eq!(adapter.frames().matches("000#8104").count(), 1, "only the survey resets by NMT");
}
