//! What the commands print and write: warnings, what was tested, and that nothing is lost.

mod files;
mod legible;
mod progress;
mod replacing;
mod tested;
mod warnings;

use canrig_test_support::{Sandbox, sandbox};
use serde_json::Value;

const REPORTS: &str = "--json r.json --junit r.xml --html r.html";

/// A scenario for one Altivar 32, whose steps follow the boot-up and start on line 6.
fn scenario(steps: &[&str]) -> String {
    let steps: String = steps.iter().map(|step| format!("  - {step}\n")).collect();
    format!(
        "version: 1\nnodes:\n  drive: {{ model: atv32, id: 4 }}\nsteps:\n  - expect_boot\n{steps}"
    )
}

/// A folder with these steps in `t/a.yaml`.
fn folder(steps: &[&str]) -> Sandbox {
    let sandbox = sandbox!();
    sandbox.write("t/a.yaml", scenario(steps));
    sandbox
}

fn canrig(sandbox: &Sandbox, line: &str) -> canrig_test_support::Ran {
    sandbox.run(line.split(' '))
}

fn json(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.read("r.json")).unwrap()
}

#[track_caller]
fn assert_in_every_file(sandbox: &Sandbox, text: &str) {
    for name in ["r.json", "r.xml", "r.html"] {
        assert!(sandbox.read(name).contains(text), "`{text}` is missing from {name}");
    }
}
