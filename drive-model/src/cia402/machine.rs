//! The power drive state machine of CiA 402.
//!
//! It knows no motor. The application gives the [`TransitionConditions`], and asks what the motor
//! should do ([`StateMachine::stopping`], [`StateMachine::energised`]).

use canrig_wire::canopen::DriveCommand::{self, *};
use canrig_wire::canopen::DriveState::{self, *};
use canrig_wire::node::Milestone;

use crate::application::Context;
use crate::defaults::struct_with_defaults;

struct_with_defaults! {
    /// What the transitions depend on: the supply, the motor and the option codes.
    #[derive(Debug, Clone, Copy)]
    pub(crate) struct TransitionConditions {
        /// Transition 3 may happen: the power section has its supply.
        pub(crate) may_switch_on: bool = true,
        /// Transitions 4 and 16 may happen.
        pub(crate) may_enable: bool = true,
        /// The motor is at rest, so a stop is complete.
        pub(crate) at_rest: bool = true,
        /// Transition 5 waits for the motor to stop (605C).
        pub(crate) stop_before_disable: bool = false,
        /// Transition 8 waits for the motor to stop (605B).
        pub(crate) stop_before_shutdown: bool = false,
        /// Quick stop active outlasts the stop (605A from 5 to 8).
        pub(crate) hold_quick_stop: bool = false,
        /// Transition 16 exists.
        pub(crate) resume_quick_stop: bool = false,
        /// Switch on and Enable operation also act in Switch on disabled.
        pub(crate) skip_shutdown: bool = false,
    }
}

/// Why the motor must be brought to rest while the power stage is still on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stopping {
    DisableOperation,
    Shutdown,
    QuickStop,
    Fault,
}

/// Why the machine does not go where the command leads. A fault is the application's to explain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hold {
    MayNotSwitchOn,
    MayNotEnable,
    NeedsShutdown,
    /// The motor is not yet at rest.
    Stopping,
    /// Quick stop active outlasts the stop; says whether transition 16 exists.
    QuickStop(bool),
}

impl Hold {
    /// The words, unless only the application knows its condition.
    pub(crate) fn words(self) -> Option<&'static str> {
        Some(match self {
            Self::MayNotSwitchOn | Self::MayNotEnable => return None,
            Self::NeedsShutdown => {
                "in Switch on disabled it takes only Shutdown (0x0006): send that first, as \
                 `state` does"
            }
            Self::Stopping => "a stop is still under way: allow more time with `within`",
            Self::QuickStop(true) => {
                "it stays in Quick stop active until Disable voltage (0x0000) or Enable operation \
                 (0x000F)"
            }
            Self::QuickStop(false) => {
                "it stays in Quick stop active (605A) until Disable voltage (0x0000)"
            }
        })
    }
}

struct_with_defaults! {
    #[derive(Debug, Clone)]
    pub(crate) struct StateMachine {
        hold: Option<Hold> = None,
        state: DriveState = NotReadyToSwitchOn,
        leaving: Option<Stopping> = None,
        reset_level: bool = false,
    }
}

impl StateMachine {
    #[inline]
    pub(crate) fn state(&self) -> DriveState {
        self.state
    }

    /// Bits 0 to 3, 5 and 6 of the status word.
    #[inline]
    pub(crate) fn status_bits(&self) -> u16 {
        self.state.mask_and_bits().1
    }

    /// Whether the power stage is on.
    #[inline]
    pub(crate) fn energised(&self) -> bool {
        self.state.is_driving()
    }

    #[inline]
    pub(crate) fn faulted(&self) -> bool {
        self.state.is_faulty()
    }

    #[inline]
    pub(crate) fn stopping(&self) -> Option<Stopping> {
        match self.state {
            OperationEnabled => self.leaving,
            QuickStopActive => Some(Stopping::QuickStop),
            FaultReactionActive => Some(Stopping::Fault),
            _ => None,
        }
    }

    /// What ended the last [`run`](Self::run) short of its command.
    pub(crate) fn hold(&self) -> Option<Hold> {
        self.hold
    }

    /// Makes every transition that the command and the conditions allow, and says whether there
    /// was one. If a stop begins and is over at once, call again with `at_rest`.
    #[inline]
    pub(crate) fn run(
        &mut self,
        cx: &mut Context,
        command: DriveCommand,
        conditions: &TransitionConditions,
    ) -> bool {
        let before = self.state;
        while let Some(next) = self.next(command, conditions) {
            self.enter(cx, next);
        }
        self.state != before
    }

