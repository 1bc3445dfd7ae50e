//! One plan on one bus, from the first step to the verdict.

use canrig_input::text::excerpt;
use canrig_reports::{Case, Failure, Verdict};
use canrig_wire::Instant;

use super::observers::{GoldenCheck, Observers};
use super::{Runner, on_rig};
use crate::Error;
use crate::base::bus::CurrentStep;
use crate::engine::master::Master;
use crate::engine::scenario::{Plan, PlanError, RunState, Scenario};
use crate::observe::record::RunRecorder;
use crate::observe::trace::{Comparison, Export, Golden, Live, TraceWriter};
use crate::rig::RigComparison;

/// What a run has to do with a golden.
pub(super) enum Reference<'a> {
    None,
    /// There should be one, but this is what is there.
    Missing(String),
    Golden(&'a mut Golden),
    Bless(&'a mut TraceWriter),
}

pub(super) fn no_golden(found: String) -> Failure {
    let help = Some("run with --bless, and read the golden before you keep it".into());
    Failure { help, ..Failure::new("a golden trace that fits the scenario", found) }
}

impl Runner<'_> {
    pub(super) fn play(
        &self,
        scenario: &Scenario,
        plan: &Plan,
        reference: Reference<'_>,
        export: Option<&mut Export>,
    ) -> Case {
        let started = std::time::Instant::now();
        let mut case = plan.as_case(&scenario.path);
        let mut recorder = self.record_options.recorder(&plan.network);
        case.verdict = self
            .judge(plan, reference, export, recorder.as_mut(), &mut case)
            .unwrap_or_else(|error| self.verdict_without_result(&error));
        if let Some(recorder) = recorder {
            recorder.finish(Instant::from_nanos(case.bus_time_ns), &mut case);
        }
        if self.deny_warnings {
            case.deny_warnings();
        }
        case.elapsed = started.elapsed();
        case
    }

    fn judge(
        &self,
        plan: &Plan,
        reference: Reference<'_>,
        export: Option<&mut Export>,
        recorder: Option<&mut RunRecorder>,
        case: &mut Case,
    ) -> Result<Verdict, Error> {
        self.preflight(plan)?;
        self.target.announce(&case.name);
        let mut bus = self.target.bus(&plan.network, plan.event_limit)?;
        if let Some(reason) = plan.needs.iter().find_map(|need| bus.lacks(need)) {
            bus.finish()?;
            return Err(Error::Unable(reason));
        }
        let network = &plan.network;
        case.nodes = self.target.tested(network);
        let tolerance = bus.tolerance();
        let golden = match reference {
            Reference::None => GoldenCheck::None(None),
            Reference::Missing(found) => GoldenCheck::None(Some(no_golden(found))),
            Reference::Golden(golden) if self.target.is_real() => GoldenCheck::RigComparison(
                RigComparison::new(golden, network, self.target.tolerances(network)?),
            ),
            Reference::Golden(golden) => GoldenCheck::Exact(Comparison::new(golden, network)),
            Reference::Bless(writer) => GoldenCheck::Bless(writer),
        };
        let waits_for_late_frames = matches!(golden, GoldenCheck::RigComparison(_));
        let step = CurrentStep::new(Some(0).into());
        bus.follow_steps(&step);
        let mut observers = Observers::new(plan, &step, tolerance, golden, (export, recorder))?;
        let title = || format!("{} ({})", excerpt(&case.name), case.file);
        observers.live = self.record_options.live.then(|| Live::begin(&title(), network));

        let mut run = RunState::new(Master::new(&mut *bus, &mut observers), plan);
        let mut played = on_rig::play(plan, &mut run, &step, self.own_nodes);
        let end = run.master.end();
        case.warnings.append(&mut run.warnings);
        if waits_for_late_frames && played.is_ok() {
            // The golden's last frames may still be on their way.
            played = run.master.wait(tolerance).map_err(PlanError::Error);
        }
        let last_step = step.take().unwrap_or_default();
        let finished = run.master.finish();
        drop(run);

        observers.close(end, bus.now(), case)?;
        case.warnings.extend(plan.unstruck(&*bus));
        observers.warn_of_invariants(played.is_ok(), case);
        let failure = match played {
            Ok(()) => observers.judge(last_step, (end, tolerance), case)?,
            Err(PlanError::Failed(failure)) => Some(observers.explain(*failure)),
            Err(PlanError::Error(error)) => {
                case.remarks = match finished {
                    Ok(remarks) => remarks,
                    Err(at_end) => return Err(error.followed_by(at_end)),
                };
                return Err(error);
            }
        };
        // An error of the rig comes before the verdict, because it may have caused it.
        case.remarks.splice(..0, finished?);
        // A device that ignored its reset has not run the scenario from its start.
        let expected = "a device that starts anew when it is reset";
        let not_reset = bus.missed_reset().map(|found| Failure::new(expected, found));
        Ok(failure.or(not_reset).map_or(Verdict::Passed, Verdict::from))
    }
}
