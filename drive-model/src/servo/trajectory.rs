//! Motion as a few stretches of constant acceleration, evaluated when it is read.
//!
//! Time is in nanoseconds and an encoder increment is 10^18 units of position. A speed is then
//! in 10^-9 increments/s and a rate of acceleration in increments/s², and no product of two of
//! them overflows.

use canrig_wire::{Duration, Instant};

/// One encoder increment, as a position.
pub(super) const INCREMENT: i128 = 1_000_000_000_000_000_000;
/// One increment per second, as a speed.
pub(super) const INCREMENT_PER_SECOND: i128 = 1_000_000_000;
/// No speed exceeds this.
pub(super) const MAX_SPEED: i128 = (1 << 32) * INCREMENT_PER_SECOND;
/// No distance exceeds this.
pub(super) const MAX_DISTANCE: i128 = (1 << 62) * INCREMENT;
/// The rate that changes any speed in no time.
pub(super) const STEP: i128 = 1 << 62;

/// Where the axis is and how fast it goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Sample {
    pub position: i128,
    pub speed: i128,
}

/// The rates, from 1 to [`STEP`], away from standstill and towards it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Ramps {
    pub up: i128,
    pub down: i128,
}

impl Ramps {
    pub(super) fn both(rate: i128) -> Self {
        Self { up: rate, down: rate }
    }
}

/// A stretch in which the speed changes evenly and keeps its sign.
#[derive(Debug, Clone, Copy, Default)]
struct Segment {
    start: Instant,
    end: Instant,
    from: Sample,
    end_speed: i128,
}

impl Segment {
    fn at(&self, time: Instant) -> Sample {
        let elapsed = nanos(time - self.start);
        let length = nanos(self.end - self.start);
        let speed = self.from.speed + (self.end_speed - self.from.speed) * elapsed / length;
        let distance = (self.from.speed + speed) * elapsed / 2;
        Sample { position: self.from.position.saturating_add(distance), speed }
    }
}

/// A plan: its segments, and then a steady speed for ever.
#[derive(Debug, Clone, Default)]
pub(super) struct Trajectory {
    /// The longest plan turns round, speeds up, cruises and brakes.
    segments: [Segment; 4],
    len: usize,
    /// When the last segment ends.
    pub end: Instant,
    last: Sample,
    /// When a move has stopped going the wrong way, or past its target.
    pub turn: Instant,
}

impl Trajectory {
    /// Goes on from `from` at its speed.
    pub(super) fn starting(now: Instant, from: Sample) -> Self {
        Self { end: now, last: from, turn: now, ..Self::default() }
    }

    /// Ramps to `speed`, through standstill if the direction changes.
    pub(super) fn ramp_to(&mut self, speed: i128, ramps: Ramps) {
        if self.last.speed.signum() * speed.signum() < 0 {
            self.ramp_to(0, ramps);
        }
        let rate = if speed.abs() > self.last.speed.abs() { ramps.up } else { ramps.down };
        self.push((speed - self.last.speed).abs() / rate, speed);
    }

    /// The quickest way to rest at `target`. With no speed allowed it only stops.
    pub(super) fn move_to(&mut self, target: i128, top_speed: i128, ramps: Ramps) {
        let braking = |speed: i128| speed * speed / (2 * ramps.down);
        let ahead = self.distance_to(target);
        let speed = self.last.speed;
        // Rounding must not make a move that is already braking turn round.
        let overshoots = braking(speed) - 4 * speed.abs() > ahead.abs();
        if top_speed == 0 || overshoots || speed.signum() * ahead.signum() < 0 {
            self.ramp_to(0, ramps);
            self.turn = self.end;
        }
        if top_speed == 0 {
            return;
        }
        let ahead = self.distance_to(target);
        let speed = self.last.speed.abs();
        let peak = peak_speed(ahead.abs(), speed, ramps).max(speed).min(top_speed);
        self.ramp_to(peak * ahead.signum(), ramps);
        if peak > 0 {
            let cruise = self.distance_to(target) * ahead.signum() - braking(peak);
            self.push(cruise / peak, self.last.speed);
        }
        self.ramp_to(0, ramps);
        self.last.position = target;
    }

    /// Goes to `target` at one speed in `period`, or as much longer as [`MAX_SPEED`] needs.
    pub(super) fn line_to(&mut self, target: i128, period: Duration) {
        let ahead = self.distance_to(target);
        let length = nanos(period).max(ahead.abs() / MAX_SPEED + 1);
        self.last.speed = ahead / length;
        self.push(length, self.last.speed);
        self.last = Sample { position: target, speed: 0 };
    }

    /// Goes on at `speed`, with no ramp.
    pub(super) fn jump_to(&mut self, speed: i128) {
        self.last.speed = speed;
    }

    pub(super) fn at(&self, time: Instant) -> Sample {
        if let Some(segment) = self.segments[..self.len].iter().find(|segment| time < segment.end) {
            return segment.at(time);
        }
        let distance = self.last.speed * nanos(time - self.end);
        Sample { position: self.last.position.saturating_add(distance), ..self.last }
    }

    /// The first nanosecond after `now` at which `test` gives another answer. It must compare
    /// the position or the speed with one threshold, so that it changes once at most in a segment.
    pub(super) fn next_change(&self, now: Instant, test: impl Fn(Sample) -> bool) -> Instant {
        let present = test(self.at(now));
        let changed = |time: u64| test(self.at(Instant::from_nanos(time))) != present;
        let ends = self.segments[..self.len].iter().map(|segment| segment.end.as_nanos());
        let for_ever = (self.last.speed != 0).then_some(u64::MAX);
        let mut before = now.as_nanos();
        for mut after in ends.flat_map(|end| [end - 1, end]).chain(for_ever) {
            if after > before && changed(after) {
                while after - before > 1 {
                    let middle = before.midpoint(after);
                    *(if changed(middle) { &mut after } else { &mut before }) = middle;
                }
                return Instant::from_nanos(after);
            }
            before = before.max(after);
        }
        Instant::NEVER
    }

    fn distance_to(&self, target: i128) -> i128 {
        target.saturating_sub(self.last.position).clamp(-MAX_DISTANCE, MAX_DISTANCE)
    }

    fn push(&mut self, length: i128, end_speed: i128) {
        let end = self.end + duration(length);
        if end > self.end {
            let segment = Segment { start: self.end, end, from: self.last, end_speed };
            self.segments[self.len] = segment;
            self.len += 1;
            self.end = end;
            self.last = segment.at(end);
        }
        self.last.speed = end_speed;
    }
}

/// The top of a move with no cruise: v² = (2d + u²/a) · ab/(a + b), rounded down.
fn peak_speed(distance: i128, speed: i128, ramps: Ramps) -> i128 {
    let (gentle, steep) = (ramps.up.min(ramps.down), ramps.up.max(ramps.down));
    let reach = 2 * distance + speed * speed / ramps.up;
    let share = ((steep << 64) / (gentle + steep)).isqrt();
    (reach.saturating_mul(gentle).isqrt() * share) >> 32
}

pub(super) fn nanos(duration: Duration) -> i128 {
    duration.as_nanos().into()
}

pub(super) fn duration(nanos: i128) -> Duration {
    Duration::from_nanos(nanos.clamp(0, u64::MAX.into()) as u64)
}

/// `value / unit` to the nearest whole number, halves away from zero.
pub(super) fn rounded(value: i128, unit: i128) -> i128 {
    value.saturating_add(value.signum() * (unit / 2)) / unit
}