    #[inline]
    fn next(&mut self, command: DriveCommand, is: &TransitionConditions) -> Option<DriveState> {
        self.leaving = None;
        self.hold = None;
        Some(match (self.state, command) {
            (NotReadyToSwitchOn, _) => SwitchOnDisabled,
            (SwitchOnDisabled | SwitchedOn, Shutdown) => ReadyToSwitchOn,
            (SwitchOnDisabled, SwitchOn | EnableOperation) if is.skip_shutdown => ReadyToSwitchOn,
            (ReadyToSwitchOn, SwitchOn | EnableOperation) if is.may_switch_on => SwitchedOn,
            (ReadyToSwitchOn | SwitchedOn, DisableVoltage | QuickStop) => SwitchOnDisabled,
            (SwitchedOn, _) if !is.may_switch_on => ReadyToSwitchOn,
            (SwitchedOn, EnableOperation) if is.may_enable => OperationEnabled,
            (OperationEnabled | QuickStopActive, DisableVoltage) => SwitchOnDisabled,
            (OperationEnabled, QuickStop) => QuickStopActive,
            (OperationEnabled, SwitchOn) if is.stop_before_disable && !is.at_rest => {
                self.leaving = Some(Stopping::DisableOperation);
                return self.held(Hold::Stopping);
            }
            (OperationEnabled, SwitchOn) => SwitchedOn,
            (OperationEnabled, Shutdown) if is.stop_before_shutdown && !is.at_rest => {
                self.leaving = Some(Stopping::Shutdown);
                return self.held(Hold::Stopping);
            }
            (OperationEnabled, Shutdown) => ReadyToSwitchOn,
            (QuickStopActive, EnableOperation)
                if is.resume_quick_stop && is.hold_quick_stop && is.may_enable =>
            {
                OperationEnabled
            }
            (QuickStopActive, _) if is.at_rest && !is.hold_quick_stop => SwitchOnDisabled,
            (FaultReactionActive, _) if is.at_rest => Fault,
            (SwitchOnDisabled, SwitchOn | EnableOperation) => {
                return self.held(Hold::NeedsShutdown);
            }
            (ReadyToSwitchOn, SwitchOn | EnableOperation) => {
                return self.held(Hold::MayNotSwitchOn);
            }
            (SwitchedOn, EnableOperation) => return self.held(Hold::MayNotEnable),
            (QuickStopActive | FaultReactionActive, _) if !is.at_rest => {
                return self.held(Hold::Stopping);
            }
            (QuickStopActive, _) => return self.held(Hold::QuickStop(is.resume_quick_stop)),
            _ => return None,
        })
    }

    #[inline]
    fn held(&mut self, hold: Hold) -> Option<DriveState> {
        self.hold = Some(hold);
        None
    }

    /// Transition 13. The next [`run`](Self::run) with the motor at rest makes 14.
    pub(crate) fn trip(&mut self, cx: &mut Context) {
        if !self.faulted() {
            self.enter(cx, FaultReactionActive);
        }
    }

    /// Follows the fault reset signal, and says whether it just rose.
    #[inline]
    pub(crate) fn reset_edge(&mut self, level: bool) -> bool {
        !std::mem::replace(&mut self.reset_level, level) && level
    }

    /// Transition 15, if the drive is in Fault; says whether it was.
    pub(crate) fn reset_fault(&mut self, cx: &mut Context) -> bool {
        let in_fault = self.state == Fault;
        if in_fault {
            self.enter(cx, SwitchOnDisabled);
        }
        in_fault
    }

    fn enter(&mut self, cx: &mut Context, to: DriveState) {
        cx.reached(Milestone::Transition { from: self.state, to });
        self.state = to;
        self.leaving = None;
    }
}

/// `bits` if `condition` holds, for building a status word.
#[inline]
pub(crate) fn bits_if(condition: bool, bits: u16) -> u16 {
    if condition { bits } else { 0 }
}

/// A state as scenarios spell it, for the `state` probe.
pub(crate) fn state_name(state: DriveState) -> String {
    state.to_string().to_ascii_lowercase().replace(' ', "_")
}
