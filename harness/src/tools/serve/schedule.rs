//! A scenario's faults and inputs, at the times at which a run on the virtual bus has them.

use std::cell::Cell;
use std::collections::VecDeque;

use canrig_wire::Instant;

use crate::Error;
use crate::base::bus::Event;
use crate::engine::master::Master;
use crate::engine::scenario::{Plan, PlanError, RunState};
use crate::rig::limited_sim::{BusAction, BusLimits, LimitedSim};
use crate::sim::Sim;

#[derive(Default)]
pub(crate) struct Schedule(VecDeque<(Instant, BusAction)>);

impl BusLimits for Schedule {
    fn note(&mut self, time: Instant, action: &BusAction) {
        self.0.push_back((time, action.clone()));
    }
}

impl Schedule {
    pub(crate) fn of(plan: &Plan) -> Result<Self, Error> {
        let sim = Sim::new(plan.network.bitrate, plan.network.build_nodes()?);
        let mut bus = LimitedSim::new(sim.with_event_limit(plan.event_limit), Self::default());
        let mut ignore = |_: &Event| {};
        let played = plan
            .play(&mut RunState::new(Master::new(&mut bus, &mut ignore), plan), &Cell::default());
        match played {
            Ok(()) => Ok(bus.limits),
            Err(PlanError::Error(error)) => Err(error),
            Err(PlanError::Failed(failure)) => {
                let place = failure.place.unwrap_or_default();
                Err(Error::Usage(format!(
                    "{}:{}: this step fails, so the faults after it have no time; `canrig run` shows why",
                    place.file, place.line
                )))
            }
        }
    }

    pub(super) fn next_time(&self) -> Instant {
        self.0.front().map_or(Instant::NEVER, |(time, _)| *time)
    }

    pub(super) fn pop_due(&mut self, now: Instant) -> Option<BusAction> {
        if self.next_time() <= now { Some(self.0.pop_front()?.1) } else { None }
    }
}
