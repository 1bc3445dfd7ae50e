//! The three ways to supply the drive: from the mains alone, with a separate control supply, and
//! through a line contactor that the drive closes.

use canrig_wire::canopen::{DriveCommand, DriveState};
use canrig_wire::{Duration, Instant};

use super::Inverter;
use super::motor::Stop;
use super::settings::{Supply, word};
use crate::application::{Context, Event};
use crate::store::Store;

#[derive(Debug, Clone, Default)]
pub(super) struct Power {
    /// Since when the power section is wanted.
    switching_on: Option<Instant>,
    /// The mains are gone, and the control section with them.
    dark: bool,
}

impl Inverter {
    pub(super) fn goes_dark_or_wakes(&mut self, cx: &mut Context<'_>) -> bool {
        let (absent, dark) = (self.inputs.mains_absent, self.power.dark);
        if dark && !absent {
            cx.emit(Event::Supplied(true));
        } else if !dark && absent && self.settings.supply == Supply::Line {
            self.forget_everything();
            self.power.dark = true;
            cx.emit(Event::Supplied(false));
        }
        self.power.dark
    }

    pub(super) fn switch_supply(&mut self, cx: &mut Context<'_>, command: DriveCommand) {
        let asked = matches!(command, DriveCommand::SwitchOn | DriveCommand::EnableOperation);
        let ready = self.state() == DriveState::ReadyToSwitchOn;
        let wanted = self.machine.energised()
            || (asked && (ready || self.state() == DriveState::SwitchedOn));
        let since = wanted.then(|| self.power.switching_on.unwrap_or(cx.now));
        self.power.switching_on = since;
        match since {
            // The wait for the mains begins when they go.
            Some(_) if !ready && self.inputs.mains_absent => self.power.switching_on = Some(cx.now),
            Some(since)
                if ready
                    && !self.supplied(cx.now)
                    && self.mains_overdue(cx.store, since) <= cx.now =>
            {
                self.trip(cx, self.shared.own_faults.contactor, Stop::Freewheel);
            }
            _ => {}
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
