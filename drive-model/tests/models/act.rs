//! The ACT's motion against the closed forms, over the whole range of its parameters.

use canrig_drive_model::Model;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::test_node::TestNode;

/// The milliseconds until TPDO1 shows `status`.
fn until(node: &mut TestNode, status: &str, millis: f64) -> f64 {
    let frames = node.watch(millis as u64 + 10);
    frames.iter().find(|(_, frame)| frame == status).expect(status).0 as f64
}

proptest! {
    #![proptest_config(Config {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn ramps_and_quick_stops_take_their_times(
        rpm in prop_oneof![-32768_i32..-300, 300..32768],
        pole_pairs in 1..=24,
        max_frequency in 100..=99_999,
        acceleration in prop_oneof![1..100, 1..=99_999],
        emergency in prop_oneof![1..100, 1..=999_999],
        threshold in 0..=1000,
        holding in 1..=2000,
    ) {
        let params = [
            ("373", pole_pairs), ("419", max_frequency), ("420", acceleration), ("424", emergency),
            ("425", emergency), ("549", 1), ("637", threshold), ("638", holding),
        ].map(|(code, value): (_, i32)| (code, value.to_string()));
        let params: Vec<_> = params.iter().map(|(code, value)| (*code, value.as_str())).collect();
        let mut node = TestNode::new(&Model::builtin("act").unwrap(), &params);
        node.write("1801:01", 0x8000_0284).unwrap();
        node.write("6042", rpm.into()).unwrap();
        node.send("000#0104 204#0F00");

        let hertz = |hundredths: i32| f64::from(hundredths) / 100.0;
        let top = hertz(max_frequency);
        let aim = (f64::from(rpm).abs() * f64::from(pole_pairs) / 60.0).min(top);
        let rise = (aim - top / 10_000.0) / hertz(acceleration) * 1000.0;
        prop_assert!((until(&mut node, "184#2706", rise) - rise).abs() <= 1.0);
        node.wait(20_000);
        let speed = (aim * 60.0 / f64::from(pole_pairs)).copysign(rpm.into());
        prop_assert!((node.probe("speed").parse::<f64>().unwrap() - speed).abs() <= 0.51);

        node.send("204#0200");
        let fall = (aim - top * f64::from(threshold) / 1000.0).max(0.0) / hertz(emergency);
        let stop = fall * 1000.0 + f64::from(holding) * 100.0;
        prop_assert!((until(&mut node, "184#4002", stop) - stop).abs() <= 1.0);
    }
}
