//! `canrig check` from the command line.

use canrig_planted::Reference;
use canrig_test_support::{Sandbox, shared};
use rstest::rstest;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_canrig"));
    sandbox.write("drive.eds", Reference::Drive.eds().text());
    sandbox
}

fn check(sandbox: &Sandbox, arguments: &str) -> canrig_test_support::Ran {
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
    check(&sandbox, &format!("--node 4={model} --deny-stale --json r.json"))
        .exits(0)
        .says("waived");
    let passed = json(&sandbox).iter().filter(|case| case["verdict"] == "passed").count();
    assert!(passed > 190, "{passed}");
}

#[test]
fn a_failure_shows_the_requirement_the_frames_and_a_command_that_repeats_it() {
    let sandbox = sandbox();
    let ran = check(&sandbox, "--node 4=act --no-built-in-waivers --case drive --junit r.xml")
        .exits(1)
        .says("FAIL  drive.illegal-enable-when-disabled")
        .says("Enable operation does nothing in Switch on disabled.")
        .says("goes from Switch on disabled to Operation enabled")
        .says("604#2B4060000F000000")
        .says("This is not CiA certification.");
    assert!(sandbox.read("r.xml").contains("<failure"));
    let rerun =
        ran.stdout.lines().find_map(|line| line.split_once("alone: canrig check ")).unwrap().1;
    assert_eq!(
        rerun,
        "--node 4=act --no-built-in-waivers --case drive.illegal-enable-when-disabled"
    );
    check(&sandbox, rerun).exits(1).says("0 passed, 1 failed");
}

#[test]
fn a_run_in_which_everything_is_skipped_is_no_pass() {
    check(&sandbox(), "--node 4=atv32 --case sdo.block-download*")
        .exits(1)
        .says("the server refuses to write in blocks")
        .says("nothing was checked");
    check(&sandbox(), "--node 4=atv32 --case eds,sdo.block-download*")
        .exits(1)
        .says("every case that needs the device was skipped");
    check(&sandbox(), "--node 4=atv32 --case eds").exits(0);
}

#[test]
fn a_simulated_eds_is_not_taken_for_the_users_device() {
    check(&sandbox(), "--node 4=drive.eds --case sdo.upload").exits(0).says("canrig's simulation");
}

#[test]
fn a_waiver_that_is_not_needed_is_reported_and_may_fail_the_run() {
    let sandbox = sandbox();
    sandbox
        .write("d.waivers.yaml", "version: 1\nwaivers:\n  - { case: sdo.upload, reason: old }\n");
    let arguments = "--node 4=drive.eds --case sdo.upload --waivers d.waivers.yaml";
    check(&sandbox, arguments)
        .exits(0)
        .says("stale waiver at d.waivers.yaml:3")
        .says("1 waiver is no longer needed");
    check(&sandbox, &format!("{arguments} --deny-stale")).exits(1);
    check(&sandbox, &format!("{arguments} --json d.waivers.yaml")).exits(2).says("is an input");
}

#[test]
fn the_list_has_every_case_and_follows_the_selection() {
    let sandbox = sandbox();
    check(&sandbox, "--list").exits(0).says("drive.transition-16 [CiA 402]");
    check(&sandbox, "--list --case *toggle*,eds --exclude guard,sdo.*,eds")
        .exits(0)
        .says("heartbeat.no-toggle [CiA 301]\n    Bit 7 of a heartbeat is always 0.")
        .says("1 case");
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

#[rstest]
#[case("--node 4=drive.eds --case sdo.uplod", "did you mean `sdo.upload`?")]
#[case("--node 4=drive.eds --case sdo --exclude cia301,practice", "leaves no case")]
#[case("--node 4=missing.eds", "missing.eds")]
#[case("--node 4=atv32-devicenet", "for CANopen devices")]
#[case("--node 4=drive.eds --waivers drive.eds", "drive.eds")]
#[case("--node 4=drive.eds --jitter 0s --sdo-timeout 0s", "more than 0")]
#[case("--node 4=drive.eds --motion-timeout 100h", "10min at most")]
#[case("--node 4=drive.eds --firmware 5=./x", "no node `5`")]
#[case("--case sdo", "--node")]
fn mistakes_are_refused(#[case] arguments: &str, #[case] message: &str) {
    check(&sandbox(), arguments).exits(2).says(message);
}

#[test]
fn a_program_that_does_not_start_is_reported_once() {
    let sandbox = sandbox();
    let ran = check(&sandbox, "--node 4=drive.eds --firmware 4=./missing --json r.json").exits(3);
    assert_eq!(ran.stdout.matches("cannot be started").count(), 1, "{}", ran.stdout);
    assert_eq!(json(&sandbox).last().unwrap()["reason"], "not run: the device cannot be reached");
}

#[test]
fn a_dry_run_lists_frames_and_what_is_held_back() {
    check(
        &sandbox(),
        "--node 4=drive.eds --on socketcan:none0 --dry-run --case sdo.upload,drive.transition-4",
    )
    .exits(0)
    .says("604#4000100000000000")
    .says("skipped: switching the drive on needs --allow-motion");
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
