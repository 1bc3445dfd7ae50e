//! How each kind of stop is made: the option codes 605A, 605B, 605C and 605E.

use super::controller::Power;
use super::options::ServoOptions;
use super::slots::Slots;
use crate::cia402::{StateMachine, Stopping, TransitionConditions};
use crate::store::Store;

/// In each, 0 cuts the power and the codes above it choose a ramp.
pub(super) struct StopOptions {
    quick_stop: i64,
    shutdown: i64,
    disable_operation: i64,
    fault: i64,
}

impl StopOptions {
    pub(super) fn read(store: &Store, slots: &Slots, options: &ServoOptions) -> Self {
        let code = |slot, otherwise: u8| store.get_or(slot, otherwise.into());
        Self {
            quick_stop: code(slots.quick_stop_option, options.quick_stop_option),
            shutdown: code(slots.shutdown_option, 0),
            disable_operation: code(slots.disable_option, options.disable_operation_option),
            fault: code(slots.fault_reaction_option, 2),
        }
    }

    pub(super) fn conditions(&self) -> TransitionConditions {
        TransitionConditions {
            stop_before_disable: self.disable_operation > 0,
            stop_before_shutdown: self.shutdown > 0,
            hold_quick_stop: (5..=8).contains(&self.quick_stop),
            resume_quick_stop: true,
            ..TransitionConditions::default()
        }
    }

    pub(super) fn power(&self, machine: &StateMachine) -> Power {
        let code = match machine.stopping() {
            None if machine.energised() => return Power::Run,
            None => return Power::Off,
            Some(Stopping::QuickStop) => self.quick_stop,
            Some(Stopping::Shutdown) => self.shutdown,
            Some(Stopping::DisableOperation) => self.disable_operation,
            Some(Stopping::Fault) => self.fault,
        };
        match code {
            1 | 5 => Power::SlowDown,
            2 | 6 => Power::QuickStop,
            3 | 4 | 7 | 8 => Power::HardStop,
            _ => Power::Off,
        }
    }
}
