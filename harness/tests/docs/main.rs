//! What the README and `docs/` show must work.

mod page;

use canrig_test_support::{Sandbox, repository, sandbox};
use page::{Page, pages};

/// A copy of the folders that the docs' commands read.
fn checkout() -> Sandbox {
    let sandbox = sandbox!();
    for folder in ["examples", "scenarios/suite", "drive-model/profiles", "harness/waivers"] {
        sandbox.copy(&repository(folder), folder);
    }
    sandbox
}

fn assert_none(mistakes: &[String], tried: usize) {
    assert!(tried > 0, "the docs were not found");
    assert!(mistakes.is_empty(), "\n{}", mistakes.join("\n"));
}

#[test]
fn every_scenario_passes() {
    let sandbox = checkout();
    let mut mistakes = Vec::new();
    let mut tried = 0;
    for page in pages() {
        for text in page.scenarios() {
            let ran = sandbox.write("shown.yaml", text).run(["run", "shown.yaml"]);
            tried += 1;
            if ran.code != Some(0) {
                mistakes.push(format!("{}:\n{}{}", page.path.display(), ran.stdout, ran.stderr));
            }
        }
    }
    assert_none(&mistakes, tried);
}

/// A page's commands run in order, in a copy of their own.
#[cfg(unix)]
fn failed_commands(page: &Page) -> Vec<String> {
    let sandbox = checkout();
    let failures = page.commands().into_iter().filter_map(|(line, status)| {
        let mut shell = std::process::Command::new("sh");
        shell.arg("-c").arg(format!("canrig() {{ \"$CANRIG\" \"$@\"; }}\n{line}"));
        shell.env("CANRIG", env!("CARGO_BIN_EXE_canrig")).current_dir(sandbox.path(""));
        let output = shell.output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let lines: Vec<&str> = text.lines().collect();
        let end = lines[lines.len().saturating_sub(15)..].join("\n");
        (output.status.code() != Some(status)).then(|| {
            format!("{}: `{line}` ended with {}\n{end}", page.path.display(), output.status)
        })
    });
    failures.collect()
}

#[cfg(unix)]
#[test]
fn every_command_ends_as_it_says() {
    use rayon::prelude::*;
    let pages: Vec<_> = pages().into_iter().filter(|page| !page.commands().is_empty()).collect();
    assert_none(&pages.par_iter().flat_map(failed_commands).collect::<Vec<_>>(), pages.len());
}

#[test]
fn every_link_leads_somewhere() {
    let mut mistakes = Vec::new();
    let mut tried = 0;
    for page in pages() {
        for link in page.links() {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let path =
                if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            let anchored =
                || anchor.is_empty() || Page::read(&path).anchors().any(|it| it == anchor);
            tried += 1;
            if !(path.exists() && anchored()) {
                mistakes.push(format!("{}: {link}", page.path.display()));
            }
        }
    }
    assert_none(&mistakes, tried);
}
