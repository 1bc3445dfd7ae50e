//! The requests that have had no answer, and which of them a reply belongs to.
//!
//! A server answers in order and at most once. So a reply uses up the oldest request that it fits,
//! and shows that all requests before that one are lost.

use super::{Follower, Pairing, SdoPart, SdoStep};
use crate::canopen::AbortCode;
use crate::canopen::sdo::{Request, Response};
use crate::od::Address;
use crate::{Duration, Instant};

/// How long a server may still answer a request that a stop, a reset or a boot-up has followed.
const INTERRUPTION_GRACE: Duration = Duration::from_millis(5);

/// When a frame was seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Stamp {
    /// Not every capture has times.
    pub time: Option<Instant>,
    /// Any number by which the caller knows the frame.
    pub line: u64,
}

/// Why an answer is no longer expected.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Abandonment {
    /// The client repeated the request or left its transfer, or the server answered a later one.
    Overtaken,
    /// The client aborted.
    ClientAbort,
    /// The server aborted because its own time ran out.
    ServerTimeout,
    /// The request was sent to a stopped node.
    WhileStopped,
    /// The node was stopped after the request.
    NmtStop,
    /// The node was reset, or lost its power.
    Reset,
    /// The node sent its boot-up.
    BootUp,
    /// The request did not reach the node, or the answer did not leave it.
    FrameLost,
    /// The time for an answer ran out.
    Timeout,
}

/// A request that has had no answer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pending {
    /// What was asked.
    pub request: Request,
    /// The entry of its transfer, if it belongs to one.
    pub address: Option<Address>,
    /// When it was asked.
    pub at: Stamp,
    /// The first reason not to expect an answer. One may come all the same.
    pub abandoned: Option<Abandonment>,
    /// The client has aborted since.
    pub given_up: bool,
    /// The time for an answer has run out.
    pub overdue: bool,
    /// A later request was taken for answered in its place, so its data is out of date.
    pub superseded: bool,
    /// The start of [`INTERRUPTION_GRACE`], once the node was stopped or restarted.
    interrupted: Option<Instant>,
    /// It explains a reply only if no other request does.
    expired: bool,
}

impl Pending {
    fn abandon(&mut self, reason: Abandonment) {
        self.abandoned.get_or_insert(reason);
    }

    fn expire(&mut self, reason: Abandonment) {
        self.abandon(reason);
        self.expired = true;
    }
}

/// A place in the server's order of work. After a reply that two requests fit, the older request
/// waits on in the place of the newer.
#[derive(Debug, Clone)]
pub(super) struct Slot {
    /// The request whose reply is due here.
    due: Request,
    pending: Pending,
}

impl Follower {
    /// The requests that have had no answer.
    pub fn pending(&self) -> impl Iterator<Item = &Pending> {
        self.slots.iter().map(|slot| &slot.pending)
    }

    fn pending_mut(&mut self) -> impl Iterator<Item = &mut Pending> {
        self.slots.iter_mut().map(|slot| &mut slot.pending)
    }

    /// Adds a request. Returns the oldest one if there is no room for both.
    pub(super) fn push(
        &mut self,
        request: Request,
        address: Option<Address>,
        at: Stamp,
    ) -> Option<Pending> {
        let latest = self.slots.len().saturating_sub(1);
        for (place, earlier) in self.pending_mut().enumerate() {
            // Every second segment request has the same bytes, so only the next can repeat it.
            let repeated =
                earlier.request == request && (request.starts().is_some() || place == latest);
            let left = request.starts().is_some() && earlier.request.starts().is_none();
            if left || repeated {
                earlier.abandon(Abandonment::Overtaken);
            }
        }
        let pending = Pending {
            request,
            address,
            at,
            abandoned: self.stopped.then_some(Abandonment::WhileStopped),
            given_up: false,
            overdue: false,
            superseded: false,
            interrupted: None,
            expired: self.stopped,
        };
        self.slots.push_back(Slot { due: request, pending });
        if self.slots.len() > self.capacity { self.pop_lost() } else { None }
    }

    fn pop_lost(&mut self) -> Option<Pending> {
        let mut lost = self.slots.pop_front()?.pending;
        lost.abandon(Abandonment::Overtaken);
        Some(lost)
    }

    /// Pairs a frame of the server with its request, if it has one.
    pub(super) fn answer(&mut self, step: &mut SdoStep) {
        if let SdoPart::Response(Response::Abort { address, code: AbortCode::TIMEOUT }) = step.part
        {
            // This abort needs no request, and may have crossed one that will still be answered.
            let named = self.pending_mut().filter(|pending| pending.address == Some(address));
            return named.for_each(|pending| pending.abandon(Abandonment::ServerTimeout));
        }
        let fits = |slot: &Slot| answers(step.part, slot.due);
        let Some(oldest) = self.slots.iter().position(fits) else { return };
        let used = self.slots.iter().position(|slot| fits(slot) && !slot.pending.expired);
        let chosen = match step.part {
            // An abort fits any request. Servers often name no entry in it, or the wrong one.
            SdoPart::Response(Response::Abort { address, .. }) => self
                .likeliest(|slot| slot.pending.address == Some(address))
                .or_else(|| self.likeliest(|slot| slot.pending.address == step.address))
                .or(used),
            _ => self
                .likeliest(|slot| fits(slot) && same_toggle(step.part, slot.due) == Some(true))
                .or_else(|| self.likeliest(fits)),
        };
        let chosen = chosen.unwrap_or(oldest);
        let used = used.unwrap_or(oldest).min(chosen);
        step.pairing = Pairing::Answered(self.slots[chosen].pending);
        if chosen != used {
            // The reply may also be the older request's. Then one more is still to come.
            let mut older = self.slots[used].pending;
            older.abandon(Abandonment::Overtaken);
            older.superseded = true;
            self.slots[chosen].pending = older;
        }
        step.abandoned.extend((0..used).filter_map(|_| self.pop_lost()));
        self.slots.pop_front();
    }

