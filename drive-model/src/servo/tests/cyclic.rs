use super::super::options::{Alarm, SyncWatch};
use super::*;

impl TestAxis {
    fn sync(&mut self, setting: Setting, position: i64) -> &mut Self {
        self.write(setting, position);
        self.servo.sync(self.now);
        self
    }
}

#[test]
fn each_sync_starts_a_line_to_the_setpoint() {
    for (mode, setting) in [(7, Setting::Record1), (8, Setting::TargetPosition)] {
        let mut bench = TestAxis::in_mode(mode);
        bench.write(Setting::PeriodUnits, 1).write(Setting::PeriodIndex, -2).control(0x1F);
        assert_eq!(bench.write(setting, 100).wait(50).motion(), (0, 0));
        assert_eq!(bench.sync(setting, 100).wait(4).motion(), (40, 10_000));
        assert_eq!(bench.wait(6).sync(setting, 50).wait(2).motion(), (90, -5000));
        assert_eq!((bench.wait(100).motion(), bench.status() & BIT_12), ((50, 0), BIT_12));
    }
}

#[test]
fn interpolation_waits_for_its_enable_bit() {
    let mut bench = TestAxis::in_mode(7);
    assert_eq!(bench.sync(Setting::Record1, 100).wait(9).motion(), (0, 0));
    assert_eq!(bench.status() & BIT_12, 0);
}

#[test]
fn a_late_sync_is_bridged_with_the_last_acceleration() {
    let ms = Duration::from_millis;
    let options = ServoOptions {
        sync: Some(SyncWatch { shortest_period: ms(1), longest_period: ms(20) }),
        alarms: [(Alarm::SyncLost, "lost".to_owned())].into(),
        ..ServoOptions::default()
    };
    let mut bench = TestAxis::with(options, 7);
    bench.write(Setting::PeriodUnits, 10).control(0x1F);
    bench.sync(Setting::Record1, 1000).wait(10).sync(Setting::Record1, 3000);
    // 200 a millisecond, gaining 10 in each: 3000 + 200 · 6 + 10 · 6² / 2.
    assert_eq!((bench.wait(16).motion(), bench.servo.alarm.take()), ((4380, 260_000), None));
    assert_eq!(bench.wait(4).servo.alarm.take(), Some(Alarm::SyncLost));
}
