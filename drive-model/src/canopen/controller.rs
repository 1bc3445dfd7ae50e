//! What the CAN controller reports, and the LEDs of CiA 303-3.

use canrig_input::same_name;
use canrig_wire::Instant;
use canrig_wire::canopen::NmtState;
use canrig_wire::node::{ControllerEvent, ErrorState};

use super::Slave;
use crate::application::CommError;
use crate::store::Slot;

pub(super) const PROBES: [&str; 3] = ["nmt", "run_led", "err_led"];

impl Slave {
    pub(super) fn controller_event(&mut self, now: Instant, event: ControllerEvent) {
        match event {
            ControllerEvent::State(state) => self.controller_state(now, state),
            ControllerEvent::TransmitError => self.count_error(self.config.transmit_errors),
            ControllerEvent::ReceiveError => self.count_error(self.config.receive_errors),
            ControllerEvent::Overrun => {
                self.errors.overran = true;
                self.pulse_comm_error(now, CommError::Overrun);
            }
            _ => {}
        }
    }

    fn count_error(&mut self, counter: Slot) {
        let store = &mut self.device.store;
        store.set(counter, store.get(counter).min(0xFFFE) + 1);
    }

    fn controller_state(&mut self, now: Instant, state: ErrorState) {
        self.controller = state;
        match state {
            ErrorState::BusOff => {
                self.abandon_transfers();
                self.clear_comm_error_silently(now, CommError::Passive);
                self.raise_comm_error(now, CommError::BusOff);
                self.apply_error_behaviour(now);
            }
            ErrorState::Passive => self.raise_comm_error(now, CommError::Passive),
            ErrorState::Active | ErrorState::Warning => {
                self.clear_comm_error(now, CommError::Passive)
            }
        }
        if state != ErrorState::BusOff && self.errors.has(CommError::BusOff) {
            self.clear_comm_error(now, CommError::BusOff);
            // What was sent meanwhile is lost, so the master gets the present values anew.
            self.restart_pdos();
        }
    }

    pub(super) fn network_probe(&self, name: &str) -> Option<&'static str> {
        let (nmt, run_led) = match self.state {
            NmtState::BootUp => ("boot_up", "off"),
            NmtState::Stopped => ("stopped", "single_flash"),
            NmtState::PreOperational => ("pre_operational", "blinking"),
            NmtState::Operational => ("operational", "on"),
        };
        let overran = self.errors.overran && self.config.options.diagnostics.overrun_flashes;
        let err_led = match self.controller {
            ErrorState::BusOff => "on",
            _ if self.errors.monitoring_failed() || overran => "double_flash",
            ErrorState::Warning | ErrorState::Passive => "single_flash",
            ErrorState::Active => "off",
        };
        let position = PROBES.iter().position(|probe| same_name(probe, name))?;
        Some([nmt, run_led, err_led][position])
    }
}
