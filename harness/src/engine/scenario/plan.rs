//! A checked scenario.

use std::path::Path;
use std::sync::Arc;

use canrig_input::{Diagnostic, Source, Span};
use canrig_reports::{Case, Place, Warning};
use canrig_wire::{Duration, Pattern};

use super::file::Version;
use super::late::LateStep;
use super::modes::ModeBit;
use super::run_state::RunState;
use super::steps::Sampled;
use crate::base::bus::{Bus, Need};
use crate::engine::invariants::Invariant;
use crate::engine::master::StepError;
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
    /// Those that the text alone gives.
    pub(super) warnings: Vec<Warning>,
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

/// Where a step is written.
#[derive(Clone)]
pub(super) struct Origin {
    pub(super) source: Arc<Source>,
    pub(super) span: Span,
}

impl Origin {
    pub(super) fn place(&self) -> Place {
        let Self { source, span } = self;
        let excerpt = source.excerpt(*span);
        Place { file: source.name().to_owned(), line: span.line.into(), excerpt }
    }
}

/// One instruction of a plan. A step compiles to one or more.
pub(super) struct Op {
    pub(super) origin: Origin,
    pub(super) version: Version,
    pub(super) kind: OpKind,
    /// The identifiers that the expectations which may come next look for.
    pub(super) keep: Vec<Pattern>,
    pub(super) role: Role,
    /// The frames that later steps forbid, and that may go unseen during this one.
    pub(super) recall: Vec<Pattern>,
    pub(super) mode_bits: Vec<ModeBit>,
    /// For the condition of a loop: the op that ends the loop, where a failure leads.
    pub(super) condition_of: Option<usize>,
}

/// What an op does about the frames that a later step forbids.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It acts, or waits for an event. What came before that is meant to be left behind.
    Event,
    /// It only lets time pass, reads, or watches something else.
    Passive,
    /// As `Passive`, but these frames are accounted for.
    Counts(Pattern),
}

pub(super) enum OpKind {
    /// Does something, and leaves the mark where it did so.
    Act(Box<dyn Action>),
    Wait(Duration),
    /// One expectation, or several that start together.
    Expect(Vec<Expectation>),
    /// A step that is compiled when its turn comes, since it uses values of the run.
    Late(Box<LateStep>),
    /// Ends a loop.
    Repeat(Loop),
}

pub(super) struct Expectation {
    pub(super) origin: Origin,
    pub(super) test: Test,
}

pub(super) enum Test {
    /// Looks at the frames since the mark that have these identifiers.
    Frames(Box<dyn Action>, Vec<Pattern>),
    Samples(Sampled),
}

pub(super) struct Loop {
    /// Its first op.
    pub(super) start: usize,
    pub(super) times: u64,
    /// The name of its index in templates.
    pub(super) index: Option<String>,
    /// Whether it ends as soon as its condition holds, and fails if that never does.
    pub(super) until: bool,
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
            warnings: self.warnings.clone(),
            ..Case::default()
        }
    }

    pub(crate) fn step_count(&self) -> usize {
        self.step_ends.len()
    }

    /// The warnings for faults that met nothing, each at its step.
    pub(crate) fn unstruck(&self, bus: &dyn Bus) -> Vec<Warning> {
        let placed = |(step, warning): (Option<usize>, Warning)| Warning {
            place: step.and_then(|it| self.place(it)),
            ..warning
        };
        bus.unstruck().into_iter().map(placed).collect()
    }

    /// The line of the step with this number.
    pub(crate) fn place(&self, step: usize) -> Option<Place> {
        self.ops.get(step).map(|op| op.origin.place())
    }
}

impl Expectation {
    pub(super) fn identifiers(&self) -> &[Pattern] {
        match &self.test {
            Test::Frames(_, identifiers) => identifiers,
            Test::Samples(_) => &[],
        }
    }
}

/// Fills in each op's `keep`. Loops lead backwards, so this repeats until nothing changes.
pub(super) fn fill_in_keep(ops: &mut [Op]) {
    let wanted_from = |ops: &[Op], at: usize| match ops.get(at).map(|op| (&op.kind, &op.keep)) {
        Some((OpKind::Expect(group), keep)) => {
            group.iter().flat_map(Expectation::identifiers).chain(keep).copied().collect()
        }
        Some((OpKind::Late(step), _)) if step.is_expectation => every_identifier().into(),
        Some((OpKind::Repeat(_), keep)) => keep.clone(),
        _ => Vec::new(),
    };
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for at in (0..ops.len()).rev() {
            let mut wanted = wanted_from(ops, at + 1);
            if let OpKind::Repeat(Loop { start, .. }) = ops[at].kind {
                wanted.extend(wanted_from(ops, start));
            }
            if let Some(end) = ops[at].condition_of {
                wanted.extend(wanted_from(ops, end));
            }
            changed |= add_identifiers(&mut ops[at].keep, wanted);
        }
    }
}

/// Returns whether any was new.
pub(super) fn add_identifiers(
    keep: &mut Vec<Pattern>,
    more: impl IntoIterator<Item = Pattern>,
) -> bool {
    // Beyond a few patterns, keeping everything is cheaper than testing each.
    const FEW: usize = 16;
    let mut changed = false;
    for pattern in more {
        let same_id =
            |kept: &Pattern| *kept == pattern || pattern.id().is_some_and(|id| kept.matches_id(id));
        if keep[..] != every_identifier() && !keep.iter().any(same_id) {
            keep.push(pattern);
            changed = true;
        }
        if keep.len() > FEW {
            *keep = every_identifier().into();
        }
    }
    changed
}

pub(super) fn every_identifier() -> [Pattern; 2] {
    [Pattern::ANY_STANDARD, Pattern::ANY_EXTENDED]
}
