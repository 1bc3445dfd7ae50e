//! Seeded search for a schedule of faults and commands that breaks an invariant.
//!
//! A trial plays the scenario up to some step, then a list of timed moves, then recovers.

mod generate;
mod moves;
mod rng;
mod shrink;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::path::Path;

use canrig_input::Diagnostic;
use canrig_reports::{Failure, Warning};
use canrig_wire::{Duration, Frame, Instant};

use crate::Error;
use crate::base::bus::{Bus, CurrentStep, Event, Observer, Port};
use crate::engine::invariants::{Invariant, Monitor, Rule, Standard, UNTESTED, recovery};
use crate::engine::master::{Master, StepError};
use crate::engine::scenario::{DerivedScenario, Plan, PlanError, RunState, Scenario};
use crate::observe::trace::{Live, Recent};
pub(crate) use generate::FaultSet;
use moves::Move;
use rng::Rng;

/// The wait after the last move, so that it can take effect.
const SETTLE_TIME: Duration = Duration::from_millis(100);
/// How many of the master's frames from the undisturbed run are kept for trials.
const MAX_REMEMBERED: usize = 10_000;

pub(crate) struct Explorer<'a> {
    plan: &'a Plan,
    connect: &'a (dyn Fn() -> Result<Box<dyn Bus>, Error> + Sync),
    fault_set: &'a FaultSet,
    /// The scenario's own, then the standard ones that it does not name.
    pub(crate) invariants: Vec<Invariant>,
    /// What the master sent in an undisturbed run.
    master_frames: Vec<(Instant, Frame)>,
    /// The warnings of that run.
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Trial {
    /// How many of the scenario's steps come first.
    pub(crate) steps: usize,
    pub(crate) moves: Vec<Move>,
}

/// What a trial broke.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct BrokenInvariant {
    /// The invariant's place in the list; `None` if a node crashed or hung.
    invariant: Option<usize>,
    pub(crate) failure: Failure,
}

pub(crate) struct TrialResult {
    pub(crate) trial: Trial,
    pub(crate) broken: Option<BrokenInvariant>,
    /// How often each invariant was put to the test.
    pub(crate) trials: Vec<u64>,
    pub(crate) frames: u64,
}

struct Observers<'a> {
    monitor: Monitor<'a>,
    recent: Recent<'a>,
    frames: u64,
}

impl Observer for Observers<'_> {
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        self.frames += u64::from(event.frame().is_some());
        self.recent.observe(event)?;
        // The error only cuts the trial short; the monitor keeps the violation.
        if self.monitor.observe(event) { Err(Error::Usage(String::new())) } else { Ok(()) }
    }
}

impl<'a> Explorer<'a> {
    /// Runs the scenario once undisturbed, which must pass.
    pub(crate) fn prepare(
        plan: &'a Plan,
        connect: &'a (dyn Fn() -> Result<Box<dyn Bus>, Error> + Sync),
        fault_set: &'a FaultSet,
        standard: &[Standard],
        mut live: Option<Live<'_>>,
    ) -> Result<Self, PlanError> {
        let mut invariants = plan.invariants.clone();
        let has_canopen = plan.network.members.iter().any(|member| member.canopen_id().is_some());
        for &wanted in standard {
            if has_canopen && !plan.invariants.iter().any(|it| it.rule.name() == wanted.name()) {
                invariants.push(Invariant { rule: Rule::Standard(wanted, None), place: None });
            }
        }
        if invariants.is_empty() {
            let cause = "there is no invariant to watch: the standard ones are for CANopen nodes";
            return Err(PlanError::Error(Error::Usage(cause.into())));
        }
        let mut bus = connect().map_err(PlanError::Error)?;
        let mut master_frames = Vec::new();
        let mut recent = Recent::new(&plan.network);
        let mut monitor = Monitor::new(&plan.invariants, &plan.network, Duration::ZERO);
        let step = CurrentStep::default();
        bus.follow_steps(&step);
        let mut remember = |event: &Event| {
            live.iter_mut().for_each(|live| live.event(event));
            monitor.observe(event);
            if event.source == Port::MASTER && master_frames.len() < MAX_REMEMBERED {
                master_frames.extend(event.frame().map(|frame| (event.time, *frame)));
            }
            let _ = recent.observe(event);
        };
        let mut run = RunState::new(Master::new(&mut *bus, &mut remember), plan);
        let mut played = plan.play(&mut run, &step);
        let mut warnings = std::mem::take(&mut run.warnings);
        drop(run);
        if let Err(PlanError::Failed(failure)) = &mut played {
            failure.context = recent.lines();
            failure.help =
                Some("the scenario must pass undisturbed before it can be explored".into());
        }
        played?;
        bus.finish().map_err(PlanError::Error)?;
        warnings.extend(plan.unstruck(&*bus));
        // The trials may yet test what this run did not.
        warnings.extend(monitor.doubts().filter(|it| it.kind != UNTESTED));
        Ok(Self { plan, connect, fault_set, invariants, master_frames, warnings })
    }

