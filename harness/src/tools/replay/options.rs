//! What the user says about a replay.

use std::str::FromStr;

use canrig_wire::canopen::{DriveState, NmtState};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, ParseError, Pattern};

use super::ExternalAction;
use super::timeline::UNTIMED_STEP;
use crate::observe::decode::Message;

#[derive(Debug, Clone, Default)]
pub(crate) struct ReplayOptions {
    /// What lies before is not compared, but the state of the devices is inferred from it.
    pub(crate) from: Option<Duration>,
    pub(crate) until: Option<Until>,
    pub(crate) tolerance: Duration,
    pub(crate) strict: bool,
    pub(crate) not_inferred: Vec<Inference>,
    /// One for each member of the network.
    pub(crate) nodes: Vec<NodeOptions>,
    /// Keep the frames, for writing a scenario.
    pub(crate) keep: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct NodeOptions {
    pub(crate) nmt: Option<NmtState>,
    pub(crate) drive: Option<DriveState>,
    pub(crate) external_actions: Vec<ExternalAction>,
    /// Objects whose values are reported, but not judged.
    pub(crate) ignored: Vec<Address>,
}

/// The frame of a device at which a replay ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub(crate) enum Until {
    /// Any but an error reset.
    #[strum(to_string = "an emergency")]
    Emergency,
    #[strum(to_string = "{0}")]
    Frame(Pattern),
}

impl Until {
    pub(super) fn fits(self, frame: &Frame, message: &Message) -> bool {
        match (self, message) {
            (Self::Frame(pattern), _) => pattern.matches(frame),
            (Self::Emergency, Message::Emergency { emergency, .. }) => emergency.code != 0,
            (Self::Emergency, _) => false,
        }
    }
}

impl FromStr for Until {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text.eq_ignore_ascii_case("emcy") {
            Ok(Self::Emergency)
        } else {
            text.parse().map(Self::Frame)
        }
    }
}

/// What can be taken from a capture.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Inference {
    /// The NMT state at the start
    Nmt,
    /// The drive state at the start
    State,
    /// Heartbeat and guarding times
    Heartbeat,
    /// The PDO set-up
    Pdo,
    /// Other settings that are written before --from
    Settings,
    /// The cause of a fault that the device reports
    Trips,
    All,
}

impl ReplayOptions {
    pub(super) fn infers(&self, what: Inference) -> bool {
        !self.not_inferred.iter().any(|off| *off == what || *off == Inference::All)
    }
}

/// How much earlier or later than its model a device may act.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    /// Whether the capture has timestamps. Without them, no period is checked.
    pub(super) timed: bool,
    /// For states and periods.
    pub(super) tolerance: Duration,
    /// For a frame that reports an event.
    pub(super) report: Duration,
    /// For the reply to a request.
    pub(super) reply: Duration,
}

impl Timing {
    pub(super) fn new(timed: bool, tolerance: Duration) -> Self {
        let (tolerance, report) = match timed {
            true => (tolerance, tolerance * 4),
            false => (UNTIMED_STEP * 8, UNTIMED_STEP * 200),
        };
        Self { timed, tolerance, report, reply: report.max(Duration::from_secs(1)) }
    }
}
