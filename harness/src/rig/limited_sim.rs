//! A virtual bus that refuses what firmware cannot do, or in a pre-flight run what the rig cannot.

use canrig_reports::Warning;
use canrig_wire::node::{Reading, Stimulus};
use canrig_wire::{Bitrate, Frame, Instant};

use crate::Error;
use crate::base::bus::{Bus, Counters, CurrentStep, Event, FaultKind, Injection, Need, Port};
use crate::sim::Sim;

/// What a [`LimitedSim`] must refuse.
pub(crate) trait BusLimits {
    /// Why the need cannot be met, if it cannot.
    fn lacks(&self, _need: &Need) -> Option<String> {
        None
    }

    /// Sees every event, and may end the run.
    fn review(&mut self, _event: &Event) -> Result<(), Error> {
        Ok(())
    }

    /// Sees each fault and input.
    fn note(&mut self, _time: Instant, _action: &BusAction) {}
}

/// Something done to a bus other than sending.
#[derive(Debug, Clone)]
pub(crate) enum BusAction {
    Inject(Injection),
    Clear(FaultKind, Option<Port>),
    Stimulate(Port, Stimulus),
}

impl BusAction {
    pub(crate) fn perform(&self, sim: &mut Sim) -> Result<(), Error> {
        match self {
            Self::Inject(injection) => sim.inject(injection),
            Self::Clear(kind, port) => sim.clear(*kind, *port),
            Self::Stimulate(port, stimulus) => sim.stimulate(*port, stimulus),
        }
    }
}

pub(crate) struct LimitedSim<L> {
    sim: Sim,
    pub(crate) limits: L,
    /// The first limit that the run met.
    pub(crate) refusal: Option<String>,
}

impl<L: BusLimits> LimitedSim<L> {
    pub(crate) fn new(sim: Sim, limits: L) -> Self {
        Self { sim, limits, refusal: None }
    }

    fn sim_for(&mut self, need: Need) -> Result<&mut Sim, Error> {
        match self.limits.lacks(&need) {
            Some(reason) => Err(self.refuse(Error::Unable(reason))),
            None => Ok(&mut self.sim),
        }
    }

    fn perform(&mut self, action: &BusAction) -> Result<(), Error> {
        self.limits.note(self.sim.now(), action);
        action.perform(&mut self.sim)
    }

    fn refuse(&mut self, error: Error) -> Error {
        self.refusal.get_or_insert_with(|| error.to_string());
        error
    }
}

impl<L: BusLimits> Bus for LimitedSim<L> {
    fn now(&self) -> Instant {
        self.sim.now()
    }

    fn bitrate(&self) -> Bitrate {
        self.sim.bitrate()
    }

    fn send(&mut self, frame: Frame) -> Result<(), Error> {
        self.sim.send(frame)
    }

    fn backlog(&self) -> usize {
        self.sim.backlog()
    }

    fn next_event(&mut self, until: Instant) -> Result<Option<Event>, Error> {
        let event = self.sim.next_event(until)?;
        if let Some(event) = &event {
            self.limits.review(event).map_err(|error| self.refuse(error))?;
        }
        Ok(event)
    }

    fn inject(&mut self, injection: &Injection) -> Result<(), Error> {
        self.sim_for(Need::Inject(injection.clone()))?;
        self.perform(&BusAction::Inject(injection.clone()))
    }

    fn clear(&mut self, kind: FaultKind, port: Option<Port>) -> Result<(), Error> {
        self.perform(&BusAction::Clear(kind, port))
    }

    fn stimulate(&mut self, port: Port, stimulus: &Stimulus) -> Result<(), Error> {
        self.sim_for(Need::Stimulate(port, stimulus.clone()))?;
        self.perform(&BusAction::Stimulate(port, stimulus.clone()))
    }

    fn probe(&mut self, port: Port, name: &str) -> Result<Reading, Error> {
        self.sim_for(Need::Probe(port, name.to_owned()))?.probe(port, name)
    }

    fn counters(&mut self, port: Port) -> Result<Counters, Error> {
        self.sim_for(Need::Counters(port))?.counters(port)
    }

    fn held_by(&mut self, port: Port) -> Option<String> {
        self.sim.held_by(port)
    }

    fn lacks(&self, need: &Need) -> Option<String> {
        self.limits.lacks(need)
    }

    fn follow_steps(&mut self, step: &CurrentStep) {
        self.sim.follow_steps(step);
    }

    fn unstruck(&self) -> Vec<(Option<usize>, Warning)> {
        self.sim.unstruck()
    }

    fn finish(&mut self) -> Result<Vec<String>, Error> {
        self.sim.finish()
    }
}
