//! `pdo_only_operational`: a node sends PDOs only in the NMT state Operational.

use canrig_wire::canopen::objects::NMT_STARTUP;
use canrig_wire::canopen::{Direction, NmtCommand, NmtState};
use canrig_wire::{Duration, Instant};

use super::{Checker, Judgement, Observation, WatchedNode};
use crate::base::bus::{EventKind, FaultKind};
use crate::observe::decode::Message;

/// How long a node may take to obey.
pub(super) const GRACE: Duration = Duration::from_millis(2);

pub(super) struct PdoState<'a> {
    watched: WatchedNode<'a>,
    grace: Duration,
    /// A node with an NMT startup object may enter Operational without a command.
    starts_itself: bool,
    /// Since when the node is surely not in Operational.
    since: Option<Instant>,
}

impl<'a> PdoState<'a> {
    pub(super) fn new(watched: WatchedNode<'a>, grace: Duration) -> Self {
        let starts_itself = watched.member.model.dictionary().get(NMT_STARTUP).is_some();
        Self { watched, grace, starts_itself, since: (!starts_itself).then_some(Instant::ZERO) }
    }
}

impl Checker for PdoState<'_> {
    fn check(&mut self, seen: &Observation<'_>) -> Judgement {
        let WatchedNode { port, id, member } = self.watched;
        let now = seen.event.time;
        let own = seen.event.source == port;
        let power_on = seen.event.kind == EventKind::FaultEnded(FaultKind::PowerCycle);
        if own && power_on && !seen.health.has_fault(port, FaultKind::PowerCycle) {
            self.since = (!self.starts_itself).then_some(now);
        }
        let Some((frame, message)) = seen.frame else { return Judgement::Unrelated };
        match message {
            Message::Nmt(nmt) if nmt.addresses(id) => match nmt.command {
                NmtCommand::Start => self.since = None,
                NmtCommand::ResetNode | NmtCommand::ResetCommunication if self.starts_itself => {
                    self.since = None
                }
                // A node that missed the command rightly stays in Operational.
                _ if self.since.is_none() && seen.health.heard(port) => {
                    self.since = Some(now);
                    return Judgement::Held;
                }
                _ => {}
            },
            Message::BootUp { .. } | Message::Heartbeat { state: NmtState::Operational, .. }
                if own && self.starts_itself =>
            {
                self.since = None
            }
            Message::Pdo { slot, .. } if own && slot.direction() == Direction::Transmit => {
                // A PDO from before the command may wait until the transmit queue has been empty.
                if let Some(since) = self.since
                    && seen.health.drained(port) > since + self.grace
                {
                    let after = now - since;
                    return Judgement::Broken {
                        expected: format!("no PDO from {} outside Operational", member.name),
                        found: format!("{frame}, {after} after it left that state or powered on"),
                    };
                }
            }
            _ => {}
        }
        Judgement::Unrelated
    }
}
