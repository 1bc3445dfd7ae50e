//! Running the chosen cases where the user asked, and printing each verdict as it is known.

use std::collections::BTreeSet;

use canrig_reports::{self as reports, Verdict, terminal};
use rayon::prelude::*;

use crate::Error;
use crate::base::bus::Bus;
use crate::cli::stdout;
use crate::rig::Target;
use crate::tools::check::{Case, EVENT_LIMIT, Judge, Outcome, Suite};

/// How many cases run side by side on virtual buses before their verdicts are printed.
const BATCH: usize = 32;

pub(super) struct Session<'a> {
    pub(super) suite: Suite,
    pub(super) judge: Judge<'a>,
    pub(super) target: &'a Target,
    pub(super) quiet: bool,
}

struct Judged {
    case: reports::Case,
    /// Why no further case is to be tried, if that is so.
    end: Option<&'static str>,
}

impl Session<'_> {
    pub(super) fn run(&self, mut cases: &[&Case]) -> Result<Vec<reports::Case>, Error> {
        let mut results: Vec<reports::Case> = Vec::new();
        let mut said = BTreeSet::new();
        while !cases.is_empty() {
            // Cases go alone until the device has been heard, so that one that is not there, or a
            // program that does not start, is reported once.
            let alone = self.target.is_real() || results.iter().all(|case| case.frames == 0);
            let batch;
            (batch, cases) = cases.split_at(if alone { 1 } else { cases.len().min(BATCH) });
            let judged: Vec<Judged> = batch.par_iter().map(|case| self.run_one(case)).collect();
            for Judged { case, end } in judged {
                self.print(case.clone(), &mut said)?;
                results.push(case);
                // One crash or one hiccup of the host spoils only its own case.
                let is_error = |case: &reports::Case| matches!(case.verdict, Verdict::Error { .. });
                let broken =
                    results.last_chunk::<3>().is_some_and(|last| last.iter().all(is_error));
                let end = end.or(broken.then_some("three cases in a row ended in an error"));
                if let Some(reason) = end
                    && alone
                    && !cases.is_empty()
                {
                    stdout::print(|out| writeln!(out, "The other cases are not run: {reason}."))?;
                    let not_run = || Error::Unable(format!("not run: {reason}")).into();
                    results.extend(cases.iter().map(|case| self.judge.judge(case, not_run())));
                    return Ok(results);
                }
            }
        }
        Ok(results)
    }

    /// A real bus says the same of every case, so each of its remarks is printed only once.
    fn print(&self, mut case: reports::Case, said: &mut BTreeSet<String>) -> Result<(), Error> {
        let uneventful = matches!(case.verdict, Verdict::Passed | Verdict::Skipped { .. });
        if uneventful && Judge::stale_waivers(&case) == 0 {
            let figure = |c: char| c.is_ascii_digit() || c == '.';
            case.remarks.retain(|remark| said.insert(remark.replace(figure, "")));
        }
        if self.quiet && case.verdict == Verdict::Passed && case.remarks.is_empty() {
            return Ok(());
        }
        stdout::print(|out| terminal::write_case(&case, out))
    }

    /// Every case has the same network, so one that cannot be set up is a mistake and no skip.
    fn connect(&self) -> Result<Box<dyn Bus>, Error> {
        self.target.bus(self.judge.network, EVENT_LIMIT).map_err(|error| match error {
            Error::Unable(reason) => Error::Usage(reason),
            other => other,
        })
    }

    fn run_one(&self, case: &Case) -> Judged {
        let started = std::time::Instant::now();
        let outcome = self.suite.on_paper(case).unwrap_or_else(|| {
            let network = self.judge.network;
            let rehearsed = self.target.rehearse(network, |bus| drop(self.suite.run(case, bus)));
            let bus = rehearsed.and_then(|_| self.connect());
            bus.map_or_else(Outcome::from, |mut bus| self.suite.run(case, &mut *bus))
        });
        let absent = outcome.absent;
        let judged =
            reports::Case { elapsed: started.elapsed(), ..self.judge.judge(case, outcome) };
        let end = match judged.verdict {
            Verdict::Error { .. } if judged.frames == 0 => Some("the device cannot be reached"),
            _ => absent.then_some("the device does not answer"),
        };
        Judged { case: judged, end }
    }

    pub(super) fn dry_run(&self, cases: &[&Case]) -> Result<(), Error> {
        cases.iter().try_for_each(|case| {
            let mut outcome = self.suite.on_paper(case);
            let mut lines = match outcome {
                Some(_) => Vec::new(),
                None => match self
                    .target
                    .rehearse(self.judge.network, |bus| outcome = Some(self.suite.run(case, bus)))
                {
                    Err(Error::Unable(reason)) => vec![format!("skipped: {reason}")],
                    other => other?,
                },
            };
            let reason = outcome.as_ref().and_then(Outcome::skipped_for);
            let skipped = reason.map(|reason| format!("skipped: {reason}"));
            lines.extend(skipped.filter(|line| lines.last() != Some(line)));
            stdout::print(|out| {
                writeln!(out, "{}", case.id)?;
                lines.iter().try_for_each(|line| {
                    writeln!(out, "    {}", canrig_input::text::printable(line))
                })
            })
        })
    }
}
