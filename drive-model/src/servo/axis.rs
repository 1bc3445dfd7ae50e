//! The shaft, what is fitted along its travel, and what holds it back.

use canrig_wire::Instant;

use super::trajectory::{Ramps, Sample, Trajectory};

/// A direction of travel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Negative = -1,
    Positive = 1,
}

impl Direction {
    pub(super) fn of(value: i128) -> Option<Self> {
        (value != 0).then_some(if value < 0 { Self::Negative } else { Self::Positive })
    }

    pub(super) fn sign(self) -> i128 {
        self as i128
    }

    pub(super) fn reversed(self) -> Self {
        if self == Self::Negative { Self::Positive } else { Self::Negative }
    }
}

/// The stretch in which a switch is active, ends included. An open end has no edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Interval {
    pub low: Option<i128>,
    pub high: Option<i128>,
}

impl Interval {
    pub(super) fn around(centre: i128, reach: i128) -> Self {
        Self { low: Some(centre.saturating_sub(reach)), high: Some(centre.saturating_add(reach)) }
    }

    /// The side on which `value` lies, unless it lies inside.
    pub(super) fn side_of(self, value: i128) -> Option<Direction> {
        let below = self.low.is_some_and(|low| value < low).then_some(Direction::Negative);
        below.or(self.high.is_some_and(|high| value > high).then_some(Direction::Positive))
    }

    pub(super) fn contains(self, value: i128) -> bool {
        self.side_of(value).is_none()
    }

    pub(super) fn edge(self, side: Direction) -> Option<i128> {
        if side == Direction::Negative { self.low } else { self.high }
    }
}

/// The switches and the load that a scenario has set. The shaft starts at position 0.
#[derive(Debug, Clone, Default)]
pub(super) struct Mechanics {
    pub negative_limit: Option<Interval>,
    pub positive_limit: Option<Interval>,
    pub home_switch: Option<Interval>,
    /// Where one index pulse lies.
    pub index: i128,
    /// The distance between index pulses, which is above zero.
    pub index_spacing: i128,
    /// Friction, in thousandths of the rated torque.
    pub load: i128,
    pub blocked: bool,
}

impl Mechanics {
    pub(super) fn limit(&self, side: Direction) -> Option<Interval> {
        if side == Direction::Negative { self.negative_limit } else { self.positive_limit }
    }

    /// The first index pulse beyond `position`.
    pub(super) fn index_after(&self, position: i128, direction: Direction) -> i128 {
        let past = ((position - self.index) * direction.sign()).rem_euclid(self.index_spacing);
        position + (self.index_spacing - past) * direction.sign()
    }
}

/// What the demand is heading for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Speed { speed: i128, ramps: Ramps },
    Position { target: i128, speed: i128, ramps: Ramps },
}

/// A shaft that follows its demand exactly, unless it is held.
#[derive(Debug, Clone, Default)]
pub(super) struct Axis {
    pub mechanics: Mechanics,
    /// Where the drive counts its positions from.
    pub origin: i128,
    pub demand: Trajectory,
    goal: Option<Goal>,
    held_at: Option<i128>,
}

impl Axis {
    pub(super) fn actual(&self, now: Instant) -> Sample {
        self.held_at.map_or_else(|| self.demand.at(now), |position| Sample { position, speed: 0 })
    }

    pub(super) fn is_held(&self) -> bool {
        self.held_at.is_some()
    }

    /// Whether the demand stands still, and will go on doing so.
    pub(super) fn at_rest(&self, now: Instant) -> bool {
        now >= self.demand.end && self.demand.at(now).speed == 0
    }

    pub(super) fn on(&self, now: Instant, switch: Option<Interval>) -> bool {
        switch.is_some_and(|span| span.contains(self.actual(now).position))
    }

    pub(super) fn on_limit(&self, now: Instant, side: Direction) -> bool {
        self.on(now, self.mechanics.limit(side))
    }

    /// Plans the way to `goal`, unless it is the present goal.
    pub(super) fn head_for(&mut self, now: Instant, goal: Goal) {
        if self.goal == Some(goal) {
            return;
        }
        let plan = self.replan(now);
        match goal {
            Goal::Speed { speed, ramps } => plan.ramp_to(speed, ramps),
            Goal::Position { target, speed, ramps } => plan.move_to(target, speed, ramps),
        }
        self.goal = Some(goal);
    }

    /// An empty plan that starts from the present demand.
    pub(super) fn replan(&mut self, now: Instant) -> &mut Trajectory {
        self.restart(now, self.demand.at(now));
        &mut self.demand
    }

    /// Drops the following error: the demand goes on from what the shaft does.
    pub(super) fn align(&mut self, now: Instant) {
        self.restart(now, self.actual(now));
    }

    /// Stops the shaft where it is.
    pub(super) fn brake(&mut self, now: Instant) {
        self.restart(now, Sample { speed: 0, ..self.actual(now) });
    }

    /// A shaft that is let go starts from rest where it was held.
    pub(super) fn hold(&mut self, now: Instant, held: bool) {
        if self.is_held() && !held {
            self.align(now);
        }
        self.held_at = held.then(|| self.actual(now).position);
    }

    fn restart(&mut self, now: Instant, from: Sample) {
        self.demand = Trajectory::starting(now, from);
        self.goal = None;
    }
}
