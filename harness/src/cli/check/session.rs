//! Running the chosen cases where the user asked, and printing each verdict as it is known.

use canrig_reports::{self as reports, Verdict, terminal};
use rayon::prelude::*;

use crate::Error;
use crate::check::{Case, EVENT_LIMIT, Judge, Outcome, Suite};
use crate::cli::stdout;
use crate::rig::Target;

/// How many cases run side by side on virtual buses before their verdicts are printed.
const BATCH: usize = 32;

pub(super) struct Session<'a> {
    pub(super) suite: Suite,
    pub(super) judge: Judge<'a>,
    pub(super) target: &'a Target,
    pub(super) quiet: bool,
}

/// A verdict, and why no further case is to be tried, if that is so.
type Judged = (reports::Case, Option<&'static str>);

impl Session<'_> {
    pub(super) fn run(&self, cases: &[&Case]) -> Result<Vec<reports::Case>, Error> {
        // The first goes alone, so that a device or program that is not there is reported once.
        let (first, rest) = cases.split_at(1);
        let batches = rest.chunks(if self.target.is_real() { 1 } else { BATCH });
        let (mut results, mut ended) = (Vec::new(), None);
        for batch in [first].into_iter().chain(batches) {
            if let Some(reason) = ended {
                let skipped = |case| {
                    self.judge.judge(case, Error::Unable(format!("not run: {reason}")).into())
                };
                results.extend(batch.iter().copied().map(skipped));
                continue;
            }
            let alone = batch.len() == 1;
            for (case, end) in batch.par_iter().map(|case| self.run_one(case)).collect::<Vec<_>>() {
                if !self.quiet || case.verdict != Verdict::Passed || !case.remarks.is_empty() {
                    stdout::print(|out| terminal::write_case(&case, out))?;
                }
                ended = end.filter(|_| alone);
                results.push(case);
            }
        }
        Ok(results)
    }

    fn rehearse(&self, case: &Case) -> Result<Vec<String>, Error> {
        self.target.rehearse(self.judge.network, |bus| drop(self.suite.run(case, bus)))
    }

    fn run_one(&self, case: &Case) -> Judged {
        let started = std::time::Instant::now();
        let bus =
            self.rehearse(case).and_then(|_| self.target.bus(self.judge.network, EVENT_LIMIT));
        let outcome = bus.map_or_else(Outcome::from, |mut bus| self.suite.run(case, &mut *bus));
        let absent = outcome.absent;
        let judged =
            reports::Case { elapsed: started.elapsed(), ..self.judge.judge(case, outcome) };
        let end = match judged.verdict {
            Verdict::Error { .. } => Some("an earlier case ended in an error"),
            _ => absent.then_some("the device does not answer"),
        };
        (judged, end)
    }

    pub(super) fn dry_run(&self, cases: &[&Case]) -> Result<(), Error> {
        cases.iter().try_for_each(|case| {
            let lines = match self.rehearse(case) {
                Err(Error::Unable(reason)) => vec![format!("skipped: {reason}")],
                other => other?,
            };
            stdout::print(|out| {
                writeln!(out, "{}", case.id)?;
                lines.iter().try_for_each(|line| {
                    writeln!(out, "    {}", canrig_input::text::printable(line))
                })
            })
        })
    }
}
