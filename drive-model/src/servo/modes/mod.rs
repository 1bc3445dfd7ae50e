//! The modes of operation. A mode's step may run at any time, and more than once: it sets the
//! present goal, and returns its bits of the status word.

mod homing;
mod homing_method;
mod interpolation;
mod position;
mod torque;
mod velocity;

use canrig_wire::Instant;
use canrig_wire::canopen::objects::index;

pub(super) use homing::HomingResult;

use super::context::ModeContext;

/// A mode of operation by its value of 6060, and how far it has got.
#[derive(Debug, Clone, Default, strum::FromRepr)]
#[repr(i8)]
pub(super) enum Mode {
    #[default]
    Idle = 0,
    ProfilePosition(position::ProfilePosition) = 1,
    Velocity = 2,
    ProfileVelocity(velocity::ProfileVelocity) = 3,
    ProfileTorque(torque::Torque) = 4,
    Homing(homing::Homing) = 6,
    InterpolatedPosition(interpolation::Interpolation) = 7,
    CyclicPosition(interpolation::Interpolation) = 8,
    CyclicVelocity = 9,
    CyclicTorque(torque::Torque) = 10,
}

impl Mode {
    /// Each standard value of 6060, with the object without which it cannot work.
    pub(super) const STANDARD: [(i8, u16); 9] = [
        (1, index::TARGET_POSITION),
        (2, index::VL_TARGET_VELOCITY),
        (3, index::TARGET_VELOCITY),
        (4, index::TARGET_TORQUE),
        (6, index::HOMING_METHOD),
        (7, index::INTERPOLATION_DATA),
        (8, index::TARGET_POSITION),
        (9, index::TARGET_VELOCITY),
        (10, index::TARGET_TORQUE),
    ];

    /// A step in Operation enabled.
    pub(super) fn step(&mut self, cx: &mut ModeContext, homed: &mut HomingResult) -> u16 {
        match self {
            Self::Idle => {
                cx.halt();
                0
            }
            Self::ProfilePosition(mode) => mode.step(cx),
            Self::Velocity => velocity::converter_step(cx),
            Self::ProfileVelocity(mode) => mode.step(cx),
            Self::ProfileTorque(mode) => mode.step(cx),
            Self::Homing(mode) => mode.step(cx, homed),
            Self::InterpolatedPosition(mode) => mode.step(cx),
            Self::CyclicPosition(mode) => mode.cyclic_step(cx),
            Self::CyclicVelocity => velocity::cyclic_step(cx),
            Self::CyclicTorque(mode) => mode.cyclic_step(cx),
        }
    }

    /// The status bits that keep their meaning in the other states.
    pub(super) fn passive_bits(&mut self, cx: &mut ModeContext, homed: HomingResult) -> u16 {
        match self {
            Self::ProfileVelocity(mode) => mode.zero_speed(cx),
            Self::Homing(_) => homed.bits(),
            _ => 0,
        }
    }

    /// Whether a shaft that lags behind the demand has a following error.
    pub(super) fn controls_position(&self) -> bool {
        matches!(
            self,
            Self::ProfilePosition(_) | Self::InterpolatedPosition(_) | Self::CyclicPosition(_)
        )
    }

    /// Whether a SYNC means anything to it.
    pub(super) fn follows_sync(&self) -> bool {
        matches!(self, Self::InterpolatedPosition(_) | Self::CyclicPosition(_))
    }

    /// In interpolated position mode, whether SYNC is coming as it should.
    pub(super) fn synchronised(&self) -> Option<bool> {
        let Self::InterpolatedPosition(mode) = self else { return None };
        Some(mode.is_synchronised())
    }

    /// In the torque modes, the torque demand and whether it is changing.
    pub(super) fn torque(&self, now: Instant) -> Option<(i128, bool)> {
        let (Self::ProfileTorque(mode) | Self::CyclicTorque(mode)) = self else { return None };
        Some((mode.at(now), mode.is_ramping(now)))
    }
}
