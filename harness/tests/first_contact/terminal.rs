//! Help, completions, colour and pipes, for every command.

use std::fs;
use std::io::pipe;

use canrig_test_support::{Sandbox, repository, sandbox, table};
use insta::assert_snapshot;

/// Command lines that print, with their exit status.
const LINES: &[(&str, i32)] = &[
    ("--help", 0),
    ("new fresh.yaml", 0),
    ("run passes.yaml", 0),
    ("run fails.yaml", 1),
    ("run fails.yaml --json /dev/stdout --trace /dev/stdout", 1),
    ("check --list", 0),
    ("check --node 4=valve.eds --case nmt", 0),
    ("explore passes.yaml --seeds 1", 0),
    ("eds valve.eds", 0),
    ("eds valve.eds --json", 0),
    ("decode a.log", 0),
    ("decode a.log --json", 0),
    ("replay a.log --node 4=atv32", 0),
    ("convert a.log -o -", 0),
    ("models atv32", 0),
    ("serve --node 4=atv32 --slcan 127.0.0.1:0 --for 1ms", 0),
    ("schema", 0),
    ("completions bash", 0),
];

/// A folder with the files that `LINES` read.
fn with_inputs() -> Sandbox {
    let sandbox = sandbox!();
    let head = "version: 1\nnodes: { drive: { model: atv32, id: 4 } }\n";
    sandbox
        .write("passes.yaml", format!("{head}steps: [expect_boot, read: device_type]"))
        .write("fails.yaml", format!("{head}steps: [expect: '704#05']"))
        .write("valve.eds", fs::read(repository("examples/valve.eds")).unwrap());
    sandbox.run(["run", "passes.yaml", "--trace", "a.log"]).exits(0);
    sandbox
}

fn commands() -> Vec<String> {
    let help = sandbox!().run(["--help"]).exits(0).stdout;
    let list = help.lines().skip_while(|it| *it != "Commands:").take_while(|it| !it.is_empty());
    let names = list.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|it| !matches!(*it, "" | "help")).map(String::from).collect();
    assert!(names.len() >= 12, "{help}");
    names
}

#[test]
fn the_help_of_every_command() {
    let sandbox = sandbox!();
    assert_snapshot!("help", sandbox.run(["--help"]).exits(0));
    for command in commands() {
        assert_snapshot!(format!("help_{command}"), sandbox.run([&command, "--help"]).exits(0));
    }
}

#[test]
fn the_reports_of_commands_that_succeed() {
    let sandbox = with_inputs();
    let lines = [
        "run passes.yaml",
        "check --node 4=valve.eds --case nmt",
        "explore passes.yaml --seeds 3",
        "decode a.log",
        "replay a.log --node 4=atv32",
        "convert a.log --dry-run",
    ];
    assert_snapshot!(table(lines.map(|line| (line, sandbox.run(line.split(' ')).exits(0)))));
}

#[test]
fn every_command_has_examples_with_flags_that_exist() {
    for command in commands() {
        let help = sandbox!().run([&command, "--help"]).exits(0).stdout;
        let (flags, examples) = help.split_once("Examples:").expect(&command);
        assert!(examples.contains(&format!("  canrig {command} ")), "{help}");
        for flag in examples.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(flags.contains(flag), "{command} has no {flag}");
        }
        assert!(LINES.iter().any(|(line, _)| line.starts_with(&command)), "{command} is untried");
    }
}

#[test]
fn completions_know_every_command() {
    let commands = commands();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = sandbox!().run(["completions", shell]).exits(0).says("require-golden").stdout;
        assert!(commands.iter().all(|command| script.contains(command)), "{shell}");
    }
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_quietly_and_keeps_the_verdict() {
    for also_errors in [false, true] {
        let sandbox = with_inputs();
        for (line, status) in LINES {
            let mut command = sandbox.command();
            let (reader, closed) = pipe().unwrap();
            drop(reader);
            if also_errors {
                command.stderr(closed.try_clone().unwrap());
            }
            let output = command.args(line.split(' ')).stdout(closed).output().unwrap();
            let stderr = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(*status), "{line}: {stderr}");
            assert!(!stderr.contains("pipe") && !stderr.contains("error:"), "{line}: {stderr}");
        }
    }
}

#[cfg(unix)]
#[test]
fn no_color_wins_even_where_colour_is_forced() {
    let sandbox = with_inputs();
    let has_colour = |line: &str, no_color: &str| {
        let mut command = sandbox.command();
        command.args(line.split(' ')).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        let output = command.output().unwrap();
        [output.stdout, output.stderr].concat().contains(&0x1B)
    };
    assert!(has_colour("run fails.yaml", ""));
    for line in LINES.iter().map(|(line, _)| *line).chain(["run", "eds missing.eds"]) {
        assert!(!has_colour(line, "1"), "{line}");
    }
}
