//! Command lines, flags and exit codes, and the stored formats that they read.
//!
//! A line of a list is `STATUS ARGUMENTS`, perhaps with `> FILE` for standard output. Each argument
//! under `out/` must exist afterwards. An indented line below is text that the output must hold,
//! or, after `!`, must not hold.

use canrig_test_support::Sandbox;

use crate::{assert_none, frozen, release_files};

/// Runs a list in order, and returns how it departs from what the list says.
pub(crate) fn departures(sandbox: &Sandbox, list: &str) -> Vec<String> {
    let mut departures = Vec::new();
    let mut lines = list.lines().filter(|it| !it.is_empty() && !it.starts_with('#')).peekable();
    while let Some(line) = lines.next() {
        let (command, stdout_file) = line.split_once(" > ").unwrap_or((line, ""));
        let (status, arguments) = command.split_once(' ').unwrap();
        let ran = sandbox.run(arguments.split(' '));
        if !stdout_file.is_empty() {
            sandbox.write(stdout_file, &ran.stdout);
        }
        let mut report = |what: String| departures.push(format!("{line}\n{what}\n{ran}"));
        if ran.code != Some(status.parse().unwrap()) {
            report("has another exit status".into());
        }
        for file in arguments.split(' ').filter(|word| word.starts_with("out/")) {
            if !sandbox.path(file).exists() {
                report(format!("does not write {file}"));
            }
        }
        let prints = |text: &str| ran.stdout.contains(text) || ran.stderr.contains(text);
        while let Some(text) = lines.next_if(|it| it.starts_with(' ')).map(str::trim) {
            match text.strip_prefix('!') {
                Some(text) if prints(text) => report(format!("prints `{text}`")),
                None if !prints(text) => report(format!("does not print `{text}`")),
                _ => {}
            }
        }
    }
    departures
}

#[test]
fn every_command_line_ends_as_it_did() {
    assert_none("commands.txt", departures(&release_files(), &frozen("commands.txt")));
}

#[test]
fn every_stored_format_has_the_effect_that_it_had() {
    assert_none("formats.txt", departures(&release_files(), &frozen("formats.txt")));
}

#[test]
fn the_list_uses_every_flag_and_value_in_the_help_of_the_release() {
    let list = frozen("commands.txt");
    let mut unused = Vec::new();
    let mut flags = 0;
    // The first usage is that of canrig itself.
    for help in frozen("help.txt").split("Usage: canrig ").skip(2) {
        let command = help.split_whitespace().next().unwrap();
        let lines = list.lines().filter(|line| line.split(' ').nth(1) == Some(command));
        let used: Vec<&str> = lines.flat_map(|line| line.split(' ')).collect();
        for line in help.lines().map(str::trim) {
            let words = line.split([' ', ',', ':', ']']).filter(|word| !word.is_empty());
            let mut offered: Vec<&str> = if line.starts_with("- ") {
                words.skip(1).take(1).collect()
            } else {
                words.take_while(|word| word.starts_with('-')).collect()
            };
            if let Some((_, values)) = line.split_once("[possible values: ") {
                offered.extend(values.split([' ', ',', ']']).filter(|word| !word.is_empty()));
            }
            flags += offered.len();
            let missing = offered.into_iter().filter(|word| !used.contains(word));
            unused.extend(missing.map(|word| format!("{command} {word}")));
        }
    }
    assert!(flags > 200, "only {flags} flags and values were found");
    assert_none("not in commands.txt", unused);
}

#[test]
fn each_kind_of_departure_is_noticed() {
    let sandbox = release_files();
    for list in [
        "0 run --no-such-flag --help",
        "0 decode --service no-such-value --help",
        "0 run out/unwritten --help",
        "0 models\n    no such text",
        "0 models\n    !atv32",
    ] {
        assert_eq!(departures(&sandbox, list).len(), 1, "{list}");
    }
}
