//! Profile torque mode, and its cyclic synchronous form, which has no slope.
//!
//! What the torque leaves over after friction speeds the axis up, as far as its speed limit. While
//! the torque ramps, the axis feels its mean: the speed is exact where the ramp ends.

use canrig_wire::canopen::Statusword;
use canrig_wire::{Duration, Instant};

use crate::cia402::bits_if;
use crate::servo::axis::Goal;
use crate::servo::context::ModeContext;
use crate::servo::settings::{RATED_TORQUE, Setting};
use crate::servo::trajectory::{Ramps, STEP, duration, nanos, rounded};

#[derive(Debug, Clone, Default)]
pub(in crate::servo) struct Torque {
    start: Instant,
    length: Duration,
    from: i128,
    to: i128,
}

impl Torque {
    /// The torque demand, in thousandths of the rated torque.
    pub(super) fn at(&self, time: Instant) -> i128 {
        if time >= self.start + self.length {
            return self.to;
        }
        self.from + rounded((self.to - self.from) * nanos(time - self.start), nanos(self.length))
    }

    pub(super) fn is_ramping(&self, now: Instant) -> bool {
        now < self.start + self.length
    }

    pub(super) fn step(&mut self, cx: &mut ModeContext) -> u16 {
        if cx.halted() {
            *self = Self::default();
            return cx.halt();
        }
        let asked = cx.settings.get(Setting::TargetTorque);
        let to = cx.limit(asked, cx.settings.torque_limit());
        if to != self.to {
            let from = self.at(cx.now);
            let length = cx.settings.torque_ramp_time((to - from).abs());
            *self = Self { start: cx.now, length, from, to };
        }
        self.turn_shaft(cx);
        bits_if(cx.passed(self.start + self.length) && to == asked, Statusword::TARGET_REACHED)
    }

    pub(super) fn cyclic_step(&mut self, cx: &mut ModeContext) -> u16 {
        let asked = cx.settings.get(Setting::TargetTorque) + cx.settings.get(Setting::TorqueOffset);
        *self = Self { to: cx.limit(asked, cx.settings.torque_limit()), ..Self::default() };
        self.turn_shaft(cx);
        Statusword::FOLLOWS_COMMAND
    }

    fn turn_shaft(&self, cx: &mut ModeContext) {
        let load = cx.axis.mechanics.load;
        let doubled = self.doubled_mean(cx, load);
        let speed = cx.demand().speed;
        let direction = if speed == 0 { doubled.signum() } else { speed.signum() };
        let surplus = doubled * direction - 2 * load;
        let rated = cx.settings.rated_speed();
        let top = cx.settings.speed_limit().unwrap_or(rated);
        let run_up = nanos(cx.settings.options.run_up).max(1);
        let rate = (rated * surplus.abs() / (2 * RATED_TORQUE * run_up)).clamp(1, STEP);
        let speed = match surplus.signum() {
            1 => top * direction,
            0 => speed,
            _ => 0,
        };
        cx.head_for(Goal::Speed { speed, ramps: Ramps::both(rate) });
    }

    /// Twice the mean torque over the present part of the ramp. The parts end where the torque
    /// passes the friction, since the shaft may break away there.
    fn doubled_mean(&self, cx: &mut ModeContext, load: i128) -> i128 {
        if !self.is_ramping(cx.now) {
            return 2 * self.to;
        }
        let sign = (self.to - self.from).signum();
        let mut from = self.from;
        for level in [-load * sign, load * sign] {
            if (level - from) * sign > 0 && (self.to - level) * sign > 0 {
                let after = nanos(self.length) * (level - self.from) / (self.to - self.from);
                if !cx.passed(self.start + duration(after)) {
                    return from + level;
                }
                from = level;
            }
        }
        from + self.to
    }
}
