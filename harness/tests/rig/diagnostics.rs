//! What `-v` and `-vv` show on standard error.

use crate::adapter::Adapter;
use crate::{ENABLE, assert_in_order, bench, run};

#[test]
fn a_real_bus_shows_its_events_and_then_each_frame_too() {
    let sandbox = bench("", &[ENABLE]);
    let adapter = Adapter::new();
    let stderr = |flags: &[&str]| run(&sandbox, &adapter, flags).stderr;
    assert_eq!(stderr(&["--allow-motion"]), "");

    let events = stderr(&["--allow-motion", "-v"]);
    let expected = [
        "opening slcan:tcp://127.0.0.1",
        "slcan command `O` is accepted",
        "survey of node 4: 1600:01 = 0x60400010",
        "reset of node 4",
        "guard admits 204#0F00B004",
        "stop of node 4: Quick stop",
        "stop of node 4: Disable voltage",
        "closing the link",
    ];
    assert_in_order(&events, &expected);
    assert!(!events.contains("out 000#8104"), "{events}");

    assert_in_order(&stderr(&["--allow-motion", "-vv"]), &["out 000#8104", "in 704#00"]);
    assert_in_order(&stderr(&["-v"]), &["guard refuses: needs --allow-motion: 204#0F00B004"]);
}

#[cfg(unix)]
#[test]
fn firmware_shows_its_lines_without_their_control_characters() {
    let sandbox = bench("", &[]);
    let script = r"echo canrig-firmware 1; read -r request; printf '# \033[2J\007\n'; exit 7";
    sandbox.write("node.sh", script);
    let ran = sandbox.run(["run", "test.yaml", "--firmware", "drive=sh node.sh", "-vv"]).exits(3);
    let expected = [
        "starting firmware drive=sh node.sh",
        "greets with `canrig-firmware 1`",
        "> power 0",
        "< # ",
        "ended (exit status: 7)",
    ];
    assert_in_order(&ran.stderr, &expected);
    assert!(!ran.stderr.contains(['\x1B', '\x07']), "{:?}", ran.stderr);
}
