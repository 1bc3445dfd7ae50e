//! All that the master knows of a bus. Virtual and real time differ behind [`Bus`].

mod event;
mod fault;

use std::cell::Cell;
use std::rc::Rc;

use canrig_reports::Warning;
use canrig_wire::node::{ErrorState, Reading, Stimulus};
use canrig_wire::{Bitrate, Duration, Frame, Instant};

use crate::Error;
pub(crate) use canrig_wire::ErrorCause;
pub(crate) use event::{Event, EventKind, Loss};
pub(crate) use fault::{Fault, FaultKind, Injection};

/// Frames, timers and faults after which a run is stopped, unless it sets its own limit.
pub(crate) const DEFAULT_EVENT_LIMIT: u64 = 100_000_000;

/// A place on the bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Port(pub(crate) u16);

impl Port {
    pub(crate) const MASTER: Self = Self(0);
    /// A sender that the scenario does not declare, such as a babbler.
    pub(crate) const OTHER: Self = Self(1);

    /// The port of the declared node with this index, counted from 0.
    pub(crate) const fn node(index: usize) -> Self {
        Self(index as u16 + 2)
    }

    /// The index that [`node`](Self::node) takes.
    pub(crate) fn node_index(self) -> Option<usize> {
        self.index().checked_sub(2)
    }

    #[inline]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The fault confinement of one controller.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Counters {
    pub(crate) state: ErrorState,
    pub(crate) transmit: u16,
    pub(crate) receive: u16,
}

/// Something that a run needs beyond sending and receiving.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Need {
    Inject(Injection),
    Stimulate(Port, Stimulus),
    Probe(Port, String),
    Counters(Port),
}

/// The step that is under way, if one is.
pub(crate) type CurrentStep = Rc<Cell<Option<usize>>>;

/// A bus, seen from the master's port. Time passes only in [`next_event`](Self::next_event).
pub(crate) trait Bus {
    fn now(&self) -> Instant;

    fn bitrate(&self) -> Bitrate;

    /// Queues a frame from the master. Frames leave in order, and come back as events.
    fn send(&mut self, frame: Frame) -> Result<(), Error>;

    /// How many of the master's frames wait or are under way.
    fn backlog(&self) -> usize;

    /// The next event up to and including `until`. `None` says that `until` has come.
    fn next_event(&mut self, until: Instant) -> Result<Option<Event>, Error>;

    /// As [`next_event`](Self::next_event), for a caller that reacts to nothing: fills the empty
    /// `events` with some of the next, and says whether `until` has come.
    fn next_events(&mut self, until: Instant, events: &mut Vec<Event>) -> Result<bool, Error> {
        events.extend(self.next_event(until)?);
        Ok(events.is_empty())
    }

    fn inject(&mut self, injection: &Injection) -> Result<(), Error>;

    /// Ends the faults of this kind at `port`, or at every port.
    fn clear(&mut self, kind: FaultKind, port: Option<Port>) -> Result<(), Error>;

    fn stimulate(&mut self, port: Port, stimulus: &Stimulus) -> Result<(), Error>;

    fn probe(&mut self, port: Port, name: &str) -> Result<Reading, Error>;

    fn counters(&mut self, port: Port) -> Result<Counters, Error>;

    /// Why this bus cannot meet the need, if it cannot. Such a run is skipped before it starts.
    fn lacks(&self, _need: &Need) -> Option<String> {
        None
    }

    /// How far the bus's timing may stray. Time bounds in expectations widen by this much.
    fn tolerance(&self) -> Duration {
        Duration::ZERO
    }

    /// What keeps this drive from following its control word now, if a model knows that.
    fn held_by(&mut self, _port: Port) -> Option<String> {
        None
    }

    /// Lets the bus see which step injects each fault.
    fn follow_steps(&mut self, _step: &CurrentStep) {}

    /// After [`finish`](Self::finish): the faults that are known to have met nothing, each with
    /// the step that injected it.
    fn unstruck(&self) -> Vec<(Option<usize>, Warning)> {
        Vec::new()
    }

    /// After [`finish`](Self::finish): which real device did not boot after its reset, in words.
    fn missed_reset(&self) -> Option<String> {
        None
    }

    /// Ends the run, whatever its verdict, and returns remarks for the report. Events that this
    /// causes can still be fetched with `next_event(now)`.
    fn finish(&mut self) -> Result<Vec<String>, Error>;
}

/// Sees every event of a run, in order.
pub(crate) trait Observer {
    fn observe(&mut self, event: &Event) -> Result<(), Error>;

    fn observe_all(&mut self, events: &[Event]) -> Result<(), Error> {
        events.iter().try_for_each(|event| self.observe(event))
    }

    /// A step has failed. The events that follow only explain that, and decide nothing.
    fn step_failed(&mut self) {}
}

impl<F: FnMut(&Event)> Observer for F {
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        self(event);
        Ok(())
    }
}
