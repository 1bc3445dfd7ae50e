//! Tripping, and the fault reset.

use canrig_wire::canopen::{Controlword, DriveState};
use canrig_wire::node::{Milestone, Refusal};

use super::motor::StopType;
use super::{Inverter, InverterOptions};
use crate::application::{CommError, Context, Notification};
use crate::faults::Faults;

/// The faults that the drive finds by itself, by position in the table.
pub(super) struct OwnFaults {
    pub(super) loss: usize,
    undervoltage: usize,
    pub(super) contactor: usize,
    external: usize,
}

impl OwnFaults {
    pub(super) fn new(faults: &Faults, options: &InverterOptions) -> Result<Self, Refusal> {
        let find = |code: &str| {
            let missing =
                |_| Refusal::new(format!("an inverter needs a fault with the code {code}"));
            faults.position(code).map_err(missing)
        };
        Ok(Self {
            loss: find(&options.loss_fault)?,
            undervoltage: find("USF")?,
            contactor: find("LCF")?,
            external: find("EPF1")?,
        })
    }
}

/// Why a fault cannot be reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ResetBlock {
    NeedsPowerCycle,
    Cause,
    NeedsNmtReset,
    Loss(CommError),
    NoMains,
    ExternalFault,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Trips {
    /// The faults since the last reset, oldest first.
    pub(super) active: Vec<usize>,
    pub(super) stop: StopType,
    pub(super) during_quick_stop: bool,
    assigned_reset: bool,
}

impl Inverter {
    pub(super) fn trip(&mut self, cx: &mut Context, position: usize, stop: StopType) {
        if self.trips.active.contains(&position) {
            return;
        }
        let fault = &self.shared.faults.all()[position];
        let slots = &self.shared.slots;
        cx.store.set(slots.error_code, fault.emergency.code.into());
        cx.store.set(slots.last_fault, fault.number.into());
        cx.emit(Notification::Raised(fault.emergency));
        cx.reached(Milestone::Trip(fault.code.clone()));
        if self.trips.active.is_empty() {
            self.trips.during_quick_stop = self.state() == DriveState::QuickStopActive;
        }
        // A second fault never softens the stop.
        if self.trips.active.is_empty() || stop == StopType::Freewheel {
            self.trips.stop = stop;
        }
        self.trips.active.push(position);
        self.machine.trip(cx);
    }

    #[inline]
    pub(super) fn watch_for_faults(&mut self, cx: &mut Context) {
        for position in 0..self.inputs.causes.len() {
            self.trip(cx, self.inputs.causes[position], StopType::Freewheel);
        }
        if self.level(self.settings.external_fault) {
            self.trip(cx, self.shared.own_faults.external, StopType::Freewheel);
        }
        // A drive at rest passes through Fault reaction active too, but needs no mains for that.
        if self.inputs.mains_absent
            && self.machine.energised()
            && (!self.machine.faulted() || self.speed(cx.now) != 0)
        {
            self.trip(cx, self.shared.own_faults.undervoltage, StopType::Freewheel);
        }
    }

    #[inline]
    pub(super) fn watch_for_reset(&mut self, cx: &mut Context) {
        let bit =
            self.machine.reset_edge(Controlword(self.channels.word).has(Controlword::FAULT_RESET));
        let level = self.level(self.settings.fault_reset);
        let assigned = !std::mem::replace(&mut self.trips.assigned_reset, level) && level;
        let asked = assigned || (bit && self.word_resets());
        if asked && self.may_reset() && self.machine.reset_fault(cx) {
            self.trips.active.clear();
            self.loss.end_transient();
            cx.store.set(self.shared.slots.error_code, 0);
            cx.emit(Notification::AllCleared);
        }
    }

    /// Whether bit 7 of the network's control word resets a fault.
    #[inline]
    pub(super) fn word_resets(&self) -> bool {
        self.follows_state_chart() && self.command_from_port()
    }

    fn may_reset(&self) -> bool {
        self.trips.active.iter().all(|fault| self.reset_block(*fault).is_none())
    }

    pub(super) fn reset_block(&self, fault: usize) -> Option<ResetBlock> {
        let own = &self.shared.own_faults;
        if !self.shared.faults.all()[fault].resettable {
            Some(ResetBlock::NeedsPowerCycle)
        } else if self.inputs.causes.contains(&fault) {
            Some(ResetBlock::Cause)
        } else if fault == own.undervoltage && self.inputs.mains_absent {
            Some(ResetBlock::NoMains)
        } else if fault == own.external && self.level(self.settings.external_fault) {
            Some(ResetBlock::ExternalFault)
        } else {
            self.loss.blocks_reset().filter(|_| fault == own.loss)
        }
    }
}
