//! The loop that sends and receives frames in real time, and checks the host's lateness.

use canrig_wire::{Duration, Frame, Instant};

use super::RealBus;
use crate::Error;
use crate::base::bus::{Bus, Counters, EventKind, Loss, Port};
use crate::rig::interrupt;
use crate::rig::link::{Arrival, LinkEvent};

/// The longest sleep, which bounds how long a signal or a finished program goes unseen.
const SLICE: Duration = Duration::from_millis(5);

impl RealBus {
    pub(super) fn has_event_by(&self, until: Instant) -> bool {
        self.events.front().is_some_and(|event| event.time <= until)
    }

    /// Returns once there is an event to give out, or `until` has come.
    pub(super) fn run_until(&mut self, until: Instant) -> Result<(), Error> {
        loop {
            let now = self.poll(until)?;
            if now >= until || self.has_event_by(until) {
                return Ok(());
            }
            let wake = until.min(self.sim.next_activity()).clamp(now, now + SLICE);
            self.monitor.sleep_until(wake);
            self.await_arrival(wake - self.clock.now())?;
        }
    }

    /// Does all that is due, short of `until`, and gives the time that it has dealt with.
    fn poll(&mut self, until: Instant) -> Result<Instant, Error> {
        interrupt::check().inspect_err(|_| self.lock_out())?;
        let now = self.clock.now();
        while let Some(arrival) = self.gate.next(Duration::ZERO) {
            self.handle_arrival(arrival)?;
        }
        self.monitor.awake(now, until.max(self.now))?;
        self.poll_faults(now.min(until))?;
        while let Some(event) = self.sim.next_event(now.min(until))? {
            let from_real_node = self.nodes.device(event.source).is_some();
            match event.kind {
                EventKind::Lost(Loss::QueueFull, _) if from_real_node => {
                    let cause = "the real bus is faster than the scenario's bit rate";
                    return Err(Error::Rig(format!("dropped frames: {cause}")));
                }
                // It was recorded when it came from the real bus.
                _ if from_real_node => {}
                EventKind::Frame(frame) => self.send_out(frame, event.source, event.time)?,
                kind => self.record(event.time, event.source, kind),
            }
        }
        self.check_bus(now, self.rig.timeouts.boot).map(|()| now)
    }

    /// Fails if a frame of ours has not got through within `timeout`.
    pub(super) fn check_bus(&self, now: Instant, timeout: Duration) -> Result<(), Error> {
        let waiting = self.gate.waiting_since().map(|since| self.clock.at(since));
        self.monitor.check_bus(now, waiting, timeout)
    }

    pub(super) fn await_arrival(&mut self, timeout: Duration) -> Result<(), Error> {
        self.gate.next(timeout).map_or(Ok(()), |arrival| self.handle_arrival(arrival))
    }

    fn send_out(&mut self, frame: Frame, source: Port, meant: Instant) -> Result<(), Error> {
        let now = self.clock.now();
        self.monitor.awake(now, meant)?;
        let on_wire = self.nodes.to_wire(self.gate.guard(), &frame);
        let excused = self.monitor.is_excused(now);
        if excused {
            self.gate.expect_stuck_queue();
        }
        match self.gate.send(on_wire) {
            Ok(()) => {
                self.awaiting_echo.push_back((on_wire, source));
                self.has_sent = true;
                self.in_flight += usize::from(source == Port::MASTER);
            }
            Err(Error::Rig(_)) if excused => {
                self.record(now, source, EventKind::Lost(Loss::QueueFull, frame));
            }
            Err(error) => {
                self.send_failed = matches!(error, Error::Rig(_));
                return Err(error);
            }
        }
        Ok(())
    }

    pub(super) fn handle_arrival(&mut self, Arrival { at, event }: Arrival) -> Result<(), Error> {
        let time = self.clock.at(at);
        let state = self.monitor.state;
        let health = self.monitor.note(time, &event);
        match event {
            LinkEvent::Frame(frame) => self.handle_frame(time, &frame)?,
            LinkEvent::Echo(frame) => {
                if self.gate.echoes() {
                    self.monitor.acknowledged();
                }
                let place = self.awaiting_echo.iter().position(|(sent, _)| *sent == frame);
                match place.and_then(|place| self.awaiting_echo.remove(place)) {
                    Some((_, source)) => self.record_frame(time, source, &frame),
                    None if self.halted => self.record_frame(time, Port::MASTER, &frame),
                    // The reset is no step of the scenario, so no expectation may meet it.
                    None => {}
                }
            }
            LinkEvent::Error(cause) => {
                let counters = Counters { state, ..Counters::default() };
                self.record(time, Port::OTHER, EventKind::Error { cause, frame: None, counters });
            }
            LinkEvent::State(new) if new != state => {
                self.record(time, Port::MASTER, EventKind::State(new))
            }
            LinkEvent::State(_) | LinkEvent::Lost(_) | LinkEvent::Broken(_) => {}
        }
        health
    }

    fn record_frame(&mut self, time: Instant, source: Port, on_wire: &Frame) {
        let frame = self.nodes.to_scenario(self.gate.guard(), on_wire);
        self.record(time, source, EventKind::Frame(frame));
    }

    fn handle_frame(&mut self, time: Instant, on_wire: &Frame) -> Result<(), Error> {
        let sender = self.nodes.sender(self.gate.guard(), on_wire);
        self.heard_anything = true;
        if self.gate.guard().announces_start(on_wire) {
            let first_start = sender.filter(|port| self.booting.contains(port) && !self.halted);
            self.booting.retain(|port| Some(*port) != sender);
            first_start.map_or(Ok(()), |port| self.write_params(port))?;
        } else if time <= Instant::ZERO + self.tolerance
            && !self.has_sent
            && sender.is_some_and(|port| self.booting.contains(&port))
        {
            // The device sent it before the reset reached it, so it is no part of this run.
            return Ok(());
        }
        if self.nodes.has_simulated_nodes()
            && !self.halted
            && let Some((first, ..)) = self.nodes.real().next()
        {
            let frame = self.nodes.to_scenario(self.gate.guard(), on_wire);
            self.sim.send_from(sender.unwrap_or(first), frame);
        }
        self.record_frame(time, sender.unwrap_or(Port::OTHER), on_wire);
        Ok(())
    }
}
