//! Commanding and watching the CiA 402 state machine, by SDO.

use canrig_wire::canopen::DriveState::*;

use super::*;
use crate::engine::master::StateGoal;

/// Whether the control word is Switch on or Enable operation.
fn switches_on(word: u16) -> bool {
    Controlword(word).has(DriveCommand::SwitchOn as u16)
}

impl Tester<'_> {
    pub(crate) fn need_drive(&self) -> CaseResult {
        let is_drive = self.eds.writable(CONTROLWORD) && self.eds.readable(STATUSWORD);
        skip_if!(!is_drive, "the EDS has no 6040 and 6041, so it describes no CiA 402 drive")
    }

    fn prepare_to_switch_on(&mut self) -> CaseResult {
        if !self.permissions.motion {
            return Err(Unable("switching the drive on needs --allow-motion".into()));
        }
        if switches_on(self.controlword) { Ok(()) } else { self.neutral_set_points() }
    }

    pub(crate) fn try_control(&mut self, word: u16) -> CaseResult<SdoAnswer> {
        if switches_on(word) {
            self.prepare_to_switch_on()?;
        }
        self.controlword = word;
        self.try_write(CONTROLWORD, word.into())
    }

    pub(crate) fn control(&mut self, word: u16) -> CaseResult {
        let answer = self.try_control(word)?;
        answer.or_error(|code| Fail(format!("control word {word:#06X} is refused with {code}")))
    }

    /// Set-points with which an enabled drive stands still.
    fn neutral_set_points(&mut self) -> CaseResult {
        for address in [VL_TARGET_VELOCITY, TARGET_VELOCITY, TARGET_TORQUE] {
            // Some drives wait for a set-point to be written, whatever it holds.
            if self.eds.writable(address) {
                self.try_write(address, 0)?;
            }
        }
        if let Some(position) = self.read_if_there(POSITION_ACTUAL)? {
            self.prefer(TARGET_POSITION, position)?;
        }
        Ok(())
    }

    pub(crate) fn drive_state(&mut self) -> CaseResult<DriveState> {
        let word = self.read(STATUSWORD)? as u16;
        let state = Statusword(word).state();
        state.ok_or_else(|| Fail(format!("the status word {word:#06X} shows no state")))
    }

    pub(crate) fn await_state(&mut self, states: &[DriveState], when: &str) -> CaseResult {
        let reached = self.poll(self.limits.motion, |t| Ok(states.contains(&t.drive_state()?)))?;
        require!(reached, "the drive is in {}, not {}, {when}", self.drive_state()?, states[0])
    }

    pub(crate) fn require_stays(&mut self, due: DriveState, when: &str) -> CaseResult {
        let mut state = due;
        self.poll(self.limits.reaction * 3, |t| {
            state = t.drive_state()?;
            Ok(state != due)
        })?;
        require!(state == due, "the drive goes from {due} to {state} {when}")
    }

    /// Waits until the one bit of `mask` in the status word is set or clear.
    pub(crate) fn await_bit(&mut self, mask: u16, due: bool, when: &str) -> CaseResult {
        let is_right = |t: &mut Self| Ok(Statusword(t.read(STATUSWORD)? as u16).has(mask) == due);
        let right = self.poll(self.limits.motion, is_right)?;
        let bit = mask.trailing_zeros();
        require!(right, "bit {bit} of the status word stays {} {when}", u8::from(!due))
    }

    /// Gives rising edges of bit 7 on top of `word` until the fault is gone, and says whether it
    /// is. Some drives lock the reset for a while.
    pub(crate) fn reset_fault(&mut self, word: u16) -> CaseResult<bool> {
        self.poll(self.limits.motion, |t| {
            for word in [word, word | Controlword::FAULT_RESET] {
                t.control(word)?;
                t.settle()?;
            }
            t.poll(ms(500), |t| Ok(t.drive_state()? != Fault))
        })
    }

    pub(super) fn leave_fault(&mut self) -> CaseResult {
        if self.drive_state()?.is_faulty() {
            self.reset_fault(0)?;
            self.control(0)?;
        }
        Ok(())
    }

    /// Makes 605A one of these options.
    pub(crate) fn quick_stop_option(&mut self, options: &[i128]) -> CaseResult {
        self.need_drive()?;
        if self.eds.has(QUICK_STOP_OPTION) {
            return self.first_of(options, |t, option| t.arrange(QUICK_STOP_OPTION, *option));
        }
        // Without the object, only a trial shows whether the drive holds (6) or not (2).
        self.drive_in(OperationEnabled)?;
        self.control(DriveCommand::QuickStop as u16)?;
        self.poll(ms(5000), |t| Ok(t.drive_state()? == SwitchOnDisabled))?;
        let state = self.drive_state()?;
        let fits = options.contains(if state == QuickStopActive { &6 } else { &2 });
        skip_if!(!fits, "the EDS has no 605A, and the drive's quick stop ends in {state}")
    }

    /// Takes the drive to `state` by the usual commands, or fails.
    pub(crate) fn reach_state(&mut self, state: DriveState) -> CaseResult {
        if state > ReadyToSwitchOn {
            self.prepare_to_switch_on()?;
        }
        let goal = StateGoal { state, within: self.limits.motion, reset_fault: false };
        let options = self.sdo_options();
        Ok(self.master.reach_state(self.node, goal, options, |master, word| {
            self.controlword = word;
            master.write(self.node, CONTROLWORD, &word.to_le_bytes(), options)
        })?)
    }

    /// Starts the device and takes the drive to the state in which a case begins. A drive that
    /// does not get there fails only the case about that transition; the others cannot run.
    pub(crate) fn drive_in(&mut self, state: DriveState) -> CaseResult {
        self.need_drive()?;
        if state == QuickStopActive {
            // Only with these options does the drive stay in the state.
            self.quick_stop_option(&[6, 5])?;
        }
        if !self.started {
            self.start()?;
        }
        // Some drives cannot be enabled with no mode.
        if state > ReadyToSwitchOn && self.read_if_there(MODE_DISPLAY)? == Some(0) {
            let modes = self.modes()?;
            optional(self.first_of(modes, Self::enter))?;
        }
        let reached = self.leave_fault().and_then(|()| self.reach_state(state));
        let unable = |why| Unable(format!("the drive does not get to {state}: {why}"));
        reached.map_err(|error| error.map_fail(unable))
    }
}
