//! The virtual bus: classical CAN in simulated time.
//!
//! What falls on the same nanosecond happens in this order: the end of the frame on the wire, the
//! faults' timers, the nodes' timers by port, the master's steps, and last the next arbitration.

mod bus_timers;
mod clock;
mod confinement;
mod controller;
mod delivery;
mod faults;
pub(crate) mod firmware;
mod lengths;
mod listeners;
mod min_tree;
mod station;
#[cfg(test)]
mod tests;
mod transmit_queue;
mod unstruck;
mod wire;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use canrig_reports::Warning;
use canrig_wire::node::{Reading, Refusal, Stimulus};
use canrig_wire::{Bitrate, Frame, Instant, Node};

use crate::Error;
use crate::base::bus::{
    Bus, Counters, CurrentStep, DEFAULT_EVENT_LIMIT, Event, EventKind, FaultKind, Injection, Port,
};
use bus_timers::{BusTimers, TimerAction};
use faults::ActiveFault;
use lengths::LengthCache;
use listeners::Listeners;
use min_tree::MinTree;
use station::Station;
use wire::{StationTotals, Transmission};

/// Events that are handed over at once.
const BATCH: usize = 256;

pub(crate) struct Sim {
    now: Instant,
    bitrate: Bitrate,
    stations: Vec<Station>,
    listeners: Listeners,
    totals: StationTotals,
    lengths: LengthCache,
    /// The nodes' deadlines.
    node_timers: MinTree,
    /// The frame at the head of each transmit queue, by priority and port.
    contenders: MinTree,
    on_wire: Option<Transmission>,
    /// The end of the last intermission.
    free_at: Instant,
    bus_timers: BusTimers,
    faults: Vec<ActiveFault>,
    injected: u32,
    step: CurrentStep,
    /// By its step and its message, why a fault met nothing.
    unstruck: BTreeMap<(Option<usize>, String), &'static str>,
    remarks: BTreeSet<String>,
    events: VecDeque<Event>,
    event_limit: u64,
    events_left: u64,
    failure: Option<Error>,
}

impl Sim {
    /// A bus with the master and these nodes, which take [`Port::node`] in order and power on.
    pub(crate) fn new(bitrate: Bitrate, nodes: Vec<Box<dyn Node>>) -> Self {
        let nodes = [None, None].into_iter().chain(nodes.into_iter().map(Some));
        let stations: Vec<_> = nodes.map(Station::new).collect();
        let mut sim = Self {
            now: Instant::ZERO,
            bitrate,
            listeners: Listeners::default(),
            totals: StationTotals::default(),
            lengths: LengthCache::default(),
            node_timers: MinTree::new(stations.len()),
            contenders: MinTree::new(stations.len()),
            stations,
            on_wire: None,
            free_at: Instant::ZERO,
            bus_timers: BusTimers::default(),
            faults: Vec::new(),
            injected: 0,
            step: CurrentStep::default(),
            unstruck: BTreeMap::new(),
            remarks: BTreeSet::new(),
            events: VecDeque::new(),
            event_limit: DEFAULT_EVENT_LIMIT,
            events_left: DEFAULT_EVENT_LIMIT,
            failure: None,
        };
        sim.ports().for_each(|port| sim.power_on(port));
        sim
    }

    pub(crate) fn with_event_limit(self, limit: u64) -> Self {
        Self { event_limit: limit, events_left: limit, ..self }
    }

    /// When something next happens by itself.
    pub(crate) fn next_activity(&self) -> Instant {
        if !self.events.is_empty() {
            return self.now;
        }
        let wire = self.on_wire.as_ref().map_or_else(|| self.next_start(), |sending| sending.ends);
        wire.min(self.next_timer())
    }

    #[inline]
    fn next_timer(&self) -> Instant {
        self.bus_timers.next().min(Instant::from_nanos(self.node_timers.least()))
    }

    fn ports(&self) -> impl Iterator<Item = Port> + use<> {
        (0..self.stations.len() as u16).map(Port)
    }

    #[inline]
    fn emit(&mut self, source: Port, kind: EventKind) {
        self.events.push_back(Event { time: self.now, source, kind });
    }

