//! Golden traces.

use canrig_test_support::{Sandbox, sandbox};
use rstest::rstest;

use crate::{booted, scenario};

const MATRIX: &str = "version: 1\nmatrix: { id: [1, 2] }\nnodes: { drive: { model: atv32, id: $id } }\nsteps: [expect_boot]\n";

fn blessed() -> Sandbox {
    let sandbox = booted(&[
        "read: { object: '5FFF', abort: any }",
        "inject: { fault: corrupt, count: 1 }",
        "read: ACC",
    ]);
    sandbox.run(["run", "s.yaml", "--bless"]).exits(0).says("BLESS");
    sandbox
}

fn without_lines(golden: &str, text: &str) -> String {
    golden.lines().filter(|line| !line.contains(text)).map(|line| format!("{line}\n")).collect()
}

#[rstest]
#[case::time(|it: &str| it.replace("0.500220000", "0.500220001"))]
#[case::sender(|it: &str| it.replacen("drive ", "master", 1))]
#[case::byte(|it: &str| it.replace("584#80FF5F0000000206", "584#80FF5F0000000207"))]
#[case::counter(|it: &str| it.replace("tec=8", "tec=9"))]
#[case::no_error(|it: &str| without_lines(it, "error form"))]
#[case::no_fault(|it: &str| without_lines(it, "inject"))]
#[case::cut_off(|it: &str| without_lines(it, " end"))]
#[case::more(|it: &str| format!("{it}9.000000000 drive 704#00\n"))]
#[case::a_case_more(|it: &str| format!("{it}case id=1\n"))]
#[case::empty(|_: &str| String::new())]
fn any_change_fails(#[case] change: fn(&str) -> String) {
    let sandbox = blessed();
    let golden = sandbox.read("s.trace");
    assert_ne!(change(&golden), golden);
    sandbox.write("s.trace", change(&golden)).run(["run", "s.yaml"]).exits(1).says("s.trace");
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
    let ran = sandbox.run(["run", "s.yaml"]).exits(1).says("s.yaml:6: - read").says("s.trace:4");
    ran.says("expected: 584#4FFF5F0007000000")
        .says("SDO abort 0x06020000, no such object 5FFF:00")
        .says("boot-up");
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
    sandbox.run(["run", "s.yaml", "--bless"]).exits(1).says("not written");
    assert_eq!(sandbox.read("s.trace"), golden);
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn a_scenario_needs_an_expectation_or_a_golden() {
    let sandbox = sandbox!();
    sandbox.write("s.yaml", scenario(&["wait: 1s"]));
    sandbox.run(["run", "s.yaml"]).exits(2).says("asserts nothing");
    sandbox.run(["run", "s.yaml", "--bless"]).exits(0);
    sandbox.run(["run", "s.yaml"]).exits(0);
}

#[test]
fn a_golden_can_be_required() {
    booted(&[]).run(["run", "s.yaml", "--require-golden"]).exits(1).says("there is no s.trace");
}

#[test]
fn a_golden_that_is_no_trace_or_too_new_is_bad_input() {
    let sandbox = blessed();
    let golden = sandbox.read("s.trace");
    sandbox.write("s.trace", golden.replacen('\n', "\n<<<<<<< ours\n", 1));
    sandbox.run(["run", "s.yaml"]).exits(2).says("s.trace:2");
    sandbox.write("s.trace", golden.replace("trace 1", "trace 2"));
    sandbox.run(["run", "s.yaml"]).exits(2).says("version 1, not 2");
}

#[test]
fn the_cases_of_a_matrix_share_a_golden_and_must_all_be_in_it() {
    let sandbox = sandbox!();
    sandbox.write("s.yaml", MATRIX).run(["run", "s.yaml", "--bless", "--name", "id=2"]).exits(0);
    sandbox.run(["run", "s.yaml"]).exits(0).says("2 passed");
    sandbox.run(["run", "s.yaml", "--name", "id=2"]).exits(0).says("1 passed");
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

#[rstest]
fn no_output_replaces_an_input(
    #[values("--trace", "--json", "--junit")] flag: &str,
    #[values("s.yaml", "./s.trace")] file: &str,
) {
    let sandbox = blessed();
    let before = sandbox.read(file);
    sandbox.run(["run", "s.yaml", flag, file]).exits(2).says("is an input");
    assert_eq!(sandbox.read(file), before);
}
