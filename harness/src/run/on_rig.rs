//! What running a plan on a real bus adds: a preflight run before it, and a safe way out of it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use canrig_reports::{Failure, Verdict};

use super::{Runner, verdict_of};
use crate::Error;
use crate::base::bus::Event;
use crate::engine::master::Master;
use crate::engine::scenario::{Plan, PlanError, RunState};

impl Runner<'_> {
    /// Refuses a plan that the rig cannot or may not run. In a dry run, lists what it would do.
    pub(crate) fn preflight(&self, plan: &Plan) -> Result<Vec<String>, Error> {
        let mut lack = None;
        let listing = self.target.preflight(&plan.network, |bus| {
            lack = plan.needs.iter().find_map(|need| bus.lacks(need));
            let mut ignore = |_: &Event| {};
            let mut run = RunState::new(Master::new(bus, &mut ignore), plan);
            // The verdict of the models says nothing about the real device.
            let _ = plan.play(&mut run, &Cell::default());
        });
        lack.map_or(listing, |reason| Err(Error::Unable(reason)))
    }

    pub(super) fn verdict_without_result(&self, error: &Error) -> Verdict {
        match error {
            Error::Unable(reason) if self.target.config.no_skip => {
                Failure::new("a scenario that can run here, because of --no-skip", reason).into()
            }
            Error::Unable(reason) => Verdict::Skipped { reason: reason.clone() },
            other => verdict_of(other),
        }
    }
}

/// Plays the steps. A panic ends only them, so that the drive is stopped and the trace is kept.
pub(super) fn play(
    plan: &Plan,
    run: &mut RunState<'_>,
    step: &Cell<Option<usize>>,
    own_nodes: bool,
) -> Result<(), PlanError> {
    let played = panic::catch_unwind(AssertUnwindSafe(|| plan.play(run, step)));
    played.unwrap_or(Err(PlanError::Error(Error::Panicked { own_nodes })))
}
