//! Seeded search for a schedule of faults and commands that breaks an invariant.
//!
//! A trial plays the scenario up to some step, then a list of timed moves, then recovers.

mod dice;
mod generate;
mod moves;
mod shrink;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::path::Path;

use canrig_input::Diagnostic;
use canrig_reports::Failure;
use canrig_wire::{Duration, Frame, Instant};

use crate::Error;
use crate::base::bus::{Bus, Event, Observer, Port};
use crate::engine::invariants::{Invariant, Monitor, Rule, Standard, recovery};
use crate::engine::master::{Master, StepError};
use crate::engine::scenario::{DerivedScenario, Plan, Scenario, Stage, Stopped};
use crate::observe::trace::Recent;
use dice::Dice;
pub(crate) use generate::FaultSet;
use moves::Move;

/// Lets the last move take effect.
const AFTERMATH: Duration = Duration::from_millis(100);
/// Of the scenario's own frames, those that trials may draw on.
const MAX_REMEMBERED: usize = 10_000;

pub(crate) struct Explorer<'a> {
    plan: &'a Plan,
    connect: &'a (dyn Fn() -> Result<Box<dyn Bus>, Error> + Sync),
    repertoire: &'a FaultSet,
    /// The scenario's own, then the standard ones that it does not name.
    pub(crate) invariants: Vec<Invariant>,
    /// What the master sent in an undisturbed run.
    script: Vec<(Instant, Frame)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Trial {
    /// How many of the scenario's steps come first.
    pub(crate) steps: usize,
    pub(crate) moves: Vec<Move>,
}

/// What a trial broke.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Breach {
    /// The invariant's place in the list; `None` if a node crashed or hung.
    invariant: Option<usize>,
    pub(crate) failure: Failure,
}

pub(crate) struct Outcome {
    pub(crate) trial: Trial,
    pub(crate) breach: Option<Breach>,
    /// How often each invariant was put to the test.
    pub(crate) trials: Vec<u64>,
    pub(crate) frames: u64,
}

struct Audience<'a> {
    monitor: Monitor<'a>,
    recent: Recent<'a>,
    frames: u64,
}

impl Observer for Audience<'_> {
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        self.frames += u64::from(event.frame().is_some());
        self.recent.observe(event)?;
        // The error only cuts the trial short; the monitor keeps the violation.
        if self.monitor.observe(event) { Err(Error::Usage(String::new())) } else { Ok(()) }
    }
}

impl<'a> Explorer<'a> {
    /// Runs the scenario once undisturbed. The inner error is its failure.
    pub(crate) fn new(
        plan: &'a Plan,
        connect: &'a (dyn Fn() -> Result<Box<dyn Bus>, Error> + Sync),
        repertoire: &'a FaultSet,
        standard: &[Standard],
    ) -> Result<Result<Self, Failure>, Error> {
        let mut invariants = plan.invariants.clone();
        if plan.network.members.iter().any(|member| member.canopen_id().is_some()) {
            let named = |wanted: &&Standard| {
                plan.invariants.iter().any(|it| it.rule.name() == wanted.name())
            };
            let others = standard.iter().filter(|it| !named(it));
            invariants.extend(
                others.map(|it| Invariant { rule: Rule::Standard(*it, None), place: None }),
            );
        }
        if invariants.is_empty() {
            let cause = "there is no invariant to watch: the standard ones are for CANopen nodes";
            return Err(Error::Usage(cause.into()));
        }
        let (mut bus, mut script, mut recent) =
            (connect()?, Vec::new(), Recent::new(&plan.network));
        let mut remember = |event: &Event| {
            let sent = event
                .frame()
                .filter(|_| event.source == Port::MASTER && script.len() < MAX_REMEMBERED);
            script.extend(sent.map(|frame| (event.time, *frame)));
            let _ = recent.observe(event);
        };
        let played = plan
            .play(&mut Stage::new(Master::new(&mut *bus, &mut remember), plan), &Cell::default());
        match played {
            Ok(()) => Ok(Ok(Self { plan, connect, repertoire, invariants, script })),
            Err(Stopped::Error(error)) => Err(error),
            Err(Stopped::Failed(failure)) => {
                let help =
                    Some("the scenario must pass undisturbed before it can be explored".into());
                Ok(Err(Failure { context: recent.lines(), help, ..*failure }))
            }
        }
    }

