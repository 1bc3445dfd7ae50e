//! Running the chosen cases where the user asked, and printing each verdict as it is known.

use std::collections::BTreeSet;

use canrig_input::text::legible;
use canrig_reports::{self as reports, Verdict, terminal};
use rayon::prelude::*;

use crate::Error;
use crate::base::bus::Bus;
use crate::cli::stdout;
use crate::observe::trace::Live;
use crate::rig::Target;
use crate::tools::check::{Case, CaseRecord, CaseReporter, EVENT_LIMIT, Suite};

/// How many cases run side by side on virtual buses before their verdicts are printed.
const BATCH: usize = 32;

pub(super) struct Session<'a> {
    pub(super) suite: Suite,
    pub(super) reporter: CaseReporter<'a>,
    pub(super) target: &'a Target,
    pub(super) quiet: bool,
    pub(super) deny_warnings: bool,
}

struct Judged {
    case: reports::Case,
    stale_waivers: usize,
    /// Why no further case is to be tried, if that is so.
    end: Option<&'static str>,
}

impl Session<'_> {
    /// The cases as they are reported, and how many waivers are no longer needed.
    pub(super) fn run(&self, mut cases: &[&Case]) -> Result<(Vec<reports::Case>, usize), Error> {
        let mut all_stale = 0;
        let mut results: Vec<reports::Case> = Vec::new();
        let mut said = BTreeSet::new();
        while !cases.is_empty() {
            // Cases go alone until the device has been heard, so that one that is not there, or a
            // program that does not start, is reported once.
            let alone = self.target.is_real() || results.iter().all(|case| case.frames == 0);
            let one_by_one = alone || self.reporter.record_options.live;
            let batch;
            (batch, cases) = cases.split_at(if one_by_one { 1 } else { cases.len().min(BATCH) });
            let finished: Vec<Judged> = batch.par_iter().map(|case| self.run_one(case)).collect();
            for judged in finished {
                self.print(&judged, &mut said)?;
                all_stale += judged.stale_waivers;
                results.push(judged.case);
                // One crash or one hiccup of the host spoils only its own case.
                let is_error = |case: &reports::Case| matches!(case.verdict, Verdict::Error { .. });
                let broken =
                    results.last_chunk::<3>().is_some_and(|last| last.iter().all(is_error));
                let end = judged.end.or(broken.then_some("three cases in a row ended in an error"));
                if let Some(reason) = end
                    && alone
                    && !cases.is_empty()
                {
                    stdout::print(|out| writeln!(out, "The other cases are not run: {reason}."))?;
                    let not_run = || Error::Unable(format!("not run: {reason}")).into();
                    results
                        .extend(cases.iter().map(|case| self.reporter.report(case, not_run()).0));
                    return Ok((results, all_stale));
                }
            }
        }
        Ok((results, all_stale))
    }

    /// A real bus says the same of every case, so each of its remarks is printed only once.
    fn print(&self, judged: &Judged, said: &mut BTreeSet<String>) -> Result<(), Error> {
        let mut case = judged.case.clone();
        let uneventful = matches!(case.verdict, Verdict::Passed | Verdict::Skipped { .. });
        if self.quiet && terminal::is_plain(&case) {
            return Ok(());
        }
        if uneventful && case.warnings.is_empty() {
            let figure = |c: char| c.is_ascii_digit() || c == '.';
            case.remarks.retain(|remark| said.insert(remark.replace(figure, "")));
        }
        if self.quiet && terminal::is_plain(&case) {
            return Ok(());
        }
        stdout::print(|out| terminal::write_case(&case, out))
    }

    /// Every case has the same network, so one that cannot be set up is a mistake and no skip.
    fn connect(&self) -> Result<Box<dyn Bus>, Error> {
        self.target.bus(self.reporter.network, EVENT_LIMIT).map_err(|error| match error {
            Error::Unable(reason) => Error::Usage(reason),
            other => other,
        })
    }

    fn run_one(&self, case: &Case) -> Judged {
        let started = std::time::Instant::now();
        let network = self.reporter.network;
        let record = self.suite.run_without_device(case).unwrap_or_else(|| {
            let checked = self.target.preflight(network, |bus| drop(self.suite.run(case, bus)));
            let bus = checked.and_then(|_| self.connect());
            let live = || self.reporter.record_options.live.then(|| Live::begin(case.id, network));
            bus.map_or_else(CaseRecord::from, |mut bus| {
                self.suite.run_live(case, &mut *bus, live())
            })
        });
        let absent = record.absent;
        let (mut judged, stale_waivers) = self.reporter.report(case, record);
        // A case that the EDS alone decides, or that heard no frame, did not meet the user's device.
        judged.nodes = self.target.tested(network);
        judged.nodes.retain(|node| judged.frames > 0 || node.kind.is_simulated());
        if self.deny_warnings {
            judged.deny_warnings();
        }
        judged.elapsed = started.elapsed();
        let end = match judged.verdict {
            Verdict::Error { .. } if judged.frames == 0 => Some("the device cannot be reached"),
            _ => absent.then_some("the device does not answer"),
        };
        Judged { case: judged, stale_waivers, end }
    }

    pub(super) fn dry_run(&self, cases: &[&Case]) -> Result<(), Error> {
        cases.iter().try_for_each(|case| {
            let mut record = self.suite.run_without_device(case);
            let mut lines = match record {
                Some(_) => Vec::new(),
                None => match self.target.preflight(self.reporter.network, |bus| {
                    record = Some(self.suite.run(case, bus))
                }) {
                    Err(Error::Unable(reason)) => vec![format!("skipped: {reason}")],
                    other => other?,
                },
            };
            let reason = record.as_ref().and_then(CaseRecord::skipped_for);
            let skipped = reason.map(|reason| format!("skipped: {reason}"));
            lines.extend(skipped.filter(|line| lines.last() != Some(line)));
            stdout::print(|out| {
                writeln!(out, "{}", case.id)?;
                lines.iter().try_for_each(|line| writeln!(out, "    {}", legible(line)))
            })
        })
    }
}
