//! Failed transmissions, error states, and the way back from bus-off (ISO 11898-1).

use canrig_wire::node::{ControllerEvent, ErrorState};
use canrig_wire::{Frame, Instant, bits};

use super::Sim;
use super::bus_timers::TimerAction;
use super::controller::Recovery;
use super::station::Station;
use super::wire::{ERROR_FRAME, Transmission, filler_attempt};
use crate::base::bus::{ErrorCause, EventKind, Loss, Port};

/// The pause of an error-passive node after each of its transmissions.
const SUSPEND: u32 = 8;
/// Bus-off ends after 128 runs of 11 recessive bits.
const RECOVERY_RUNS: u32 = 128;
const RECOVERY_RUN: u32 = 11;
/// Both a frame and an error frame end in this many recessive bits.
const RECESSIVE_TAIL: u32 = 8;

impl Sim {
    pub(super) fn end_with_error(&mut self, sending: &Transmission, cause: ErrorCause) {
        self.totals.impaired = true;
        self.resume_recoveries();
        let receivers = self.receivers(sending);
        for (port, frame) in sending.senders() {
            self.count_failure(port, frame, cause, port != sending.sender);
        }
        receivers.into_iter().for_each(|port| self.count_receive_error(port));
    }

    pub(super) fn count_receive_error(&mut self, port: Port) {
        let station = &mut self.stations[port.index()];
        // The node that flags the error first also sees a dominant bit after its own flag, which costs 8.
        let count = if station.wrong_rate(self.bitrate) { 1 + 8 } else { 1 };
        let counters = &mut station.controller.counters;
        counters.receive = (counters.receive + count).min(255);
        self.notify(port, ControllerEvent::ReceiveError);
        self.announce_state(port);
    }

    /// `gave_way` says that another sender of the same identifier had dominant data. With nobody
    /// else to acknowledge, this sender then waits longer, so that the two do not collide for ever.
    pub(super) fn count_failure(
        &mut self,
        port: Port,
        frame: Frame,
        cause: ErrorCause,
        gave_way: bool,
    ) {
        let alone = self.totals.acknowledgers <= 1 && !gave_way;
        let controller = &mut self.stations[port.index()].controller;
        if std::mem::take(&mut controller.sending) {
            controller.queue.push_front(frame);
        }
        if !controller.open || controller.is_bus_off() {
            return;
        }
        // An error-passive sender is not blamed for a missing acknowledge.
        if cause == ErrorCause::Ack && controller.is_passive() {
            controller.parked = alone;
        } else {
            controller.counters.transmit += 8;
            let counters = controller.counters;
            self.emit(port, EventKind::Error { cause, frame: Some(frame), counters });
            self.notify(port, ControllerEvent::TransmitError);
            self.announce_state(port);
        }
        let pause = if gave_way && cause == ErrorCause::Ack { 2 * SUSPEND } else { SUSPEND };
        self.suspend(port, pause);
    }

    pub(super) fn count_success(&mut self, port: Port) {
        let controller = &mut self.stations[port.index()].controller;
        if !controller.is_bus_off() {
            controller.counters.transmit = controller.counters.transmit.saturating_sub(1);
        }
        self.announce_state(port);
        self.suspend(port, SUSPEND);
    }

    fn suspend(&mut self, port: Port, bits: u32) {
        let controller = &mut self.stations[port.index()].controller;
        if controller.is_passive() {
            controller.not_before = self.free_at.max(self.now) + self.bitrate.time(bits);
            self.bus_timers.schedule(controller.not_before, TimerAction::Resume(port));
        }
        self.contend(port);
    }

    pub(super) fn announce_state(&mut self, port: Port) {
        let controller = &mut self.stations[port.index()].controller;
        let Some(state) = controller.update_state() else { return };
        let auto_recover = controller.setup.auto_recover;
        self.emit(port, EventKind::State(state));
        if state == ErrorState::BusOff {
            while let Some(frame) = self.stations[port.index()].controller.queue.pop_front() {
                self.emit(port, EventKind::Lost(Loss::BusOff, frame));
            }
            self.recount_stations();
            self.hit_bus_off(port);
            if auto_recover {
                self.begin_recovery(port);
            }
        }
        self.notify(port, ControllerEvent::State(state));
    }

