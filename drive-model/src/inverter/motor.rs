//! An ideal motor: no slip and no inertia, so its speed is the ramp's.

use canrig_wire::Instant;

use super::Inverter;
use super::channels::Reference;
use super::settings::word;
use crate::cia402::{Ramp, Rate, rounded};
use crate::store::Store;

/// Speeds are in millionths of an rpm, and torques in millionths of 0.1 %.
pub(super) const RPM: i64 = 1_000_000;
/// The current that magnetises the motor, in 0.1 % of the rated one.
const IDLE_CURRENT: i64 = 400;

/// The values of Stt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::FromRepr)]
pub(super) enum StopType {
    Ramp,
    Fast,
    #[default]
    Freewheel,
    Injection,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Motor {
    pub(super) speed: Ramp,
    /// With direction and limits, before the ramp.
    pub(super) reference: i64,
    /// Whether the limits changed it.
    pub(super) limited: bool,
    pub(super) torque: Ramp,
    torque_controlled: bool,
}

impl Inverter {
    #[inline]
    pub(super) fn set_reference(&mut self, wanted: i64) {
        let settings = &self.settings;
        let size = wanted.saturating_abs().max(settings.min_speed).min(settings.max_speed);
        self.motor.reference = match wanted < 0 {
            true if settings.no_reverse => 0,
            true => -size,
            false => size,
        };
        self.motor.limited = self.motor.reference != wanted;
    }

    /// Follows the reference, unless there is a stop.
    #[inline]
    pub(super) fn drive_motor(&mut self, now: Instant, store: &Store, stop: Option<StopType>) {
        let settings = &self.settings;
        let (target, slowing) = match stop {
            None => (self.motor.reference, settings.deceleration),
            Some(StopType::Ramp) => (0, settings.deceleration),
            Some(StopType::Fast) => (0, settings.fast_stop_rate),
            Some(StopType::Injection) => (0, settings.injection_rate),
            Some(StopType::Freewheel) => (0, Rate::STEP),
        };
        self.motor.speed.aim(now, target, settings.acceleration, slowing);

        let controlled = stop.is_none() && self.level(settings.torque_switch);
        if controlled {
            let target = match settings.torque_reference {
                Reference::Analog(input) => self.inputs.analog[usize::from(input)],
                Reference::From(channel) if channel == self.shared.options.port => {
                    (store.get(self.shared.slots.torque_target) as i16).into()
                }
                _ => 0,
            };
            let rate = settings.torque_rate;
            self.motor.torque.aim(now, target * RPM, rate, rate);
        } else if self.motor.torque_controlled {
            self.motor.torque = Ramp::default();
        }
        self.motor.torque_controlled = controlled;
    }

    /// In 0.1 % of the rated torque. An open-loop drive at rest gives none.
    pub(super) fn torque(&self, now: Instant) -> i64 {
        match &self.motor {
            Motor { torque_controlled: true, torque, .. } => rounded(torque.at(now), RPM),
            Motor { speed, .. } if speed.at_rest(now) => 0,
            Motor { speed, .. } if speed.backwards(now) => -self.inputs.load,
            _ => self.inputs.load,
        }
    }

    /// In 0.1 A.
    pub(super) fn current(&self, now: Instant, store: &Store) -> i64 {
        if self.motor.speed.at_rest(now) && !self.motor.torque_controlled {
            return 0;
        }
        let rated = word(store, self.shared.slots.rated_current);
        rounded(rated * self.torque(now).abs().max(IDLE_CURRENT), 1000)
    }

    /// In percent of the rated power.
    pub(super) fn power(&self, now: Instant) -> i64 {
        rounded(self.torque(now) * self.motor.speed.at(now), 10 * self.settings.rated_speed.max(1))
    }
}
