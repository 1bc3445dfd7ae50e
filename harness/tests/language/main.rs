//! What the steps of a scenario mean.
//!
//! Times and speeds follow from the Altivar 32's factory ramps: 3 s for 1500 rpm, up and down.

mod order;
mod set_points;
mod steps;
mod variables;
mod warnings;

use canrig_test_support::{Ran, Sandbox, sandbox};

const TRIP: &str = "inject: { fault: trip, code: OCF }";
const BEAT: &str = "write: { object: producer_heartbeat, value: 100 }";
/// Three steps that leave the drive enabled, at the start of its ramp to 600 rpm.
const START: &str =
    "nmt: start\npdo: { values: { vl_target_velocity: 600 } }\nstate: operation_enabled";
const AT_SPEED: &str = "expect_pdo: { values: { vl_velocity_actual: 600 } }";

/// A folder with `s.yaml`. Each line of `steps` is a step.
fn folder(version: u8, nodes: &str, steps: &[&str]) -> Sandbox {
    let steps = steps.iter().flat_map(|steps| steps.lines());
    let steps: String = steps.map(|step| format!("  - {}\n", step.trim())).collect();
    let sandbox = sandbox!();
    sandbox.write("s.yaml", format!("version: {version}\nnodes:\n  {nodes}\nsteps:\n{steps}"));
    sandbox
}

/// For one Altivar 32 that has booted. The steps start on line 6.
fn booted(version: u8, steps: &[&str]) -> Sandbox {
    folder(version, "drive: { model: atv32, id: 4 }", &[&["expect_boot"], steps].concat())
}

fn run(sandbox: &Sandbox) -> Ran {
    sandbox.run(["run", "s.yaml", "--json", "r.json", "--trace", "t.log"])
}

fn play(version: u8, steps: &[&str]) -> Ran {
    run(&booted(version, steps))
}

/// The exit status, and the kind and line of each warning.
fn outcome(sandbox: &Sandbox) -> (i32, Vec<String>) {
    let ran = run(sandbox);
    assert_ne!(ran.code, Some(2), "{ran}");
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    let warnings = report["cases"][0]["warnings"].as_array().unwrap().iter();
    let warnings =
        warnings.map(|it| format!("{} {}", it["kind"].as_str().unwrap(), it["place"]["line"]));
    (ran.code.unwrap(), warnings.collect())
}

#[track_caller]
fn passes(sandbox: &Sandbox) {
    assert_eq!(outcome(sandbox), (0, Vec::new()), "{}", run(sandbox));
}

/// The frames of the last run that start with `prefix`.
fn frames(sandbox: &Sandbox, prefix: &str) -> Vec<String> {
    let log = sandbox.read("t.log");
    let frames = log.lines().filter_map(|line| line.split(' ').nth(2));
    frames.filter(|frame| frame.starts_with(prefix)).map(String::from).collect()
}

/// What a run says, without the frames that led up to it.
fn gist(ran: Ran) -> Ran {
    let is_frame = |line: &str| {
        line.split_whitespace()
            .next()
            .is_some_and(|it| it.parse::<f64>().is_ok() && it.contains('.'))
    };
    let lines = ran.stdout.lines().filter(|line| line.starts_with("      ") && !is_frame(line));
    Ran { stdout: lines.map(|line| format!("{}\n", &line[6..])).collect(), ..ran }
}
