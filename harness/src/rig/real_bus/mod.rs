//! The [`Bus`] of a run in real time.

mod ends;
mod faults;
mod params;
mod pump;
mod reset;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use canrig_wire::node::{ControllerSetup, Output, Reading, Stimulus};
use canrig_wire::{Bitrate, Duration, Frame, Instant, Node};

use self::faults::Switched;
use super::bench::Bench;
use super::guard::Patience;
use super::hosted::Hosted;
use super::latch::Latch;
use super::programs::Programs;
use super::stand_in::Limits;
use super::watch::Watch;
use super::{Gate, WallClock};
use crate::Error;
use crate::base::bus::{Bus, Counters, Event, EventKind, FaultKind, Injection, Need, Port};
use crate::sim::Sim;

/// Follows a node's name in a remark.
pub(crate) const NO_START: &str = "sent no boot-up after its reset";

pub(super) struct RealBus {
    gate: Gate,
    /// The master and the simulated nodes, with a [`Placeholder`] for each real one.
    sim: Sim,
    bench: Bench,
    hosted: Hosted,
    clock: WallClock,
    /// The time of the last event given out. It trails the wall clock.
    now: Instant,
    /// The end of the last writing of parameters, which the scenario is not to see.
    not_before: Instant,
    /// The writes that put those parameters back.
    undo: Vec<Frame>,
    /// In order of time.
    events: VecDeque<Event>,
    /// The frames that have left, as on the wire, whose echo has not come.
    under_way: VecDeque<(Frame, Port)>,
    /// The master's frames that have left the virtual bus but are not yet given out as events.
    in_flight: usize,
    /// The real nodes that have not announced their start since the reset.
    booting: Vec<Port>,
    has_sent: bool,
    heard_anything: bool,
    programs: Programs,
    switched: Vec<Switched>,
    /// The real nodes whose inputs were set.
    touched: BTreeSet<Port>,
    /// What each probe last showed, and until when that stands.
    readings: BTreeMap<(Port, String), (Reading, Instant)>,
    watch: Watch,
    tolerance: Duration,
    patience: Patience,
    remarks: Vec<String>,
    /// Once set, nothing leaves but the stop sequence.
    halted: bool,
    stopped: bool,
    latch: Latch,
}

impl RealBus {
    fn record(&mut self, time: Instant, source: Port, kind: EventKind) {
        let time = time.max(self.now).max(self.not_before);
        let place = self.events.partition_point(|event| event.time <= time);
        self.events.insert(place, Event { time, source, kind });
    }

    /// The virtual bus, unless the need is one of a real node.
    fn simulating(&mut self, need: &Need) -> Result<&mut Sim, Error> {
        match self.lacks(need) {
            Some(reason) => Err(Error::Unable(reason)),
            None => Ok(&mut self.sim),
        }
    }
}

impl Bus for RealBus {
    fn now(&self) -> Instant {
        self.now
    }

    fn bitrate(&self) -> Bitrate {
        self.sim.bitrate()
    }

    fn send(&mut self, frame: Frame) -> Result<(), Error> {
        self.sim.send(frame)
    }

    fn backlog(&self) -> usize {
        self.sim.backlog() + self.in_flight
    }

    fn next_event(&mut self, until: Instant) -> Result<Option<Event>, Error> {
        if !self.halted {
            self.run_until(until).inspect_err(|_| self.halted = true)?;
        }
        let Some(event) = self.has_event_by(until).then(|| self.events.pop_front()).flatten()
        else {
            self.now = self.now.max(until);
            return Ok(None);
        };
        self.now = event.time;
        if event.source == Port::MASTER && event.frame().is_some() {
            self.in_flight = self.in_flight.saturating_sub(1);
        }
        Ok(Some(event))
    }

    fn inject(&mut self, injection: &Injection) -> Result<(), Error> {
        self.begin_fault(injection)
    }

    fn clear(&mut self, kind: FaultKind, port: Option<Port>) -> Result<(), Error> {
        self.end_faults(self.now, |fault| {
            fault.kind == kind && port.is_none_or(|port| port == fault.port)
        });
        self.sim.clear(kind, port)
    }

    fn stimulate(&mut self, port: Port, stimulus: &Stimulus) -> Result<(), Error> {
        self.set_input(port, stimulus)
    }

    fn probe(&mut self, port: Port, name: &str) -> Result<Reading, Error> {
        self.look(port, name)
    }

    fn counters(&mut self, port: Port) -> Result<Counters, Error> {
        self.simulating(&Need::Counters(port))?.counters(port)
    }

    fn lacks(&self, need: &Need) -> Option<String> {
        self.bench.means(self.gate.guard(), need).err().or_else(|| self.hosted.lacks(need))
    }

    fn tolerance(&self) -> Duration {
        self.tolerance + self.programs.uncertainty()
    }

    fn finish(&mut self) -> Result<Vec<String>, Error> {
        self.conclude()
    }
}

/// A real node's place on the virtual bus. It acknowledges, and its real frames are sent from it.
pub(super) struct Placeholder(Option<Output>);

impl Placeholder {
    pub(super) fn boxed() -> Box<dyn Node> {
        Box::new(Self(None))
    }
}

impl Node for Placeholder {
    fn power_on(&mut self, _now: Instant) {
        let mut setup = ControllerSetup::default();
        setup.transmit_queue = u16::MAX;
        self.0 = Some(Output::Open(setup));
    }

    fn handle_frame(&mut self, _now: Instant, _frame: &Frame) {}

    fn poll_output(&mut self) -> Option<Output> {
        self.0.take()
    }
}
