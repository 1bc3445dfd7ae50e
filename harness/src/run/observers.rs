//! Everything that watches a run, and what it finds.

use std::cell::Cell;

use canrig_reports::{Case, Failure, Golden as GoldenUse};
use canrig_wire::{Duration, Instant};

use crate::Error;
use crate::base::bus::{Event, Observer};
use crate::engine::invariants::{Monitor, Violation};
use crate::engine::scenario::Plan;
use crate::observe::record::RunRecorder;
use crate::observe::trace::{Comparison, Export, Live, Recent, TraceWriter};
use crate::rig::RigComparison;

/// What becomes of the events with regard to a golden.
pub(super) enum GoldenCheck<'a> {
    /// With the failure, if there should have been a golden.
    None(Option<Failure>),
    Exact(Comparison<'a>),
    RigComparison(RigComparison<'a>),
    Bless(&'a mut TraceWriter),
}

pub(super) struct Observers<'a> {
    plan: &'a Plan,
    /// The step under way, or `None` once the steps are over: what the bus then does to end the
    /// run is only exported.
    step: &'a Cell<Option<usize>>,
    frames: u64,
    recent: Recent<'a>,
    golden: GoldenCheck<'a>,
    monitor: Option<Monitor<'a>>,
    /// The first broken invariant.
    violation: Option<Failure>,
    export: Option<&'a mut Export>,
    recorder: Option<&'a mut RunRecorder>,
    pub(super) live: Option<Live<'a>>,
}

impl Observer for Observers<'_> {
    #[inline]
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        let network = &self.plan.network;
        if let Some(export) = &mut self.export {
            export.event(event, network)?;
        }
        if let Some(live) = &mut self.live {
            live.event(event);
        }
        let Some(step) = self.step.get() else { return Ok(()) };
        if let Some(recorder) = &mut self.recorder {
            recorder.event(event);
        }
        self.frames += u64::from(event.frame().is_some());
        match &mut self.golden {
            GoldenCheck::None(_) => {}
            GoldenCheck::Exact(comparison) => comparison.event(event, &self.recent, step)?,
            GoldenCheck::RigComparison(comparison) => comparison.event(event, step)?,
            GoldenCheck::Bless(writer) => writer.event(event, network)?,
        }
        self.recent.observe(event)?;
        if self.monitor.as_mut().is_some_and(|monitor| monitor.observe(event)) {
            self.note_violation();
        }
        Ok(())
    }

    fn observe_all(&mut self, events: &[Event]) -> Result<(), Error> {
        let unwatched = self.export.is_none()
            && self.recorder.is_none()
            && self.monitor.is_none()
            && self.live.is_none();
        if !unwatched || !matches!(self.golden, GoldenCheck::None(_)) || self.step.get().is_none() {
            return events.iter().try_for_each(|event| self.observe(event));
        }
        self.frames += events.iter().filter_map(Event::frame).count() as u64;
        self.recent.observe_all(events)
    }

    fn step_failed(&mut self) {
        self.step.set(None);
    }
}

impl<'a> Observers<'a> {
    /// `tolerance` is that of the bus.
    pub(super) fn new(
        plan: &'a Plan,
        step: &'a Cell<Option<usize>>,
        tolerance: Duration,
        mut golden: GoldenCheck<'a>,
        (mut export, recorder): (Option<&'a mut Export>, Option<&'a mut RunRecorder>),
    ) -> Result<Self, Error> {
        let case = plan.case.as_deref();
        let network = &plan.network;
        if let GoldenCheck::Bless(writer) = &mut golden {
            writer.begin(case, network)?;
        }
        export.iter_mut().try_for_each(|export| export.begin(case, network))?;
        let monitor = (!plan.invariants.is_empty())
            .then(|| Monitor::new(&plan.invariants, network, tolerance));
        Ok(Self {
            plan,
            step,
            frames: 0,
            recent: Recent::new(network),
            golden,
            monitor,
            violation: None,
            export,
            recorder,
            live: None,
        })
    }

    fn note_violation(&mut self) {
        let violation = self.monitor.as_ref().and_then(|monitor| monitor.violation.clone());
        self.violation = violation.map(|Violation { invariant, expected, found }| {
            let place = self.plan.invariants[invariant].place.clone();
            Failure { place, expected, found, context: self.recent.lines(), ..Failure::default() }
        });
    }

    /// Ends the traces: the steps were over at `end`, and the bus was left at `left`.
    pub(super) fn close(
        &mut self,
        end: Instant,
        left: Instant,
        case: &mut Case,
    ) -> Result<(), Error> {
        case.frames = self.frames;
        case.bus_time_ns = end.as_nanos();
        if self.monitor.as_mut().is_some_and(|monitor| monitor.finish(end)) {
            self.note_violation();
        }
        if let GoldenCheck::Bless(writer) = &mut self.golden {
            writer.end(end)?;
        }
        self.export.iter_mut().try_for_each(|export| export.end(left))
    }

    /// Adds what the invariants did not watch. A run that ended early could not watch it all.
    pub(super) fn warn_of_invariants(&self, complete: bool, case: &mut Case) {
        let Some(monitor) = self.monitor.as_ref().filter(|_| self.violation.is_none()) else {
            return;
        };
        let trials = self.plan.invariants.iter().zip(&monitor.trials);
        for (invariant, _) in trials.filter(|(_, count)| **count == 0) {
            let warning = invariant.untested();
            match complete {
                true => case.warn_and_remark_as(warning, invariant.untested_remark()),
                false => case.remarks.push(warning.message),
            }
        }
        case.warnings.extend(monitor.doubts().filter(|_| complete));
    }

    /// The failure to report when a step failed. A broken invariant came earlier.
    pub(super) fn explain(self, failure: Failure) -> Failure {
        let difference = match self.golden {
            GoldenCheck::Exact(comparison) => comparison.abandon().map(|it| it.difference),
            _ => None,
        };
        let help = difference
            .map(|it| format!("the run first left its golden at {}:{}", it.file, it.line));
        self.violation.unwrap_or(Failure { context: self.recent.lines(), help, ..failure })
    }

    /// The failure, if there is one, of a run whose steps all passed.
    pub(super) fn judge(
        self,
        last_step: usize,
        (end, tolerance): (Instant, Duration),
        case: &mut Case,
    ) -> Result<Option<Failure>, Error> {
        let mismatch = match self.golden {
            GoldenCheck::None(missing) => return Ok(self.violation.or(missing)),
            GoldenCheck::Bless(_) => return Ok(self.violation),
            GoldenCheck::Exact(comparison) => {
                let mismatch = comparison.finish(end, &self.recent, last_step)?;
                mismatch.map(|it| Failure { place: self.plan.place(it.step), ..it.into_failure() })
            }
            GoldenCheck::RigComparison(comparison) => {
                let (mismatch, relaxations) = comparison.finish(end, tolerance)?;
                case.remarks.extend(relaxations);
                mismatch
            }
        };
        case.golden = if mismatch.is_some() { GoldenUse::Differed } else { GoldenUse::Matched };
        Ok(self.violation.or(mismatch))
    }
}
