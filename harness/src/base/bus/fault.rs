//! What can be done to a bus and its nodes.

use std::fmt;

use canrig_wire::canopen::Service;
use canrig_wire::{Bitrate, CanId, Duration, Frame, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;
use strum::{Display, EnumDiscriminants};

use super::Port;

#[derive(Debug, Clone, PartialEq, Eq, EnumDiscriminants)]
#[strum_discriminants(name(FaultKind), derive(PartialOrd, Ord, Deserialize, JsonSchema, Display))]
#[strum_discriminants(serde(rename_all = "snake_case"), strum(serialize_all = "snake_case"))]
#[strum_discriminants(doc = "A fault by name.")]
pub(crate) enum Fault {
    /// Every transmission fails until the controller is bus-off; a duration holds it there.
    BusOff,
    /// The node's heartbeats and guarding frames are not sent, nor its frames on these identifiers.
    HeartbeatLoss {
        polls: Vec<CanId>,
    },
    /// The node stops reading while a burst overfills its receive FIFO.
    Overrun,
    /// The node stops reading its receive FIFO.
    Stall,
    /// Transmissions end in an error frame; with no pattern, all of them.
    Corrupt(Option<Pattern>),
    Drop(Pattern),
    Delay(Pattern, Duration),
    Duplicate(Pattern),
    Alter {
        from: Pattern,
        to: Pattern,
    },
    /// The frame is sent over and over; with no period, back to back.
    Babble {
        frame: Frame,
        every: Option<Duration>,
    },
    Disconnect,
    /// The supply is off until the fault ends.
    PowerCycle,
    WrongBitrate(Bitrate),
    /// The node's clock runs fast by this many parts per million.
    ClockDrift(i32),
    /// The cause of the drive fault with this code; with no duration, it goes away at once.
    Trip(String),
    /// The supply that the cable carries is off.
    NetworkPower,
}

/// A fault, where it strikes and how long it lasts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Injection {
    pub(crate) fault: Fault,
    /// `None` is every sender for the faults that take a pattern, and [`Port::OTHER`] for babble.
    pub(crate) port: Option<Port>,
    pub(crate) duration: Option<Duration>,
    /// The fault ends after it has struck this many frames.
    pub(crate) count: Option<u32>,
}

impl Fault {
    /// How long a power cycle lasts when no duration is given.
    pub(crate) const POWER_OFF_TIME: Duration = Duration::from_millis(100);

    pub(crate) fn kind(&self) -> FaultKind {
        self.into()
    }

    /// Whether the fault takes this frame between its sender and the sender's controller.
    pub(crate) fn intercepts(&self, frame: &Frame) -> bool {
        match self {
            Self::HeartbeatLoss { polls } => {
                let error_control =
                    matches!(Service::of(frame.id()), Some(Service::ErrorControl(_)));
                let boot_up = frame.data() == [0];
                error_control && !boot_up || polls.contains(&frame.id())
            }
            Self::Drop(pattern)
            | Self::Delay(pattern, _)
            | Self::Duplicate(pattern)
            | Self::Alter { from: pattern, .. } => pattern.matches(frame),
            _ => false,
        }
    }
}

impl Injection {
    /// The fault at one port, with no duration and no count.
    pub(crate) fn at(port: Port, fault: Fault) -> Self {
        Self { fault, port: Some(port), duration: None, count: None }
    }

    pub(crate) fn lasting(self, duration: Duration) -> Self {
        Self { duration: Some(duration), ..self }
    }
}

/// The spelling in a trace.
impl fmt::Display for Injection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.fault.kind())?;
        match &self.fault {
            Fault::Corrupt(Some(pattern)) | Fault::Drop(pattern) | Fault::Duplicate(pattern) => {
                write!(f, " {pattern}")?;
            }
            Fault::Delay(pattern, by) => write!(f, " {pattern} by {by}")?,
            Fault::Alter { from, to } => write!(f, " {from} to {to}")?,
            Fault::Babble { frame, every } => {
                write!(f, " {frame}")?;
                every.iter().try_for_each(|every| write!(f, " every {every}"))?;
            }
            Fault::WrongBitrate(bitrate) => write!(f, " {bitrate}")?,
            Fault::ClockDrift(ppm) => write!(f, " {ppm}ppm")?,
            Fault::Trip(code) => write!(f, " {code}")?,
            _ => {}
        }
        self.duration.iter().try_for_each(|duration| write!(f, " for {duration}"))?;
        self.count.iter().try_for_each(|count| write!(f, " count {count}"))
    }
}