    pub(crate) fn explore(&self, seed: u64) -> Result<TrialResult, Error> {
        let mut rng = Rng(seed);
        let all = self.plan.step_count();
        let steps = if rng.one_in(2) { all } else { 1 + rng.below(all as u64) as usize };
        let mut outcome = self.run(steps, |run| generate::moves(&mut rng, self, run))?;
        if let Some(broken) = &outcome.broken
            && self.steps_prevent_recovery(steps, broken)?
        {
            outcome.broken = None;
        }
        Ok(outcome)
    }

    /// The node is not to blame if it cannot recover even with no move, as without mains.
    fn steps_prevent_recovery(
        &self,
        steps: usize,
        broken: &BrokenInvariant,
    ) -> Result<bool, Error> {
        Ok(self.is_recovery(broken) && self.run(steps, |_| Vec::new())?.broken.is_some())
    }

    fn recovery(&self) -> Option<usize> {
        let is_recovery = |it: &Invariant| matches!(it.rule, Rule::Standard(Standard::Recovery, _));
        self.invariants.iter().position(is_recovery)
    }

    fn is_recovery(&self, broken: &BrokenInvariant) -> bool {
        broken.invariant.is_some() && broken.invariant == self.recovery()
    }

    fn run(
        &self,
        steps: usize,
        choose: impl FnOnce(&RunState<'_>) -> Vec<Move>,
    ) -> Result<TrialResult, Error> {
        let network = &self.plan.network;
        let mut bus = (self.connect)()?;
        let monitor = Monitor::new(&self.invariants, network, Duration::ZERO);
        let mut observers = Observers { monitor, recent: Recent::new(network), frames: 0 };
        let mut run = RunState::new(Master::new(&mut *bus, &mut observers), self.plan);
        let mut moves = Vec::new();
        let played = match self.plan.play_first(steps, &mut run, &Cell::default()) {
            Err(PlanError::Error(error)) => Err(error.into()),
            Err(PlanError::Failed(failure)) => {
                let cause = format!("the nodes do not act alike in every run: {}", failure.found);
                return Err(Error::Rig(cause));
            }
            Ok(()) => {
                moves = choose(&run);
                self.disturb(&mut run.master, &moves)
            }
        };
        let played = played.and_then(|()| Ok(run.master.finish().map(drop)?));
        drop(run);
        observers.monitor.finish(bus.now());
        let Observers { monitor: Monitor { violation, mut trials, .. }, recent, frames } =
            observers;
        let broke = |invariant: Option<usize>, expected, found| {
            let place = invariant.and_then(|place| self.invariants[place].place.clone());
            let context = recent.lines();
            let failure = Failure { place, expected, found, context, ..Failure::default() };
            Some(BrokenInvariant { invariant, failure })
        };
        let broken = match (violation, played) {
            (Some(it), _) => broke(Some(it.invariant), it.expected, it.found),
            (None, Err(StepError::Failed { expected, found })) => {
                broke(self.recovery(), expected, found)
            }
            (None, Err(StepError::Error(Error::Rig(found)))) => {
                broke(None, "every node keeps running".into(), found)
            }
            (None, Err(StepError::Error(error))) => return Err(error),
            (None, Ok(())) => {
                self.recovery().into_iter().for_each(|place| trials[place] += 1);
                None
            }
        };
        Ok(TrialResult { trial: Trial { steps, moves }, broken, trials, frames })
    }

    fn disturb(&self, master: &mut Master<'_>, moves: &[Move]) -> Result<(), StepError> {
        moves::play(master, moves)?;
        master.wait(SETTLE_TIME)?;
        match self.recovery() {
            Some(_) => recovery::recover(master, &self.plan.network, recovery::DEFAULT_TIMEOUT),
            None => Ok(()),
        }
    }

    /// The name of what was broken.
    pub(crate) fn name(&self, broken: &BrokenInvariant) -> &'static str {
        broken.invariant.map_or("crash", |place| self.invariants[place].rule.name())
    }

    /// The trial as a scenario that fails in the same way, for a file in `folder`.
    pub(crate) fn as_scenario(
        &self,
        (scenario, case): (&Scenario, usize),
        (trial, broken): (&Trial, &BrokenInvariant),
        name: &str,
        folder: &Path,
    ) -> Result<String, Diagnostic> {
        let mut steps = moves::as_steps(&trial.moves, &self.plan.network);
        steps.push(format!("wait: {SETTLE_TIME}"));
        steps.extend(self.recovery().map(|_| "recover".to_owned()));
        // A standard invariant that the scenario did not name must be named in the new one.
        let is_added = broken.invariant.is_some_and(|place| place >= self.plan.invariants.len());
        let added = (is_added && !self.is_recovery(broken)).then(|| self.name(broken).to_owned());
        let invariants = added.as_slice();
        let derived =
            DerivedScenario { name, kept_steps: trial.steps, steps: &steps, invariants, folder };
        scenario.rewrite(case, &derived)
    }
}
