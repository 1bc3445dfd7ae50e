//! How each kind of stop is made: the option codes 605A, 605B, 605C and 605E.

use super::controller::Power;
use super::objects::Objects;
use super::options::Options;
use crate::cia402::{Conditions, Machine, Stopping};
use crate::store::Store;

/// In each, 0 cuts the power and the codes above it choose a ramp.
pub(super) struct Stops {
    quick_stop: i64,
    shutdown: i64,
    disable_operation: i64,
    fault: i64,
}

impl Stops {
    pub(super) fn read(store: &Store, objects: &Objects, options: &Options) -> Self {
        let code = |slot, otherwise: u8| store.get_or(slot, otherwise.into());
        Self {
            quick_stop: code(objects.quick_stop_option, options.quick_stop_option),
            shutdown: code(objects.shutdown_option, 0),
            disable_operation: code(
                objects.disable_operation_option,
                options.disable_operation_option,
            ),
            fault: code(objects.fault_reaction_option, 2),
        }
    }

    pub(super) fn conditions(&self) -> Conditions {
        Conditions {
            stop_before_disable: self.disable_operation > 0,
            stop_before_shutdown: self.shutdown > 0,
            hold_quick_stop: (5..=8).contains(&self.quick_stop),
            resume_quick_stop: true,
            ..Conditions::default()
        }
    }

    pub(super) fn power(&self, machine: &Machine) -> Power {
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
