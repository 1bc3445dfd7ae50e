//! Every kind of expectation can fail, and says what came instead.

use canrig_test_support::{repository, table};
use insta::assert_snapshot;

use crate::{booted, play};

const READ: &str = r#"send: "604#4000100000000000""#;
const BEAT: &str = "write: { object: producer_heartbeat, value: 100 }";
const TRIP: &str = "inject: { fault: trip, code: OHF }";

#[rustfmt::skip]
const FAILING_STEPS: &[(&str, &[&str])] = &[
    ("other data", &[READ, r#"expect: { frame: "584#4B*", within: 50ms }"#]),
    ("shorter", &[READ, r#"expect: "584#43001000""#]),
    ("silence", &[r#"expect: { frame: "584#*", within: 50ms }"#]),
    ("taken already", &[READ, r#"expect: "584#*""#, r#"expect: "584#*""#]),
    ("before the mark", &[READ, "wait: 10ms", r#"expect: "584#*""#]),
    ("the sent frame is before the mark", &[READ, r#"expect: "604#*""#]),
    ("other sender", &[READ, r#"expect: { frame: "584#*", from: master }"#]),
    ("too early", &[BEAT, r#"expect: { frame: "704#7F", after: 150ms, within: 250ms }"#]),
    ("too late", &[BEAT, r#"expect: { frame: "704#7F", within: 99ms }"#]),
    ("too late though kept", &[BEAT, r#"expect_none: { frame: "084#*", for: 1s }"#, r#"expect: { frame: "704#7F", within: 99ms }"#]),
    ("not none", &[BEAT, r#"expect_none: { frame: "704#*", for: 101ms }"#]),
    ("not none in the past", &[BEAT, "expect_state: { state: switch_on_disabled, for: 150ms }", r#"expect_none: { frame: "704#*", for: 120ms }"#]),
    ("not none in a loop", &[BEAT, r#"repeat: { times: 2, steps: [{ expect_none: { frame: "704#*", for: 1s } }] }"#]),
    ("not none before the reply", &[TRIP, "wait: 10ms", "write: { object: controlword, value: fault_reset }", r#"expect_none: { frame: "084#*", for: 1s }"#]),
    ("period short", &[BEAT, r#"expect_period: { frame: "704#*", every: 110ms }"#]),
    ("period long", &[BEAT, r#"expect_period: { frame: "704#*", every: 90ms }"#]),
    ("no second boot", &["wait: 1ms", "expect_boot"]),
    ("nmt state", &[BEAT, "expect_nmt: { state: operational, within: 250ms }"]),
    ("emcy code", &[TRIP, "expect_emcy: 0x8100"]),
    ("emcy register", &[TRIP, "expect_emcy: { code: OHF, register: 0 }"]),
    ("pdo value", &["nmt: start", "expect_pdo: { values: { statusword: switch_on_disabled, vl_velocity_actual: 1 } }"]),
    ("value", &["read: { object: ACC, value: 31 }"]),
    ("masked", &["read: { object: device_type, value: 0x0191, mask: 0xFFFF }"]),
    ("below", &["read: { object: ACC, min: 31 }"]),
    ("above", &["read: { object: ACC, max: 29 }"]),
    ("later of several", &["read: { values: { ACC: 30, dEC: 29 } }"]),
    ("text", &["read: { object: device_name, value: ATV32 }"]),
    ("size", &["read: { object: ACC, type: u32, value: 30 }"]),
    ("aborted", &[r#"read: "5FFF""#]),
    ("not aborted", &["read: { object: ACC, abort: any }"]),
    ("other abort", &[r#"read: { object: "5FFF", abort: 0x06090011 }"#]),
    ("silence is no abort", &["nmt: stop", "read: { object: ACC, abort: any }"]),
    ("write refused", &["write: { object: device_type, value: 1 }"]),
    ("mapping refused", &["map_pdo: { pdo: rpdo2, objects: [statusword] }"]),
    ("state", &["expect_state: { state: fault, within: 100ms }"]),
    ("state early", &["expect_state: { state: switch_on_disabled, after: 10ms }"]),
    ("state unwatched", &[r#"expect_none: { frame: "084#*", for: 1s }"#, "expect_state: { state: switch_on_disabled, within: 500ms }"]),
    ("state does not last", &["state: ready_to_switch_on", "inject: { fault: delay, frame: \"204#*\", by: 70ms }", "nmt: start", "send: \"204#00000000\"", "expect_state: { state: ready_to_switch_on, for: 80ms }"]),
    ("state out of reach", &["state: { to: operation_enabled, within: 100ms }"]),
    ("trip is not swept away", &[TRIP, "state: switched_on"]),
    ("polled value", &["expect_value: { values: { ACC: 30, dEC: 1 }, within: 100ms }"]),
    ("probe word", &["expect_probe: { values: { run_led: single_flash }, within: 5ms }"]),
    ("probe number", &["expect_probe: { values: { speed: { min: 1 } }, within: 5ms }"]),
    ("controller", &["expect_controller: { state: passive, within: 5ms }"]),
    ("controller passes through", &["inject: bus_off", "expect_controller: { state: active, for: 1s }"]),
    ("nobody listens", &["inject: disconnect", READ]),
    ("master is off", &["inject: { fault: bus_off, node: master }", READ]),
];

#[test]
fn the_last_step_fails() {
    assert_snapshot!(table(FAILING_STEPS.iter().map(|(name, steps)| (name, play(steps).exits(1)))));
}

#[test]
fn expectations_may_name_frames_in_any_order() {
    let steps = [BEAT, READ, r#"expect: "704#7F""#, r#"expect: { frame: "584#*", within: 1ms }"#];
    play(&steps).exits(0);
}

#[test]
fn a_bound_includes_its_own_moment() {
    // A second copy of 000#, which takes 50 bits, ends 3 + 50 bits of 4 us after the first.
    let steps = |bounds| [r#"send: "000#""#, r#"queue: "000#""#, bounds];
    play(&steps(r#"expect: { frame: "000#", after: 212us, within: 212us }"#)).exits(0);
    play(&steps(r#"expect: { frame: "000#", within: 211us }"#)).exits(1);
    play(&steps(r#"expect: { frame: "000#", after: 213us }"#)).exits(1);
    play(&steps(r#"expect_none: { frame: "000#", for: 212us }"#)).exits(1);
    play(&steps(r#"expect_none: { frame: "000#", for: 211us }"#)).exits(0);
}

#[test]
fn an_emergency_is_expected_on_the_default_identifier_if_the_eds_gives_zero() {
    let path = repository("scenarios/suite/eds-device/dosing-unit.eds");
    let eds = std::fs::read_to_string(path).unwrap();
    let zeroed = eds.replace("DefaultValue=$NODEID+0x80\n", "DefaultValue=0\n");
    assert_ne!(zeroed, eds);
    let sandbox = booted(&[
        "write: { object: consumer_heartbeat, value: 0x007F0064 }",
        r#"send: "77F#05""#,
        "expect_emcy: 0x8130",
    ]);
    let scenario = sandbox.read("s.yaml").replace("model: atv32", "eds: device.eds");
    sandbox.write("s.yaml", scenario).write("device.eds", zeroed).run(["run", "s.yaml"]).exits(0);
}