    /// A disconnected sender is alone on its own piece of cable.
    pub(super) fn begin_lone_attempt(&mut self, port: Port, frame: &Frame) {
        let Station { controller, condition, .. } = &mut self.stations[port.index()];
        let can_send = controller.open && !controller.is_bus_off();
        // A missing acknowledge no longer changes the counter of an error-passive sender.
        let counts = !controller.is_passive() || condition.tx_fails;
        if can_send && counts && controller.lone_attempt.is_none() {
            let length = bits::INTERMISSION + bits::through_ack_slot(frame) + ERROR_FRAME;
            let ends = self.now + self.bitrate.time(length);
            controller.lone_attempt = Some(ends);
            self.bus_timers.schedule(ends, TimerAction::LoneAttempt(port));
        }
    }

    pub(super) fn end_lone_attempt(&mut self, port: Port) {
        let Station { controller, condition, .. } = &mut self.stations[port.index()];
        let due = controller.lone_attempt.take_if(|ends| *ends == self.now).is_some();
        let frame = controller.queue.front().copied().or(condition.tx_fails.then(filler_attempt));
        let Some(frame) = frame else { return };
        if due && condition.disconnected && !controller.sending {
            let cause = if condition.tx_fails { ErrorCause::Form } else { ErrorCause::Ack };
            self.count_failure(port, frame, cause, false);
        }
    }

    pub(super) fn begin_recovery(&mut self, port: Port) {
        let controller = &mut self.stations[port.index()].controller;
        if controller.is_bus_off() && controller.recovery.is_none() {
            controller.recovery = Some(Recovery { runs_left: RECOVERY_RUNS, quiet_since: None });
            self.totals.impaired = true;
            self.watch_for_quiet(port);
        }
    }

    /// Starts counting recessive bits now, if that is what the station sees.
    pub(super) fn watch_for_quiet(&mut self, port: Port) {
        if self.on_wire.is_none() || self.stations[port.index()].condition.disconnected {
            self.count_quiet(port, self.now);
        }
    }

    fn count_quiet(&mut self, port: Port, since: Instant) {
        let station = &mut self.stations[port.index()];
        if let Some(recovery) = &mut station.controller.recovery
            && recovery.quiet_since.is_none()
            && !station.condition.recovery_blocked
        {
            recovery.quiet_since = Some(since);
            let due = since + self.bitrate.time(recovery.runs_left * RECOVERY_RUN);
            self.bus_timers.schedule(due.max(self.now), TimerAction::Recover(port));
        }
    }

    pub(super) fn resume_recoveries(&mut self) {
        let since = self.now - self.bitrate.time(RECESSIVE_TAIL);
        self.ports().for_each(|port| self.count_quiet(port, since));
    }

    /// A start of frame ends the recessive run.
    pub(super) fn interrupt_recoveries(&mut self) {
        let run = self.bitrate.time(RECOVERY_RUN).as_nanos();
        for station in self.stations.iter_mut().filter(|it| !it.condition.disconnected) {
            if let Some(recovery) = &mut station.controller.recovery
                && let Some(since) = recovery.quiet_since.take()
            {
                // The two nanoseconds make up for rounding at rates whose bit is no whole number.
                let runs = ((self.now - since).as_nanos() + 2) / run;
                recovery.runs_left -= runs.min(recovery.runs_left.into()) as u32;
            }
        }
    }

    pub(super) fn complete_recovery(&mut self, port: Port) {
        let controller = &mut self.stations[port.index()].controller;
        let done = |recovery: &mut Recovery| {
            let needed = self.bitrate.time(recovery.runs_left * RECOVERY_RUN);
            recovery.quiet_since.is_some_and(|since| since + needed <= self.now)
        };
        if controller.recovery.take_if(done).is_some() {
            controller.counters = Default::default();
            self.emit(port, EventKind::State(ErrorState::Active));
            self.recount_stations();
            self.notify(port, ControllerEvent::State(ErrorState::Active));
            self.refill_babble(port);
        }
    }
}
