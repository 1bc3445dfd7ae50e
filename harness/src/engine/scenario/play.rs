//! Plays a plan.

use std::cell::Cell;

use canrig_input::text::abridged;
use canrig_reports::Failure;
use canrig_wire::od::Value;
use canrig_wire::{Duration, Pattern};

use super::file::Version;
use super::plan::{Expectation, Loop, Op, OpKind, Plan, Test, add_identifiers};
use super::run_state::RunState;
use super::steps::take_samples;
use crate::Error;
use crate::engine::master::StepError;

/// Why a plan did not get to its end.
#[derive(Debug)]
pub(crate) enum PlanError {
    Failed(Box<Failure>),
    Error(Error),
}

/// A value that a failure quotes can be as long as a file.
const MAX_MESSAGE: usize = 2000;

/// For each open loop: the op that ends it, and the rounds that are done.
type Rounds = Vec<(usize, u64)>;

impl Plan {
    /// Plays every step. `current` tells an observer which is under way, for [`place`](Self::place).
    pub(crate) fn play(
        &self,
        run: &mut RunState<'_>,
        current: &Cell<Option<usize>>,
    ) -> Result<(), PlanError> {
        self.play_first(self.step_count(), run, current)
    }

    /// As [`play`](Self::play), up to and including the step with this number, counted from 1.
    pub(crate) fn play_first(
        &self,
        steps: usize,
        run: &mut RunState<'_>,
        current: &Cell<Option<usize>>,
    ) -> Result<(), PlanError> {
        let ops = &self.ops[..self.step_ends[..steps].last().copied().unwrap_or(0)];
        let mut rounds = Rounds::new();
        // How the condition of the innermost loop has just failed.
        let mut unmet = None;
        let mut next = 0;
        while let Some(op) = ops.get(next) {
            let at = next;
            next += 1;
            if let OpKind::Repeat(repeat) = &op.kind {
                let done = rounds.pop_if(|(end, _)| *end == at).map_or(1, |(_, done)| done + 1);
                let unmet = unmet.take();
                let goes_on = done < repeat.times && (unmet.is_some() || !repeat.until);
                repeat.set_index(run, if goes_on { done } else { 0 });
                if goes_on {
                    rounds.push((at, done));
                    next = repeat.start;
                } else if let Some((expected, found)) = unmet {
                    let expected = format!("{expected}, after {done} rounds of `repeat` at most");
                    return Err(run.stopped(StepError::Failed { expected, found }, &rounds));
                }
                continue;
            }
            current.set(Some(at));
            run.master.failure_ends_run = op.condition_of.is_none();
            run.master.recall(&op.recall);
            let outcome = run.play(op, &op.keep);
            if op.recall.is_empty() {
                run.master.forget_recalled();
            }
            match (outcome, op.condition_of) {
                (Ok(()), _) => {}
                (Err(StepError::Failed { expected, found }), Some(end)) => {
                    unmet = Some((expected, found));
                    next = end;
                }
                (Err(error), _) => {
                    let error = run.with_clues(error);
                    return Err(run.stopped(error, &rounds));
                }
            }
        }
        run.master.failure_ends_run = false;
        run.master.keep(&[]);
        // What the last step caused at once belongs to the run.
        run.master.wait(Duration::ZERO).map_err(|error| run.stopped(error.into(), &[]))
    }
}

impl Loop {
    fn set_index(&self, run: &mut RunState<'_>, round: u64) {
        if let Some(index) = &self.index {
            run.values.insert(index.clone(), Value::Integer(round.into()));
        }
    }
}

impl RunState<'_> {
    fn play(&mut self, op: &Op, keep: &[Pattern]) -> Result<(), StepError> {
        self.origin.clone_from(&op.origin);
        self.version = op.version;
        self.began = self.master.now();
        self.master.forget_clues();
        op.mode_bits.iter().for_each(|bit| self.warn_of_mode(bit));
        self.master.keep(keep);
        match &op.kind {
            OpKind::Act(action) => {
                self.master.set_mark();
                let done = action(self);
                self.warn_of_image();
                done
            }
            OpKind::Wait(duration) => {
                self.check_event_limit(*duration)?;
                Ok(self.master.wait_and_mark(*duration)?)
            }
            OpKind::Expect(group) => self.expect(group, keep),
            OpKind::Late(step) => step.compile(self)?.iter().try_for_each(|op| self.play(op, keep)),
            OpKind::Repeat(_) => Ok(()),
        }
    }

    fn expect(&mut self, group: &[Expectation], keep: &[Pattern]) -> Result<(), StepError> {
        let in_order = self.version == Version::Two;
        if in_order {
            self.master.advance_mark();
        }
        if group.len() > 1 {
            let mut keep = keep.to_vec();
            add_identifiers(&mut keep, group.iter().flat_map(Expectation::identifiers).copied());
            self.master.keep(&keep);
        }
        self.master.begin_expectations(group.len() > 1);
        let met = self.meet(group);
        self.master.end_expectations();
        if in_order {
            self.master.advance_mark();
        }
        met
    }

    /// Samples must be taken as time passes, while frames can be looked at afterwards.
    fn meet(&mut self, group: &[Expectation]) -> Result<(), StepError> {
        take_samples(self, group)?;
        for Expectation { origin, test } in group {
            if let Test::Frames(action, _) = test {
                self.origin.clone_from(origin);
                self.master.forget_clues();
                action(self)?;
            }
        }
        Ok(())
    }

    fn with_clues(&mut self, error: StepError) -> StepError {
        let StepError::Failed { expected, found } = error else { return error };
        let hold = self.master.hold().unwrap_or_default();
        match self.master.late_reply() {
            Ok(late) => StepError::failed(expected, found + &late.unwrap_or_default() + &hold),
            Err(error) => error.into(),
        }
    }

    fn stopped(&self, error: StepError, rounds: &[(usize, u64)]) -> PlanError {
        match error {
            StepError::Failed { expected, mut found } => {
                if let Some((_, done)) = rounds.last() {
                    found += &format!(" (after {done} rounds of `repeat`)");
                }
                let place = Some(self.origin.place());
                let [expected, found] =
                    [expected, found].map(|it| abridged(&it, MAX_MESSAGE).into_owned());
                PlanError::Failed(Failure { place, expected, found, ..Failure::default() }.into())
            }
            StepError::Error(Error::Usage(cause)) => {
                PlanError::Error(self.origin.source.error(self.origin.span, cause).into())
            }
            StepError::Error(error) => PlanError::Error(error),
        }
    }
}
