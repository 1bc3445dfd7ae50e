//! The modes in standard units. Every expected figure is worked out in the comment beside it.

mod cyclic;
mod homing;
mod position;
mod robustness;
mod speed;

use canrig_wire::node::Reading;
use canrig_wire::{Duration, Instant};

use super::controller::{Controller, Power};
use super::options::ServoOptions;
use super::settings::Setting;

const REACHED: u16 = 0x0400;
const LIMITED: u16 = 0x0800;
const BIT_12: u16 = 0x1000;
const BIT_13: u16 = 0x2000;

/// An enabled axis, and a clock.
struct TestAxis {
    servo: Controller,
    now: Instant,
    word: u16,
}

impl TestAxis {
    /// 1000 units/s at most, reached in 0.5 s over 250 units and lost in 1 s over 500.
    fn in_mode(mode: i64) -> Self {
        Self::with(ServoOptions::default(), mode)
    }

    fn with(options: ServoOptions, mode: i64) -> Self {
        let mut bench = Self { servo: Controller::new(options), now: Instant::ZERO, word: 0x0F };
        bench.write(Setting::Mode, mode).write(Setting::ProfileVelocity, 1000);
        bench.write(Setting::Acceleration, 2000).write(Setting::Deceleration, 1000);
        bench.write(Setting::QuickStopDeceleration, 10_000);
        bench
    }

    fn write(&mut self, setting: Setting, value: i64) -> &mut Self {
        self.servo.set(self.now, setting, value);
        self.control(self.word)
    }

    fn control(&mut self, word: u16) -> &mut Self {
        self.word = word;
        self.servo.command(self.now, Power::Run, word);
        self
    }

    fn fit(&mut self, input: &str, value: &str) -> &mut Self {
        let mut mechanics = self.servo.axis.mechanics.clone();
        mechanics.set(input, value).unwrap();
        self.servo.set_mechanics(self.now, mechanics);
        self
    }

    fn wait(&mut self, millis: u64) -> &mut Self {
        self.now += Duration::from_millis(millis);
        self.servo.advance(self.now);
        self
    }

    /// Runs until all of `bits` are set, and gives the time to the nearest microsecond.
    fn micros_until(&mut self, bits: u16) -> u64 {
        while self.status() & bits != bits {
            self.now = self.next_step().expect("the bits never come");
            self.servo.advance(self.now);
        }
        (self.now.as_nanos() + 500) / 1000
    }

    fn next_step(&self) -> Option<Instant> {
        (self.servo.next_step != Instant::NEVER).then_some(self.servo.next_step)
    }

    fn status(&self) -> u16 {
        self.servo.status
    }

    fn probe(&self, name: &str) -> i64 {
        match self.servo.probe(self.now, name) {
            Some(Reading::Number(number)) => number,
            other => panic!("{name} reads {other:?}"),
        }
    }

    /// Position and velocity.
    fn motion(&self) -> (i64, i64) {
        (self.probe("position"), self.probe("velocity"))
    }

    /// A whole handshake, with these further bits.
    fn go(&mut self, target: i64, bits: u16) -> &mut Self {
        self.write(Setting::TargetPosition, target).control(0x1F | bits).control(0x0F | bits)
    }
}
