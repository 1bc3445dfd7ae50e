//! The conformance suite: cases that any CANopen device can be put through, given its EDS.
//!
//! A [`Case`] is a dialogue between a tester and a device that has just been reset. It picks its
//! objects from the device's [`Claims`], and ends with findings or with a reason to skip.

mod case;
mod cases;
mod claims;
mod objects;
mod selection;
mod tester;
#[cfg(test)]
mod tests;
mod verdict;
mod waivers;

use std::cell::RefCell;

use canrig_wire::Instant;

use self::case::Stop;
use self::tester::{Finding, Tester};
use crate::Error;
use crate::bus::{Bus, Event};
use crate::master::Master;
pub(crate) use case::Case;
pub(crate) use claims::Claims;
pub(crate) use selection::Selection;
pub(crate) use tester::{Limits, Permissions};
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

impl From<Error> for Outcome {
    fn from(error: Error) -> Self {
        Self { stop: Some(error.into()), ..Self::default() }
    }
}

impl Suite {
    /// Runs a case on a bus whose device has just been reset.
    pub(crate) fn run(&self, case: &Case, bus: &mut dyn Bus) -> Outcome {
        let log = RefCell::new(Vec::new());
        let mut observer = |event: &Event| log.borrow_mut().push(event.clone());
        let master = Master::new(bus, &mut observer);
        let mut tester = Tester::new(master, &log, &self.claims, self.limits, self.permissions);
        let booted = tester.await_boot(Instant::ZERO);
        let absent = matches!(booted, Err(Stop::Fail(_)));
        let stop = match booted.and_then(|()| (case.run)(&mut tester)) {
            Err(Stop::Fail(finding)) => {
                tester.note(finding);
                None
            }
            other => other.err(),
        };
        let (stop, remarks) = match tester.finish() {
            Ok(remarks) => (stop, remarks),
            Err(_) if matches!(stop, Some(Stop::Rig(_))) => (stop, Vec::new()),
            Err(error) => (Some(error.into()), Vec::new()),
        };
        Outcome { findings: tester.findings, stop, absent, events: log.take(), remarks }
    }
}
