//! A linear speed ramp in closed form. Speeds are whole numbers in a unit of the caller's choice,
//! which should be fine, such as a millionth of an rpm.

use canrig_wire::{Duration, Instant};

/// `value * numerator / denominator`, rounded down and saturating.
#[inline]
pub(crate) fn scale(value: u64, numerator: u64, denominator: u64) -> u64 {
    match value.checked_mul(numerator) {
        _ if denominator == 0 => u64::MAX,
        Some(product) => product / denominator,
        None => {
            let wide = u128::from(value) * u128::from(numerator) / u128::from(denominator);
            u64::try_from(wide).unwrap_or(u64::MAX)
        }
    }
}

/// `value / unit` to the nearest whole number, with halves away from zero. `unit` is positive.
#[inline]
pub(crate) fn rounded(value: i64, unit: i64) -> i64 {
    value.saturating_add(value.signum() * (unit / 2)) / unit
}

/// A change of speed per time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rate {
    change: u64,
    nanos: u64,
}

impl Default for Rate {
    fn default() -> Self {
        Self::STEP
    }
}

impl Rate {
    /// Any change takes no time.
    pub(crate) const STEP: Self = Self { change: 1, nanos: 0 };

    pub(crate) fn new(change: u64, time: Duration) -> Self {
        let change = change.max(1);
        let nanos = time.as_nanos();
        // Lowest terms keep the products within 64 bits, where division is quick.
        let (mut divisor, mut rest) = (change, nanos);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Self { change: change / divisor, nanos: nanos / divisor }
    }

    #[inline]
    fn time_for(self, change: u64) -> Duration {
        Duration::from_nanos(scale(change, self.nanos, self.change))
    }

    /// Where a move from `from` towards `to` stands after `time`.
    #[inline]
    fn advance(self, from: i64, to: i64, time: Duration) -> i64 {
        let covered = scale(time.as_nanos(), self.change, self.nanos).min(from.abs_diff(to));
        if to > from { from + covered as i64 } else { from - covered as i64 }
    }
}

/// Slows down as far as needed, to zero if the direction changes, and then speeds up.
#[derive(Debug, Clone, Default)]
pub(crate) struct Ramp {
    start: Instant,
    from: i64,
    /// When and at what speed slowing down gives way to speeding up.
    turn: (Instant, i64),
    end: Instant,
    target: i64,
    /// The rates away from standstill and towards it.
    up: Rate,
    down: Rate,
}

impl Ramp {
    /// Heads for `target` from the speed at `now`. Repeating the same aim changes nothing.
    #[inline]
    pub(crate) fn aim(&mut self, now: Instant, target: i64, up: Rate, down: Rate) {
        if (target, up, down) == (self.target, self.up, self.down) {
            return;
        }
        let from = self.at(now);
        let slowest = target.clamp(from.min(0), from.max(0));
        let turn = now + down.time_for(from.abs_diff(slowest));
        let end = turn + up.time_for(target.abs_diff(slowest));
        let turn = (turn, slowest);
        *self = Self { start: now, from, turn, end, target, up, down };
    }

    #[inline]
    pub(crate) fn at(&self, now: Instant) -> i64 {
        let (turn, slowest) = self.turn;
        if now >= self.end {
            self.target
        } else if now >= turn {
            self.up.advance(slowest, self.target, now - turn)
        } else {
            self.down.advance(self.from, slowest, now - self.start)
        }
    }

    #[inline]
    pub(crate) fn target(&self) -> i64 {
        self.target
    }

    #[inline]
    pub(crate) fn moving(&self, now: Instant) -> bool {
        now < self.end
    }

    #[inline]
    pub(crate) fn at_rest(&self, now: Instant) -> bool {
        !self.moving(now) && self.target == 0
    }

    /// Whether the motor turns backwards, or is just setting off that way.
    #[inline]
    pub(crate) fn backwards(&self, now: Instant) -> bool {
        if now < self.turn.0 { self.from < 0 } else { self.target < 0 }
    }

    /// The next moment after `now` at which the ramp passes zero or arrives.
    #[inline]
    pub(crate) fn next_event(&self, now: Instant) -> Instant {
        [self.turn.0, self.end].into_iter().find(|time| *time > now).unwrap_or(Instant::NEVER)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(millis: u64) -> Instant {
        Instant::ZERO + Duration::from_millis(millis)
    }

    #[test]
    fn a_reversal_slows_down_at_one_rate_and_speeds_up_at_the_other() {
        let [up, down] = [3, 1].map(|secs| Rate::new(1500, Duration::from_secs(secs)));
        let mut ramp = Ramp::default();
        ramp.aim(at(0), 1200, up, down);
        assert_eq!((ramp.at(at(1000)), ramp.next_event(at(0))), (500, at(2400)));
        ramp.aim(at(3000), -600, up, down);
        assert_eq!([3400, 3800, 4400, 9000].map(|ms| ramp.at(at(ms))), [600, 0, -300, -600]);
        assert_eq!([3000, 3800].map(|ms| ramp.next_event(at(ms))), [at(3800), at(5000)]);
        assert_eq!([3799, 3800].map(|ms| ramp.backwards(at(ms))), [false, true]);
    }

    #[test]
    fn a_step_arrives_at_once() {
        let mut ramp = Ramp::default();
        ramp.aim(at(5), -7, Rate::STEP, Rate::STEP);
        assert_eq!((ramp.at(at(5)), ramp.next_event(at(5))), (-7, Instant::NEVER));
    }
}
