//! The conformance suite: cases that any CANopen device can be put through, given its EDS.
//!
//! A [`Case`] plays the master to a device that has just been reset. It picks its objects from
//! the [`DeviceDescription`], and ends with findings or with a reason to skip.

mod case;
pub(crate) mod cases;
mod description;
mod prelude;
mod tester;
#[cfg(test)]
mod tests;
mod verdict;
mod waivers;

use std::cell::RefCell;

use canrig_reports::Warning;
use canrig_wire::node::Output;
use canrig_wire::{Bitrate, Duration, Frame, Instant, Node};

use self::case::{CaseError, CaseResult};
use self::tester::{Finding, Tester, ms};
use crate::Error;
use crate::base::bus::{Bus, Event};
use crate::engine::master::Master;
use crate::observe::trace::Live;
use crate::sim::Sim;
pub(crate) use case::Case;
pub(crate) use description::DeviceDescription;
pub(crate) use verdict::CaseReporter;
pub(crate) use waivers::Waivers;

/// Frames and timer events in one case, after which the case is given up.
pub(crate) const EVENT_LIMIT: u64 = 2_000_000;

/// The times that the standards leave open.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) sdo: Duration,
    /// Also for storing, and for coming back after a fault.
    pub(crate) boot: Duration,
    /// For acting on an NMT command, a SYNC, a PDO or a remote request.
    pub(crate) reaction: Duration,
    /// How far a frame that a timer sends may stray, beyond a tenth of its period.
    pub(crate) jitter: Duration,
    pub(crate) motion: Duration,
}

impl Limits {
    pub(crate) const DEFAULT: Self = Self {
        sdo: ms(500),
        boot: ms(10_000),
        reaction: ms(100),
        jitter: ms(5),
        motion: ms(20_000),
    };
}

/// What the user lets a case do to the device.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Permissions {
    pub(crate) motion: bool,
    pub(crate) store: bool,
}

/// The device's description, and what the user allows in testing it.
pub(crate) struct Suite {
    pub(crate) eds: DeviceDescription,
    pub(crate) limits: Limits,
    pub(crate) permissions: Permissions,
}

/// What came of one case, before waivers.
#[derive(Default)]
pub(crate) struct CaseRecord {
    findings: Vec<Finding>,
    /// Why the case ended early. Never [`CaseError::Fail`], which becomes a finding.
    error: Option<CaseError>,
    /// The device did not even start.
    pub(crate) absent: bool,
    events: Vec<Event>,
    remarks: Vec<String>,
    warnings: Vec<Warning>,
}

impl CaseRecord {
    pub(crate) fn skipped_for(&self) -> Option<&str> {
        match &self.error {
            Some(CaseError::Skip(reason) | CaseError::Unable(reason)) => Some(reason),
            _ => None,
        }
    }
}

impl From<Error> for CaseRecord {
    fn from(error: Error) -> Self {
        Self { error: Some(error.into()), ..Self::default() }
    }
}

impl Suite {
    /// The result, if the EDS alone decides it. That spares a reset or the start of a program.
    pub(crate) fn run_without_device(&self, case: &Case) -> Option<CaseRecord> {
        // This bus may not take a single step, so a case that waits for the device gets an error.
        let mut bus = Sim::new(Bitrate::DEFAULT, vec![Box::new(NoDevice)]).with_event_limit(0);
        let record = self.with_tester(&mut bus, None, |tester| {
            let result = (case.run)(tester);
            CaseRecord { error: conclude(tester, result), ..CaseRecord::default() }
        });
        let waited = matches!(record.error, Some(CaseError::Rig(_)));
        let sent = bus.next_activity() != Instant::NEVER;
        (!waited && !sent).then_some(record)
    }

    /// Runs a case on a bus whose device has just been reset.
    pub(crate) fn run(&self, case: &Case, bus: &mut dyn Bus) -> CaseRecord {
        self.run_live(case, bus, None)
    }

    /// As [`run`](Self::run), with each event shown as it happens.
    pub(crate) fn run_live(
        &self,
        case: &Case,
        bus: &mut dyn Bus,
        live: Option<Live<'_>>,
    ) -> CaseRecord {
        let record = self.with_tester(bus, live, |tester| {
            let booted = tester.await_boot(Instant::ZERO);
            let absent = matches!(booted, Err(CaseError::Fail(_)));
            let result = booted.and_then(|()| (case.run)(tester));
            let mut record =
                CaseRecord { error: conclude(tester, result), absent, ..CaseRecord::default() };
            match tester.finish() {
                Ok(remarks) => record.remarks = remarks,
                Err(last) => record.error = Some(after_failed_finish(record.error, last)),
            }
            record
        });
        CaseRecord { warnings: bus.unstruck().into_iter().map(|(_, it)| it).collect(), ..record }
    }

    fn with_tester(
        &self,
        bus: &mut dyn Bus,
        mut live: Option<Live<'_>>,
        run: impl FnOnce(&mut Tester) -> CaseRecord,
    ) -> CaseRecord {
        let log = RefCell::new(Vec::new());
        let mut observer = |event: &Event| {
            live.iter_mut().for_each(|live| live.event(event));
            log.borrow_mut().push(event.clone());
        };
        let mut tester = Tester::new(Master::new(bus, &mut observer), &log, self);
        let record = run(&mut tester);
        CaseRecord { findings: tester.findings, events: log.take(), ..record }
    }
}

/// Takes the device's port, so that a case can inject a fault there.
struct NoDevice;

impl Node for NoDevice {
    fn power_on(&mut self, _: Instant) {}

    fn handle_frame(&mut self, _: Instant, _: &Frame) {}

    fn poll_output(&mut self) -> Option<Output> {
        None
    }
}

/// Turns a failure into the last finding.
fn conclude(tester: &mut Tester, result: CaseResult) -> Option<CaseError> {
    let Err(CaseError::Fail(finding)) = result else { return result.err() };
    tester.note(finding);
    None
}

fn after_failed_finish(earlier: Option<CaseError>, error: Error) -> CaseError {
    match (earlier, error) {
        (Some(CaseError::Rig(first)), error) => CaseError::Rig(first.followed_by(error)),
        (_, error) => error.into(),
    }
}
