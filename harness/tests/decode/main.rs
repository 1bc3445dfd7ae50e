//! `canrig decode`.

mod field;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use canrig_test_support::{Sandbox, sandbox};
use insta::assert_snapshot;
use serde_json::{Value, json};

/// Node 4 runs, loses the master's heartbeat and trips; node 5 only beats.
const TRIP: &str = "\
(100.000) can0 604#231610012C017F00
(100.001) can0 584#6016100100000000
(100.100) can0 77F#05
(100.200) can0 77F#05
(100.210) can0 204#0F00B004
(100.220) can0 184#3706B004
(100.230) can0 184#3706B004
(100.300) can0 77F#05
(100.310) can0 705#7F
(100.600) can0 084#0081010000000000
(100.601) can0 184#38060000
";

fn with(capture: &str) -> Sandbox {
    let sandbox = sandbox!();
    sandbox.write("c.log", capture);
    sandbox
}

fn decoded(sandbox: &Sandbox, args: &[&str]) -> Value {
    let ran = sandbox.run([&["decode", "--json"], args].concat()).exits(0);
    serde_json::from_str(&ran.stdout).unwrap()
}

fn column(rows: &Value, key: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn the_story_is_followed_by_the_summary_and_the_findings() {
    assert_snapshot!(with(TRIP).run(["decode", "c.log", "--node", "4=atv32"]).exits(0));
}

#[test]
fn json_has_stable_names_for_findings_and_states() {
    let json = decoded(&with(TRIP), &["c.log", "--node", "4=atv32"]);
    let bus = &json["channels"][0];
    assert_eq!(column(&bus["findings"], "rule"), ["heartbeat-gap", "emergency", "drive-fault"]);
    assert_eq!(bus["findings"][0]["first"], json!({ "time_ns": 300_000_000, "line": 8 }));
    assert_eq!(column(&bus["nodes"], "id"), [4, 5, 127]);
    assert_eq!(
        [&bus["nodes"][0]["drive_state"], &bus["nodes"][1]["nmt_state"]],
        ["fault", "pre_operational"]
    );
    assert_eq!(json["version"], 1);
    assert_eq!(json["capture"]["start_ns"], 100_000_000_000_u64);
}

#[test]
fn filters_choose_nodes_services_and_times_and_say_what_they_hide() {
    let sandbox = with(TRIP);
    let frames = |args: &[&str]| {
        column(&decoded(&sandbox, &[&["c.log", "--all"], args].concat())["story"], "frame")
    };
    assert_eq!(frames(&["--only", "5"]), ["705#7F"]);
    assert_eq!(frames(&["--service", "EMCY,nmt"]), ["084#0081010000000000"]);
    assert_eq!(frames(&["--from", "205ms", "--to", "225ms"]), ["204#0F00B004", "184#3706B004"]);
    assert_snapshot!(sandbox.run(["decode", "c.log", "--service", "sdo"]));
}

#[test]
fn findings_change_the_exit_status_only_on_request() {
    let sandbox = with(TRIP);
    sandbox.run(["decode", "c.log", "--fail-on", "error"]).exits(1);
    sandbox.run(["decode", "c.log", "--fail-on", "warning", "--to", "400ms"]).exits(0);
}

#[test]
fn channels_are_separate_buses() {
    let sandbox = with(
        "(1.0) can0 604#4041600000000000\n(1.1) can1 584#4B41600050020000\n\
         (1.2) can0 704#05\n(1.3) can1 704#00\n(2.0) can1 704#7F\n",
    );
    let json = decoded(&sandbox, &["c.log"]);
    assert_eq!(column(&json["channels"], "name"), ["can0", "can1"]);
    assert_eq!(column(&json["channels"][0]["findings"], "rule"), ["sdo-absent-node"]);
}

#[test]
fn can_fd_frames_and_skipped_lines_are_reported() {
    let sandbox =
        with("(1.0) can0 704#05\n(1.1) can0 123##1AABB\n(1.2) can0 nonsense\n(1.3) can0 704#05\n");
    assert_snapshot!(sandbox.run(["decode", "c.log"]).exits(0));
}

#[test]
fn bad_requests_are_refused_and_the_capture_is_kept() {
    let sandbox = with(TRIP);
    assert_snapshot!(sandbox.run(["decode", "c.log", "--csv", "c.log"]).exits(2));
    assert_snapshot!(sandbox.run(["decode", "c.log", "--csv", "x", "--html", "x"]).exits(2));
    assert_snapshot!(sandbox.run(["decode", "c.log", "--node", "4=atv33"]).exits(2));
    assert_snapshot!(sandbox.run(["decode", "absent.log"]).exits(2));
    assert_eq!(sandbox.read("c.log"), TRIP);
}

#[test]
fn a_closed_pipe_ends_the_story_but_not_the_exports() {
    let lines = (0..5000).map(|step| format!("({step}.0) can0 184#{step:04X}\n"));
    let sandbox = with(&lines.collect::<String>());
    let mut command = sandbox.command();
    let mut child =
        command.args(["decode", "c.log", "--csv", "c.csv"]).stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.read("c.csv").lines().count(), 5001);
}

#[test]
fn signals_are_exported_with_their_sign_and_unit() {
    let sandbox = with("(7.5) can0 204#0F0050FB\n");
    sandbox.run(["decode", "c.log", "--node", "4=atv32", "--signals", "s.csv"]).exits(0);
    assert_eq!(
        sandbox.read("s.csv"),
        "channel,time_s,node,object,name,value,unit,carried_by\n\
         can0,0.000000000,4,0x6040:00,controlword,15,,RPDO1\n\
         can0,0.000000000,4,0x6042:00,vl_target_velocity,-1200,1 rpm,RPDO1\n"
    );
}
