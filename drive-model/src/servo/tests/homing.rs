//! Every method from every side of its switch. The limit switches stand at ±10000 and the index
//! pulses at 300 + 1000 n.

use rstest::rstest;

use super::*;

/// An axis at `start`, about to home.
fn bench(method: i64, home_switch: &str, start: i64) -> TestAxis {
    let mut bench = TestAxis::in_mode(1);
    bench.go(start, 0).wait(60_000).write(Setting::Mode, 6).write(Setting::HomingMethod, method);
    bench.write(Setting::SwitchSpeed, 1000).write(Setting::ZeroSpeed, 100);
    bench.write(Setting::HomingAcceleration, 10_000).write(Setting::HomeOffset, 77);
    bench.fit("negative_limit", "-10000").fit("positive_limit", "10000");
    bench.fit("index", "300").fit("index_spacing", "1000").fit("home_switch", home_switch);
    bench
}

#[track_caller]
fn assert_homes_at(method: i64, home_switch: &str, start: i64, home: i64) {
    let mut bench = bench(method, home_switch, start);
    assert_eq!(bench.status(), REACHED);
    bench.control(0x1F).micros_until(REACHED);
    let found = (bench.status(), bench.probe("shaft"), bench.motion());
    assert_eq!(found, (REACHED | BIT_12, home, (77, 0)), "method {method} from {start}");
}

/// Each row is a diagram of CiA 402: the edge, and the index pulse on the side that it shows.
#[rstest]
#[case(1, "off", -10_000, -9700)]
#[case(2, "off", 10_000, 9300)]
#[case(3, "2000..", 2000, 1300)]
#[case(4, "2000..", 2000, 2300)]
#[case(5, "..2000", 2000, 2300)]
#[case(6, "..2000", 2000, 1300)]
#[case(7, "2000..5000", 2000, 1300)]
#[case(8, "2000..5000", 2000, 2300)]
#[case(9, "2000..5000", 5000, 4300)]
#[case(10, "2000..5000", 5000, 5300)]
#[case(11, "2000..5000", 5000, 5300)]
#[case(12, "2000..5000", 5000, 4300)]
#[case(13, "2000..5000", 2000, 2300)]
#[case(14, "2000..5000", 2000, 1300)]
fn each_method_finds_its_home_from_anywhere(
    #[case] method: i64,
    #[case] home_switch: &str,
    #[case] edge: i64,
    #[case] pulse: i64,
) {
    for start in [-10_500, 0, 2000, 3500, 5000, 8000, 10_500] {
        assert_homes_at(method, home_switch, start, pulse);
        assert_homes_at(method + 16, home_switch, start, edge);
    }
}

#[test]
fn a_switch_narrower_than_the_braking_distance_is_found() {
    for (method, edge) in (23..=30).zip([2000, 2000, 2010, 2010, 2010, 2010, 2000, 2000]) {
        assert_homes_at(method, "2000..2010", 0, edge);
        assert_homes_at(method, "2000..2010", 8000, edge);
    }
}

#[test]
fn the_last_methods_need_no_switch() {
    assert_homes_at(33, "off", 0, -700);
    assert_homes_at(34, "off", 0, 300);
    assert_homes_at(34, "off", 300, 1300);
    assert_homes_at(35, "off", 123, 123);
    assert_homes_at(37, "off", 123, 123);
}

#[test]
fn each_method_sets_off_in_its_own_direction() {
    let signs = [-1, 1, 1, 1, -1, -1, 1, 1, 1, 1, -1, -1, -1, -1];
    for (method, sign) in (1..=14).zip(signs).chain((17..=30).zip(signs)) {
        let velocity = bench(method, "off", 0).control(0x1F).wait(200).probe("velocity");
        assert_eq!(velocity, sign * 1000, "method {method}");
    }
}

#[test]
fn homing_on_a_limit_switch_takes_the_time_of_its_legs() {
    // 10.05 s to the switch, 0.1 s to stop 50 beyond it, 0.505 s back to the edge, 0.01 s to stop
    // 0.5 past it, and 2 · sqrt(0.5 / 10000) s to return.
    assert_eq!(bench(17, "off", 0).control(0x1F).micros_until(BIT_12), 60_000_000 + 10_679_142);
}

#[test]
fn a_reserved_method_is_an_error_that_moves_nothing() {
    for method in [-1, 0, 15, 16, 31, 32, 36] {
        let mut bench = bench(method, "2000..", 0);
        bench.control(0x1F).wait(100);
        assert_eq!((bench.status(), bench.motion()), (BIT_13 | REACHED, (0, 0)), "{method}");
    }
}

#[test]
fn a_missing_home_switch_ends_in_an_error_at_a_limit() {
    for (method, end) in [(19, 10_050), (21, -10_050), (23, -10_050), (27, 10_050)] {
        let mut bench = bench(method, "off", 0);
        bench.control(0x1F).micros_until(BIT_13);
        assert_eq!(bench.status(), BIT_13, "it is still braking");
        assert_eq!((bench.wait(101).status(), bench.probe("shaft")), (BIT_13 | REACHED, end));
    }
}

#[test]
fn halt_or_the_start_bit_interrupts_for_good() {
    for word in [0x0F, 0x11F] {
        let mut bench = bench(17, "off", 0);
        bench.control(0x1F).wait(1000).control(word).wait(100).control(word & 0xFF).wait(1000);
        assert_eq!((bench.status(), bench.motion()), (REACHED, (-1000, 0)));
    }
}
