//! Commanding a drive through the CiA 402 states.

use canrig_wire::Duration;
use canrig_wire::canopen::objects::STATUSWORD;
use canrig_wire::canopen::sdo::client::SdoOptions;
use canrig_wire::canopen::{Controlword, DriveCommand, DriveState, NodeId, Statusword};

use super::{Master, StepError, StepResult};

/// The time between two reads of the status word.
const POLL: Duration = Duration::from_millis(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct StateGoal {
    pub(crate) state: DriveState,
    pub(crate) within: Duration,
    /// Without this, a drive in Fault fails the run, so that no trip goes unnoticed.
    pub(crate) reset_fault: bool,
}

impl Master<'_> {
    /// The status word, read by SDO without moving the mark.
    pub(crate) fn statusword(&mut self, node: NodeId, options: SdoOptions) -> StepResult<u16> {
        self.keeping_mark(|master| master.read_unsigned(node, STATUSWORD, 2, options))
            .map(|word| word as u16)
    }

    /// Takes the drive to a state one transition at a time. `command` delivers a control word.
    pub(crate) fn reach_state(
        &mut self,
        node: NodeId,
        goal: StateGoal,
        options: SdoOptions,
        mut command: impl FnMut(&mut Self, u16) -> StepResult,
    ) -> StepResult {
        let deadline = self.now() + goal.within + self.bus.tolerance();
        let mut last_command = None;
        let mut may_reset = goal.reset_fault;
        loop {
            let (word, asked) = self.sample(|master| master.statusword(node, options));
            let word = word?;
            let state = Statusword(word).state();
            if state != Some(goal.state) {
                // The drive gets there after this read, so no frame that shows it is left out.
                self.reach(asked);
            }
            let stuck = |remark: &str| {
                let shown = state.map_or("no CiA 402 state".into(), |state| state.to_string());
                let expected = format!("{} within {}", goal.state, goal.within);
                StepError::failed(expected, format!("{shown} (status word 0x{word:04X}){remark}"))
            };
            let resetting = last_command == Some(Controlword::FAULT_RESET);
            let quick_stopped = last_command == Some(DriveCommand::QuickStop as u16);
            let next = match state {
                Some(state) if state == goal.state => return Ok(()),
                _ if self.now() >= deadline => return Err(stuck("")),
                Some(DriveState::Fault) if resetting => None,
                Some(DriveState::Fault) if std::mem::take(&mut may_reset) => {
                    // The reset acts on the rising edge.
                    command(self, 0)?;
                    self.wait(POLL)?;
                    Some(Controlword::FAULT_RESET)
                }
                Some(DriveState::Fault) if goal.reset_fault => {
                    return Err(stuck(", again"));
                }
                Some(DriveState::Fault) => {
                    self.suspect(None);
                    return Err(stuck("; `reset_fault: true` would reset it"));
                }
                Some(DriveState::SwitchOnDisabled) if quick_stopped => {
                    return Err(stuck(", because the quick stop was over at once"));
                }
                Some(state) => state.command_towards(goal.state).map(|command| command as u16),
                None => None,
            };
            match next.filter(|next| Some(*next) != last_command) {
                Some(next) => {
                    last_command = Some(next);
                    command(self, next)?;
                }
                None => self.wait(POLL)?,
            }
        }
    }
}
