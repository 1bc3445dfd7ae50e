//! Follows the SDO transfers of one server from the outside. It does no I/O and reads no clock.
//!
//! The bus rarely proves that a request will get no answer. So an abandoned request stays
//! [`pending`](Follower::pending), with its reason, until the server answers a later one.
//!
//! A client may run ahead of its server, even by several transfers. So its frames go to its latest
//! transfer, and each reply goes to the transfer of the request that it answers.

mod blocks;
mod channel;
mod progress;
mod requests;
mod step;

use std::collections::{BTreeMap, VecDeque};

use progress::Progress;
pub use requests::{Abandonment, Pending, Stamp};
use requests::{Slot, same_toggle};
pub use step::{
    Mode, Operation, Pairing, ProtocolViolation, SdoPart, SdoStep, Transfer, TransferResult,
};

use super::{Request, Response};
use crate::Instant;
use crate::canopen::{AbortCode, NmtCommand, NmtState};

/// Reads the frames between one SDO server and its client, in the order of the bus.
#[derive(Debug, Clone)]
pub struct Follower {
    /// The transfers that one side may still be in, numbered in the order of their first requests.
    transfers: BTreeMap<u64, Progress>,
    /// The number of the client's transfer.
    latest: u64,
    /// The number of the transfer to which the frame at hand belongs.
    current: u64,
    /// The requests that have had no answer, oldest first.
    slots: VecDeque<Slot>,
    capacity: usize,
    stopped: bool,
    /// The NMT state that the node last reported.
    reported: Option<NmtState>,
}

impl Follower {
    /// A follower that remembers up to `capacity` requests without an answer.
    pub fn new(capacity: usize) -> Self {
        Self {
            transfers: BTreeMap::new(),
            latest: 0,
            current: 0,
            slots: VecDeque::new(),
            capacity,
            stopped: false,
            reported: None,
        }
    }

    /// Takes the next frame. One of fewer than eight bytes is given filled up with zeros.
    pub fn handle_frame(&mut self, bytes: &[u8; 8], from_server: bool, at: Stamp) -> SdoStep {
        self.current = self.latest;
        let (part, may_answer) =
            if from_server { self.parse_reply(bytes) } else { (self.parse_request(bytes), false) };
        let mut step = SdoStep {
            part,
            address: None,
            pairing: Pairing::Unpaired,
            abandoned: Vec::new(),
            finished: None,
            violation: None,
        };
        if may_answer {
            self.answer(&mut step);
        }
        let placed = self.advance(&mut step);
        if let Pairing::Answered(asked) = step.pairing
            && same_toggle(step.part, asked.request) == Some(false)
        {
            step.violation = Some(ProtocolViolation::Toggle);
        } else if !placed {
            step.violation.get_or_insert(ProtocolViolation::Stray);
        }
        match step.part {
            SdoPart::Request(Request::Abort { .. }) => self.give_up(),
            SdoPart::Request(Request::BlockUploadEnd) if step.finished.is_some() => {}
            SdoPart::Request(request) => {
                step.pairing = Pairing::Requested;
                step.abandoned.extend(self.push(request, step.address, at));
            }
            // A server that is not in the blocks takes a segment for a request, and answers it.
            SdoPart::Block { from_server: false, .. }
                if step.violation.is_some() || self.current().is_some_and(|it| !it.accepted) =>
            {
                match Request::parse(bytes) {
                    Request::Abort { .. } => {}
                    request => step.abandoned.extend(self.push(request, None, at)),
                }
            }
            SdoPart::Response(response) if step.pairing == Pairing::Unpaired => {
                let needs_no_request = match response {
                    Response::Abort { code: AbortCode::TIMEOUT, .. } => true,
                    // The segments of a block are not answered one by one.
                    Response::Abort { .. } => {
                        step.finished.as_ref().is_some_and(|it| it.mode == Mode::Block)
                    }
                    Response::BlockDownloadAck { .. } => placed,
                    _ => false,
                };
                if !needs_no_request {
                    step.pairing = Pairing::Stray;
                }
            }
            _ => {}
        }
        step
    }

    /// Takes an NMT command that the node heard.
    pub fn handle_command(&mut self, command: NmtCommand) {
        // A stopped node takes no part in SDO, so its transfer does not go on afterwards.
        if std::mem::replace(&mut self.stopped, command == NmtCommand::Stop) {
            self.latest += 1;
        }
        match command {
            NmtCommand::Stop => self.interrupt(Abandonment::NmtStop, None),
            NmtCommand::ResetNode | NmtCommand::ResetCommunication => {
                self.interrupt(Abandonment::Reset, None);
            }
            NmtCommand::Start | NmtCommand::PreOperational => {}
        }
    }

    /// Takes the state in a boot-up, a heartbeat or a guarding reply of the node.
    #[inline]
    pub fn handle_state(&mut self, state: NmtState, now: Option<Instant>) {
        if state == NmtState::BootUp {
            // The node may yet find the start of a transfer in its receive queue.
            self.transfers.retain(|_, open| {
                open.doubtful = true;
                !open.accepted
            });
            self.interrupt(Abandonment::BootUp, now);
        } else if self.reported == Some(state) {
            // The frame may have been on its way since before the last command.
            return;
        }
        self.reported = Some(state);
        self.stopped = state == NmtState::Stopped;
    }

    /// The client's transfer, if it is under way.
    pub fn open(&self) -> Option<&Transfer> {
        self.transfers.get(&self.latest).map(|open| &open.transfer)
    }
}
