//! A scenario that does to the models what the capture's master did to the devices.

mod acts;
mod beyond_bus;
mod devicenet;
mod draft;
mod expectations;
mod header;
mod image;
mod periodic;
mod runs;
mod script;
mod shrink;
mod step;
mod words;

use std::path::Path;

use canrig_input::Source;
use canrig_reports::{Case, Verdict};

use super::Played;
use crate::engine::scenario::{Models, Scenario};
use crate::{Error, run};
pub(crate) use header::ModelSource;
use runs::Precision;
use script::Script;
use step::Step;

/// How many expectations may be given up before the scenario is left as it is.
const MOST_RELAXED: usize = 100;

/// A scenario's text, and what running it gave.
pub(crate) struct Emitted {
    pub(crate) text: String,
    pub(crate) case: Case,
}

/// Runs drafts of the scenario.
struct Trial<'a> {
    path: &'a Path,
    played: &'a Played,
    header: String,
    precision: Precision,
    models: Models,
    /// The frames and steps of all runs so far.
    effort: u64,
}

impl Trial<'_> {
    fn run(&mut self, steps: &[Step]) -> (Script, Case) {
        let script = Script::new(self, steps);
        let source = Source::new(self.path.display().to_string(), &script.text);
        let case = match Scenario::parse(self.path, source, &self.models) {
            Ok(scenario) => run::try_out(&scenario),
            Err(mistake) => run::broken_file(self.path, &mistake.into()),
        };
        self.effort += case.frames + 20 * steps.len() as u64;
        (script, case)
    }

    /// Gives up the expectations that only guess at the timing, one by one, while they fail.
    fn relax(&mut self, steps: &mut Vec<Step>) -> (Script, Case) {
        for _ in 0..MOST_RELAXED {
            let (script, case) = self.run(steps);
            let Verdict::Failed { failure } = &case.verdict else { return (script, case) };
            match failure.place.as_ref().and_then(|place| script.step_at(place.line)) {
                Some(at) if steps[at].loosen() => {}
                Some(at) if steps[at].is_optional() && self.played.agreed => _ = steps.remove(at),
                _ => return (script, case),
            }
        }
        self.run(steps)
    }

    /// Leaves out the faults that met nothing, such as a silence that begins as the capture ends.
    fn drop_unstruck(&mut self, steps: &mut Vec<Step>, tried: (Script, Case)) -> (Script, Case) {
        let (script, case) = &tried;
        let unstruck = case.warnings.iter().filter(|warning| warning.kind == "never_struck");
        let idle =
            Vec::from_iter(unstruck.filter_map(|it| script.step_at(it.place.as_ref()?.line)));
        if idle.is_empty() || case.verdict != Verdict::Passed {
            return tried;
        }
        let kept = steps.iter().enumerate().filter(|(index, _)| !idle.contains(index));
        let fewer: Vec<Step> = kept.map(|(_, step)| step.clone()).collect();
        let again = self.run(&fewer);
        if again.1.verdict != Verdict::Passed {
            return tried;
        }
        *steps = fewer;
        again
    }
}

/// Writes the scenario that is to be saved at `path`, and tries it out.
pub(crate) fn emit(played: &Played, nodes: &[ModelSource], path: &Path) -> Result<Emitted, Error> {
    let header = header::header(played, nodes, path)?;
    let readable = if played.timing.timed { Precision::Tidy } else { Precision::Loose };
    let mut trial =
        Trial { path, played, header, precision: readable, models: Models::default(), effort: 0 };
    let mut steps = draft::steps(played, readable);
    let (mut script, mut case) = trial.relax(&mut steps);
    if case.verdict != Verdict::Passed && played.agreed {
        trial.precision = Precision::Exact;
        let mut exact_steps = draft::steps(played, Precision::Exact);
        match trial.relax(&mut exact_steps) {
            exact if exact.1.verdict == Verdict::Passed => {
                steps = exact_steps;
                (script, case) = exact;
            }
            _ => trial.precision = readable,
        }
    }
    (script, case) = trial.drop_unstruck(&mut steps, (script, case));
    let mut remark = format!("steps: {}", script.count);
    if played.until.is_some() {
        match shrink::shrink(&mut trial, &steps) {
            Some((needed, complete)) => {
                let before = script.count;
                (script, case) = trial.run(&needed);
                remark = format!("steps: {}, shrunk from {before}", script.count);
                remark += if complete { "" } else { "; the search was cut short" };
            }
            None => remark += "; not shrunk, as the models do not come to that frame",
        }
    }
    case.name = "the emitted scenario".into();
    case.remarks.push(remark);
    Ok(Emitted { text: script.text, case })
}
