//! `canrig check` from the command line.

use canrig_planted::Reference;
use canrig_test_support::{Ran, Sandbox, shared, table};
use insta::assert_snapshot;
use rstest::rstest;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_canrig"));
    sandbox.write("drive.eds", Reference::Drive.eds().text());
    sandbox
}

fn check(sandbox: &Sandbox, arguments: &str) -> Ran {
    sandbox.run(["check"].into_iter().chain(arguments.split(' ')))
}

fn json(sandbox: &Sandbox) -> Vec<serde_json::Value> {
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    report["cases"].as_array().unwrap().clone()
}

#[rstest]
fn each_vendor_model_has_exactly_the_deviations_that_its_waivers_name(
    #[values("atv32", "atv71", "lxm23a", "act")] model: &str,
) {
    let sandbox = sandbox();
    check(&sandbox, &format!("--node 4={model} --deny-stale --json r.json")).exits(0);
    assert!(json(&sandbox).iter().any(|case| case["verdict"] == "waived"));
    let passed = json(&sandbox).iter().filter(|case| case["verdict"] == "passed").count();
    assert!(passed > 190, "{passed}");
}

#[test]
fn a_failure_shows_the_requirement_the_frames_and_a_command_that_repeats_it() {
    let sandbox = sandbox();
    let ran =
        check(&sandbox, "--node 4=act --no-built-in-waivers --case drive --junit r.xml").exits(1);
    assert_snapshot!(ran);
    assert!(sandbox.read("r.xml").contains("<failure"));
    let rerun =
        ran.stdout.lines().find_map(|line| line.split_once("alone: canrig check ")).unwrap().1;
    assert_eq!(
        rerun,
        "--node 4=act --no-built-in-waivers --case drive.illegal-enable-when-disabled"
    );
    assert_snapshot!(check(&sandbox, rerun).exits(1));
}

#[test]
fn a_run_in_which_everything_is_skipped_is_no_pass() {
    assert_snapshot!(check(&sandbox(), "--node 4=atv32 --case sdo.block-download*").exits(1));
    assert_snapshot!(check(&sandbox(), "--node 4=atv32 --case eds,sdo.block-download*").exits(1));
    check(&sandbox(), "--node 4=atv32 --case eds").exits(0);
}

#[test]
fn a_simulated_eds_is_not_taken_for_the_users_device() {
    assert_snapshot!(check(&sandbox(), "--node 4=drive.eds --case sdo.upload").exits(0));
}

#[test]
fn a_waiver_that_is_not_needed_is_reported_and_may_fail_the_run() {
    let sandbox = sandbox();
    sandbox
        .write("d.waivers.yaml", "version: 1\nwaivers:\n  - { case: sdo.upload, reason: old }\n");
    let arguments = "--node 4=drive.eds --case sdo.upload --waivers d.waivers.yaml";
    assert_snapshot!(check(&sandbox, arguments).exits(0));
    check(&sandbox, &format!("{arguments} --deny-stale")).exits(1);
    assert_snapshot!(check(&sandbox, &format!("{arguments} --json d.waivers.yaml")).exits(2));
}

#[test]
fn the_list_has_every_case_and_follows_the_selection() {
    let sandbox = sandbox();
    // The whole list is too long for a snapshot. `the_ids_are_stable` holds its ids.
    check(&sandbox, "--list").exits(0).says("drive.transition-16 [CiA 402]");
    assert_snapshot!(
        check(&sandbox, "--list --case *toggle*,eds --exclude guard,sdo.*,eds").exits(0)
    );
}

/// Waivers and scripts hold the ids. New ones are added to the file; none may leave it.
#[test]
fn the_ids_are_stable() {
    let listed = check(&sandbox(), "--list").stdout;
    let mut ids: Vec<&str> =
        listed.lines().filter_map(|line| Some(line.split_once(" [")?.0)).collect();
    ids.sort_unstable();
    assert_eq!(ids, include_str!("ids.txt").lines().collect::<Vec<_>>());
}

const MISTAKES: &[&str] = &[
    "--node 4=drive.eds --case sdo.uplod",
    "--node 4=drive.eds --case sdo --exclude cia301,practice",
    "--node 4=missing.eds",
    "--node 4=atv32-devicenet",
    "--node 4=drive.eds --waivers drive.eds",
    "--node 4=drive.eds --jitter 0s --sdo-timeout 0s",
    "--node 4=drive.eds --motion-timeout 100h",
    "--node 4=drive.eds --firmware 5=./x",
    "--case sdo",
];

#[test]
fn mistakes_are_refused() {
    let sandbox = sandbox();
    assert_snapshot!(table(MISTAKES.iter().map(|line| (line, check(&sandbox, line).exits(2)))));
}

#[test]
fn a_program_that_does_not_start_is_reported_once() {
    let sandbox = sandbox();
    let ran = check(&sandbox, "--node 4=drive.eds --firmware 4=./missing --json r.json").exits(3);
    // The report has a line for each of some hundred cases, so it has no snapshot.
    assert_eq!(ran.stdout.matches("cannot be started").count(), 1, "{}", ran.stdout);
    assert_eq!(json(&sandbox).last().unwrap()["reason"], "not run: the device cannot be reached");
}

#[test]
fn a_dry_run_lists_frames_and_what_is_held_back() {
    assert_snapshot!(check(
        &sandbox(),
        "--node 4=drive.eds --on socketcan:none0 --dry-run --case sdo.upload,drive.transition-4",
    )
    .exits(0));
}

/// The generic device follows the standard, so only the file can be at fault, and these are sound.
#[rstest]
fn real_data_sheets_raise_no_false_alarm(
    #[values("nanotec_pd4e.eds", "maxon_epos2.eds", "systec_iox1.eds")] name: &str,
) {
    let Some(path) = shared(&format!("data/eds/{name}")) else { return };
    let node = format!("4={}", path.display());
    sandbox().run(["check", "--node", &node, "--exclude", "eds,od"]).exits(0);
}
