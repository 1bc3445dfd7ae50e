//! The end of a transmission: who receives it, and what becomes of its senders.

use canrig_wire::node::ControllerEvent;
use canrig_wire::{Frame, bits};

use super::Sim;
use super::wire::Transmission;
use crate::base::bus::{ErrorCause, EventKind, Fault, Loss, Port};

impl Sim {
    #[inline]
    pub(super) fn end_transmission(&mut self, sending: &Transmission) {
        self.now = sending.ends;
        self.free_at = self.now + self.bitrate.time(bits::INTERMISSION);
        match sending.error {
            None => self.deliver(sending),
            Some(cause) => self.end_with_error(sending, cause),
        }
    }

    #[inline]
    fn deliver(&mut self, sending: &Transmission) {
        let frame = sending.frame;
        self.emit(sending.sender, EventKind::Frame(frame));
        if self.totals.impaired {
            self.update_impaired(sending);
        }
        self.confirm(sending.sender, frame);
        for (port, own) in sending.co_senders.iter().copied() {
            match own == frame {
                true => self.confirm(port, own),
                false => self.count_failure(port, own, ErrorCause::Bit, true),
            }
        }
        let list = self.listeners.list_for(frame.id());
        let mut place = 0;
        while let Some(port) = self.listeners.get(list, place) {
            self.receive(port, sending);
            place += 1;
        }
        for place in 0..self.listeners.everything.len() {
            self.receive(self.listeners.everything[place], sending);
        }
    }

    #[inline]
    fn receive(&mut self, port: Port, sending: &Transmission) {
        let station = &self.stations[port.index()];
        let deaf =
            station.condition.stalled || self.totals.wrong_rate && station.wrong_rate(self.bitrate);
        if station.hears_from <= sending.started && !deaf && !sending.is_sent_by(port) {
            self.call(port, |node, now| node.handle_frame(now, &sending.frame));
        }
    }

    #[inline]
    fn confirm(&mut self, port: Port, frame: Frame) {
        let controller = &mut self.stations[port.index()].controller;
        let confirm = std::mem::take(&mut controller.sending) && controller.setup.confirm_sent;
        let more = !controller.queue.is_empty();
        if controller.counters != Default::default() {
            self.count_success(port);
        } else if more {
            self.contend(port);
        }
        if !self.faults.is_empty() {
            self.refill_babble(port);
            self.contend(port);
        }
        if confirm {
            self.notify(port, ControllerEvent::Sent(frame));
        }
    }

    /// The stations that sampled the whole of a transmission.
    pub(super) fn receivers(&self, sending: &Transmission) -> Vec<Port> {
        let heard = |port: &Port| self.stations[port.index()].hears_from <= sending.started;
        self.ports().filter(heard).filter(|port| !sending.is_sent_by(*port)).collect()
    }

    /// What a good frame does to stations that have errors, a stall or the wrong bit rate.
    fn update_impaired(&mut self, sending: &Transmission) {
        self.resume_recoveries();
        for port in self.receivers(sending) {
            let station = &mut self.stations[port.index()];
            if station.wrong_rate(self.bitrate) {
                self.count_receive_error(port);
                continue;
            }
            station.controller.count_reception();
            if station.condition.stalled {
                self.store_unread(port, sending.frame);
            }
            self.announce_state(port);
        }
        self.totals.impaired = self.totals.wrong_rate
            || self.stations.iter().any(|station| {
                let controller = &station.controller;
                station.condition.stalled
                    || controller.recovery.is_some()
                    || controller.counters.receive > 0 && station.on_bus()
            });
    }

    fn store_unread(&mut self, port: Port, frame: Frame) {
        let controller = &mut self.stations[port.index()].controller;
        if controller.fifo.len() < controller.setup.receive_fifo.into() {
            return controller.fifo.push_back(frame);
        }
        self.emit(port, EventKind::Lost(Loss::Overrun, frame));
        self.notify(port, ControllerEvent::Overrun);
        self.hit_all(port, Fault::Overrun);
    }

    /// Hands a node that was stalled what its FIFO kept.
    pub(super) fn read_fifo(&mut self, port: Port) {
        while let Some(frame) = self.stations[port.index()].controller.fifo.pop_front() {
            if self.listeners.hears(port, frame.id()) {
                self.call(port, |node, now| node.handle_frame(now, &frame));
            }
        }
    }
}
