//! The [`Bus`] of a run in real time.

mod event_loop;
mod faults;
mod finish;
mod params;
mod reset;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use canrig_reports::Warning;
use canrig_wire::node::{Reading, Stimulus};
use canrig_wire::{Bitrate, Duration, Frame, Instant};

use self::faults::ActiveFault;
use super::limited_sim::BusLimits;
use super::monitor::RigMonitor;
use super::node_factory::FirmwareLimits;
use super::nodes::RigNodes;
use super::programs::Programs;
use super::{Gate, RigFile, WallClock};
use crate::Error;
use crate::base::bus::{
    Bus, Counters, CurrentStep, Event, EventKind, FaultKind, Injection, Need, Port,
};
use crate::sim::Sim;

pub(super) struct RealBus {
    gate: Gate,
    /// The master and the simulated nodes, with an acknowledger for each real one.
    sim: Sim,
    nodes: RigNodes,
    firmware: FirmwareLimits,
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
    awaiting_echo: VecDeque<(Frame, Port)>,
    /// The master's frames that have left the virtual bus but are not yet given out as events.
    in_flight: usize,
    /// The real nodes that have not announced their start since the reset.
    booting: Vec<Port>,
    has_sent: bool,
    heard_anything: bool,
    programs: Programs,
    active_faults: Vec<ActiveFault>,
    /// The real nodes whose inputs were set.
    inputs_set: BTreeSet<Port>,
    /// What each probe last showed, and until when that is used.
    readings: BTreeMap<(Port, String), (Reading, Instant)>,
    monitor: RigMonitor,
    tolerance: Duration,
    rig: RigFile,
    remarks: Vec<String>,
    /// Whether the run was ended by a frame that the link did not take.
    send_failed: bool,
    /// Once set, nothing leaves but the stop sequence.
    halted: bool,
    stopped: bool,
    locked_out: Arc<AtomicBool>,
}

impl RealBus {
    pub(super) fn new(
        gate: Gate,
        sim: Sim,
        nodes: RigNodes,
        firmware: FirmwareLimits,
        rig: &RigFile,
        locked_out: &Arc<AtomicBool>,
    ) -> Self {
        let mut remarks = vec![nodes.remark()];
        if let Some(rate) = rig.bitrate.filter(|rate| *rate != sim.bitrate()) {
            let own = sim.bitrate();
            remarks.push(format!("the rig runs at {rate}, not at the scenario's {own}"));
        }
        Self {
            gate,
            sim,
            firmware,
            clock: WallClock::start(),
            now: Instant::ZERO,
            not_before: Instant::ZERO,
            undo: Vec::new(),
            events: VecDeque::new(),
            awaiting_echo: VecDeque::new(),
            in_flight: 0,
            booting: nodes.real().map(|(port, ..)| port).collect(),
            has_sent: false,
            heard_anything: false,
            programs: Programs::new(&rig.folder, rig.timeouts.program),
            active_faults: Vec::new(),
            inputs_set: BTreeSet::new(),
            readings: BTreeMap::new(),
            monitor: RigMonitor::new(rig.tolerance.time, rig.timeouts.boot),
            tolerance: rig.tolerance.time,
            rig: rig.clone(),
            remarks,
            nodes,
            send_failed: false,
            halted: false,
            stopped: false,
            locked_out: Arc::clone(locked_out),
        }
    }

    /// Keeps all further runs off the bus.
    fn lock_out(&self) {
        self.locked_out.store(true, Ordering::Relaxed);
    }

    fn record(&mut self, time: Instant, source: Port, kind: EventKind) {
        let time = time.max(self.now).max(self.not_before);
        let place = self.events.partition_point(|event| event.time <= time);
        self.events.insert(place, Event { time, source, kind });
    }

    /// The virtual bus, unless the need is one of a real node.
    fn sim_for(&mut self, need: &Need) -> Result<&mut Sim, Error> {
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
        let at_port = |fault: &ActiveFault| port.is_none_or(|port| port == fault.port);
        self.end_faults(self.now, |fault| fault.kind == kind && at_port(fault));
        self.sim.clear(kind, port)
    }

    fn stimulate(&mut self, port: Port, stimulus: &Stimulus) -> Result<(), Error> {
        self.set_input(port, stimulus)
    }

    fn probe(&mut self, port: Port, name: &str) -> Result<Reading, Error> {
        self.read_probe(port, name)
    }

    fn counters(&mut self, port: Port) -> Result<Counters, Error> {
        self.sim_for(&Need::Counters(port))?.counters(port)
    }

    fn lacks(&self, need: &Need) -> Option<String> {
        self.nodes.mechanism(self.gate.guard(), need).err().or_else(|| self.firmware.lacks(need))
    }

    fn tolerance(&self) -> Duration {
        self.tolerance + self.programs.uncertainty()
    }

    fn missed_reset(&self) -> Option<String> {
        self.missed_resets().next()
    }

    fn follow_steps(&mut self, step: &CurrentStep) {
        self.sim.follow_steps(step);
    }

    fn unstruck(&self) -> Vec<(Option<usize>, Warning)> {
        self.sim.unstruck()
    }

    fn finish(&mut self) -> Result<Vec<String>, Error> {
        self.shut_down()
    }
}
