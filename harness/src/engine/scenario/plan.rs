//! A checked scenario, and how it is played.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use canrig_input::{Diagnostic, Source, Span};
use canrig_reports::{Case, Failure, Place, Warning};
use canrig_wire::{CanId, Duration, Frame, Pattern};

use crate::Error;
use crate::base::bus::Need;
use crate::engine::invariants::Invariant;
use crate::engine::master::{Master, StepError};
use crate::observe::network::Network;

/// One case of a scenario.
pub(crate) struct Plan {
    pub(crate) name: String,
    /// The values of its case of the matrix.
    pub(crate) case: Option<String>,
    pub(crate) source: Option<String>,
    pub(crate) tags: Vec<String>,
    pub(crate) network: Network,
    pub(crate) event_limit: u64,
    pub(crate) needs: Vec<Need>,
    /// The error that says so, if no step can fail on what the device does.
    pub(crate) asserts_nothing: Option<Diagnostic>,
    pub(super) sdo_gap: Duration,
    pub(crate) invariants: Vec<Invariant>,
    /// How many ops there are after each of the scenario's own steps.
    pub(super) step_ends: Vec<usize>,
    pub(super) ops: Vec<Op>,
}

/// What a step does when it is played.
pub(super) trait Action:
    Fn(&mut RunState<'_>) -> Result<(), StepError> + Send + Sync + 'static
{
}
impl<F: Fn(&mut RunState<'_>) -> Result<(), StepError> + Send + Sync + 'static> Action for F {}

/// One instruction of a plan. A step compiles to one or more.
pub(super) struct Op {
    pub(super) origin: (Arc<Source>, Span),
    pub(super) kind: OpKind,
    /// The identifiers that the expectations which may come next look for.
    pub(super) keep: Vec<Pattern>,
}

pub(super) enum OpKind {
    /// Does something, and leaves the mark where it did so.
    Act(Box<dyn Action>),
    /// Looks at the frames since the mark that have these identifiers, or at none.
    Expect(Box<dyn Action>, Vec<Pattern>),
    /// Ends a loop that began at this op and runs this many times.
    Repeat { start: usize, times: u64 },
}

/// What the steps of one run share.
pub(crate) struct RunState<'a> {
    pub(crate) master: Master<'a>,
    /// The last data frame that a step sent on each identifier.
    pub(super) last_sent: BTreeMap<CanId, Frame>,
    pub(super) event_limit: u64,
    pub(crate) warnings: Vec<Warning>,
}

/// Why a plan did not get to its end.
#[derive(Debug)]
pub(crate) enum PlanError {
    Failed(Box<Failure>),
    Error(Error),
}

impl<'a> RunState<'a> {
    pub(crate) fn new(mut master: Master<'a>, plan: &Plan) -> Self {
        master.sdo_gap = plan.sdo_gap;
        master.decoder = plan.network.decoder();
        Self {
            master,
            last_sent: BTreeMap::new(),
            event_limit: plan.event_limit,
            warnings: Vec::new(),
        }
    }
}

impl Plan {
    /// Its name, with its case of the matrix.
    pub(crate) fn title(&self) -> String {
        self.case.iter().fold(self.name.clone(), |name, case| format!("{name} [{case}]"))
    }

    /// Its entry in a report, still without a verdict.
    pub(crate) fn as_case(&self, path: &Path) -> Case {
        Case {
            name: self.title(),
            file: path.display().to_string(),
            source: self.source.clone(),
            tags: self.tags.clone(),
            ..Case::default()
        }
    }

    pub(crate) fn step_count(&self) -> usize {
        self.step_ends.len()
    }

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
        // For each open loop: the op that ends it, and the rounds that are done.
        let mut rounds: Vec<(usize, u64)> = Vec::new();
        let mut next = 0;
        while let Some(op) = ops.get(next) {
            let at = next;
            next += 1;
            let outcome = match &op.kind {
                OpKind::Repeat { start, times } => {
                    let done = rounds.pop_if(|(end, _)| *end == at).map_or(1, |(_, done)| done + 1);
                    if done < *times {
                        rounds.push((at, done));
                        next = *start;
                    }
                    continue;
                }
                OpKind::Act(action) | OpKind::Expect(action, _) => {
                    current.set(Some(at));
                    run.master.keep(&op.keep);
                    if matches!(op.kind, OpKind::Act(_)) {
                        run.master.set_mark();
                    }
                    action(run)
                }
            };
            outcome.map_err(|error| self.stopped(at, error, &rounds))?;
        }
        run.master.keep(&[]);
        // What the last step caused at once belongs to the run.
        let last = current.get().unwrap_or_default();
        run.master.wait(Duration::ZERO).map_err(|error| self.stopped(last, error.into(), &[]))
    }

    /// The line of the step with this number.
    pub(crate) fn place(&self, step: usize) -> Option<Place> {
        self.ops.get(step).map(|Op { origin: (source, span), .. }| place(source, *span))
    }

    fn stopped(&self, step: usize, error: StepError, rounds: &[(usize, u64)]) -> PlanError {
        let (source, span) = &self.ops[step].origin;
        match error {
            StepError::Failed { expected, mut found } => {
                if let Some((_, done)) = rounds.last() {
                    found += &format!(" (after {done} rounds of `repeat`)");
                }
                let place = self.place(step);
                PlanError::Failed(Failure { place, expected, found, ..Failure::default() }.into())
            }
            StepError::Error(Error::Usage(cause)) => {
                PlanError::Error(source.error(*span, cause).into())
            }
            StepError::Error(error) => PlanError::Error(error),
        }
    }
}

pub(super) fn place(source: &Source, span: Span) -> Place {
    let excerpt = source.line(span.line).unwrap_or_default().to_owned();
    Place { file: source.name().to_owned(), line: span.line.into(), excerpt }
}

/// Fills in each op's `keep`. Loops lead backwards, so this repeats until nothing changes.
pub(super) fn fill_in_keep(ops: &mut [Op]) {
    // Beyond a few patterns, keeping everything is cheaper than testing each.
    const FEW: usize = 16;
    let wanted_from = |ops: &[Op], at: usize| match ops.get(at) {
        None | Some(Op { kind: OpKind::Act(_), .. }) => Vec::new(),
        Some(Op { kind: OpKind::Expect(_, own), keep, .. }) => [&own[..], keep].concat(),
        Some(Op { keep, .. }) => keep.clone(),
    };
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for at in (0..ops.len()).rev() {
            let mut wanted = wanted_from(ops, at + 1);
            if let OpKind::Repeat { start, .. } = ops[at].kind {
                wanted.extend(wanted_from(ops, start));
            }
            let keep = &mut ops[at].keep;
            for pattern in wanted {
                let same_id = |kept: &Pattern| {
                    *kept == pattern || pattern.id().is_some_and(|id| kept.matches_id(id))
                };
                if keep[..] != every_identifier() && !keep.iter().any(same_id) {
                    keep.push(pattern);
                    changed = true;
                }
                if keep.len() > FEW {
                    *keep = every_identifier().into();
                }
            }
        }
    }
}

pub(super) fn every_identifier() -> [Pattern; 2] {
    [Pattern::ANY_STANDARD, Pattern::ANY_EXTENDED]
}
