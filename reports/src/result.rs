//! What a run found.

use std::sync::Arc;

use canrig_wire::Instant;
use serde::Serialize;

use crate::warning::NO_WARNING;
use crate::{Recording, TestedNode, Warning};

/// The result of one command.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Report {
    /// `run`, `check`, `replay` or `explore`.
    pub command: String,
    /// The real bus or the firmware that took part, if any did.
    pub rig: Option<String>,
    /// The seed, if chance took part.
    pub seed: Option<u64>,
    /// What the verdicts do not show, in whole sentences.
    pub disclaimers: Vec<String>,
    /// The warnings that belong to no case.
    pub warnings: Vec<Warning>,
    /// In a stable order.
    pub cases: Vec<Case>,
}

/// One scenario, one case of its matrix, or one conformance case.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Case {
    /// Its title.
    pub name: String,
    /// Its file, or its stable id if it has no file.
    pub file: String,
    /// The document from which its expectations come.
    pub source: Option<String>,
    /// Its tags.
    pub tags: Vec<String>,
    /// What stood behind each node. It is empty if the case did not get to a bus.
    pub nodes: Vec<TestedNode>,
    /// How it ended.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// What part a golden trace had.
    pub golden: Golden,
    /// What blessing did to the golden, which the cases of a file share.
    pub blessing: Option<Blessing>,
    /// Reasons to doubt that the case tested what it seems to.
    pub warnings: Vec<Warning>,
    /// What the reader should know although it decided nothing.
    pub remarks: Vec<String>,
    /// The remarks that only repeat a warning, for programs.
    #[serde(skip)]
    pub repeated_remarks: Vec<String>,
    /// Frames that were on the wire.
    pub frames: u64,
    /// How long it took in the bus's time.
    pub bus_time_ns: u64,
    /// How long it took by the wall clock. Only JUnit shows it, so that all else is repeatable.
    #[serde(skip)]
    pub elapsed: std::time::Duration,
    /// Its traffic, if a report asked for that.
    #[serde(skip)]
    pub recording: Option<Arc<Recording>>,
}

impl Case {
    /// When it went wrong, if it did: at the first difference, or else where the run ended.
    /// A denied warning has no time.
    pub fn failure_time(&self) -> Option<Instant> {
        let (Verdict::Failed { failure } | Verdict::Waived { failure, .. }) = &self.verdict else {
            return None;
        };
        if failure.expected == NO_WARNING {
            return None;
        }
        let sides =
            failure.difference.iter().flat_map(|it| [it.expected.first(), it.found.first()]);
        let first = sides.flatten().map(|line| Instant::from_nanos(line.time_ns)).min();
        first.or(self.recording.as_ref().map(|recording| recording.span.end))
    }
}

/// How a case ended.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
pub enum Verdict {
    /// Every check was made, and held.
    Passed,
    /// A check did not hold.
    Failed {
        /// Which, and how.
        failure: Box<Failure>,
    },
    /// A check did not hold, and the user has accepted that.
    Waived {
        /// Why it is accepted.
        reason: String,
        /// Which check, and how.
        failure: Box<Failure>,
    },
    /// It could not be tried here.
    Skipped {
        /// What was lacking.
        reason: String,
    },
    /// There is no verdict, because of bad input or a problem with the rig.
    Error {
        /// The cause, on one or more lines.
        message: String,
        /// 2 for bad input, 3 for the rig or the file system.
        exit_code: u8,
    },
}

/// A case that nobody judged has not passed.
impl Default for Verdict {
    fn default() -> Self {
        Self::Error { message: "the case did not run".into(), exit_code: 3 }
    }
}

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Self {
        Self::Failed { failure: failure.into() }
    }
}

/// What part a golden trace had in a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Golden {
    /// There is none, or the case ended before it could be compared.
    #[default]
    None,
    /// The run equals it.
    Matched,
    /// The run differs from it.
    Differed,
    /// It was written from this run, or held this run already.
    Blessed,
}

/// What blessing did to a golden.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "change", rename_all = "snake_case")]
pub enum Blessing {
    /// There was none.
    New,
    /// It held other events.
    Changed {
        /// The new golden's first line that differs.
        place: Place,
        /// What stood there.
        was: String,
    },
    /// It held these events already, and was left alone.
    Unchanged,
}

/// A check that did not hold.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize)]
pub struct Failure {
    /// The line of the user's file that asked for it.
    pub place: Option<Place>,
    /// What should have happened.
    pub expected: String,
    /// What happened instead.
    pub found: String,
    /// The events that led up to it.
    pub context: Vec<TraceLine>,
    /// How the run goes on from its first difference to a golden or a capture.
    pub difference: Option<Difference>,
    /// What to do next, such as the command that runs this case alone.
    pub help: Option<String>,
}

impl Failure {
    /// One with no place, context or help.
    pub fn new(expected: impl Into<String>, found: impl Into<String>) -> Self {
        Self { expected: expected.into(), found: found.into(), ..Self::default() }
    }
}

/// A line of a user's file.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize)]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// Counted from 1.
    pub line: u64,
    /// The line itself.
    pub excerpt: String,
}

/// Two traces from the first event in which they differ.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize)]
pub struct Difference {
    /// The file that holds the expected trace.
    pub file: String,
    /// The line of the first difference.
    pub line: u64,
    /// What the file has.
    pub expected: Vec<TraceLine>,
    /// What the run gave.
    pub found: Vec<TraceLine>,
}

/// One event, as in a trace.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize)]
pub struct TraceLine {
    /// From the start of the run.
    pub time_ns: u64,
    /// The node's name.
    pub sender: String,
    /// The frame or other event.
    pub event: String,
    /// The same in plain words; it may be empty.
    pub meaning: String,
}

/// How many cases ended in each way, and how many warnings there are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[expect(missing_docs, reason = "one count for each verdict")]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
    pub waived: usize,
    pub skipped: usize,
    pub errors: usize,
    pub warnings: usize,
}

impl Report {
    /// The counts.
    pub fn tally(&self) -> Tally {
        let mut tally = Tally { warnings: self.all_warnings().count(), ..Tally::default() };
        for case in &self.cases {
            *match case.verdict {
                Verdict::Passed => &mut tally.passed,
                Verdict::Failed { .. } => &mut tally.failed,
                Verdict::Waived { .. } => &mut tally.waived,
                Verdict::Skipped { .. } => &mut tally.skipped,
                Verdict::Error { .. } => &mut tally.errors,
            } += 1;
        }
        tally
    }

    /// Whether there were cases and every one was skipped.
    pub fn checked_nothing(&self) -> bool {
        !self.cases.is_empty() && self.tally().skipped == self.cases.len()
    }

    /// The highest exit status that a case calls for. A run that checked nothing gives 1.
    pub fn exit_code(&self) -> u8 {
        let codes = self.cases.iter().map(|case| match case.verdict {
            Verdict::Failed { .. } => 1,
            Verdict::Error { exit_code, .. } => exit_code,
            _ => 0,
        });
        codes.fold(self.checked_nothing().into(), u8::max)
    }
}
