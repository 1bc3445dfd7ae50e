//! A scenario's faults and inputs, at the times at which a run on the virtual bus has them.

use std::cell::Cell;
use std::collections::VecDeque;

use canrig_wire::Instant;

use crate::Error;
use crate::base::bus::{Event, Need};
use crate::engine::master::Master;
use crate::engine::scenario::{Plan, Stage, Stopped};
use crate::rig::stand_in::{Deed, Limits, StandIn};
use crate::sim::Sim;

#[derive(Default)]
pub(crate) struct Schedule(VecDeque<(Instant, Deed)>);

impl Limits for Schedule {
    fn lacks(&self, _need: &Need) -> Option<String> {
        None
    }

    fn note(&mut self, time: Instant, deed: &Deed) {
        self.0.push_back((time, deed.clone()));
    }
}

impl Schedule {
    pub(crate) fn of(plan: &Plan) -> Result<Self, Error> {
        let mut bus = StandIn::new(
            Sim::new(plan.network.bitrate, plan.network.build_nodes()?)
                .with_event_limit(plan.event_limit),
            Self::default(),
        );
        let mut ignore = |_: &Event| {};
        let played =
            plan.play(&mut Stage::new(Master::new(&mut bus, &mut ignore), plan), &Cell::default());
        match played {
            Ok(()) => Ok(bus.limits),
            Err(Stopped::Error(error)) => Err(error),
            Err(Stopped::Failed(failure)) => {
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

    pub(super) fn pop(&mut self) -> Option<Deed> {
        self.0.pop_front().map(|(_, deed)| deed)
    }
}
