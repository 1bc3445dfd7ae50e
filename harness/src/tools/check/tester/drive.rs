//! Commanding and watching the CiA 402 state machine, by SDO.

use canrig_wire::canopen::DriveState::{self, *};
use canrig_wire::canopen::{AbortCode, DriveCommand};

use super::{Tester, ms};
use crate::engine::master::StateGoal;
use crate::tools::check::case::{Step, Stop, fail, require, skip};
use crate::tools::check::objects::*;

impl Tester<'_> {
    pub(in crate::tools::check) fn claim_drive(&self) -> Step {
        if !self.claims.writable(CONTROLWORD) || !self.claims.readable(STATUSWORD) {
            skip!("the EDS has no 6040 and 6041, so it describes no CiA 402 drive");
        }
        Ok(())
    }

    fn prepare_to_switch_on(&mut self) -> Step {
        if !self.permissions.motion {
            return Err(Stop::Unable("switching the drive on needs --allow-motion".into()));
        }
        if self.controlword & 0x07 == 0x07 { Ok(()) } else { self.neutral_set_points() }
    }

    pub(in crate::tools::check) fn try_control(
        &mut self,
        word: u16,
    ) -> Step<Result<(), AbortCode>> {
        if word & 0x07 == 0x07 {
            self.prepare_to_switch_on()?;
        }
        self.controlword = word;
        self.try_write(CONTROLWORD, word.into())
    }

    pub(in crate::tools::check) fn control(&mut self, word: u16) -> Step {
        let taken = self.try_control(word)?;
        taken.map_err(|code| Stop::Fail(format!("control word {word:#06X} is refused with {code}")))
    }

    /// Set-points with which an enabled drive stands still.
    fn neutral_set_points(&mut self) -> Step {
        for address in [VL_TARGET, TARGET_VELOCITY, TARGET_TORQUE] {
            // Some drives wait for a set-point to be written, whatever it holds.
            if self.claims.writable(address) {
                let _ = self.try_write(address, 0)?;
            }
        }
        if self.claims.readable(POSITION) {
            let position = self.read(POSITION)?;
            self.prefer(TARGET_POSITION, position)?;
        }
        Ok(())
    }

    pub(in crate::tools::check) fn drive_state(&mut self) -> Step<DriveState> {
        let word = self.read(STATUSWORD)? as u16;
        let state = DriveState::from_statusword(word);
        state.ok_or_else(|| Stop::Fail(format!("the status word {word:#06X} shows no state")))
    }

    pub(in crate::tools::check) fn await_state(
        &mut self,
        states: &[DriveState],
        when: &str,
    ) -> Step {
        if !self.poll(self.limits.motion, |t| Ok(states.contains(&t.drive_state()?)))? {
            fail!("the drive is in {}, not {}, {when}", self.drive_state()?, states[0]);
        }
        Ok(())
    }

    pub(in crate::tools::check) fn require_stays(&mut self, due: DriveState, when: &str) -> Step {
        let mut state = due;
        self.poll(self.limits.reaction * 3, |t| {
            state = t.drive_state()?;
            Ok(state != due)
        })?;
        require!(state == due, "the drive goes from {due} to {state} {when}");
        Ok(())
    }

    pub(in crate::tools::check) fn await_bit(&mut self, bit: u8, due: bool, when: &str) -> Step {
        let right =
            self.poll(self.limits.motion, |t| Ok((t.read(STATUSWORD)? >> bit & 1 == 1) == due))?;
        require!(right, "bit {bit} of the status word stays {} {when}", u8::from(!due));
        Ok(())
    }

    /// Gives rising edges of bit 7 on top of `word` until the fault is gone, and says whether it
    /// is. Some drives lock the reset for a while.
    pub(in crate::tools::check) fn reset_fault(&mut self, word: u16) -> Step<bool> {
        self.poll(self.limits.motion, |t| {
            for word in [word, word | DriveCommand::FAULT_RESET] {
                t.control(word)?;
                t.settle()?;
            }
            t.poll(ms(500), |t| Ok(t.drive_state()? != Fault))
        })
    }

    pub(super) fn leave_fault(&mut self) -> Step {
        if matches!(self.drive_state()?, Fault | FaultReactionActive) {
            self.reset_fault(0)?;
            self.control(0)?;
        }
        Ok(())
    }

    /// Makes 605A one of these options.
    pub(in crate::tools::check) fn quick_stop_option(&mut self, options: &[i128]) -> Step {
        self.claim_drive()?;
        if self.claims.has(QUICK_STOP_OPTION) {
            return self.first_of(options, |t, option| t.arrange(QUICK_STOP_OPTION, *option));
        }
        // Without the object, only a trial shows whether the drive holds (6) or not (2).
        self.drive_in(OperationEnabled)?;
        self.control(DriveCommand::QuickStop as u16)?;
        self.poll(ms(5000), |t| Ok(t.drive_state()? == SwitchOnDisabled))?;
        let state = self.drive_state()?;
        if !options.contains(if state == QuickStopActive { &6 } else { &2 }) {
            skip!("the EDS has no 605A, and the drive's quick stop ends in {state}");
        }
        Ok(())
    }

    /// Takes the drive to `state` by the usual commands, or fails.
    pub(in crate::tools::check) fn climb_to(&mut self, state: DriveState) -> Step {
        if state > ReadyToSwitchOn {
            self.prepare_to_switch_on()?;
        }
        let goal = StateGoal { state, within: self.limits.motion, reset_fault: false };
        let (node, options, last) = (self.node, self.sdo_options(), &mut self.controlword);
        Ok(self.master.reach_state(node, goal, options, |master, word| {
            *last = word;
            master.write(node, CONTROLWORD, &word.to_le_bytes(), options)
        })?)
    }

    /// Starts the device and takes the drive to the state in which a case begins. A drive that
    /// does not get there fails the case on that transition, and not every other.
    pub(in crate::tools::check) fn drive_in(&mut self, state: DriveState) -> Step {
        self.claim_drive()?;
        if state == QuickStopActive {
            self.quick_stop_option(&[6, 5])?;
        }
        if !self.started {
            self.start()?;
        }
        if state > ReadyToSwitchOn {
            self.ensure_a_mode()?;
        }
        match self.leave_fault().and_then(|()| self.climb_to(state)) {
            Err(Stop::Fail(why)) => {
                Err(Stop::Unable(format!("the drive does not get to {state}: {why}")))
            }
            other => other,
        }
    }
}
