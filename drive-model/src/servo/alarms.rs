//! Which faults have a cause, which have been reported, and what clears them.

use canrig_wire::node::{Milestone, Refusal};
use canrig_wire::{Duration, Instant};

use super::objects::Objects;
use super::options::{Alarm, Options};
use crate::application::{Context, Event, Trouble};
use crate::profile::{Fault, Faults};

impl Alarm {
    /// The alarm for trouble on the network, and whether the trouble lasts until it is ended.
    pub(super) fn for_trouble(trouble: Trouble) -> Option<(Self, bool)> {
        Some(match trouble {
            Trouble::Heartbeat(_) | Trouble::Guarding => (Self::MasterLost, true),
            Trouble::BusOff => (Self::BusOff, true),
            Trouble::Passive => (Self::ErrorPassive, false),
            Trouble::Overrun => (Self::ReceiveOverrun, false),
            Trouble::PdoTooShort(_) => (Self::PdoTooShort, false),
            Trouble::SdoOverrun => (Self::SdoOverrun, false),
            Trouble::PdoOverrun => (Self::PdoOverrun, false),
            Trouble::PdoValue => (Self::PdoValue, false),
            _ => return None,
        })
    }
}

#[derive(Debug, Clone)]
pub(super) struct AlarmLog {
    table: Faults,
    /// What the scenario holds present.
    causes: Vec<Fault>,
    /// What has been reported and not yet cleared, oldest first.
    reported: Vec<Fault>,
    warning_time: Duration,
    warn_until: Instant,
}

impl AlarmLog {
    pub(super) fn new(table: &Faults, options: &Options) -> Result<Self, Refusal> {
        for code in options.alarms.values() {
            table.find_or_standard(code)?;
        }
        Ok(Self {
            table: table.clone(),
            causes: Vec::new(),
            reported: Vec::new(),
            warning_time: options.warning_time,
            warn_until: Instant::ZERO,
        })
    }

    pub(super) fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal> {
        let fault = self.table.find_or_standard(code)?;
        self.causes.retain(|cause| cause.code != fault.code);
        self.causes.extend(present.then_some(fault));
        Ok(())
    }

    /// Reports new causes, and ends the warnings whose cause has gone.
    #[inline]
    pub(super) fn follow_causes(&mut self, cx: &mut Context<'_>, objects: &Objects) {
        let causes = std::mem::take(&mut self.causes);
        for over in self.reported.extract_if(.., |fault| fault.warning && !causes.contains(fault)) {
            cx.emit(Event::Cleared(over.emergency));
        }
        causes.iter().for_each(|fault| self.report(cx, objects, fault));
        self.causes = causes;
    }

    /// Reports the fault with this code from the options.
    pub(super) fn raise(&mut self, cx: &mut Context<'_>, objects: &Objects, code: &str) {
        if let Ok(fault) = self.table.find_or_standard(code) {
            self.report(cx, objects, &fault);
        }
    }

    /// The fault of a drive that has no code of its own for a lost connection.
    pub(super) fn raise_connection_fault(
        &mut self,
        cx: &mut Context<'_>,
        objects: &Objects,
        alarm: Alarm,
    ) {
        let code = match alarm {
            Alarm::MasterLost => "8130",
            Alarm::BusOff => "8140",
            _ => "8100",
        };
        if let Ok(fault) = Faults::default().find_or_standard(code) {
            self.report(cx, objects, &fault);
        }
    }

    fn report(&mut self, cx: &mut Context<'_>, objects: &Objects, fault: &Fault) {
        if self.reported.contains(fault) {
            return;
        }
        self.reported.push(fault.clone());
        cx.emit(Event::Raised(fault.emergency));
        if fault.warning {
            self.warn_until = cx.now + self.warning_time;
            return;
        }
        cx.reached(Milestone::Trip(fault.code.clone()));
        cx.store.set(objects.error_code, fault.emergency.code.into());
        let mut number = fault.number.into();
        for &slot in &objects.history {
            let older = cx.store.get(slot);
            cx.store.set(slot, std::mem::replace(&mut number, older));
            cx.store.save_slot(slot);
        }
    }

    /// The first of the faults that hold the drive.
    #[inline]
    pub(super) fn fault(&self) -> Option<&Fault> {
        self.reported.iter().find(|fault| !fault.warning)
    }

    #[inline]
    pub(super) fn warns(&self, now: Instant) -> bool {
        now < self.warn_until || self.reported.iter().any(|fault| fault.warning)
    }

    #[inline]
    pub(super) fn deadline(&self, now: Instant) -> Instant {
        if now < self.warn_until { self.warn_until } else { Instant::NEVER }
    }

    /// Ends the time for which a past warning is still shown.
    pub(super) fn acknowledge_warnings(&mut self) {
        self.warn_until = Instant::ZERO;
    }

    /// Whether a fault reset would leave no fault.
    pub(super) fn can_reset(&self) -> bool {
        let clears = |fault: &Fault| fault.resettable && !self.causes.contains(fault);
        self.reported.iter().all(|fault| fault.warning || clears(fault))
    }

    /// Forgets all that was reported. What still has a cause is reported anew.
    pub(super) fn clear(&mut self, cx: &mut Context<'_>, objects: &Objects) {
        self.reported.clear();
        self.acknowledge_warnings();
        cx.store.set(objects.error_code, 0);
        cx.emit(Event::AllCleared);
    }
}
