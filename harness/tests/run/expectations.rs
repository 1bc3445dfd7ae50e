//! Every kind of expectation can fail, and says what came instead.

use rstest::rstest;

use crate::play;

const READ: &str = r#"send: "604#4000100000000000""#;
const BEAT: &str = "write: { object: producer_heartbeat, value: 100 }";
const TRIP: &str = "inject: { fault: trip, code: OHF }";

#[rstest]
#[case::other_data(&[READ, r#"expect: { frame: "584#4B*", within: 50ms }"#], "584#4300100092014100")]
#[case::shorter(&[READ, r#"expect: "584#43001000""#], "584#4300100092014100")]
#[case::silence(&[r#"expect: { frame: "584#*", within: 50ms }"#], "no such frame in 50ms")]
#[case::taken_already(&[READ, r#"expect: "584#*""#, r#"expect: "584#*""#], "no such frame")]
#[case::before_the_mark(&[READ, "wait: 10ms", r#"expect: "584#*""#], "no such frame")]
#[case::the_sent_frame_is_before_the_mark(&[READ, r#"expect: "604#*""#], "no such frame")]
#[case::other_sender(&[READ, r#"expect: { frame: "584#*", from: master }"#], "584#43")]
#[case::too_early(&[BEAT, r#"expect: { frame: "704#7F", after: 150ms, within: 250ms }"#], "too early")]
#[case::too_late(&[BEAT, r#"expect: { frame: "704#7F", within: 99ms }"#], "no such frame")]
#[case::too_late_though_kept(
    &[BEAT, r#"expect_none: { frame: "084#*", for: 1s }"#, r#"expect: { frame: "704#7F", within: 99ms }"#],
    "no such frame"
)]
#[case::not_none(&[BEAT, r#"expect_none: { frame: "704#*", for: 101ms }"#], "704#7F")]
#[case::not_none_in_the_past(
    &[BEAT, "expect_state: { state: switch_on_disabled, for: 150ms }", r#"expect_none: { frame: "704#*", for: 120ms }"#],
    "704#7F"
)]
#[case::not_none_in_a_loop(
    &[BEAT, r#"repeat: { times: 2, steps: [{ expect_none: { frame: "704#*", for: 1s } }] }"#],
    "704#7F"
)]
#[case::not_none_before_the_reply(
    &[TRIP, "wait: 10ms", "write: { object: controlword, value: fault_reset }", r#"expect_none: { frame: "084#*", for: 1s }"#],
    "084#0000"
)]
#[case::period_short(&[BEAT, r#"expect_period: { frame: "704#*", every: 110ms }"#], "period 1 took 100ms")]
#[case::period_long(&[BEAT, r#"expect_period: { frame: "704#*", every: 90ms }"#], "period 1 took over 94.5ms")]
#[case::no_second_boot(&["wait: 1ms", "expect_boot"], "no such frame")]
#[case::nmt_state(&[BEAT, "expect_nmt: { state: operational, within: 250ms }"], "heartbeat, pre-operational")]
#[case::emcy_code(&[TRIP, "expect_emcy: 0x8100"], "EMCY 0x4210")]
#[case::emcy_register(&[TRIP, "expect_emcy: { code: OHF, register: 0 }"], "EMCY 0x4210")]
#[case::pdo_value(&["nmt: start", "expect_pdo: { values: { statusword: switch_on_disabled, vl_velocity_actual: 1 } }"], "vl_velocity_actual = 0")]
#[case::value(&["read: { object: ACC, value: 31 }"], "203C:02 ACC is 30")]
#[case::masked(&["read: { object: device_type, value: 0x0191, mask: 0xFFFF }"], "0x00410192")]
#[case::below(&["read: { object: ACC, min: 31 }"], "is 30")]
#[case::above(&["read: { object: ACC, max: 29 }"], "is 30")]
#[case::later_of_several(&["read: { values: { ACC: 30, dEC: 29 } }"], "dEC is 30")]
#[case::text(&["read: { object: device_name, value: ATV32 }"], "ATV32XXX")]
#[case::size(&["read: { object: ACC, type: u32, value: 30 }"], "2 bytes")]
#[case::aborted(&[r#"read: "5FFF""#], "SDO abort 0x06020000, no such object 5FFF:00")]
#[case::not_aborted(&["read: { object: ACC, abort: any }"], "it succeeded")]
#[case::other_abort(&[r#"read: { object: "5FFF", abort: 0x06090011 }"#], "0x06020000")]
#[case::silence_is_no_abort(&["nmt: stop", "read: { object: ACC, abort: any }"], "no SDO reply in 1s")]
#[case::write_refused(&["write: { object: device_type, value: 1 }"], "SDO abort")]
#[case::mapping_refused(&["map_pdo: { pdo: rpdo2, objects: [statusword] }"], "0x06040041")]
#[case::state(&["expect_state: { state: fault, within: 100ms }"], "Switch on disabled")]
#[case::state_early(&["expect_state: { state: switch_on_disabled, after: 10ms }"], "already")]
#[case::state_unwatched(
    &[r#"expect_none: { frame: "084#*", for: 1s }"#, "expect_state: { state: switch_on_disabled, within: 500ms }"],
    "first seen after"
)]
#[case::state_does_not_last(
    &["state: ready_to_switch_on", "inject: { fault: delay, frame: \"204#*\", by: 70ms }", "nmt: start", "send: \"204#00000000\"", "expect_state: { state: ready_to_switch_on, for: 80ms }"],
    "Switch on disabled"
)]
#[case::state_out_of_reach(&["state: { to: operation_enabled, within: 100ms }"], "Switched on")]
#[case::trip_is_not_swept_away(&[TRIP, "state: switched_on"], "reset_fault")]
#[case::polled_value(&["expect_value: { values: { ACC: 30, dEC: 1 }, within: 100ms }"], "dEC is 30")]
#[case::probe_word(&["expect_probe: { values: { run_led: single_flash }, within: 5ms }"], "run_led is blinking")]
#[case::probe_number(&["expect_probe: { values: { speed: { min: 1 } }, within: 5ms }"], "speed is 0")]
#[case::controller(&["expect_controller: { state: passive, within: 5ms }"], "active with tec 0")]
#[case::controller_passes_through(&["inject: bus_off", "expect_controller: { state: active, for: 1s }"], "warning")]
#[case::nobody_listens(&["inject: disconnect", READ], "no node acknowledged it")]
#[case::master_is_off(&["inject: { fault: bus_off, node: master }", READ], "the master is bus-off")]
fn the_last_step_fails(#[case] steps: &[&str], #[case] found: &str) {
    play(steps).exits(1).says(&format!("s.yaml:{}:", 5 + steps.len())).says(found);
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
