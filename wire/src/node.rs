//! Anything that sits on a bus.

use std::fmt;

use canrig_input::text::{bounded, excerpt};
use schemars::JsonSchema;
use serde::Deserialize;
use strum::Display;

use crate::canopen::DriveState;
use crate::{Bitrate, CanId, Frame, Instant};

/// A device's behaviour, with no I/O and no clock.
///
/// The bus tells the node the time with every call. After each call that takes `&mut self` it
/// drains [`poll_output`](Self::poll_output) and then reads [`poll_deadline`](Self::poll_deadline).
/// At power-on the node's controller is open with [`ControllerSetup::default`] and hears every
/// identifier.
pub trait Node: Send {
    /// The supply came on. All that is not kept in non-volatile memory starts anew.
    fn power_on(&mut self, now: Instant);

    /// The supply went off. No frame, event or timeout arrives until the next power-on.
    fn power_off(&mut self, _now: Instant) {}

    /// Another node's frame arrived.
    fn handle_frame(&mut self, now: Instant, frame: &Frame);

    /// The node's CAN controller reports something.
    fn handle_event(&mut self, _now: Instant, _event: ControllerEvent) {}

    /// The deadline came. Afterwards the node's deadline must lie after `now`.
    fn handle_timeout(&mut self, _now: Instant) {}

    /// The next thing that the node wants done.
    fn poll_output(&mut self) -> Option<Output>;

    /// When the node next needs [`handle_timeout`](Self::handle_timeout).
    fn poll_deadline(&self) -> Option<Instant> {
        None
    }

    /// Something happened to the device other than through the bus. This may come while the power
    /// is off. Whether it is refused must not depend on the node's state, so that a scenario can be
    /// checked before it runs.
    fn stimulate(&mut self, _now: Instant, _stimulus: &Stimulus) -> Result<(), Refusal> {
        Err(Refusal::new("this node has no inputs and no fault codes"))
    }

    /// What someone beside the device would see, such as an LED or the shaft's speed. Looking
    /// changes nothing. Whether it is refused must not depend on the node's state.
    fn probe(&self, _now: Instant, _name: &str) -> Result<Reading, Refusal> {
        Err(Refusal::new("this node has no probes"))
    }

    /// What keeps this drive from following its master now, and what would mend that, in words.
    /// A step that waited in vain for the drive adds it to its failure. Asking changes nothing.
    fn held_by(&self, _now: Instant) -> Option<String> {
        None
    }
}

/// What a node asks of its controller, or has to tell.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// Queue a frame.
    Frame(Frame),
    /// Deliver only frames with these identifiers from now on.
    Listen(Vec<CanId>),
    /// Reset the controller, with empty queues and error counters at zero, and join the bus.
    Open(ControllerSetup),
    /// Leave the bus: neither send, receive nor acknowledge.
    Close,
    /// Discard the frames that wait to be sent.
    Flush,
    /// Start the recovery from bus-off, for a controller that does not by itself.
    Recover,
    /// Something happened inside that coverage and invariants care about.
    #[doc(hidden)]
    Reached(Milestone),
    /// The node cannot go on, for example because the program behind it died. The run ends.
    Failed(String),
}

/// How a node sets up its CAN controller.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ControllerSetup {
    /// `None` follows the bus.
    pub bitrate: Option<Bitrate>,
    /// Frames that can wait to be sent. They leave in the order in which they were queued.
    pub transmit_queue: u16,
    /// Frames that can wait to be read.
    pub receive_fifo: u16,
    /// Whether the recovery from bus-off starts without [`Output::Recover`].
    pub auto_recover: bool,
    /// Whether the node wants [`ControllerEvent::Sent`].
    pub confirm_sent: bool,
}

impl Default for ControllerSetup {
    fn default() -> Self {
        Self {
            bitrate: None,
            transmit_queue: 160,
            receive_fifo: 8,
            auto_recover: true,
            confirm_sent: false,
        }
    }
}

/// What a CAN controller tells its node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ControllerEvent {
    /// The error state changed. Going bus-off empties the transmit queue, and frames queued while
    /// bus-off are lost.
    State(ErrorState),
    /// One of the node's own transmissions failed.
    TransmitError,
    /// A frame from another node was destroyed.
    ReceiveError,
    /// A frame was lost because the receive FIFO was full.
    Overrun,
    /// This frame was lost because the transmit queue was full.
    QueueFull(Frame),
    /// This frame went out and was acknowledged.
    Sent(Frame),
}

/// The fault confinement state of a controller (ISO 11898-1), with the usual warning level.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Deserialize, JsonSchema, Display,
)]
#[strum(serialize_all = "snake_case")]
#[serde(rename_all = "snake_case")]
pub enum ErrorState {
    /// Both error counters are below 96.
    #[default]
    Active,
    /// A counter has reached 96.
    Warning,
    /// A counter has reached 128.
    Passive,
    /// The transmit error counter has passed 255.
    BusOff,
}

/// Something done to a device other than through the bus.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stimulus {
    /// A terminal, a supply or the load changes: `LI1` to `on`, `mains` to `off`.
    Set {
        /// What changes.
        input: String,
        /// Its new value, as the user wrote it.
        value: String,
    },
    /// The cause of a drive fault appears or goes away. The drive stays tripped until it is reset,
    /// and cannot be reset while the cause is present.
    Cause {
        /// The fault's code in the manual, such as `OHF`.
        code: String,
        /// Whether the cause is there from now on.
        present: bool,
    },
}

/// What a probe shows.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// A quantity.
    Number(i64),
    /// One of several named states, such as `double_flash`.
    Word(String),
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Word(word) => word.fmt(f),
        }
    }
}

/// Why a node does not take a stimulus, a probe or a setting.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Refusal {
    /// The cause.
    pub message: String,
    /// What might mend it.
    pub help: Option<String>,
}

impl Refusal {
    /// A refusal with this cause.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: bounded(message.into()), help: None }
    }

    /// There is no `kind` of this `name`; the help suggests one of `known`.
    pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let help = canrig_input::hint(name, known).map(bounded);
        Self { help, ..Self::new(format!("unknown {kind} `{}`", excerpt(name))) }
    }
}

/// An event inside a model. It is never part of a golden trace.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Milestone {
    /// The CiA 402 machine moved.
    Transition {
        /// The state that it left.
        from: DriveState,
        /// The state that it entered.
        to: DriveState,
    },
    /// The drive tripped with this code from its manual.
    Trip(String),
    /// The drive took this reaction to a loss of communication, by the name in its manual.
    Reaction(String),
}
