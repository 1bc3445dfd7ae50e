//! `pdo_only_operational`.

use canrig_wire::canopen::{Direction, NmtCommand, NmtState};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};

use super::{Finding, Sight, Subject, Watch};
use crate::base::bus::{EventKind, FaultKind};
use crate::observe::decode::Message;

/// How long a node may take to obey.
pub(super) const GRACE: Duration = Duration::from_millis(2);
const NMT_STARTUP: Address = Address::new(0x1F80, 0);

pub(super) struct Silence<'a> {
    subject: Subject<'a>,
    grace: Duration,
    starts_itself: bool,
    /// Since when the node is surely not in Operational.
    since: Option<Instant>,
}

impl<'a> Silence<'a> {
    pub(super) fn new(subject: Subject<'a>, grace: Duration) -> Self {
        let starts_itself = subject.member.model.dictionary().get(NMT_STARTUP).is_some();
        Self { subject, grace, starts_itself, since: (!starts_itself).then_some(Instant::ZERO) }
    }
}

impl Watch for Silence<'_> {
    fn see(&mut self, sight: &Sight<'_>) -> Finding {
        let (Subject { port, id, member }, now) = (self.subject, sight.event.time);
        let own = sight.event.source == port;
        match (sight.frame, &sight.event.kind) {
            (Some((_, Message::Nmt(nmt))), _) if nmt.addresses(id) => match nmt.command {
                NmtCommand::Start => self.since = None,
                NmtCommand::ResetNode | NmtCommand::ResetCommunication if self.starts_itself => {
                    self.since = None
                }
                _ if self.since.is_none() && sight.health.heard(port) => {
                    self.since = Some(now);
                    return Finding::Held;
                }
                _ => {}
            },
            (
                Some((
                    _,
                    Message::BootUp { .. }
                    | Message::Heartbeat { state: NmtState::Operational, .. },
                )),
                _,
            ) if own && self.starts_itself => {
                self.since = None;
            }
            (_, EventKind::FaultEnded(FaultKind::PowerCycle))
                if own && !sight.health.suffers(port, FaultKind::PowerCycle) =>
            {
                self.since = (!self.starts_itself).then_some(now);
            }
            (Some((frame, Message::Pdo { slot, .. })), _)
                if own && slot.direction() == Direction::Transmit =>
            {
                if let Some(since) =
                    self.since.filter(|since| sight.health.drained(port) > *since + self.grace)
                {
                    return Finding::Broken {
                        expected: format!("no PDO from {} outside Operational", member.name),
                        found: format!(
                            "{frame}, {} after it left that state or powered on",
                            now - since
                        ),
                    };
                }
            }
            _ => {}
        }
        Finding::Nothing
    }
}
