//! The three ways to supply the drive: from the mains alone, with a separate control supply, and
//! through a line contactor that the drive closes.

use canrig_wire::canopen::{DriveCommand, DriveState};
use canrig_wire::{Duration, Instant};

use super::Inverter;
use super::motor::StopType;
use super::settings::{Supply, word};
use crate::application::{Context, Notification};
use crate::store::Store;

#[derive(Debug, Clone, Default)]
pub(super) struct PowerSupply {
    /// Since when the power section is wanted.
    switching_on: Option<Instant>,
    /// The mains are gone, and the control section with them.
    control_unsupplied: bool,
}

impl Inverter {
    /// Follows the mains where they feed the control section. Says whether that has no supply.
    pub(super) fn watch_control_supply(&mut self, cx: &mut Context) -> bool {
        let absent = self.inputs.mains_absent;
        let control_unsupplied = self.power.control_unsupplied;
        if control_unsupplied && !absent {
            cx.emit(Notification::Supplied(true));
        } else if !control_unsupplied && absent && self.settings.supply == Supply::Line {
            self.reset_state();
            self.power.control_unsupplied = true;
            cx.emit(Notification::Supplied(false));
        }
        self.power.control_unsupplied
    }

    pub(super) fn switch_supply(&mut self, cx: &mut Context, command: DriveCommand) {
        let asked = matches!(command, DriveCommand::SwitchOn | DriveCommand::EnableOperation);
        let ready = self.state() == DriveState::ReadyToSwitchOn;
        let wanted = self.machine.energised()
            || (asked && (ready || self.state() == DriveState::SwitchedOn));
        let since = wanted.then(|| self.power.switching_on.unwrap_or(cx.now));
        self.power.switching_on = since;
        let Some(since) = since else { return };
        if !ready && self.inputs.mains_absent {
            // The wait for the mains begins when they go.
            self.power.switching_on = Some(cx.now);
        } else if ready && !self.supplied(cx.now) && self.mains_overdue(cx.store, since) <= cx.now {
            self.trip(cx, self.shared.own_faults.contactor, StopType::Freewheel);
        }
    }

    fn mains_overdue(&self, store: &Store, since: Instant) -> Instant {
        match self.shared.slots.mains_time {
            slot if slot.exists() => since + Duration::from_secs(word(store, slot) as u64),
            _ => Instant::NEVER,
        }
    }

    pub(super) fn contactor_closed(&self) -> bool {
        self.settings.supply == Supply::Contactor && self.power.switching_on.is_some()
    }

    #[inline]
    pub(super) fn supplied(&self, now: Instant) -> bool {
        let charged = |since| since + self.shared.options.contactor_time <= now;
        !self.inputs.mains_absent
            && (self.settings.supply != Supply::Contactor
                || self.power.switching_on.is_some_and(charged))
    }

    /// When a drive that waits for its power section has it, and when it gives up.
    #[inline]
    pub(super) fn supply_times(&self, store: &Store) -> [Instant; 2] {
        match self.power.switching_on {
            Some(since) if self.state() == DriveState::ReadyToSwitchOn => {
                [since + self.shared.options.contactor_time, self.mains_overdue(store, since)]
            }
            _ => [Instant::NEVER; 2],
        }
    }
}
