use super::*;

const IMMEDIATELY: u16 = 0x20;
const RELATIVE: u16 = 0x40;

#[test]
fn a_long_move_is_a_trapezoid() {
    let mut bench = TestAxis::in_mode(1);
    // 250 up, 500 down, and 2250 at 1000/s: 0.5 + 2.25 + 1 s.
    assert_eq!(bench.go(3000, 0).wait(250).motion(), (63, 500));
    assert_eq!(bench.wait(750).motion(), (750, 1000));
    assert_eq!(bench.micros_until(REACHED), 3_750_000);
    assert_eq!((bench.motion(), bench.next_step()), ((3000, 0), None));
}

#[test]
fn a_short_move_is_a_triangle() {
    // v² = 2 · 120 · (2000 · 1000) / 3000, so v = 400 and t = 0.2 + 0.4 s.
    let mut bench = TestAxis::in_mode(1);
    assert_eq!(bench.go(-120, 0).wait(200).motion(), (-40, -400));
    assert_eq!(bench.micros_until(REACHED), 600_000);
}

#[test]
fn the_acknowledge_follows_the_new_setpoint_bit() {
    let mut bench = TestAxis::in_mode(1);
    assert_eq!(bench.write(Setting::TargetPosition, 3000).status(), REACHED);
    assert_eq!(bench.control(0x1F).status(), BIT_12);
    assert_eq!(bench.write(Setting::TargetPosition, 9).wait(4000).status(), BIT_12 | REACHED);
    assert_eq!((bench.control(0x0F).status(), bench.motion()), (REACHED, (3000, 0)));
}

#[test]
fn a_full_buffer_holds_the_acknowledge_and_takes_no_more() {
    let mut bench = TestAxis::in_mode(1);
    bench.go(3000, 0).wait(100).go(120, RELATIVE).go(9999, 0);
    assert_eq!(bench.wait(3649).status(), BIT_12);
    assert_eq!((bench.wait(1).status(), bench.motion()), (0, (3000, 0)));
    assert_eq!((bench.micros_until(REACHED), bench.motion()), (4_350_000, (3120, 0)));
}

#[test]
fn a_target_too_near_to_stop_for_is_passed_and_regained() {
    let mut bench = TestAxis::in_mode(1);
    // From 750 at full speed it stops at 1250 after 1 s, and comes back 120 in 0.6 s.
    bench.write(Setting::PositionWindow, 0).go(3000, 0).wait(1000).go(1130, IMMEDIATELY);
    assert_eq!(bench.wait(1000).motion(), (1250, 0));
    assert_eq!((bench.micros_until(REACHED), bench.motion()), (2_600_000, (1130, 0)));
}

#[test]
fn change_on_setpoint_runs_through_the_first_target() {
    let mut bench = TestAxis::in_mode(1);
    // As one move of 5000: 0.5 + 4.25 + 1 s.
    bench.go(3000, 0).wait(100).go(5000, 0x200);
    assert_eq!(bench.wait(3150).motion(), (3000, 1000));
    assert_eq!(bench.micros_until(REACHED), 5_750_000);
}

#[test]
fn the_window_time_starts_where_the_window_does() {
    let mut bench = TestAxis::in_mode(1);
    // The last 5 units take sqrt(2 · 5 / 1000) = 0.1 s.
    bench.write(Setting::PositionWindow, 5).write(Setting::PositionTime, 30).go(3000, 0);
    assert_eq!(bench.micros_until(REACHED), 3_680_000);
}

#[test]
fn a_halted_move_resumes() {
    let mut bench = TestAxis::in_mode(1);
    bench.go(3000, 0).wait(1000).control(0x10F);
    assert_eq!((bench.micros_until(REACHED), bench.motion()), (2_000_000, (1250, 0)));
    // 1750 are left: 0.5 + 1 + 1 s.
    assert_eq!(bench.control(0x0F).micros_until(REACHED), 4_500_000);
}

#[test]
fn a_blocked_shaft_lags_and_catches_up_once_free() {
    let mut bench = TestAxis::in_mode(1);
    bench.write(Setting::FollowingWindow, 100).write(Setting::FollowingTime, 20);
    bench.go(3000, 0).wait(1000).fit("blocked", "on");
    assert_eq!(bench.micros_until(BIT_13), 1_120_000);
    assert_eq!((bench.probe("following_error"), bench.probe("torque")), (120, 3000));
    assert_eq!((bench.wait(9000).status(), bench.motion()), (BIT_13, (750, 0)));
    // 2250 from rest: 0.5 + 1.5 + 1 s.
    assert_eq!(bench.fit("blocked", "off").micros_until(REACHED), 13_120_000);
    assert_eq!(bench.status(), REACHED);
}

#[test]
fn a_software_limit_cuts_the_move_short() {
    let mut bench = TestAxis::in_mode(1);
    bench.write(Setting::MinPosition, -120).write(Setting::MaxPosition, 9).go(-3000, 0);
    assert_eq!(bench.micros_until(REACHED | LIMITED), 600_000);
    assert_eq!(bench.go(0, 0).wait(600).status(), REACHED);
}

#[test]
fn a_limit_switch_stops_the_move_and_lets_the_axis_back() {
    let mut bench = TestAxis::in_mode(1);
    // The quick stop takes 1000² / 20000 = 50 units.
    bench.fit("positive_limit", "750").go(3000, 0).wait(5000);
    assert_eq!((bench.status(), bench.motion()), (LIMITED, (800, 0)));
    assert_eq!(bench.go(680, 0).wait(601).motion(), (680, 0));
    assert_eq!(bench.status(), REACHED);
}
