//! `sdo_answered_once`: each SDO response has a request of its own.
//!
//! The rule has a follower of its own. The decoder's takes every frame as received, but here the
//! faults tell which frames the node missed, and when it was able to answer.

use canrig_input::text::counted;
use canrig_reports::Warning;
use canrig_wire::canopen::sdo::Request;
use canrig_wire::canopen::sdo::follower::{Follower, Pairing, SdoPart, SdoStep, Stamp};
use canrig_wire::canopen::{NmtCommand, NmtState};
use canrig_wire::{Duration, Frame, Instant};

use super::{Checker, Judgement, Observation, UNTESTED, WatchedNode, pdo};
use crate::base::bus::{EventKind, FaultKind};
use crate::observe::decode::Message;

/// More requests than the queues of a node hold.
const MAX_PENDING: usize = 1024;
/// After this time a healthy node has dropped a request. A write to flash memory can take seconds.
const LONGEST_ANSWER: Duration = Duration::from_secs(5);

/// A segment of a block can look like any other SDO frame. So frames are judged only while it is
/// sure that both sides agree on whether they are inside a block.
#[derive(Clone, Copy, PartialEq)]
enum BlockTransfer {
    None,
    Orderly,
    Disturbed,
}

pub(super) struct Answers<'a> {
    watched: WatchedNode<'a>,
    slack: Duration,
    follower: Follower,
    block: BlockTransfer,
    last_command: Instant,
    last_answer: Instant,
    /// The responses that could not be judged: when the first came, and how many there are.
    unjudged: Option<(Instant, u64)>,
}

impl<'a> Answers<'a> {
    pub(super) fn new(watched: WatchedNode<'a>, slack: Duration) -> Self {
        let follower = Follower::new(MAX_PENDING);
        Self {
            watched,
            slack,
            follower,
            block: BlockTransfer::None,
            last_command: Instant::ZERO,
            last_answer: Instant::ZERO,
            unjudged: None,
        }
    }

    fn disturb(&mut self) {
        if self.block == BlockTransfer::Orderly {
            self.block = BlockTransfer::Disturbed;
        }
    }

    /// Tells the follower what happens to the node, as far as that is sure.
    fn follow_node(&mut self, seen: &Observation<'_>) {
        let WatchedNode { port, id, .. } = self.watched;
        let own = seen.event.source == port;
        let now = seen.event.time;
        // An answer may wait in the transmit queue, so time only counts until that was last empty.
        let drained = seen.health.drained(port) - self.slack;
        self.follower.handle_timeout(seen.health.healthy_since(port), drained, LONGEST_ANSWER);
        match (&seen.event.kind, seen.frame.map(|(_, message)| message)) {
            (_, Some(Message::Nmt(nmt))) if nmt.addresses(id) => {
                self.last_command = now;
                // After a command that the node may have missed, it may be answering.
                let heard = seen.health.heard(port);
                let command = if heard { nmt.command } else { NmtCommand::PreOperational };
                self.follower.handle_command(command);
                self.disturb();
            }
            (_, Some(Message::BootUp { .. })) if own => {
                self.follower.handle_state(NmtState::BootUp, Some(now));
                self.disturb();
            }
            // An earlier frame may show the state from before the last command.
            (_, Some(Message::Heartbeat { state, .. } | Message::GuardReply { state, .. }))
                if own && drained > self.last_command + pdo::GRACE =>
            {
                self.follower.handle_state(*state, Some(now));
            }
            (EventKind::FaultBegan(it), _) if own && it.fault.kind() == FaultKind::PowerCycle => {
                self.follower.handle_command(NmtCommand::ResetNode);
            }
            (EventKind::Lost(_, frame), _) if own => {
                let is_answer = frame.id() == id.sdo_response();
                if is_answer || frame.id() == id.sdo_request() {
                    self.follower.handle_loss(&frame.word().to_le_bytes(), is_answer);
                }
                self.disturb();
            }
            _ => {}
        }
        if !seen.health.is_calm() {
            self.disturb();
        }
    }

