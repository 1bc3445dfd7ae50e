//! What a mode sees and does in one step. Each query about the motion also schedules a step for
//! the moment when its answer changes. So a mode must set its goal before it makes queries.

use canrig_wire::Instant;
use canrig_wire::canopen::{Controlword, Statusword};

use super::axis::{Axis, Direction, Goal, Interval};
use super::options::Alarm;
use super::settings::{ServoSettings, Setting};
use super::trajectory::{Ramps, Sample};
use crate::cia402::bits_if;

/// Takes the position or the speed from a sample.
type Measure = fn(Sample) -> i128;

/// Since when a condition has held.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct HoldTimer(Option<Instant>);

pub(super) struct ModeContext<'a> {
    pub now: Instant,
    pub axis: &'a mut Axis,
    pub settings: &'a ServoSettings,
    pub controlword: Controlword,
    /// The bits of the control word that have just been set.
    pub rising_bits: u16,
    /// Whether this step is for a SYNC.
    pub sync: bool,
    /// When the next step is due.
    pub next_step: Instant,
    pub alarm: Option<Alarm>,
    /// Whether a limit has cut the demand short.
    pub limited: bool,
}

impl ModeContext<'_> {
    pub(super) fn halted(&self) -> bool {
        self.controlword.has(Controlword::HALT)
    }

    pub(super) fn step_at(&mut self, time: Instant) {
        if time > self.now {
            self.next_step = self.next_step.min(time);
        }
    }

    /// Whether `time` has come.
    pub(super) fn passed(&mut self, time: Instant) -> bool {
        self.step_at(time);
        self.now >= time
    }

    /// Trips the drive, if it has a fault for `alarm`.
    pub(super) fn raise(&mut self, alarm: Alarm) {
        if self.settings.options.alarms.contains_key(&alarm) {
            self.alarm.get_or_insert(alarm);
        }
    }

    pub(super) fn demand(&self) -> Sample {
        self.axis.demand.at(self.now)
    }

    pub(super) fn at_rest(&self) -> bool {
        self.axis.at_rest(self.now)
    }

    /// Heads for `goal` unless a limit switch bars the way, and says whether it does so.
    pub(super) fn head_for(&mut self, goal: Goal) -> bool {
        let free = self.may_travel(match goal {
            Goal::Speed { speed, .. } => speed,
            Goal::Position { target, .. } => target.saturating_sub(self.demand().position),
        });
        if free {
            self.axis.head_for(self.now, goal);
        }
        free
    }

    /// Whether the way is free in the direction of `heading`. If not, the axis makes a quick stop.
    pub(super) fn may_travel(&mut self, heading: i128) -> bool {
        let on_limit = |side: &Direction| self.axis.on_limit(self.now, *side);
        let Some(side) = Direction::of(heading).filter(on_limit) else { return true };
        self.limited = true;
        self.raise(match side {
            Direction::Negative => Alarm::NegativeLimitSwitch,
            Direction::Positive => Alarm::PositiveLimitSwitch,
        });
        self.stop(self.settings.quick_stop_rate());
        false
    }

    pub(super) fn stop(&mut self, rate: i128) {
        self.axis.head_for(self.now, Goal::Speed { speed: 0, ramps: Ramps::both(rate) });
    }

    /// Stops as 605D says, and gives the status bit that tells of standstill.
    pub(super) fn halt(&mut self) -> u16 {
        self.stop(self.settings.halt_rate(self.settings.ramps().down));
        bits_if(self.at_rest(), Statusword::TARGET_REACHED)
    }

    /// `value`, kept within `limit` either way.
    pub(super) fn limit(&mut self, value: i128, limit: i128) -> i128 {
        self.limited |= value.abs() > limit;
        value.clamp(-limit, limit)
    }

    /// What the drive's 32-bit position counter shows at `position`.
    pub(super) fn counter_at(&self, position: i128) -> i128 {
        (self.settings.in_units(position.saturating_sub(self.axis.origin)) as i32).into()
    }

    /// The place that lies `units` on from the count nearest to `position`, kept within the
    /// software limits, and the alarm for the limit that it lay beyond.
    pub(super) fn place(&self, position: i128, units: i128) -> (i128, Option<Alarm>) {
        let shown = self.counter_at(position);
        let (allowed, alarm) = match self.settings.position_limits() {
            Some((low, _)) if shown + units < low => (low, Some(Alarm::NegativeSoftwareLimit)),
            Some((_, high)) if shown + units > high => (high, Some(Alarm::PositiveSoftwareLimit)),
            _ => (shown + units, None),
        };
        let count = self.settings.in_units(position.saturating_sub(self.axis.origin));
        let distance = self.settings.distance(count + allowed - shown);
        (self.axis.origin.saturating_add(distance), alarm)
    }

    /// The side of `span` on which a quantity of the demand lies, unless it lies inside.
    pub(super) fn demand_side(&mut self, span: Interval, of: Measure) -> Option<Direction> {
        for side in [Direction::Negative, Direction::Positive] {
            if span.edge(side).is_some() {
                let beyond = |sample| span.side_of(of(sample)) == Some(side);
                self.step_at(self.axis.demand.next_change(self.now, beyond));
            }
        }
        span.side_of(of(self.demand()))
    }

    /// The same for the shaft itself.
    pub(super) fn actual_side(&mut self, span: Interval, of: Measure) -> Option<Direction> {
        if self.axis.is_held() {
            return span.side_of(of(self.axis.actual(self.now)));
        }
        self.demand_side(span, of)
    }

    /// Whether `condition` has held for the milliseconds in `time`.
    pub(super) fn lasted(&mut self, timer: &mut HoldTimer, condition: bool, time: Setting) -> bool {
        timer.0 = condition.then(|| timer.0.unwrap_or(self.now));
        let time = self.settings.millis(time);
        timer.0.is_some_and(|since| self.passed(since + time))
    }

    /// Whether the shaft has lagged by more than 6065 for 6066. A window of zero is off.
    pub(super) fn following_error(&mut self, timer: &mut HoldTimer) -> bool {
        let window = self.settings.window(Setting::FollowingWindow);
        let lags =
            window.filter(|&window| window > 0 && self.axis.is_held()).is_some_and(|window| {
                let span = Interval::around(self.axis.actual(self.now).position, window);
                self.demand_side(span, |sample| sample.position).is_some()
            });
        let error = self.lasted(timer, lags, Setting::FollowingTime);
        if error {
            self.raise(Alarm::FollowingError);
        }
        error
    }
}
