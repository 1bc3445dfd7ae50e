//! What the servo shows: the objects that follow the motion, and the probes.

use canrig_wire::Instant;
use canrig_wire::canopen::objects;
use canrig_wire::node::Reading;
use canrig_wire::od::Address;

use super::axis::Interval;
use super::controller::{Controller, Power};
use super::options::SpeedUnit;
use super::trajectory::{INCREMENT, rounded};

/// A quantity that is worked out when it is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    PositionDemand,
    PositionDemandIncrements,
    Position,
    PositionIncrements,
    FollowingError,
    VelocityDemand,
    Velocity,
    RpmDemand,
    Rpm,
    Torque,
    DigitalInputs,
}

impl Quantity {
    /// The object that shows each. Current is proportional to torque, which follows its demand.
    pub(super) const OBJECTS: [(Address, Self); 13] = [
        (objects::VL_VELOCITY_DEMAND, Self::RpmDemand),
        (objects::VL_VELOCITY_ACTUAL, Self::Rpm),
        (objects::POSITION_DEMAND, Self::PositionDemand),
        (objects::POSITION_ACTUAL_INTERNAL, Self::PositionIncrements),
        (objects::POSITION_ACTUAL, Self::Position),
        (objects::VELOCITY_DEMAND, Self::VelocityDemand),
        (objects::VELOCITY_ACTUAL, Self::Velocity),
        (objects::TORQUE_DEMAND, Self::Torque),
        (objects::TORQUE_ACTUAL, Self::Torque),
        (objects::CURRENT_ACTUAL, Self::Torque),
        (objects::FOLLOWING_ERROR, Self::FollowingError),
        (objects::POSITION_DEMAND_INTERNAL, Self::PositionDemandIncrements),
        (objects::DIGITAL_INPUTS, Self::DigitalInputs),
    ];
}

pub(super) const PROBES: [&str; 11] = [
    "state",
    "fault",
    "position",
    "shaft",
    "speed",
    "velocity",
    "torque",
    "following_error",
    "negative_limit",
    "positive_limit",
    "home_switch",
];

impl Controller {
    /// The value in its object's unit. Positions wrap as 32-bit counters do.
    pub(super) fn read(&self, now: Instant, quantity: Quantity) -> i64 {
        let axis = &self.axis;
        let settings = &self.settings;
        let demand = axis.demand.at(now);
        let actual = axis.actual(now);
        let demand_position = if self.mode.controls_position() { demand } else { actual }.position;
        let in_units = |position: i128| settings.in_units(position.saturating_sub(axis.origin));
        let increments = |position: i128| rounded(position.saturating_sub(axis.origin), INCREMENT);
        let velocity = |speed| {
            let counts = settings.in_counts(speed, settings.options.velocity_unit);
            counts.clamp(i32::MIN.into(), i32::MAX.into())
        };
        let rpm = |speed| settings.in_counts(speed, SpeedUnit::Rpm).clamp(-0x8000, 0x7FFF);
        let value = match quantity {
            Quantity::PositionDemand => in_units(demand_position),
            Quantity::PositionDemandIncrements => increments(demand_position),
            Quantity::Position => in_units(actual.position),
            Quantity::PositionIncrements => increments(actual.position),
            Quantity::FollowingError => {
                in_units(demand_position).wrapping_sub(in_units(actual.position))
            }
            Quantity::VelocityDemand => velocity(demand.speed),
            Quantity::Velocity => velocity(actual.speed),
            Quantity::RpmDemand => rpm(demand.speed),
            Quantity::Rpm => rpm(actual.speed),
            Quantity::Torque => self.torque(now),
            Quantity::DigitalInputs => {
                let fitted = &axis.mechanics;
                let switches = [fitted.home_switch, fitted.positive_limit, fitted.negative_limit];
                switches.iter().fold(0, |bits, &span| bits << 1 | i128::from(axis.on(now, span)))
            }
        };
        (value as i32).into()
    }

    /// Whether `quantity` may change with time alone before the next step.
    pub(super) fn varies(&self, now: Instant, quantity: Quantity) -> bool {
        let planned = now < self.axis.demand.end;
        match quantity {
            Quantity::DigitalInputs => false,
            Quantity::VelocityDemand | Quantity::RpmDemand => planned,
            Quantity::Velocity | Quantity::Rpm => planned && !self.axis.is_held(),
            Quantity::Torque => self.mode.torque(now).map_or(planned, |(_, ramping)| ramping),
            Quantity::FollowingError => self.axis.is_held() && !self.axis.at_rest(now),
            Quantity::Position | Quantity::PositionIncrements if self.axis.is_held() => false,
            _ => !self.axis.at_rest(now),
        }
    }

    /// The probe of this name in [`PROBES`], if it is one of the axis.
    pub(super) fn probe(&self, now: Instant, name: &str) -> Option<Reading> {
        let actual = self.axis.actual(now);
        let mechanics = &self.axis.mechanics;
        let number = |value: i128| Reading::Number(value as i64);
        let object = |quantity| Reading::Number(self.read(now, quantity));
        let switch = |span: Option<Interval>| {
            Reading::Word(if self.axis.on(now, span) { "on" } else { "off" }.to_owned())
        };
        Some(match name {
            "position" => object(Quantity::Position),
            "shaft" => number(rounded(actual.position, INCREMENT)),
            "speed" => number(self.settings.in_counts(actual.speed, SpeedUnit::Rpm)),
            "velocity" => object(Quantity::Velocity),
            "torque" => object(Quantity::Torque),
            "following_error" => object(Quantity::FollowingError),
            "negative_limit" => switch(mechanics.negative_limit),
            "positive_limit" => switch(mechanics.positive_limit),
            "home_switch" => switch(mechanics.home_switch),
            _ => return None,
        })
    }

    /// Outside the torque modes the motor gives what friction takes, or all it has when held.
    fn torque(&self, now: Instant) -> i128 {
        let demand = self.axis.demand.at(now);
        match self.mode.torque(now) {
            _ if self.power == Power::Off => 0,
            Some((torque, _)) if self.power == Power::Run => torque,
            _ if self.axis.is_held() => {
                let lag = demand.position.saturating_sub(self.axis.actual(now).position);
                let push = if self.mode.controls_position() { lag } else { demand.speed };
                push.signum() * self.settings.torque_limit()
            }
            _ => demand.speed.signum() * self.axis.mechanics.load,
        }
    }
}
