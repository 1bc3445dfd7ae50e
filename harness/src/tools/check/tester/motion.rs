//! Modes of operation, and turning the motor.

use super::*;

/// The SYNC period in the cyclic modes.
pub(crate) const CYCLE: Duration = ms(10);

/// A mode of operation, by its value in 6060.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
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
    (Mode::Velocity, VL_TARGET_VELOCITY),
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
pub(crate) struct Rotation {
    pub(crate) target: Address,
    pub(crate) actual: Address,
    pub(crate) speed: i128,
    /// The control word that keeps it turning.
    pub(crate) word: u16,
}

impl Tester<'_> {
    /// The standard modes that the drive claims.
    pub(crate) fn modes(&mut self) -> CaseResult<Vec<Mode>> {
        let bits = self.read_if_there(SUPPORTED_MODES)?;
        let claimed = |(mode, hint): &(Mode, Address)| match bits {
            Some(bits) => bits >> (*mode as u8 - 1) & 1 == 1,
            None => self.eds.has(*hint),
        };
        Ok(MODES.into_iter().filter(claimed).map(|(mode, _)| mode).collect())
    }

    pub(crate) fn enter(&mut self, mode: Mode) -> CaseResult {
        self.need_drive()?;
        let modes = self.modes()?;
        let number = mode as i128;
        skip_if!(!modes.contains(&mode), "the drive does not claim mode {number}")?;
        // Only 6502 is a promise; an object that suggests the mode may serve another.
        let promised = self.eds.readable(SUPPORTED_MODES);
        let broken = |reason| if promised { Unable(reason) } else { Skip(reason) };
        if self.eds.has(MODE) || modes.len() > 1 {
            self.arrange(MODE, number).map_err(|error| error.map_skip(broken))?;
        }
        let shown = |t: &mut Self| Ok(t.read_if_there(MODE_DISPLAY)?.is_none_or(|it| it == number));
        if !self.poll(self.limits.motion, shown)? {
            return Err(broken(format!("6061 does not come to show mode {number}")));
        }
        Ok(())
    }

    /// Leaves the user's setting alone unless nothing would move with it.
    pub(crate) fn ensure_not_zero(&mut self, address: Address, value: i128) -> CaseResult {
        if self.read_if_there(address)? == Some(0) { self.prefer(address, value) } else { Ok(()) }
    }

    pub(crate) fn ensure_ramps(&mut self) -> CaseResult {
        self.ensure_not_zero(PROFILE_ACCELERATION, 1000)?;
        self.ensure_not_zero(PROFILE_DECELERATION, 1000)
    }

    /// Enables the drive in a velocity mode and gives it a low speed to reach.
    pub(crate) fn start_turning(&mut self, mode: Mode) -> CaseResult<Rotation> {
        self.enter(mode)?;
        let rotation = if mode == Mode::Velocity {
            // 300 rpm, as far as the drive's limits allow. A maximum of 0 is taken as not set.
            let most = self.read_if_there(VL_VELOCITY_MAX)?.filter(|most| *most > 0);
            let least = self.read_if_there(VL_VELOCITY_MIN)?.unwrap_or(0);
            let speed = most.map_or(300, |most| most.min(300)).max(least);
            // Bits 4 to 6 release the ramp, in drives that have them.
            Rotation { target: VL_TARGET_VELOCITY, actual: VL_VELOCITY_ACTUAL, speed, word: 0x7F }
        } else {
            self.ensure_ramps()?;
            let word = DriveCommand::EnableOperation as u16;
            Rotation { target: TARGET_VELOCITY, actual: VELOCITY_ACTUAL, speed: 100, word }
        };
        self.eds.need(rotation.actual)?;
        self.drive_in(DriveState::OperationEnabled)?;
        self.control(rotation.word)?;
        self.write(rotation.target, rotation.speed).map(|()| rotation)
    }

    /// A motor that has reached its speed.
    pub(crate) fn turn_in(&mut self, mode: Mode) -> CaseResult<Rotation> {
        let rotation = self.start_turning(mode)?;
        let turns = self.await_near(rotation.actual, rotation.speed, "with the drive enabled");
        let unable = |why| Unable(format!("the motor does not turn: {why}"));
        turns.map(|()| rotation).map_err(|error| error.map_fail(unable))
    }

    pub(crate) fn turn_motor(&mut self) -> CaseResult<Rotation> {
        self.need_drive()?;
        let ways = [(Mode::Velocity, VL_TARGET_VELOCITY), (Mode::ProfileVelocity, TARGET_VELOCITY)];
        self.first_of(ways, |t, (mode, target)| {
            t.eds.need_writable(target).and_then(|_| t.turn_in(mode))
        })
    }

    /// Whether `holds` comes true and stays so. An axis may only be passing through the value.
    pub(crate) fn holds_steadily(
        &mut self,
        holds: impl Fn(&mut Self) -> CaseResult<bool>,
    ) -> CaseResult<bool> {
        self.poll(self.limits.motion, |t| Ok(holds(t)? && !t.poll(ms(500), |t| Ok(!holds(t)?))?))
    }

    /// Waits until a value is within a tenth of `due`.
    pub(crate) fn await_near(&mut self, address: Address, due: i128, when: &str) -> CaseResult {
        self.eds.need(address)?;
        let near = self.holds_steadily(|t| Ok((t.read(address)? - due).abs() <= due.abs() / 10))?;
        require!(near, "{address} is {} where {due} is due, {when}", self.read(address)?)
    }

    /// A motor that coasts takes long over the last of its speed.
    pub(crate) fn is_slow(&mut self, rotation: &Rotation) -> CaseResult<bool> {
        Ok(self.read(rotation.actual)?.abs() <= rotation.speed / 10)
    }

    pub(crate) fn await_standstill(&mut self, rotation: &Rotation, when: &str) -> CaseResult {
        let stopped = self.holds_steadily(|t| t.is_slow(rotation))?;
        require!(stopped, "the motor still turns, at {}, {when}", self.read(rotation.actual)?)
    }

    /// Tells the drive the SYNC period, and keeps to it.
    pub(crate) fn run_cycle(&mut self) -> CaseResult {
        self.take_over_sync()?;
        self.prefer(SYNC_PERIOD, CYCLE.as_micros().into())?;
        self.prefer(INTERPOLATION_PERIOD, CYCLE.as_millis().into())?;
        self.prefer(INTERPOLATION_PERIOD_EXPONENT, -3)?; // The unit is 10^-3 s.
        self.repeat(Frame::with(self.sync_id, []), CYCLE)
    }

    /// Enables the drive in a cyclic mode, with `target` in a synchronous RPDO.
    pub(crate) fn cycle_in(&mut self, mode: Mode, target: Address) -> CaseResult<RpdoTarget> {
        self.enter(mode)?;
        let carry = Some(whole(self.eds.need_writable(target)?));
        let pdo = self.any_pdo(Receive, PdoSpec { carry, ..PdoSpec::EVERY_SYNC })?;
        self.run_cycle()?;
        self.drive_in(DriveState::OperationEnabled)?;
        self.rpdo_target(pdo, target)
    }
}
