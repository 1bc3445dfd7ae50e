//! Follows the SDO transfers of one server from the outside. It does no I/O and reads no clock.
//!
//! The bus rarely proves that a request will get no answer. So an abandoned request stays
//! [`pending`](Follower::pending), with its reason, until the server answers a later one.

mod channel;
mod progress;
mod requests;
mod step;

use std::collections::VecDeque;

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
    open: Option<Progress>,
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
        Self { open: None, slots: VecDeque::new(), capacity, stopped: false, reported: None }
    }

    /// Takes the next frame. One of fewer than eight bytes is given filled up with zeros.
    pub fn handle_frame(&mut self, bytes: &[u8; 8], from_server: bool, at: Stamp) -> SdoStep {
        let mut step = SdoStep {
            part: self.parse(bytes, from_server),
            address: self.open().map(|open| open.address),
            pairing: Pairing::Unpaired,
            abandoned: Vec::new(),
            finished: None,
            violation: None,
        };
        if from_server {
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
            SdoPart::Request(Request::BlockUploadEnd) if placed => {}
            SdoPart::Request(request) => {
                step.pairing = Pairing::Requested;
                step.abandoned.extend(self.push(request, step.address, at));
            }
            SdoPart::Block { .. } => {
                step.abandoned.extend(step.request().and_then(|it| self.push(it, None, at)));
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
            self.open = None;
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
            self.open = None;
            self.interrupt(Abandonment::BootUp, now);
        } else if self.reported == Some(state) {
            // The frame may have been on its way since before the last command.
            return;
        }
        self.reported = Some(state);
        self.stopped = state == NmtState::Stopped;
    }

    /// The transfer that is under way.
    pub fn open(&self) -> Option<&Transfer> {
        self.open.as_ref().map(|open| &open.transfer)
    }
}
