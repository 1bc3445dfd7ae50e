//! A node with its controller, and the calls into the node.

use canrig_wire::node::{ControllerEvent, ControllerSetup, Output, Refusal, Stimulus};
use canrig_wire::{Bitrate, Instant, Node};

use super::clock::Clock;
use super::controller::Controller;
use super::min_tree::MinTree;
use super::{Sim, refused};
use crate::Error;
use crate::base::bus::{EventKind, Port};

/// Outputs in a row after which a node counts as stuck.
const MAX_OUTPUTS: u32 = 100_000;
/// The master queues whole blocks and bursts.
const MASTER_QUEUE: u16 = u16::MAX;

#[derive(Default)]
pub(super) struct Station {
    pub(super) node: Option<Box<dyn Node>>,
    /// The station takes part in frames that start at or after this time.
    pub(super) hears_from: Instant,
    pub(super) clock: Clock,
    pub(super) controller: Controller,
    pub(super) condition: Condition,
}

/// What the active faults do to a station.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Condition {
    pub(super) unpowered: bool,
    pub(super) disconnected: bool,
    pub(super) stalled: bool,
    /// Every transmission fails, and there is always one to try.
    pub(super) tx_fails: bool,
    /// Bus-off does not end.
    pub(super) recovery_blocked: bool,
    pub(super) bitrate: Option<Bitrate>,
    pub(super) drift_ppm: i32,
}

impl Station {
    /// The master's port and the port for foreign traffic have no node.
    pub(super) fn new(node: Option<Box<dyn Node>>) -> Self {
        Self { node, hears_from: Instant::NEVER, ..Self::default() }
    }

    pub(super) fn no_node() -> Refusal {
        Refusal::new("the master has no inputs, probes or fault codes")
    }

    /// Whether its controller drives and samples the wire.
    #[inline]
    pub(super) fn on_bus(&self) -> bool {
        self.controller.open && !self.condition.disconnected && !self.controller.is_bus_off()
    }

    pub(super) fn wrong_rate(&self, bus: Bitrate) -> bool {
        self.condition.bitrate.or(self.controller.setup.bitrate).is_some_and(|own| own != bus)
    }
}

impl Sim {
    /// Calls the node with its own time, and carries out what it then asks for.
    #[inline]
    pub(super) fn call(&mut self, port: Port, call: impl FnOnce(&mut dyn Node, Instant)) {
        let station = &mut self.stations[port.index()];
        if let Some(node) = station.node.as_deref_mut() {
            call(node, station.clock.local(self.now));
            self.drain(port);
        }
    }

    pub(super) fn notify(&mut self, port: Port, event: ControllerEvent) {
        if !self.stations[port.index()].condition.unpowered {
            self.call(port, |node, now| node.handle_event(now, event));
        }
    }

    #[inline]
    fn drain(&mut self, port: Port) {
        for _ in 0..MAX_OUTPUTS {
            let station = &mut self.stations[port.index()];
            let Some(node) = station.node.as_deref_mut() else { return };
            match node.poll_output() {
                Some(Output::Frame(frame)) => self.submit(port, frame),
                Some(output) => self.apply_output(port, output),
                None => {
                    let deadline = match node.poll_deadline() {
                        Some(local) if !station.condition.unpowered => {
                            station.clock.global(local).max(self.now).as_nanos()
                        }
                        _ => MinTree::ABSENT,
                    };
                    return self.node_timers.set(port.index(), deadline);
                }
            }
        }
        self.node_is_stuck(port, "gives output without end");
    }

    fn apply_output(&mut self, port: Port, output: Output) {
        let station = &mut self.stations[port.index()];
        match output {
            Output::Failed(cause) => self.fail(Error::Rig(cause)),
            Output::Reached(milestone) => self.emit(port, EventKind::Milestone(milestone.into())),
            _ if station.condition.unpowered => {}
            Output::Listen(ids) => self.listeners.set(port, Some(ids)),
            Output::Open(setup) => self.reset_controller(port, Controller::opened(setup)),
            Output::Close => self.reset_controller(port, Controller::default()),
            Output::Flush => {
                station.controller.queue.clear();
                station.controller.sending = false;
                self.contend(port);
            }
            Output::Recover => self.begin_recovery(port),
            _ => {}
        }
    }

    fn reset_controller(&mut self, port: Port, controller: Controller) {
        let station = &mut self.stations[port.index()];
        let before = std::mem::replace(&mut station.controller, controller).counters.state;
        station.hears_from = Instant::NEVER;
        let state = station.controller.counters.state;
        if state != before {
            self.emit(port, EventKind::State(state));
        }
        self.recount_stations();
    }

    pub(super) fn time_out(&mut self, port: Port) {
        self.call(port, |node, now| node.handle_timeout(now));
        let station = &self.stations[port.index()];
        if self.node_timers.least() <= self.now.as_nanos()
            && let Some(deadline) = station.node.as_ref().and_then(|node| node.poll_deadline())
            && deadline <= station.clock.local(self.now)
        {
            self.node_is_stuck(port, "keeps a deadline that has passed");
        }
    }

    #[cold]
    fn node_is_stuck(&mut self, port: Port, how: &str) {
        let number = port.node_index().unwrap_or(0) + 1;
        self.fail(Error::Rig(format!("at {} s, declared node number {number} {how}", self.now)));
    }

    pub(super) fn power_on(&mut self, port: Port) {
        let mut setup = ControllerSetup::default();
        match self.stations[port.index()].node {
            Some(_) => self.listeners.set(port, None),
            None => setup.transmit_queue = MASTER_QUEUE,
        }
        self.reset_controller(port, Controller::opened(setup));
        self.call(port, |node, now| node.power_on(now));
    }

    pub(super) fn power_off(&mut self, port: Port) {
        self.reset_controller(port, Controller::default());
        self.call(port, |node, now| node.power_off(now));
    }

    pub(super) fn stimulate_node(&mut self, port: Port, stimulus: &Stimulus) -> Result<(), Error> {
        let mut result = Err(Station::no_node());
        self.call(port, |node, now| result = node.stimulate(now, stimulus));
        result.map_err(refused)
    }
}