    /// Ends the run at the next chance.
    #[cold]
    fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        self.events_left = 0;
    }

    #[cold]
    fn stop_reason(&mut self) -> Error {
        self.failure.take().unwrap_or_else(|| {
            Error::Usage(format!(
                "stopped at {} s after {} frames and timer events; \
                 shorten the scenario, or raise `limit`",
                self.now, self.event_limit
            ))
        })
    }

    /// Does the next thing that is due by `until`, and says whether there was one.
    #[inline]
    fn step(&mut self, until: Instant) -> bool {
        let timer = self.next_timer();
        let horizon = timer.min(until);
        if let Some(sending) = self.on_wire.take_if(|sending| sending.ends <= horizon) {
            self.end_transmission(&sending);
            return true;
        }
        if self.on_wire.is_none() && self.next_start() < horizon {
            let sending = self.start_transmission();
            // Starting a frame may end a fault, which is due before the frame is.
            if sending.ends <= horizon.min(self.bus_timers.next()) {
                self.end_transmission(&sending);
            } else {
                self.on_wire = Some(sending);
            }
            return true;
        }
        if timer > until || timer == Instant::NEVER {
            return false;
        }
        self.now = timer;
        match self.bus_timers.pop_due(timer) {
            Some(action) => self.perform(action),
            None => self.time_out(Port(self.node_timers.place_of_least() as u16)),
        }
        true
    }

    fn perform(&mut self, action: TimerAction) {
        match action {
            TimerAction::Resume(port) => self.contend(port),
            TimerAction::Recover(port) => self.complete_recovery(port),
            TimerAction::LoneAttempt(port) => self.end_lone_attempt(port),
            TimerAction::Release(port, frame) => self.send_from(port, frame),
            TimerAction::Babble(serial) => self.babble(serial),
            TimerAction::Expire(serial) => self.end_fault(serial),
        }
    }
}

fn refused(refusal: Refusal) -> Error {
    Error::Usage(refusal.message)
}

impl Bus for Sim {
    fn now(&self) -> Instant {
        self.now
    }

    fn bitrate(&self) -> Bitrate {
        self.bitrate
    }

    fn send(&mut self, frame: Frame) -> Result<(), Error> {
        self.submit(Port::MASTER, frame);
        Ok(())
    }

    fn backlog(&self) -> usize {
        let controller = &self.stations[Port::MASTER.index()].controller;
        controller.queue.len() + usize::from(controller.sending)
    }

    fn next_event(&mut self, until: Instant) -> Result<Option<Event>, Error> {
        loop {
            if let Some(event) = self.events.pop_front() {
                return Ok(Some(event));
            }
            if self.events_left == 0 {
                return Err(self.stop_reason());
            }
            self.events_left -= 1;
            if !self.step(until) {
                self.now = self.now.max(until);
                return Ok(None);
            }
        }
    }

    fn next_events(&mut self, until: Instant, events: &mut Vec<Event>) -> Result<bool, Error> {
        let mut reached = false;
        while self.events.len() < BATCH && self.events_left > 0 && !reached {
            self.events_left -= 1;
            reached = !self.step(until);
        }
        if reached {
            self.now = self.now.max(until);
        } else if self.events.is_empty() {
            return Err(self.stop_reason());
        }
        // The two buffers change places, so no event is moved.
        let spare = std::mem::take(events).into();
        *events = std::mem::replace(&mut self.events, spare).into();
        Ok(reached)
    }

    fn inject(&mut self, injection: &Injection) -> Result<(), Error> {
        self.begin_fault(injection)
    }

    fn clear(&mut self, kind: FaultKind, port: Option<Port>) -> Result<(), Error> {
        self.clear_faults(kind, port);
        Ok(())
    }

    fn stimulate(&mut self, port: Port, stimulus: &Stimulus) -> Result<(), Error> {
        if let Stimulus::Set { input, value } = stimulus {
            self.emit(port, EventKind::Input(format!("{input} {value}").into()));
        }
        self.stimulate_node(port, stimulus)
    }

    fn probe(&mut self, port: Port, name: &str) -> Result<Reading, Error> {
        let station = &self.stations[port.index()];
        let node = station.node.as_ref().ok_or_else(|| refused(Station::no_node()))?;
        node.probe(station.clock.local(self.now), name).map_err(refused)
    }

    fn held_by(&mut self, port: Port) -> Option<String> {
        let station = &self.stations[port.index()];
        station.node.as_ref()?.held_by(station.clock.local(self.now))
    }

    fn counters(&mut self, port: Port) -> Result<Counters, Error> {
        Ok(self.stations[port.index()].controller.counters)
    }

    fn follow_steps(&mut self, step: &CurrentStep) {
        self.step = step.clone();
    }

    fn unstruck(&self) -> Vec<(Option<usize>, Warning)> {
        self.unstruck_faults()
    }

    fn finish(&mut self) -> Result<Vec<String>, Error> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        let lasting = std::mem::take(&mut self.faults);
        lasting.iter().for_each(|fault| self.review_fault(fault));
        self.faults = lasting;
        Ok(std::mem::take(&mut self.remarks).into_iter().collect())
    }
}
