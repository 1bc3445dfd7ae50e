//! One plan on one bus, from the first step to the verdict.

use std::cell::Cell;

use canrig_reports::{Case, Failure, Golden as GoldenUse, Verdict};
use canrig_wire::Instant;

use super::{Runner, on_rig};
use crate::Error;
use crate::bus::Event;
use crate::master::{Master, Observer};
use crate::network::Network;
use crate::record::RunRecorder;
use crate::rig::Relaxed;
use crate::scenario::{Plan, Scenario, Stage, Stopped};
use crate::trace::{Comparison, Export, Golden, Recent, TraceWriter};

/// What a run has to do with a golden.
pub(super) enum Reference<'a> {
    None,
    /// There should be one, but this is what is there.
    Missing(String),
    Golden(&'a mut Golden),
    Bless(&'a mut TraceWriter),
}

/// Everything that watches a run.
struct Audience<'a> {
    network: &'a Network,
    step: &'a Cell<usize>,
    /// Set once the steps are over; what the bus then does to end the run is only exported.
    over: &'a Cell<bool>,
    frames: u64,
    recent: Recent<'a>,
    comparison: Option<Comparison<'a>>,
    relaxed: Option<Relaxed<'a>>,
    blessing: Option<&'a mut TraceWriter>,
    export: Option<&'a mut Export>,
    recorder: Option<&'a mut RunRecorder>,
}

impl Observer for Audience<'_> {
    #[inline]
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        if let Some(export) = &mut self.export {
            export.event(event, self.network)?;
        }
        if self.over.get() {
            return Ok(());
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.event(event);
        }
        self.frames += u64::from(event.frame().is_some());
        if let Some(comparison) = &mut self.comparison {
            comparison.event(event, &self.recent, self.step.get())?;
        }
        if let Some(relaxed) = &mut self.relaxed {
            relaxed.event(event, self.step.get())?;
        }
        if let Some(writer) = &mut self.blessing {
            writer.event(event, self.network)?;
        }
        self.recent.observe(event)
    }
}

pub(super) fn no_golden(found: String) -> Failure {
    let help = Some("run with --bless, and read the golden before you keep it".into());
    Failure {
        expected: "a golden trace that fits the scenario".into(),
        found,
        help,
        ..Failure::default()
    }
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
        let mut case = Case {
            name: plan.title(),
            file: scenario.path.display().to_string(),
            source: plan.source.clone(),
            tags: plan.tags.clone(),
            ..Case::default()
        };
        let mut recorder = self.wishes.recorder(&plan.network);
        case.verdict = self
            .judge(plan, reference, export, recorder.as_mut(), &mut case)
            .unwrap_or_else(|error| self.verdict_without_result(&error));
        if let Some(recorder) = recorder {
            recorder.finish(Instant::from_nanos(case.bus_time_ns), &mut case);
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
        self.rehearse(plan)?;
        self.target.announce(&case.name);
        let mut bus = self.target.bus(&plan.network, plan.event_limit)?;
        if let Some(reason) = plan.needs.iter().find_map(|need| bus.lacks(need)) {
            bus.finish()?;
            return Err(Error::Unable(reason));
        }
        let (network, step, over) = (&plan.network, Cell::new(0), Cell::new(false));
        let recent = Recent::new(network);
        let mut audience = Audience {
            network,
            step: &step,
            over: &over,
            frames: 0,
            recent,
            comparison: None,
            relaxed: None,
            blessing: None,
            export,
            recorder,
        };
        let mut missing = None;
        match reference {
            Reference::None => {}
            Reference::Missing(found) => missing = Some(no_golden(found)),
            Reference::Golden(golden) if self.target.is_real() => {
                audience.relaxed =
                    Some(Relaxed::new(golden, network, self.target.allowances(network)?))
            }
            Reference::Golden(golden) => {
                audience.comparison = Some(Comparison::new(golden, network))
            }
            Reference::Bless(writer) => {
                audience.blessing.insert(writer).begin(plan.case.as_deref(), network)?
            }
        }
        audience
            .export
            .iter_mut()
            .try_for_each(|export| export.begin(plan.case.as_deref(), network))?;

        let lingers = audience.relaxed.is_some();
        let mut stage = Stage::new(Master::new(&mut *bus, &mut audience), plan);
        let mut played = on_rig::play(plan, &mut stage, &step);
        let (end, tolerance) = (stage.master.now(), stage.master.bus().tolerance());
        if lingers && played.is_ok() {
            // The golden's last frames may still be on their way.
            played = stage.master.wait(tolerance).map_err(Stopped::Error);
        }
        over.set(true);
        let finished = stage.master.finish();
        drop(stage);

        let Audience { frames, recent, comparison, relaxed, blessing, export, .. } = audience;
        (case.frames, case.bus_time_ns) = (frames, end.as_nanos());
        export.into_iter().try_for_each(|export| export.end(bus.now()))?;
        blessing.into_iter().try_for_each(|writer| writer.end(end))?;
        let failure = match played {
            Err(Stopped::Error(error)) => {
                let at_end = finished.map(|remarks| case.remarks = remarks).err();
                return Err(on_rig::combined(error, at_end));
            }
            Err(Stopped::Failed { place, expected, found }) => {
                let earlier = comparison.and_then(Comparison::abandon);
                let help =
                    earlier.map(|it| format!("the run first left its golden at {}", it.location()));
                Some(Failure {
                    place: Some(place),
                    expected,
                    found,
                    context: recent.lines(),
                    help,
                    difference: None,
                })
            }
            Ok(()) => match (comparison, relaxed) {
                (None, None) => missing,
                (None, Some(relaxed)) => {
                    let mismatch;
                    (mismatch, case.remarks) = relaxed.finish(end, tolerance)?;
                    case.golden =
                        if mismatch.is_some() { GoldenUse::Differed } else { GoldenUse::Matched };
                    mismatch
                }
                (Some(comparison), _) => {
                    let mismatch = comparison.finish(end, &recent, step.get())?;
                    case.golden =
                        if mismatch.is_some() { GoldenUse::Differed } else { GoldenUse::Matched };
                    mismatch.map(|it| Failure { place: plan.place(it.step), ..it.into_failure() })
                }
            },
        };
        // Trouble with the rig outweighs the verdict, which it may have caused.
        case.remarks.splice(..0, finished?);
        Ok(failure
            .or_else(|| on_rig::unstarted(&case.remarks))
            .map_or(Verdict::Passed, Verdict::from))
    }
}
