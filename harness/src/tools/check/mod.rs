//! The conformance suite: cases that any CANopen device can be put through, given its EDS.
//!
//! A [`Case`] is a dialogue between a tester and a device that has just been reset. It picks its
//! objects from the device's [`Claims`], and ends with findings or with a reason to skip.

mod case;
pub(crate) mod cases;
mod claims;
mod objects;
mod terms;
mod tester;
#[cfg(test)]
mod tests;
mod unplugged;
mod verdict;
mod waivers;

use std::cell::RefCell;

use canrig_wire::Instant;

use self::case::{Step, Stop};
use self::tester::{Finding, Tester};
use self::unplugged::Unplugged;
use crate::Error;
use crate::base::bus::{Bus, Event};
use crate::engine::master::Master;
pub(crate) use case::Case;
pub(crate) use claims::Claims;
pub(crate) use terms::{Limits, Permissions};
pub(crate) use verdict::Judge;
pub(crate) use waivers::Waivers;

/// Frames and timer events in one case, after which a device is taken to have run away.
pub(crate) const EVENT_LIMIT: u64 = 2_000_000;

/// The device's description, and the terms on which it is tested.
pub(crate) struct Suite {
    pub(crate) claims: Claims,
    pub(crate) limits: Limits,
    pub(crate) permissions: Permissions,
}

/// What came of one case, before waivers.
#[derive(Default)]
pub(crate) struct Outcome {
    findings: Vec<Finding>,
    /// Never [`Stop::Fail`], which becomes a finding.
    stop: Option<Stop>,
    /// The device did not even start.
    pub(crate) absent: bool,
    events: Vec<Event>,
    remarks: Vec<String>,
}

impl Outcome {
    pub(crate) fn skipped_for(&self) -> Option<&str> {
        match &self.stop {
            Some(Stop::Skip(reason) | Stop::Unable(reason)) => Some(reason),
            _ => None,
        }
    }
}

impl From<Error> for Outcome {
    fn from(error: Error) -> Self {
        Self { stop: Some(error.into()), ..Self::default() }
    }
}

impl Suite {
    /// The outcome, if the EDS alone decides it. That spares a reset or the start of a program.
    pub(crate) fn on_paper(&self, case: &Case) -> Option<Outcome> {
        let mut bus = Unplugged::default();
        let outcome = self.converse(&mut bus, |tester| {
            let step = (case.run)(tester);
            Outcome { stop: conclude(tester, step), ..Outcome::default() }
        });
        (!bus.wanted).then_some(outcome)
    }

    /// Runs a case on a bus whose device has just been reset.
    pub(crate) fn run(&self, case: &Case, bus: &mut dyn Bus) -> Outcome {
        self.converse(bus, |tester| {
            let booted = tester.await_boot(Instant::ZERO);
            let absent = matches!(booted, Err(Stop::Fail(_)));
            let step = booted.and_then(|()| (case.run)(tester));
            let (stop, remarks) = match (conclude(tester, step), tester.finish()) {
                (stop, Ok(remarks)) => (stop, remarks),
                (stop @ Some(Stop::Rig(_)), Err(_)) => (stop, Vec::new()),
                (_, Err(error)) => (Some(error.into()), Vec::new()),
            };
            Outcome { stop, absent, remarks, ..Outcome::default() }
        })
    }

    fn converse(&self, bus: &mut dyn Bus, talk: impl FnOnce(&mut Tester) -> Outcome) -> Outcome {
        let log = RefCell::new(Vec::new());
        let mut observer = |event: &Event| log.borrow_mut().push(event.clone());
        let master = Master::new(bus, &mut observer);
        let mut tester = Tester::new(master, &log, &self.claims, self.limits, self.permissions);
        let outcome = talk(&mut tester);
        Outcome { findings: tester.findings, events: log.take(), ..outcome }
    }
}

/// Turns a failure into the last finding.
fn conclude(tester: &mut Tester, step: Step) -> Option<Stop> {
    match step {
        Err(Stop::Fail(finding)) => {
            tester.note(finding);
            None
        }
        other => other.err(),
    }
}