    fn request(&mut self, step: &SdoStep) {
        let starts_blocks = matches!(
            step.part,
            SdoPart::Request(Request::BlockUpload { .. } | Request::BlockDownload { .. })
        );
        // Requests from before the transfer do no harm, since their answers come before its blocks.
        let waited =
            self.follower.pending().count() <= usize::from(step.pairing == Pairing::Requested);
        if starts_blocks && self.block == BlockTransfer::None {
            self.block = BlockTransfer::Orderly;
        } else if starts_blocks || !waited || step.violation.is_some() || step.is_abort() {
            self.disturb();
        }
    }

    fn response(&mut self, frame: &Frame, step: &SdoStep) -> Judgement {
        match (self.block, step.pairing) {
            (BlockTransfer::Disturbed, Pairing::Answered(asked)) => {
                // The server answers in order, so this answer shows that it has left the blocks.
                let plain = match (asked.request, step.part) {
                    (
                        Request::Upload { address } | Request::Download { address, .. },
                        SdoPart::Response(answer),
                    ) => answer.address() == Some(address),
                    _ => false,
                };
                // Segments may have been taken for answers to requests that were already waiting.
                let fresh = asked.at.time > Some(self.last_answer);
                if plain && fresh && self.follower.pending().next().is_none() {
                    self.block = BlockTransfer::None;
                }
                Judgement::Unrelated
            }
            (BlockTransfer::Disturbed, _) => Judgement::Unrelated,
            (_, Pairing::Stray) => {
                let name = &self.watched.member.name;
                let expected = format!("at most one answer from {name} to each SDO request");
                let found = format!("{frame}, for which no request was open");
                Judgement::Broken { expected, found }
            }
            (_, pairing) => {
                // After an abort inside a block, the server may refuse each segment that follows.
                if step.violation.is_some() || step.is_abort() && pairing == Pairing::Unpaired {
                    self.disturb();
                }
                Judgement::Held
            }
        }
    }
}

impl Checker for Answers<'_> {
    fn check(&mut self, seen: &Observation<'_>) -> Judgement {
        self.follow_node(seen);
        let WatchedNode { port, id, .. } = self.watched;
        let Some(frame) = seen.event.frame() else { return Judgement::Unrelated };
        let is_response = frame.id() == id.sdo_response() && seen.event.source == port;
        let is_answer = is_response && seen.frame.is_some();
        if is_response && (!is_answer || self.block == BlockTransfer::Disturbed) {
            self.unjudged.get_or_insert((seen.event.time, 0)).1 += 1;
        }
        if !is_answer && frame.id() != id.sdo_request() {
            return Judgement::Unrelated;
        }
        let bytes = frame.word().to_le_bytes();
        let at = Stamp { time: Some(seen.event.time), line: 0 };
        let step = self.follower.handle_frame(&bytes, is_answer, at);
        let mut judgement = Judgement::Unrelated;
        if is_answer {
            judgement = self.response(frame, &step);
            self.last_answer = seen.event.time;
        } else {
            self.request(&step);
            if seen.health.is_off_the_bus(port) {
                self.follower.handle_loss(&bytes, false);
            }
        }
        if self.block == BlockTransfer::Orderly && self.follower.open().is_none() {
            // An abort that ended it may have been meant for an earlier request.
            let sure = self.follower.pending().next().is_none();
            self.block = if sure { BlockTransfer::None } else { BlockTransfer::Disturbed };
        }
        judgement
    }

    fn doubts(&self) -> Vec<Warning> {
        let help =
            "it cannot follow a disturbed block transfer, nor responses that a fault changes";
        let doubt = |(first, count)| {
            let (responses, name) = (counted(count, "response"), &self.watched.member.name);
            let message =
                format!("sdo_answered_once did not judge {responses} of {name}, from {first} s on");
            Warning::new(UNTESTED, message, help)
        };
        self.unjudged.map(doubt).into_iter().collect()
    }
}
