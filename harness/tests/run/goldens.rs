//! Golden traces.

use canrig_test_support::{Sandbox, sandbox, table};
use insta::assert_snapshot;
use rstest::rstest;

use crate::{booted, scenario};

const MATRIX: &str = "version: 1\nmatrix: { id: [1, 2] }\nnodes: { drive: { model: atv32, id: $id } }\nsteps: [expect_boot]\n";

fn blessed() -> Sandbox {
    let sandbox = booted(&[
        "read: { object: '5FFF', abort: any }",
        "inject: { fault: corrupt, count: 1 }",
        "read: ACC",
    ]);
    sandbox.run(["run", "s.yaml", "--bless"]).exits(0);
    sandbox
}

fn without_lines(golden: &str, text: &str) -> String {
    golden.lines().filter(|line| !line.contains(text)).map(|line| format!("{line}\n")).collect()
}

type Change = fn(&str) -> String;

const CHANGES: &[(&str, Change)] = &[
    ("time", |it| it.replace("0.500220000", "0.500220001")),
    ("sender", |it| it.replacen("drive ", "master", 1)),
    ("byte", |it| it.replace("584#80FF5F0000000206", "584#80FF5F0000000207")),
    ("counter", |it| it.replace("tec=8", "tec=9")),
    ("no error", |it| without_lines(it, "error form")),
    ("no fault", |it| without_lines(it, "inject")),
    ("cut off", |it| without_lines(it, " end")),
    ("more", |it| format!("{it}9.000000000 drive 704#00\n")),
    ("a case more", |it| format!("{it}case id=1\n")),
    ("empty", |_| String::new()),
];

#[test]
fn any_change_fails() {
    let sandbox = blessed();
    let golden = sandbox.read("s.trace");
    assert_snapshot!(table(CHANGES.iter().map(|(name, change)| {
        assert_ne!(change(&golden), golden, "{name}");
        (name, sandbox.write("s.trace", change(&golden)).run(["run", "s.yaml"]).exits(1))
    })));
}

#[rstest]
#[case::as_it_is(|it: &str| it.into())]
#[case::crlf(|it: &str| format!("\u{FEFF}{}", it.replace('\n', "\r\n")).into())]
#[case::utf16(|it: &str| format!("\u{FEFF}{it}").encode_utf16().flat_map(u16::to_le_bytes).collect())]
#[case::comments(|it: &str| it.replace("# ", "# was: ").into())]
#[case::spelling(|it: &str| it.to_uppercase().replace("000 DRIVE ", "\tDRIVE\t").into())]
fn the_same_events_pass_however_saved(#[case] change: fn(&str) -> Vec<u8>) {
    let sandbox = blessed();
    sandbox.write("s.trace", change(&sandbox.read("s.trace")));
    sandbox.run(["run", "s.yaml", "--require-golden"]).exits(0);
}

#[test]
fn a_difference_shows_the_step_and_both_sides_in_words() {
    let sandbox = blessed();
    sandbox.write(
        "s.trace",
        sandbox.read("s.trace").replace("584#80FF5F0000000206", "584#4FFF5F0007000000"),
    );
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(1));
}

#[test]
fn a_golden_does_not_excuse_an_expectation_and_a_failed_run_is_not_blessed() {
    let sandbox = blessed();
    let golden = sandbox.read("s.trace");
    sandbox.write(
        "s.yaml",
        sandbox.read("s.yaml").replace("read: ACC", "read: { object: ACC, value: 1 }"),
    );
    sandbox.run(["run", "s.yaml"]).exits(1);
    assert_snapshot!(sandbox.run(["run", "s.yaml", "--bless"]).exits(1));
    assert_eq!(sandbox.read("s.trace"), golden);
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn a_scenario_needs_an_expectation_or_a_golden() {
    let sandbox = sandbox!();
    sandbox.write("s.yaml", scenario(&["wait: 1s"]));
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(2));
    assert_snapshot!(sandbox.run(["run", "s.yaml", "--bless"]).exits(0));
    sandbox.run(["run", "s.yaml"]).exits(0);
}

#[test]
fn a_golden_can_be_required() {
    assert_snapshot!(booted(&[]).run(["run", "s.yaml", "--require-golden"]).exits(1));
}

#[test]
fn a_golden_that_is_no_trace_or_too_new_is_bad_input() {
    let sandbox = blessed();
    let golden = sandbox.read("s.trace");
    sandbox.write("s.trace", golden.replacen('\n', "\n<<<<<<< ours\n", 1));
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(2));
    sandbox.write("s.trace", golden.replace("trace 1", "trace 2"));
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(2));
}

#[test]
fn the_cases_of_a_matrix_share_a_golden_and_must_all_be_in_it() {
    let sandbox = sandbox!();
    sandbox.write("s.yaml", MATRIX).run(["run", "s.yaml", "--bless", "--name", "id=2"]).exits(0);
    assert_snapshot!(sandbox.run(["run", "s.yaml"]).exits(0));
    assert_snapshot!(sandbox.run(["run", "s.yaml", "--name", "id=2"]).exits(0));
    for other in ["[1]", "[2]", "[1, 2, 3]"] {
        sandbox.write("s.yaml", MATRIX.replace("[1, 2]", other)).run(["run", "s.yaml"]).exits(1);
    }
}

#[test]
fn a_log_is_what_candump_would_write() {
    let sandbox = booted(&["send: ['1FFFFFFF#0102', '123#R2']"]);
    sandbox.run(["run", "s.yaml", "--trace", "s.log"]).exits(0);
    let log = sandbox.read("s.log");
    let frames: Vec<_> = log.lines().map(|line| line.split_once(") can0 ").unwrap().1).collect();
    assert_eq!(frames, ["704#00", "1FFFFFFF#0102", "123#R2"]);
    assert!(log.starts_with("(0.500220) "), "{log}");
}

#[test]
fn no_output_replaces_an_input() {
    let sandbox = blessed();
    let mut refusals = Vec::new();
    for flag in ["--trace", "--json", "--junit"] {
        for file in ["s.yaml", "./s.trace"] {
            let before = sandbox.read(file);
            let ran = sandbox.run(["run", "s.yaml", flag, file]).exits(2);
            assert_eq!(sandbox.read(file), before);
            refusals.push((format!("{flag} {file}"), ran));
        }
    }
    assert_snapshot!(table(refusals));
}
