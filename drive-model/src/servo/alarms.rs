//! Which faults have a cause, which have been reported, and what clears them.

use canrig_wire::node::{Milestone, Refusal};
use canrig_wire::{Duration, Instant};

use super::options::{Alarm, ServoOptions};
use super::slots::Slots;
use crate::application::{CommError, Context, Notification};
use crate::faults::{Fault, Faults};

impl Alarm {
    /// The alarm for a communication error, and whether that error lasts until it is cleared.
    pub(super) fn for_comm_error(error: CommError) -> Option<(Self, bool)> {
        Some(match error {
            CommError::Heartbeat(_) | CommError::Guarding => (Self::MasterLost, true),
            CommError::BusOff => (Self::BusOff, true),
            CommError::Passive => (Self::ErrorPassive, false),
            CommError::Overrun => (Self::ReceiveOverrun, false),
            CommError::PdoTooShort(_) => (Self::PdoTooShort, false),
            CommError::SdoOverrun => (Self::SdoOverrun, false),
            CommError::PdoOverrun => (Self::PdoOverrun, false),
            CommError::PdoValue => (Self::PdoValue, false),
            _ => return None,
        })
    }

    /// The fault of a drive that has no code of its own for a lost connection.
    pub(super) fn connection_fault(self) -> Fault {
        // The emergency codes for heartbeat or guarding, bus-off, and communication in general.
        Fault::standard(match self {
            Self::MasterLost => 0x8130,
            Self::BusOff => 0x8140,
            _ => 0x8100,
        })
    }
}

/// Why a fault cannot be reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ResetBlock {
    Cause,
    NeedsRestart,
}

#[derive(Debug, Clone, Default)]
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
    pub(super) fn new(table: &Faults, options: &ServoOptions) -> Result<Self, Refusal> {
        for code in options.alarms.values() {
            table.find_or_standard(code)?;
        }
        Ok(Self { table: table.clone(), warning_time: options.warning_time, ..Self::default() })
    }

    pub(super) fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal> {
        let fault = self.table.find_or_standard(code)?;
        self.causes.retain(|cause| cause.code != fault.code);
        self.causes.extend(present.then_some(fault));
        Ok(())
    }

    /// Reports new causes, and ends the warnings whose cause has gone.
    #[inline]
    pub(super) fn follow_causes(&mut self, cx: &mut Context, slots: &Slots) {
        let causes = std::mem::take(&mut self.causes);
        for over in self.reported.extract_if(.., |fault| fault.warning && !causes.contains(fault)) {
            cx.emit(Notification::Cleared(over.emergency));
        }
        causes.iter().for_each(|fault| self.report(cx, slots, fault));
        self.causes = causes;
    }

    /// Reports the fault with this code from the options.
    pub(super) fn raise(&mut self, cx: &mut Context, slots: &Slots, code: &str) {
        if let Ok(fault) = self.table.find_or_standard(code) {
            self.report(cx, slots, &fault);
        }
    }

    pub(super) fn report(&mut self, cx: &mut Context, slots: &Slots, fault: &Fault) {
        if self.reported.contains(fault) {
            return;
        }
        self.reported.push(fault.clone());
        cx.emit(Notification::Raised(fault.emergency));
        if fault.warning {
            self.warn_until = cx.now + self.warning_time;
            return;
        }
        cx.reached(Milestone::Trip(fault.code.clone()));
        cx.store.set(slots.error_code, fault.emergency.code.into());
        let mut number = fault.number.into();
        for &slot in &slots.history {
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
        self.faults().all(|(_, block)| block.is_none())
    }

    /// The faults that hold the drive, each with what would outlast a fault reset.
    pub(super) fn faults(&self) -> impl Iterator<Item = (&Fault, Option<ResetBlock>)> {
        self.reported.iter().filter(|fault| !fault.warning).map(|fault| {
            let caused = self.causes.contains(fault).then_some(ResetBlock::Cause);
            (fault, caused.or((!fault.resettable).then_some(ResetBlock::NeedsRestart)))
        })
    }

    /// Forgets all that was reported. What still has a cause is reported anew.
    pub(super) fn clear(&mut self, cx: &mut Context, slots: &Slots) {
        self.reported.clear();
        self.acknowledge_warnings();
        cx.store.set(slots.error_code, 0);
        cx.emit(Notification::AllCleared);
    }
}
