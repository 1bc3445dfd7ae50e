//! The Assembly object: the ODVA profile's pairs, and the communication scanner's.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::devicenet::{Assembly, Signal};

use super::{CONFIGURATION_FAULT, Host};
use crate::devicenet::card::Cause;
use crate::devicenet::parameter_at;
use crate::store::{Param, Slot};

/// The fields of `signals` in `from`, laid over `onto`.
fn overlay(signals: &[Signal], from: u64, onto: u64) -> u64 {
    signals.iter().fold(onto, |data, signal| signal.write(data, signal.read(from)))
}

impl Host {
    pub(super) fn uses_odva(&self) -> bool {
        matches!(self.assembly, Some(Assembly::Basic | Assembly::Extended))
    }

    /// The master has allocated an I/O connection.
    pub(in crate::devicenet) fn check_configuration(&mut self, now: Instant) {
        if self.uses_odva() && !self.is_configured_for_odva() {
            self.trip(now, CONFIGURATION_FAULT);
        } else if self.assembly == Some(Assembly::Native) && !self.scanner_is_valid() {
            self.force_network_fault(now, Cause::InvalidScanner);
        }
    }

    fn scanned(&self, address: Slot) -> Option<&Param> {
        parameter_at(&self.layout, self.setting(address) as u16)
    }

    pub(super) fn scanner_is_valid(&self) -> bool {
        let valid = |address: &Slot, written: bool| {
            let fits = |param: &Param| !written || param.entry.access.writable() && !param.config;
            self.setting(*address) == 0 || self.scanned(*address).is_some_and(fits)
        };
        self.slots.output_addresses.iter().all(|address| valid(address, true))
            && self.slots.input_addresses.iter().all(|address| valid(address, false))
    }

    fn read_scanner(&self, now: Instant, addresses: [Slot; 4]) -> u64 {
        let word =
            |address| self.scanned(address).map_or(0, |it| self.device.read(now, it.slot) as u16);
        addresses.into_iter().rfold(0, |data, address| data << 16 | u64::from(word(address)))
    }

    pub(in crate::devicenet) fn inputs(&self, now: Instant, assembly: Assembly) -> u64 {
        match assembly {
            Assembly::Native => self.read_scanner(now, self.slots.input_addresses),
            Assembly::Extended => self.status(now),
            Assembly::Basic => {
                let status = self.status(now);
                let running =
                    Signal::RUNNING_FORWARD.read(status) | Signal::RUNNING_REVERSE.read(status);
                Signal::RUNNING_FORWARD.write(overlay(assembly.inputs(), status, 0), running)
            }
        }
    }

    /// Whether the inputs are changing with time alone.
    pub(in crate::devicenet) fn inputs_vary(&self, now: Instant) -> bool {
        let varies = |slot| self.device.application.varies(now, slot);
        let scanned =
            self.slots.input_addresses.iter().filter_map(|address| self.scanned(*address));
        varies(self.slots.speed) || scanned.map(|param| param.slot).any(varies)
    }

    pub(super) fn outputs(&self, now: Instant, assembly: Assembly) -> u64 {
        match assembly {
            Assembly::Native => self.read_scanner(now, self.slots.output_addresses),
            _ => overlay(assembly.outputs(), self.supervisor.outputs, 0),
        }
    }

    pub(in crate::devicenet) fn consume(&mut self, now: Instant, assembly: Assembly, data: u64) {
        if self.resets_itself && self.shows_network_fault() {
            self.reset_fault(now);
            self.supervisor.forget_run_bits();
        }
        // A drive that is still slowing down cannot be reset yet.
        self.resets_itself &= self.shows_network_fault();
        match assembly {
            Assembly::Native => return self.write_scanner(now, data),
            // Its run bit acts on a level.
            Assembly::Basic => self.supervisor.forget_run_bits(),
            Assembly::Extended => {}
        }
        let kept = Signal::RUN_REVERSE.write(self.supervisor.outputs, 0);
        self.command(now, overlay(assembly.outputs(), data, kept));
    }

    /// The master is idle, so whatever run command it gave is taken away.
    pub(in crate::devicenet) fn idle(&mut self, now: Instant) {
        let run = [Signal::RUN_FORWARD, Signal::RUN_REVERSE];
        if self.setting(self.slots.command) == 0 {
            // Nothing is commanded, and a write would start the monitoring.
        } else if self.uses_odva() {
            self.command(now, overlay(&run, 0, self.supervisor.outputs));
        } else {
            self.write_control_word(now, 0);
        }
    }

    fn write_scanner(&mut self, now: Instant, data: u64) {
        if !self.scanner_is_valid() {
            return self.force_network_fault(now, Cause::InvalidScanner);
        }
        let layout = Arc::clone(&self.layout);
        let addresses = self.slots.output_addresses.map(|address| self.setting(address) as u16);
        for (address, offset) in addresses.into_iter().zip([0, 16, 32, 48]) {
            if let Some(param) = parameter_at(&layout, address) {
                // I/O has no way to refuse a value.
                let _ = self.write(now, param, (data >> offset) as u16);
            }
        }
        self.device.update(now);
    }
}
