//! Modes of operation, and turning the motor.

use canrig_wire::canopen::{Direction, DriveState};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

use super::process_data::Inlet;
use super::{Setup, Tester, ms};
use crate::tools::check::case::{Step, Stop, attempt, require, skip};
use crate::tools::check::claims::whole;
use crate::tools::check::objects::*;

/// Bits of the status word.
pub(in crate::tools::check) const TARGET_REACHED: u8 = 10;
pub(in crate::tools::check) const MODE_BIT_12: u8 = 12;
pub(in crate::tools::check) const MODE_BIT_13: u8 = 13;
/// The SYNC period in the cyclic modes.
pub(in crate::tools::check) const CYCLE: Duration = ms(10);

/// A mode of operation, by its value in 6060.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::tools::check) enum Mode {
    ProfilePosition = 1,
    Velocity = 2,
    ProfileVelocity = 3,
    ProfileTorque = 4,
    Homing = 6,
    Interpolated = 7,
    CyclicPosition = 8,
    CyclicVelocity = 9,
    CyclicTorque = 10,
}

/// Each mode with the object that suggests it where there is no 6502.
const MODES: [(Mode, Address); 9] = [
    (Mode::ProfilePosition, TARGET_POSITION),
    (Mode::Velocity, VL_TARGET),
    (Mode::ProfileVelocity, TARGET_VELOCITY),
    (Mode::ProfileTorque, TARGET_TORQUE),
    (Mode::Homing, HOMING_METHOD),
    (Mode::Interpolated, INTERPOLATION_DATA),
    (Mode::CyclicPosition, SUPPORTED_MODES),
    (Mode::CyclicVelocity, SUPPORTED_MODES),
    (Mode::CyclicTorque, SUPPORTED_MODES),
];

/// A motor that was told to turn.
#[derive(Debug, Clone, Copy)]
pub(in crate::tools::check) struct Spin {
    pub(in crate::tools::check) target: Address,
    pub(in crate::tools::check) actual: Address,
    pub(in crate::tools::check) speed: i128,
    /// The control word that keeps it turning.
    pub(in crate::tools::check) word: u16,
}

