//! Trouble with the rig is exit status 3, never a verdict on the device.

use rstest::rstest;

use crate::adapter::{Adapter, Drive};
use crate::{assert_in_order, bench, edit, run};

const SYNC: &str = "080#";

fn mishap(words: &'static str) -> Adapter {
    Adapter::with(Drive { mishap: Some((SYNC, words)), ..Drive::default() })
}

#[rstest]
#[case::unplugged("", "is lost")]
#[case::a_full_queue("\x07", "transmit queue is full")]
#[case::an_overrun("e1o\r", "dropped frames")]
#[case::a_damaged_line("t18420\r", "dropped frames")]
#[case::bus_off("sb000256\r", "the adapter is bus-off")]
#[case::no_acknowledge("e1a\r", "no acknowledge")]
fn the_adapters_trouble_is_named(#[case] words: &'static str, #[case] cause: &str) {
    let sandbox = bench("", &["sync", r#"expect: "184#*""#]);
    edit(&sandbox, "bench.rig.yaml", "stop: 50ms", "boot: 50ms");
    run(&sandbox, &mishap(words), &[]).exits(3).says(cause);
}

#[test]
fn a_lost_link_does_not_hide_a_stop_that_failed() {
    let sandbox = bench("", &[crate::ENABLE, "sync", r#"expect: "184#*""#]);
    let ran = run(&sandbox, &mishap(""), &["--allow-motion"]);
    ran.exits(3).says("is lost").says("THE MOTOR MAY STILL RUN");
}

#[test]
fn error_frames_and_the_controllers_state_are_traced() {
    let sandbox = bench("", &["sync", "read: statusword"]);
    run(&sandbox, &mishap("e1s\rsw000096\r"), &["--trace", "run.trace"])
        .exits(0)
        .says("1 error frames");
    assert_in_order(&sandbox.read("run.trace"), &[SYNC, "error stuff", "state warning"]);
}

#[test]
fn a_missing_serial_port_is_named_with_a_remedy() {
    let sandbox = bench("", &[]);
    let bus = format!("slcan:{}", sandbox.path("ttyACM0").display());
    sandbox.run(["run", "test.yaml", "--on", &bus]).exits(3).says("cannot open the serial port");
}

#[cfg(unix)]
#[test]
fn a_host_that_stalls_gives_no_verdict() {
    let sandbox = bench("", &["sync", "wait: 2min"]);
    let adapter = Adapter::new();
    edit(&sandbox, "bench.rig.yaml", "time: 20s", "time: 600ms");
    let child = crate::start(&sandbox, &crate::arguments(&adapter, &[]));
    adapter.await_frame(SYNC);
    crate::signal(&child, "STOP");
    std::thread::sleep(std::time::Duration::from_millis(700));
    crate::signal(&child, "CONT");
    crate::finish(child).exits(3).says("scheduling jitter");
}