    /// The oldest of these requests that is still awaited, or else the newest.
    fn likeliest(&self, fits: impl Fn(&Slot) -> bool) -> Option<usize> {
        let awaited = |slot: &Slot| fits(slot) && slot.pending.abandoned.is_none();
        self.slots.iter().position(awaited).or_else(|| self.slots.iter().rposition(&fits))
    }

    pub(super) fn give_up(&mut self) {
        for pending in self.pending_mut() {
            pending.abandon(Abandonment::ClientAbort);
            pending.given_up = true;
        }
    }

    /// The grace counts from `ready`, or else from each request: a node drops its work when it is
    /// stopped or reset, but after its boot-up it may take a request from its receive queue.
    pub(super) fn interrupt(&mut self, reason: Abandonment, ready: Option<Instant>) {
        for pending in self.pending_mut() {
            // A node that was still booting may have ignored the stop.
            let stop_unsure = pending.abandoned == Some(Abandonment::WhileStopped);
            pending.expired &= !(stop_unsure && reason == Abandonment::BootUp);
            pending.abandon(reason);
            pending.interrupted = pending.interrupted.or(ready).or(pending.at.time);
        }
    }

    /// For a caller that knows of a lost frame: a request that it gave to
    /// [`handle_frame`](Self::handle_frame) did not reach the server, or an answer never left it.
    pub fn handle_loss(&mut self, bytes: &[u8; 8], from_server: bool) {
        let request = Request::parse(bytes);
        if from_server {
            self.lose_answer(SdoPart::Response(Response::parse(bytes)));
        } else if let Some(latest) = self.slots.iter_mut().rfind(|slot| slot.due == request) {
            latest.pending.expire(Abandonment::FrameLost);
        }
    }

    fn lose_answer(&mut self, part: SdoPart) {
        let live = self.slots.iter_mut().filter(|slot| !slot.pending.expired);
        let mut rest = live.skip_while(|slot| !answers(part, slot.due));
        let Some(oldest) = rest.next() else { return };
        // Earlier answers may still be queued, so it is clear which request this one was for only
        // if no request of another kind, or behind one of another kind, fits it too.
        let kind = |request: &Request| (std::mem::discriminant(request), request.starts());
        let same_kind = |slot: &&mut Slot| kind(&slot.due) == kind(&oldest.due);
        if !rest.skip_while(same_kind).any(|slot| answers(part, slot.due)) {
            oldest.pending.expire(Abandonment::FrameLost);
        }
    }

    /// Until when [`handle_timeout`](Self::handle_timeout) has nothing to do.
    pub fn poll_timeout(&self, timeout: Duration) -> Option<Instant> {
        let asked = self.pending().filter(|it| !it.overdue).filter_map(|it| it.at.time);
        let interrupted = self.pending().filter(|it| !it.expired).filter_map(|it| it.interrupted);
        let timeouts = asked.map(|time| time + timeout);
        timeouts.chain(interrupted.map(|time| time + INTERRUPTION_GRACE)).min()
    }

    /// Lets time pass: the server was able to answer from `since` until `now`. Returns the requests
    /// that have thereby waited longer than `timeout`.
    pub fn handle_timeout(
        &mut self,
        since: Instant,
        now: Instant,
        timeout: Duration,
    ) -> Vec<Pending> {
        let passed =
            |start: Option<Instant>, limit| start.is_some_and(|t| t.max(since) + limit < now);
        let mut overdue = Vec::new();
        for pending in self.pending_mut() {
            pending.expired |= passed(pending.interrupted, INTERRUPTION_GRACE);
            if !pending.overdue && passed(pending.at.time, timeout) {
                pending.overdue = true;
                pending.expire(Abandonment::Timeout);
                overdue.push(*pending);
            }
        }
        overdue
    }
}

/// Whether a frame of the server is of the kind that `request` asks for, and names the same entry.
fn answers(part: SdoPart, request: Request) -> bool {
    use {Request as Ask, Response as Reply};
    let SdoPart::Response(response) = part else {
        return matches!(request, Ask::BlockUploadStart | Ask::BlockUploadAck { .. });
    };
    match (request, response) {
        // A server may answer a short read in blocks as it does a plain read.
        (Ask::Upload { address } | Ask::BlockUpload { address, .. }, Reply::Upload { .. })
        | (Ask::BlockUpload { address, .. }, Reply::BlockUpload { .. })
        | (Ask::Download { address, .. }, Reply::Download { .. })
        | (Ask::BlockDownload { address, .. }, Reply::BlockDownload { .. }) => {
            response.address() == Some(address)
        }
        (Ask::UploadSegment { .. }, Reply::UploadSegment(_))
        | (Ask::DownloadSegment(_), Reply::DownloadSegment { .. })
        | (Ask::BlockUploadAck { .. }, Reply::BlockUploadEnd(_))
        | (Ask::BlockDownloadEnd(_), Reply::BlockDownloadEnd)
        | (_, Reply::Abort { .. } | Reply::Unknown) => true,
        _ => false,
    }
}

/// Whether the answer to a segment request has its toggle bit. `None` for all other frames.
pub(super) fn same_toggle(part: SdoPart, request: Request) -> Option<bool> {
    let SdoPart::Response(response) = part else { return None };
    match (request, response) {
        (Request::UploadSegment { toggle }, Response::UploadSegment(segment))
        | (Request::DownloadSegment(segment), Response::DownloadSegment { toggle }) => {
            Some(segment.toggle == toggle)
        }
        _ => None,
    }
}
