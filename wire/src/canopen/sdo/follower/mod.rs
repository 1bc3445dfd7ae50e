//! Follows the SDO transfers of one server from the outside. It does no I/O and reads no clock.
//!
//! The bus rarely proves that a request will get no answer. So an abandoned request stays
//! [`pending`](Follower::pending), with its reason, until the server answers a later one.

mod channel;
mod progress;
mod requests;
mod step;

use channel::Channel;
use requests::Requests;
pub use requests::{Abandonment, Pending, Stamp};
pub use step::{
    Mode, Operation, Pairing, ProtocolViolation, SdoPart, SdoStep, Transfer, TransferResult,
};

use super::{Request, Response};
use crate::canopen::{AbortCode, NmtCommand, NmtState};
use crate::{Duration, Instant};

/// Reads the frames between one SDO server and its client, in the order of the bus.
#[derive(Debug, Clone)]
pub struct Follower {
    channel: Channel,
    requests: Requests,
    stopped: bool,
    /// The NMT state that the node last reported.
    reported: Option<NmtState>,
}

impl Follower {
    /// A follower that remembers up to `capacity` requests without an answer.
    pub fn new(capacity: usize) -> Self {
        Self {
            channel: Channel::default(),
            requests: Requests::new(capacity),
            stopped: false,
            reported: None,
        }
    }

    /// Takes the next frame. One of fewer than eight bytes is given filled up with zeros.
    pub fn handle_frame(&mut self, bytes: &[u8; 8], from_server: bool, at: Stamp) -> SdoStep {
        let mut step = SdoStep {
            part: self.channel.parse(bytes, from_server),
            address: self.open().map(|open| open.address),
            pairing: Pairing::Unpaired,
            abandoned: Vec::new(),
            finished: None,
            oddity: None,
        };
        if from_server {
            self.requests.answer(&mut step);
        }
        let placed = self.channel.advance(&mut step);
        if !placed {
            step.oddity.get_or_insert(ProtocolViolation::Stray);
        }
        match step.part {
            SdoPart::Request(Request::Abort { .. }) => self.requests.give_up(),
            SdoPart::Request(Request::BlockUploadEnd) if placed => {}
            SdoPart::Request(request) => {
                step.pairing = Pairing::Requested;
                step.abandoned.extend(self.requests.push(request, step.address, at, self.stopped));
            }
            SdoPart::Block { .. } => {
                let request = step.request();
                step.abandoned
                    .extend(request.and_then(|it| self.requests.push(it, None, at, self.stopped)));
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
            self.channel.open = None;
        }
        match command {
            NmtCommand::Stop => self.requests.interrupt(Abandonment::NmtStop, None),
            NmtCommand::ResetNode | NmtCommand::ResetCommunication => {
                self.requests.interrupt(Abandonment::Reset, None);
            }
            NmtCommand::Start | NmtCommand::PreOperational => {}
        }
    }

    /// Takes the state in a boot-up, a heartbeat or a guarding reply of the node.
    #[inline]
    pub fn handle_state(&mut self, state: NmtState, now: Option<Instant>) {
        if state == NmtState::BootUp {
            self.channel.open = None;
            self.requests.interrupt(Abandonment::BootUp, now);
        } else if self.reported == Some(state) {
            // The frame may have been on its way since before the last command.
            return;
        }
        self.reported = Some(state);
        self.stopped = state == NmtState::Stopped;
    }

    /// For a caller that knows of a lost frame: a request that it gave to
    /// [`handle_frame`](Self::handle_frame) did not reach the server, or an answer never left it.
    pub fn handle_loss(&mut self, bytes: &[u8; 8], from_server: bool) {
        if from_server {
            self.requests.lose_answer(SdoPart::Response(Response::parse(bytes)));
        } else {
            self.requests.lose_request(Request::parse(bytes));
        }
    }

    /// Until when [`handle_timeout`](Self::handle_timeout) has nothing to do.
    pub fn poll_timeout(&self, timeout: Duration) -> Option<Instant> {
        self.requests.deadline(timeout)
    }

    /// Lets time pass: the server was able to answer from `since` until `now`. Returns the requests
    /// that have thereby waited longer than `timeout`.
    pub fn handle_timeout(
        &mut self,
        since: Instant,
        now: Instant,
        timeout: Duration,
    ) -> Vec<Pending> {
        self.requests.expire(since, now, timeout)
    }

    /// The requests that have had no answer.
    pub fn pending(&self) -> impl Iterator<Item = &Pending> {
        self.requests.iter()
    }

    /// The transfer that is under way.
    pub fn open(&self) -> Option<&Transfer> {
        self.channel.open.as_ref().map(|open| &open.transfer)
    }
}
