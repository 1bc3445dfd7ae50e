//! What a bus reports.

use std::fmt;

use canrig_wire::node::{ErrorState, Milestone};
use canrig_wire::{ErrorCause, Frame, Instant};

use super::{Counters, FaultKind, Injection, Port};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Event {
    pub(crate) time: Instant,
    pub(crate) source: Port,
    pub(crate) kind: EventKind,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum EventKind {
    /// The frame ended, and was acknowledged.
    Frame(Frame),
    /// An error frame ended. A real bus does not tell which frame it destroyed.
    Error {
        cause: ErrorCause,
        frame: Option<Frame>,
        counters: Counters,
    },
    /// The controller's error state changed.
    State(ErrorState),
    /// The source lost a frame.
    Lost(Loss, Frame),
    FaultBegan(Box<Injection>),
    FaultEnded(FaultKind),
    /// Something was done to the node other than through the bus, such as `LI1 on`.
    Input(Box<str>),
    /// From inside a model; never part of a trace.
    Milestone(Box<Milestone>),
}

impl Event {
    #[inline]
    pub(crate) fn frame(&self) -> Option<&Frame> {
        match &self.kind {
            EventKind::Frame(frame) => Some(frame),
            _ => None,
        }
    }
}

/// Why a frame went missing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Loss {
    /// The receive FIFO was full.
    Overrun,
    QueueFull,
    /// The sender was bus-off.
    BusOff,
    /// An injected fault took it.
    Dropped,
}

/// The spelling in a trace.
impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Frame(frame) => write!(f, "{frame}"),
            Self::Error { cause, frame, counters } => {
                write!(f, "error {cause}")?;
                frame.iter().try_for_each(|frame| write!(f, " {frame}"))?;
                write!(f, " tec={} rec={}", counters.transmit, counters.receive)
            }
            Self::State(state) => write!(f, "state {state}"),
            Self::Lost(loss, frame) => write!(f, "lost {loss} {frame}"),
            Self::FaultBegan(injection) => write!(f, "inject {injection}"),
            Self::FaultEnded(kind) => write!(f, "clear {kind}"),
            Self::Input(text) => write!(f, "set {text}"),
            Self::Milestone(milestone) => write!(f, "reached {milestone:?}"),
        }
    }
}
