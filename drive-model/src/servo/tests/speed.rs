use super::*;

#[test]
fn a_reversal_brakes_and_then_speeds_up() {
    let mut bench = TestAxis::in_mode(3);
    assert_eq!(bench.status(), REACHED | BIT_12);
    assert_eq!(bench.write(Setting::TargetVelocity, 1000).micros_until(REACHED), 500_000);
    // 1 s down over 500, then 0.2 s up over -40.
    assert_eq!(bench.write(Setting::TargetVelocity, -400).micros_until(REACHED), 1_700_000);
    assert_eq!((bench.motion(), bench.next_step()), ((710, -400), None));
}

#[test]
fn the_velocity_window_and_threshold_have_their_times() {
    let mut bench = TestAxis::in_mode(3);
    bench.write(Setting::VelocityWindow, 100).write(Setting::VelocityTime, 7);
    bench.write(Setting::VelocityThreshold, 20).write(Setting::ThresholdTime, 5);
    assert_eq!(bench.write(Setting::TargetVelocity, 1000).wait(14).status(), BIT_12);
    assert_eq!(bench.wait(2).status(), 0);
    assert_eq!(bench.micros_until(REACHED), 457_000);
}

#[test]
fn a_velocity_above_the_limit_is_never_reached() {
    let mut bench = TestAxis::in_mode(3);
    bench.write(Setting::MaxVelocity, 600).write(Setting::TargetVelocity, 1000).wait(1000);
    assert_eq!((bench.status(), bench.probe("velocity")), (LIMITED, 600));
}

#[test]
fn a_quick_stop_has_its_own_ramp() {
    let mut bench = TestAxis::in_mode(3);
    bench.write(Setting::TargetVelocity, 1000).wait(1000);
    bench.servo.command(bench.now, Power::QuickStop, 0x0B);
    assert_eq!((bench.micros_until(REACHED), bench.motion()), (1_100_000, (800, 0)));
}

#[test]
fn the_position_counter_wraps_and_the_shaft_does_not() {
    let mut bench = TestAxis::in_mode(9);
    bench.write(Setting::TargetVelocity, 1 << 30).wait(3000);
    assert_eq!((bench.probe("position"), bench.probe("shaft")), (-(1 << 30), 3 << 30));
}

#[test]
fn the_shaft_breaks_away_when_the_torque_passes_the_friction() {
    let mut bench = TestAxis::in_mode(4);
    bench.fit("load", "10%").write(Setting::TorqueSlope, 1000).write(Setting::TargetTorque, 200);
    assert_eq!((bench.wait(100).probe("torque"), bench.probe("speed")), (100, 0));
    // The rated torque gives 30000 rpm/s. A mean surplus of 5 % for 0.1 s gives 150 rpm.
    assert_eq!((bench.micros_until(REACHED), bench.probe("speed")), (200_000, 150));
    assert_eq!(bench.wait(100).probe("speed"), 450);
    assert_eq!(bench.wait(5000).probe("speed"), 3000);
    // With no torque, friction takes 3000 rpm/s.
    bench.write(Setting::TorqueSlope, 0).write(Setting::TargetTorque, 0);
    assert_eq!([bench.wait(500).probe("speed"), bench.wait(900).probe("speed")], [1500, 0]);
}

#[test]
fn a_load_above_the_torque_limit_stalls_the_axis() {
    let mut bench = TestAxis::in_mode(3);
    bench.write(Setting::MaxTorque, 500).fit("load", "500").write(Setting::TargetVelocity, -1000);
    assert_eq!((bench.wait(500).motion(), bench.probe("torque")), ((-250, -1000), -500));
    assert_eq!((bench.fit("load", "501").wait(500).motion(), bench.status()), ((-250, 0), BIT_12));
}