impl Tester<'_> {
    /// The standard modes that the drive claims.
    pub(in crate::tools::check) fn modes(&mut self) -> Step<Vec<Mode>> {
        let readable = self.claims.readable(SUPPORTED_MODES);
        let bits = readable.then(|| self.read(SUPPORTED_MODES)).transpose()?;
        let claimed = |(mode, hint): &(Mode, Address)| match bits {
            Some(bits) => bits >> (*mode as u8 - 1) & 1 == 1,
            None => self.claims.has(*hint),
        };
        Ok(MODES.into_iter().filter(claimed).map(|(mode, _)| mode).collect())
    }

    pub(in crate::tools::check) fn enter(&mut self, mode: Mode) -> Step {
        self.claim_drive()?;
        let (modes, number) = (self.modes()?, mode as i128);
        if !modes.contains(&mode) {
            skip!("the drive does not claim mode {number}");
        }
        // Only 6502 is a promise; an object that suggests the mode may serve another.
        let promised = self.claims.readable(SUPPORTED_MODES);
        let broken = |reason| if promised { Stop::Unable(reason) } else { Stop::Skip(reason) };
        if self.claims.has(MODE) || modes.len() > 1 {
            attempt(self.arrange(MODE, number))?.map_err(broken)?;
        }
        let shown =
            |t: &mut Self| Ok(!t.claims.readable(MODE_DISPLAY) || t.read(MODE_DISPLAY)? == number);
        if !self.poll(self.limits.motion, shown)? {
            return Err(broken(format!("6061 does not come to show mode {number}")));
        }
        Ok(())
    }

    /// Some drives cannot be enabled with no mode.
    pub(super) fn ensure_a_mode(&mut self) -> Step {
        if self.claims.readable(MODE_DISPLAY) && self.read(MODE_DISPLAY)? == 0 {
            let modes = self.modes()?;
            attempt(self.first_of(modes, Self::enter))?.ok();
        }
        Ok(())
    }

    /// Leaves the user's setting alone unless nothing would move with it.
    pub(in crate::tools::check) fn ensure_not_zero(
        &mut self,
        address: Address,
        value: i128,
    ) -> Step {
        if self.claims.readable(address) && self.read(address)? == 0 {
            self.prefer(address, value)?;
        }
        Ok(())
    }

    pub(in crate::tools::check) fn ensure_ramps(&mut self) -> Step {
        self.ensure_not_zero(PROFILE_ACCELERATION, 1000)?;
        self.ensure_not_zero(PROFILE_DECELERATION, 1000)
    }

    /// Enables the drive in a velocity mode and gives it a low speed to reach.
    pub(in crate::tools::check) fn start_spin(&mut self, mode: Mode) -> Step<Spin> {
        self.enter(mode)?;
        let spin = if mode == Mode::Velocity {
            let mut speed = 300;
            for (sub, bound) in [(2, i128::min as fn(i128, i128) -> i128), (1, i128::max)] {
                let limit = Address::new(0x6046, sub);
                if self.claims.readable(limit) {
                    speed =
                        Some(bound(speed, self.read(limit)?)).filter(|it| *it > 0).unwrap_or(speed);
                }
            }
            // Bits 4 to 6 release the ramp, in drives that have them.
            Spin { target: VL_TARGET, actual: VL_ACTUAL, speed, word: 0x7F }
        } else {
            self.ensure_ramps()?;
            Spin { target: TARGET_VELOCITY, actual: VELOCITY, speed: 100, word: 0x0F }
        };
        self.claims.claimed(spin.actual)?;
        self.drive_in(DriveState::OperationEnabled)?;
        self.control(spin.word)?;
        self.write(spin.target, spin.speed).map(|()| spin)
    }

    /// A motor that has reached its speed.
    pub(in crate::tools::check) fn spin_in(&mut self, mode: Mode) -> Step<Spin> {
        let spin = self.start_spin(mode)?;
        match self.await_near(spin.actual, spin.speed, "with the drive enabled") {
            Err(Stop::Fail(why)) => Err(Stop::Unable(format!("the motor does not turn: {why}"))),
            other => other.map(|()| spin),
        }
    }

    pub(in crate::tools::check) fn spin(&mut self) -> Step<Spin> {
        self.claim_drive()?;
        let ways = [(Mode::Velocity, VL_TARGET), (Mode::ProfileVelocity, TARGET_VELOCITY)];
        self.first_of(ways, |t, (mode, target)| {
            t.claims.settable(target).and_then(|_| t.spin_in(mode))
        })
    }

    /// Whether `holds` comes true and stays so, unlike for an axis that only passes through.
    pub(in crate::tools::check) fn comes_to_stay(
        &mut self,
        holds: impl Fn(&mut Self) -> Step<bool>,
    ) -> Step<bool> {
        self.poll(self.limits.motion, |t| Ok(holds(t)? && !t.poll(ms(500), |t| Ok(!holds(t)?))?))
    }

    /// Waits until a value is within a tenth of `due`.
    pub(in crate::tools::check) fn await_near(
        &mut self,
        address: Address,
        due: i128,
        when: &str,
    ) -> Step {
        self.claims.claimed(address)?;
        let near = self.comes_to_stay(|t| Ok((t.read(address)? - due).abs() <= due.abs() / 10))?;
        require!(near, "{address} is {} where {due} is due, {when}", self.read(address)?);
        Ok(())
    }

    /// A motor that coasts takes long over the last of its speed.
    pub(in crate::tools::check) fn is_slow(&mut self, spin: &Spin) -> Step<bool> {
        Ok(self.read(spin.actual)?.abs() <= spin.speed / 10)
    }

    pub(in crate::tools::check) fn await_standstill(&mut self, spin: &Spin, when: &str) -> Step {
        let stopped = self.comes_to_stay(|t| t.is_slow(spin))?;
        require!(stopped, "the motor still turns, at {}, {when}", self.read(spin.actual)?);
        Ok(())
    }

    /// Tells the drive the SYNC period, and keeps to it.
    pub(in crate::tools::check) fn run_cycle(&mut self) -> Step {
        self.take_over_sync()?;
        self.prefer(SYNC_PERIOD, CYCLE.as_micros().into())?;
        self.prefer(Address::new(0x60C2, 1), CYCLE.as_millis().into())?;
        self.prefer(Address::new(0x60C2, 2), -3)?;

        self.repeat(Frame::with(self.sync_id, []), CYCLE)
    }

    /// Enables the drive in a cyclic mode, with `target` in a synchronous RPDO.
    pub(in crate::tools::check) fn cycle_in(&mut self, mode: Mode, target: Address) -> Step<Inlet> {
        self.enter(mode)?;
        let carry = Some(whole(self.claims.settable(target)?));
        let pdo =
            self.first_that_takes(Direction::Receive, Setup { carry, ..Setup::kind(&[1]) })?;
        self.run_cycle()?;
        self.drive_in(DriveState::OperationEnabled)?;
        self.inlet(pdo, target)
    }
}
