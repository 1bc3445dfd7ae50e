//! Power-on, boot-up and the NMT state machine (CiA 301, 7.3.2).

use canrig_wire::canopen::objects::COMMUNICATION_AREA;
use canrig_wire::canopen::{Nmt, NmtCommand, NmtState, NodeId};
use canrig_wire::node::{ControllerSetup, ErrorState, Output};
use canrig_wire::{Frame, Instant};

use super::Slave;
use super::emcy::Errors;
use super::monitoring::Monitoring;
use super::options::ErrorBehaviour;
use crate::application::{NetworkEvent, StartCause};
use crate::store::APPLICATION;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Without supply.
    Off,
    /// The controller is closed until then.
    Booting(Instant),
    /// The controller acknowledges, but the node ignores frames until then.
    Resetting(Instant),
    Up,
}

impl Slave {
    pub(super) fn start_booting(&mut self, now: Instant) {
        self.shut_down();
        self.device.power_on(now);
        let id = self.device.store.get_or(self.config.node_id, self.node.get().into());
        let Some(node) = u8::try_from(id).ok().and_then(NodeId::new) else {
            self.phase = Phase::Booting(Instant::NEVER);
            return;
        };
        if node != self.node {
            self.node = node;
            self.device.store.renumber(node.get());
        }
        self.show_state();
        self.clear_history();
        self.phase = Phase::Booting(now + self.config.options.boot_time);
    }

    pub(super) fn shut_down(&mut self) {
        self.outputs.push_back(Output::Close);
        self.phase = Phase::Off;
        self.state = NmtState::BootUp;
        self.controller = ErrorState::Active;
        self.errors = Errors::default();
        self.monitoring = Monitoring::default();
        self.mailboxes.clear();
        self.listening.clear();
    }

    pub(super) fn boot_timeout(&mut self, now: Instant) {
        match self.phase {
            Phase::Booting(until) if until <= now => self.open_controller(),
            Phase::Resetting(until) if until <= now => {}
            _ => return,
        }
        self.phase = Phase::Up;
        self.start_monitoring(now);
        self.configure_sync(now);
        self.configure_pdos();
        self.configure_servers();
        self.record_lasting_errors();
        self.listen();
        self.send(NmtState::BootUp.heartbeat(self.node));
        self.enter(NmtState::PreOperational);
    }

    fn open_controller(&mut self) {
        let rate_of = |value| self.config.bitrates.iter().find(|(known, _)| *known == value);
        // If the device does not offer the rate of the bus, its parameter is ignored.
        let offered = self.config.bitrates.iter().any(|(_, rate)| *rate == self.bus_rate);
        let own = rate_of(self.device.store.get(self.config.bitrate)).map(|(_, rate)| *rate);
        let mut setup = ControllerSetup::default();
        setup.bitrate = own.filter(|rate| offered && *rate != self.bus_rate);
        setup.receive_fifo = self.config.options.receive_fifo.max(1);
        setup.auto_recover = self.config.options.recovers_from_bus_off;
        self.outputs.push_back(Output::Open(setup));
    }

    pub(super) fn nmt_frame(&mut self, now: Instant, frame: &Frame) {
        if let Some(nmt) = Nmt::parse(frame.data()).filter(|nmt| nmt.addresses(self.node)) {
            self.execute_nmt(now, nmt.command);
        }
    }

    pub(super) fn execute_nmt(&mut self, now: Instant, command: NmtCommand) {
        let to = match command {
            NmtCommand::Start => NmtState::Operational,
            NmtCommand::Stop => NmtState::Stopped,
            NmtCommand::PreOperational => NmtState::PreOperational,
            NmtCommand::ResetNode | NmtCommand::ResetCommunication => NmtState::BootUp,
        };
        let from = self.state;
        if to == from {
            return;
        }
        self.enter(to);
        self.device.network_event(now, NetworkEvent::Nmt { from, command });
        if to == NmtState::BootUp {
            self.reset(now, command == NmtCommand::ResetNode);
        }
    }

    fn enter(&mut self, state: NmtState) {
        self.state = state;
        self.show_state();
        if !self.communicates() {
            self.abandon_transfers();
        }
        self.restart_pdos();
    }

    fn show_state(&mut self) {
        let shown = self.config.nmt_values.iter().find(|(state, _)| *state == self.state);
        let value = shown.map_or(self.state as i64, |(_, value)| *value);
        self.device.store.set(self.config.nmt_state, value);
    }

    fn reset(&mut self, now: Instant, whole_node: bool) {
        let options = &self.config.options;
        let time =
            if whole_node { options.reset_node_time } else { options.reset_communication_time };
        self.phase = Phase::Resetting(now + time);
        self.device.store.reload(COMMUNICATION_AREA);
        self.clear_history();
        self.reset_comm_errors(now);
        self.monitoring = Monitoring::default();
        if whole_node {
            self.device.store.reload(APPLICATION);
            self.device.start(now, StartCause::Reset);
        }
    }

    /// What 1029 asks for after a lost heartbeat, a guarding error or bus-off.
    pub(super) fn apply_error_behaviour(&mut self, now: Instant) {
        let otherwise = self.config.options.on_error as i64;
        let behaviour = self.device.store.get_or(self.config.error_behaviour, otherwise);
        if behaviour == ErrorBehaviour::Stopped as i64 && self.communicates() {
            // A stopped node sends no emergency, so it goes out first.
            self.take_notifications(now);
            self.send_emergencies(now);
            self.execute_nmt(now, NmtCommand::Stop);
        } else if behaviour == ErrorBehaviour::PreOperational as i64
            && self.state == NmtState::Operational
        {
            self.execute_nmt(now, NmtCommand::PreOperational);
        }
    }
}
