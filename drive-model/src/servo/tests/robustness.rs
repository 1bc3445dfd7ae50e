use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::super::readings::Quantity;
use super::super::trajectory::{INCREMENT, INCREMENT_PER_SECOND, Ramps, Sample, Trajectory};
use super::*;

fn any_value() -> impl Strategy<Value = i64> {
    let ends = [0, 1, -1, i32::MIN.into(), i32::MAX.into(), u32::MAX.into()];
    prop_oneof![0..40i64, -5000..5000i64, prop::sample::select(ends.to_vec())]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(402), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn a_move_keeps_to_its_ramps_and_lands_without_a_jump(
        speed in -100_000..100_000i128, target in -1_000_000..1_000_000i128,
        top in 1..100_000i128, up in 1..1_000_000i128, down in 1..1_000_000i128,
    ) {
        let from = Sample { position: 0, speed: speed * INCREMENT_PER_SECOND };
        let mut plan = Trajectory::starting(Instant::ZERO, from);
        plan.move_to(target * INCREMENT, top * INCREMENT_PER_SECOND, Ramps { up, down });
        let landing = plan.at(plan.end - Duration::from_nanos(1));
        prop_assert!((landing.position - target * INCREMENT).abs() < INCREMENT / 100);
        let step = plan.end.as_nanos() / 50;
        for n in 0..50 {
            let [a, b] = [n, n + 1].map(|n| plan.at(Instant::from_nanos(n * step)).speed);
            prop_assert!((b - a).abs() <= up.max(down) * (i128::from(step) + 4));
            prop_assert!(b.abs() <= top.max(speed.abs()) * INCREMENT_PER_SECOND);
        }
    }

    #[test]
    fn no_values_overflow_or_stop_the_clock(
        position_factor: bool,
        actions in prop::collection::vec((0..10u8, 0..Setting::ALL.len(), any_value()), 150),
    ) {
        let mut bench = TestAxis::with(ServoOptions { position_factor, ..ServoOptions::default() }, 1);
        bench.fit("home_switch", "50..90");
        for (action, setting, value) in actions {
            match action {
                0..4 => drop(bench.write(Setting::ALL[setting].0, value)),
                4 => drop(bench.write(Setting::Mode, setting as i64 % 11)),
                5 => drop(bench.go(value, (setting as u16 % 32) << 5)),
                6 => drop(bench.control(0x1F).wait(value.unsigned_abs())),
                7 => drop(bench.fit("blocked", if setting < 9 { "on" } else { "off" })),
                8 => drop(bench.fit(["negative_limit", "index"][setting % 2], &value.to_string())),
                _ => drop(bench.servo.sync(bench.now)),
            }
            prop_assert!(bench.next_step().is_none_or(|due| due > bench.now));
            for (_, quantity) in Quantity::OBJECTS {
                prop_assert!(i32::try_from(bench.servo.read(bench.now, quantity)).is_ok());
            }
        }
    }
}
