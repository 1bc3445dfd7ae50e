//! `sdo_answered_once`.

use std::collections::VecDeque;

use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{Request, Response};
use canrig_wire::od::Address;

use super::{Finding, Sight, Subject, Watch};

/// More than a transmit queue holds.
const MAX_OPEN: usize = 1024;

pub(super) struct Answers<'a> {
    subject: Subject<'a>,
    /// The requests that may still be answered, each with the entry that it names.
    open: VecDeque<Option<Address>>,
    /// In a block transfer frames do not pair up, and segments look like anything.
    in_blocks: bool,
}

impl<'a> Answers<'a> {
    pub(super) fn new(subject: Subject<'a>) -> Self {
        Self { subject, open: VecDeque::new(), in_blocks: false }
    }

    fn request(&mut self, request: Request) {
        let address = match request {
            Request::Abort { .. } if !self.in_blocks => return,
            Request::Upload { address } | Request::Download { address, .. } => Some(address),
            Request::BlockUpload { .. } | Request::BlockDownload { .. } => {
                self.in_blocks = true;
                None
            }
            _ => None,
        };
        if self.open.len() == MAX_OPEN {
            self.open.pop_front();
        }
        self.open.push_back(address);
    }

    /// Whether a request was waiting for this response. Those before it went unanswered.
    fn settle(&mut self, response: Response) -> bool {
        let named = self.open.iter().position(|open| *open == response.address());
        let place = match response {
            Response::Abort { code: AbortCode::TIMEOUT, .. } => return true,
            // An abort may name the transfer that the request broke into, so it says nothing of order.
            Response::Abort { .. } if self.open.len() > 1 => return true,
            Response::Abort { .. } => (!self.open.is_empty()).then_some(0),
            _ => named,
        };
        place.map(|place| self.open.drain(..=place)).is_some()
    }
}

impl Watch for Answers<'_> {
    fn see(&mut self, sight: &Sight<'_>) -> Finding {
        let Subject { port, id, member } = self.subject;
        let Some(frame) = sight.event.frame() else { return Finding::Nothing };
        let bytes = frame.word().to_le_bytes();
        if frame.id() == id.sdo_request() {
            self.request(Request::parse(&bytes));
        }
        if frame.id() != id.sdo_response() || sight.event.source != port || sight.frame.is_none() {
            return Finding::Nothing;
        }
        let response = Response::parse(&bytes);
        if self.in_blocks {
            // Only an answer to a plain request shows that the blocks are over.
            let plain = matches!(response, Response::Upload { .. } | Response::Download { .. });
            self.in_blocks =
                !(plain && self.open.back() == Some(&response.address()) && self.settle(response));
            return Finding::Nothing;
        }
        match self.settle(response) {
            true => Finding::Held,
            false => Finding::Broken {
                expected: format!("at most one answer from {} to each SDO request", member.name),
                found: format!("{frame}, for which no request was open"),
            },
        }
    }
}
