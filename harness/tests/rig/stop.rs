//! Every way out of a run stops the drive.

use rstest::rstest;

use crate::adapter::{Adapter, Drive};
use crate::{ENABLE, assert_in_order, bench, edit, run};

/// Quick stop and then disable voltage, each by the PDO in use and by SDO.
const STOP: [&str; 5] = [
    "204#0F00B004",
    "204#0200B004",
    "604#2B40600002000000",
    "204#0000B004",
    "604#2B40600000000000",
];

#[rstest]
#[case::a_pass("read: { object: statusword, value: operation_enabled }", 0)]
#[case::a_failure("read: { object: statusword, value: fault }", 1)]
fn the_end_of_a_run_stops_the_drive(#[case] step: &str, #[case] status: i32) {
    let sandbox = bench("", &[ENABLE, step]);
    let adapter = Adapter::new();
    run(&sandbox, &adapter, &["--allow-motion", "--trace", "run.trace"])
        .exits(status)
        .says("node 4 was stopped");
    assert_in_order(&adapter.frames(), &STOP);
    assert_in_order(&sandbox.read("run.trace"), &STOP);
}

#[cfg(unix)]
#[rstest]
fn a_signal_stops_the_drive_and_keeps_the_trace(#[values("INT", "TERM", "HUP")] name: &str) {
    let cyclic = r#"cyclic: { frame: "204#0F00B004", every: 100ms }"#;
    let sandbox = bench("", &[cyclic, "wait: 2min"]);
    let adapter = Adapter::new();
    let child = crate::start(
        &sandbox,
        &crate::arguments(&adapter, &["--allow-motion", "--trace", "run.log"]),
    );
    adapter.await_frame(STOP[0]);
    crate::signal(&child, name);
    crate::finish(child).exits(3).says("interrupted");
    let frames = adapter.frames();
    assert_in_order(&frames[frames.rfind(STOP[0]).unwrap()..], &STOP);
    assert_in_order(&sandbox.read("run.log"), &STOP);
}

#[test]
fn a_drive_that_keeps_running_ends_the_whole_command() {
    let sandbox = bench("", &[ENABLE]);
    let adapter = Adapter::with(Drive { stops: false, ..Drive::default() });
    edit(&sandbox, "bench.rig.yaml", "stop: 50ms", "stop: 50ms, boot: 50ms");
    sandbox.write("then.yaml", sandbox.read("test.yaml"));
    run(&sandbox, &adapter, &["then.yaml", "--allow-motion"])
        .exits(3)
        .says("THE MOTOR MAY STILL RUN")
        .says("1 skipped");
    assert_eq!(adapter.frames().matches(STOP[0]).count(), 1);
}

#[test]
fn a_drive_in_the_io_profile_gets_no_bit_that_could_mean_reverse() {
    let mut drive = Drive::default();
    drive.entries.insert(0x203602, 3);
    let adapter = Adapter::with(drive);
    run(&bench("", &[]), &adapter, &[]).exits(0);
    assert!(adapter.frames().contains(STOP[4]) && !adapter.frames().contains(STOP[2]));
}