    pub(crate) fn explore(&self, seed: u64) -> Result<Outcome, Error> {
        let mut dice = Dice::new(seed);
        let all = self.plan.step_count();
        let steps = if dice.one_in(2) { all } else { 1 + dice.below(all as u64) as usize };
        let mut outcome = self.run(steps, |stage| generate::moves(&mut dice, self, stage))?;
        // Recovery cannot be asked of a scenario that itself leaves the node beyond it, say without mains.
        if outcome.breach.as_ref().is_some_and(|breach| self.is_recovery(breach))
            && self.replay(&Trial { steps, moves: Vec::new() })?.is_some()
        {
            outcome.breach = None;
        }
        Ok(outcome)
    }

    fn replay(&self, trial: &Trial) -> Result<Option<Breach>, Error> {
        Ok(self.run(trial.steps, |_| trial.moves.clone())?.breach)
    }

    fn recovery(&self) -> Option<usize> {
        self.invariants
            .iter()
            .position(|it| matches!(it.rule, Rule::Standard(Standard::Recovery, _)))
    }

    fn is_recovery(&self, breach: &Breach) -> bool {
        breach.invariant.is_some() && breach.invariant == self.recovery()
    }

    fn run(
        &self,
        steps: usize,
        choose: impl FnOnce(&Stage<'_>) -> Vec<Move>,
    ) -> Result<Outcome, Error> {
        let (network, mut bus) = (&self.plan.network, (self.connect)()?);
        let monitor = Monitor::new(&self.invariants, network, Duration::ZERO);
        let mut audience = Audience { monitor, recent: Recent::new(network), frames: 0 };
        let mut stage = Stage::new(Master::new(&mut *bus, &mut audience), self.plan);
        let mut moves = Vec::new();
        let played = match self.plan.play_first(steps, &mut stage, &Cell::default()) {
            Err(Stopped::Error(error)) => Err(error.into()),
            Err(Stopped::Failed(failure)) => {
                return Err(Error::Rig(format!(
                    "the nodes do not act alike in every run: {}",
                    failure.found
                )));
            }
            Ok(()) => {
                moves = choose(&stage);
                self.disturb(&mut stage.master, &moves)
            }
        };
        let played = played.and_then(|()| Ok(stage.master.finish().map(drop)?));
        drop(stage);
        audience.monitor.finish(bus.now());
        let Audience { monitor: Monitor { violation, mut trials, .. }, recent, frames } = audience;
        let breach = match (violation, played) {
            (Some(violation), _) => {
                Some((Some(violation.invariant), violation.expected, violation.found))
            }
            (None, Err(StepError::Failed { expected, found })) => {
                Some((self.recovery(), expected, found))
            }
            (None, Err(StepError::Error(Error::Rig(found)))) => {
                Some((None, "every node keeps running".into(), found))
            }
            (None, Err(StepError::Error(error))) => return Err(error),
            (None, Ok(())) => {
                self.recovery().into_iter().for_each(|place| trials[place] += 1);
                None
            }
        };
        let breach = breach.map(|(invariant, expected, found)| {
            let place = invariant.and_then(|place| self.invariants[place].place.clone());
            Breach {
                invariant,
                failure: Failure {
                    place,
                    expected,
                    found,
                    context: recent.lines(),
                    ..Failure::default()
                },
            }
        });
        Ok(Outcome { trial: Trial { steps, moves }, breach, trials, frames })
    }

    fn disturb(&self, master: &mut Master<'_>, moves: &[Move]) -> Result<(), StepError> {
        moves::play(master, moves)?;
        master.wait(AFTERMATH)?;
        match self.recovery() {
            Some(_) => recovery::recover(master, &self.plan.network, recovery::PATIENCE),
            None => Ok(()),
        }
    }

    /// The name of what was broken.
    pub(crate) fn name(&self, breach: &Breach) -> &'static str {
        breach.invariant.map_or("crash", |place| self.invariants[place].rule.name())
    }

    /// The trial as a scenario that fails in the same way, for a file in `folder`.
    pub(crate) fn as_scenario(
        &self,
        (scenario, case): (&Scenario, usize),
        (trial, breach): (&Trial, &Breach),
        name: &str,
        folder: &Path,
    ) -> Result<String, Diagnostic> {
        let mut steps = moves::as_steps(&trial.moves, &self.plan.network);
        steps.push(format!("wait: {AFTERMATH}"));
        steps.extend(self.recovery().map(|_| "recover".to_owned()));
        let added = breach
            .invariant
            .filter(|place| *place >= self.plan.invariants.len() && !self.is_recovery(breach));
        let invariants: Vec<String> = added.iter().map(|_| self.name(breach).to_owned()).collect();
        scenario.rewrite(
            case,
            &DerivedScenario {
                name,
                kept_steps: trial.steps,
                steps: &steps,
                invariants: &invariants,
                folder,
            },
        )
    }
}
