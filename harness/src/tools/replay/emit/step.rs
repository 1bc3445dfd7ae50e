//! A step of the scenario, at the time of the capture at which it happened.

use canrig_wire::canopen::{DriveState, NodeId};
use canrig_wire::{CanId, Duration, Frame, Instant};

#[derive(Debug, Clone)]
pub(super) struct Step {
    pub(super) time: Instant,
    pub(super) kind: StepKind,
    /// Shrinking keeps it.
    pub(super) fixed: bool,
    /// Written above it.
    pub(super) comment: Option<&'static str>,
}

#[derive(Debug, Clone)]
pub(super) enum StepKind {
    /// A step in its final words, and the time that it takes.
    Act(String, Duration),
    /// It comes before the capture's clock starts.
    Prepare(String),
    /// One frame, or with a period the start or the change of a cyclic one.
    Send {
        frame: Frame,
        form: SendForm,
        every: Option<Duration>,
    },
    /// The end of a cyclic frame.
    Stop(CanId),
    Expect(Expectation),
}

/// The named step that sends a frame.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum SendForm {
    Raw,
    Sync,
    /// With the keys that follow `every`.
    Heartbeat(String),
    Guarding(String),
    Pdo {
        /// Those that name the PDO.
        keys: String,
        /// Each object with its value.
        values: Vec<(String, String)>,
        /// Whether values that have not changed are written too.
        names_all: bool,
    },
}

#[derive(Debug, Clone)]
pub(super) struct Expectation {
    pub(super) verb: &'static str,
    pub(super) keys: String,
    /// How much later than in the capture it may come; `None` leaves the default.
    pub(super) late: Option<Duration>,
    /// How much sooner; `None` is any.
    pub(super) early: Option<Duration>,
    /// It samples a state, which the model may pass at a slightly different point of the script.
    pub(super) optional: bool,
    /// The node whose state it reads, with the state before and the one that is expected.
    pub(super) change: Option<(NodeId, Option<DriveState>, DriveState)>,
}

impl Expectation {
    /// One with no bounds of time.
    pub(super) fn new(verb: &'static str, keys: String, optional: bool) -> Self {
        Self { verb, keys, late: None, early: None, optional, change: None }
    }
}

impl Step {
    pub(super) fn new(time: Instant, kind: StepKind) -> Self {
        Self { time, kind, fixed: false, comment: None }
    }

    pub(super) fn changes_something(&self) -> bool {
        match &self.kind {
            StepKind::Expect(_) => self.is_boot_up(),
            StepKind::Act(text, _) => !text.starts_with("read"),
            _ => true,
        }
    }

    pub(super) fn is_boot_up(&self) -> bool {
        self.expectation().is_some_and(|it| it.verb == "expect_boot")
    }

    pub(super) fn expectation(&self) -> Option<&Expectation> {
        match &self.kind {
            StepKind::Expect(expectation) => Some(expectation),
            _ => None,
        }
    }

    pub(super) fn is_optional(&self) -> bool {
        self.expectation().is_some_and(|it| it.optional)
    }

    /// Drops the lower bound of an expectation, and says whether it had one.
    pub(super) fn loosen(&mut self) -> bool {
        match &mut self.kind {
            StepKind::Expect(expectation) => expectation.early.take().is_some(),
            _ => false,
        }
    }
}
