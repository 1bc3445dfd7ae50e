//! What running a plan on a real bus adds: a preflight run before it, and a safe way out of it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use canrig_reports::{Failure, Verdict};

use super::{Runner, verdict_of};
use crate::Error;
use crate::base::bus::Event;
use crate::engine::master::Master;
use crate::engine::scenario::{Plan, Stage, Stopped};

impl Runner<'_> {
    /// Refuses a plan that the rig cannot or may not run. In a dry run, lists what it would do.
    pub(crate) fn rehearse(&self, plan: &Plan) -> Result<Vec<String>, Error> {
        let mut lack = None;
        let listing = self.target.rehearse(&plan.network, |bus| {
            lack = plan.needs.iter().find_map(|need| bus.lacks(need));
            let mut ignore = |_: &Event| {};
            // The verdict of the models says nothing about the real device.
            let _ =
                plan.play(&mut Stage::new(Master::new(bus, &mut ignore), plan), &Cell::default());
        });
        lack.map_or(listing, |reason| Err(Error::Unable(reason)))
    }

    pub(super) fn verdict_without_result(&self, error: &Error) -> Verdict {
        match error {
            Error::Unable(reason) if self.target.no_skip() => Verdict::from(Failure {
                expected: "a scenario that can run here, because of --no-skip".into(),
                found: reason.clone(),
                ..Failure::default()
            }),
            Error::Unable(reason) => Verdict::Skipped { reason: reason.clone() },
            other => verdict_of(other),
        }
    }
}

/// Plays the steps. A panic ends only them, so that the drive is stopped and the trace is kept.
pub(super) fn play(
    plan: &Plan,
    stage: &mut Stage<'_>,
    step: &Cell<Option<usize>>,
    own_nodes: bool,
) -> Result<(), Stopped> {
    let played = panic::catch_unwind(AssertUnwindSafe(|| plan.play(stage, step)));
    played.unwrap_or_else(|_| Err(Stopped::Error(Error::Panicked { own_nodes })))
}
