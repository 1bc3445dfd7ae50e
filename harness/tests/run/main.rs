//! `canrig run`, as its users see it.

mod devicenet;
mod expectations;
mod goldens;
mod invariants;
mod mistakes;
mod reports;
mod selection;
mod steps;
mod suite;

use canrig_test_support::{Ran, Sandbox, sandbox};

/// A scenario for one Altivar 32 whose first step is on line 5.
fn scenario(steps: &[&str]) -> String {
    let steps: String = steps.iter().map(|step| format!("  - {step}\n")).collect();
    format!("version: 1\nnodes:\n  drive: {{ model: atv32, id: 4 }}\nsteps:\n{steps}")
}

/// A folder with `s.yaml`, whose steps follow the boot-up and so start on line 6.
fn booted(steps: &[&str]) -> Sandbox {
    let sandbox = sandbox!();
    sandbox.write("s.yaml", scenario(&[&["expect_boot"], steps].concat()));
    sandbox
}

fn play(steps: &[&str]) -> Ran {
    booted(steps).run(["run", "s.yaml"])
}
