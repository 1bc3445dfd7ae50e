//! Letting real time pass: frames out, frames in, and an eye on the host.

use canrig_wire::{Duration, Frame, Instant};

use super::RealBus;
use crate::Error;
use crate::base::bus::{Bus, Counters, EventKind, Loss, Port};
use crate::rig::interrupt;
use crate::rig::link::{Arrival, Notice};

/// The longest sleep, which bounds how long a signal or a finished program goes unseen.
const SLICE: Duration = Duration::from_millis(5);

impl RealBus {
    pub(super) fn has_event_by(&self, until: Instant) -> bool {
        self.events.front().is_some_and(|event| event.time <= until)
    }

    /// Returns once there is an event to give out, or `until` has come.
    pub(super) fn run_until(&mut self, until: Instant) -> Result<(), Error> {
        loop {
            let now = self.turn(until)?;
            if now >= until || self.has_event_by(until) {
                return Ok(());
            }
            self.doze(now, until.min(self.sim.next_activity()))?;
        }
    }

    /// Does all that is due, short of `until`, and gives the time that it has dealt with.
    pub(super) fn turn(&mut self, until: Instant) -> Result<Instant, Error> {
        interrupt::check().inspect_err(|_| self.latch.trip())?;
        let now = self.clock.now();
        while let Some(arrival) = self.gate.next(Duration::ZERO) {
            self.take_in(arrival)?;
        }
        self.watch.awake(now, until.max(self.now))?;
        self.tend_faults(now.min(until))?;
        while let Some(event) = self.sim.next_event(now.min(until))? {
            match event.kind {
                EventKind::Lost(Loss::QueueFull, _)
                    if self.bench.device(event.source).is_some() =>
                {
                    let cause =
                        "dropped frames: the real bus is faster than the scenario's bit rate";
                    return Err(Error::Rig(cause.into()));
                }
                _ if self.bench.device(event.source).is_some() => {}
                EventKind::Frame(frame) => self.send_out(frame, event.source, event.time)?,
                kind => self.record(event.time, event.source, kind),
            }
        }
        let waiting = self.gate.waiting_since().map(|since| self.clock.at(since));
        self.watch.check_bus(now, waiting, self.patience.boot)?;
        Ok(now)
    }

    /// Sleeps until `until`, or until something arrives.
    pub(super) fn doze(&mut self, now: Instant, until: Instant) -> Result<(), Error> {
        let wake = until.clamp(now, now + SLICE);
        self.watch.sleep_until(wake);
        self.gate.next(wake - self.clock.now()).map_or(Ok(()), |arrival| self.take_in(arrival))
    }

    fn send_out(&mut self, frame: Frame, source: Port, meant: Instant) -> Result<(), Error> {
        let now = self.clock.now();
        self.watch.awake(now, meant)?;
        let on_wire = self.bench.to_wire(self.gate.guard(), &frame);
        let excused = self.watch.is_excused(now);
        if excused {
            self.gate.expect_jam();
        }
        match self.gate.send(on_wire) {
            Ok(()) => {
                self.under_way.push_back((on_wire, source));
                self.has_sent = true;
                self.in_flight += usize::from(source == Port::MASTER);
            }
            Err(Error::Rig(_)) if excused => {
                self.record(now, source, EventKind::Lost(Loss::QueueFull, frame));
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub(super) fn take_in(&mut self, Arrival { at, notice }: Arrival) -> Result<(), Error> {
        let (time, state) = (self.clock.at(at), self.watch.state);
        let health = self.watch.note(time, &notice);
        match notice {
            Notice::Frame(frame) => self.take_frame(time, &frame)?,
            Notice::Echo(frame) => {
                if self.gate.echoes() {
                    self.watch.acknowledged();
                }
                let place = self.under_way.iter().position(|(sent, _)| *sent == frame);
                match place.and_then(|place| self.under_way.remove(place)) {
                    Some((_, source)) => self.record_frame(time, source, &frame),
                    None if self.halted => self.record_frame(time, Port::MASTER, &frame),
                    // The reset is no step of the scenario, so no expectation may meet it.
                    None => {}
                }
            }
            Notice::Error(cause) => {
                let counters = Counters { state, ..Counters::default() };
                self.record(time, Port::OTHER, EventKind::Error { cause, frame: None, counters });
            }
            Notice::State(new) if new != state => {
                self.record(time, Port::MASTER, EventKind::State(new))
            }
            Notice::State(_) | Notice::Lost(_) | Notice::Broken(_) => {}
        }
        health
    }

    fn record_frame(&mut self, time: Instant, source: Port, on_wire: &Frame) {
        let frame = self.bench.to_scenario(self.gate.guard(), on_wire);
        self.record(time, source, EventKind::Frame(frame));
    }

    fn take_frame(&mut self, time: Instant, on_wire: &Frame) -> Result<(), Error> {
        let sender = self.bench.sender(self.gate.guard(), on_wire);
        self.heard_anything = true;
        if self.gate.guard().announces_start(on_wire) {
            let first_start = sender.filter(|port| self.booting.contains(port) && !self.halted);
            self.booting.retain(|port| Some(*port) != sender);
            first_start.map_or(Ok(()), |port| self.write_params(port))?;
        } else if time <= Instant::ZERO + self.tolerance
            && !self.has_sent
            && sender.is_some_and(|port| self.booting.contains(&port))
        {
            // It crossed the reset on the way, and belongs to the device's former life.
            return Ok(());
        }
        if let Some((first, ..)) =
            self.bench.real().next().filter(|_| self.bench.has_simulated_nodes() && !self.halted)
        {
            self.sim.send_from(
                sender.unwrap_or(first),
                self.bench.to_scenario(self.gate.guard(), on_wire),
            );
        }
        self.record_frame(time, sender.unwrap_or(Port::OTHER), on_wire);
        Ok(())
    }
}
