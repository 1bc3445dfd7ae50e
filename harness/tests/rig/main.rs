//! `--on`, `--firmware` and `serve`, against stand-ins on loopback.

mod adapter;
mod devicenet;
mod diagnostics;
mod failures;
#[cfg(unix)]
mod firmware;
mod goldens;
mod guard;
#[cfg(unix)]
mod programs;
mod saved_values;
mod serve;
mod stop;

use std::process::{Child, Stdio};

use adapter::Adapter;
use canrig_test_support::{Ran, Sandbox, sandbox};

/// A tolerance that no load on the machine exceeds. Nothing waits for it while the device answers.
const RIG: &str = "version: 1\ntolerance: { time: 20s }\npatience: { stop: 50ms, program: 20s }\n";
const ENABLE: &str = r#"send: ["000#0104", "204#0600B004", "204#0F00B004"]"#;

/// A folder with `bench.rig.yaml`, and `test.yaml` for an Altivar that boots and then meets `steps`.
fn bench(rig: &str, steps: &[&str]) -> Sandbox {
    let sandbox = sandbox!();
    let steps: String = steps.iter().map(|step| format!("  - {step}\n")).collect();
    let head = "version: 1\nnodes:\n  drive: { model: atv32, id: 4 }\nsteps:\n  - expect_boot: { node: drive }\n";
    sandbox
        .write("test.yaml", format!("{head}{steps}"))
        .write("bench.rig.yaml", format!("{RIG}{rig}"));
    sandbox
}

fn edit(sandbox: &Sandbox, file: &str, from: &str, to: &str) {
    sandbox.write(file, sandbox.read(file).replace(from, to));
}

fn arguments<'a>(adapter: &'a Adapter, flags: &[&'a str]) -> Vec<&'a str> {
    [&["run", "test.yaml", "--rig", "bench.rig.yaml", "--on", adapter.bus()], flags].concat()
}

fn run(sandbox: &Sandbox, adapter: &Adapter, flags: &[&str]) -> Ran {
    sandbox.run(arguments(adapter, flags))
}

fn start(sandbox: &Sandbox, arguments: &[&str]) -> Child {
    sandbox.command().args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(child: Child) -> Ran {
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Ran { code: output.status.code(), stdout, stderr }
}

#[cfg(unix)]
fn signal(child: &Child, name: &str) {
    let command = format!("kill -s {name} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| {
        rest.split_once(part)
            .unwrap_or_else(|| panic!("`{part}` is missing or early in:\n{text}"))
            .1
    });
}
