//! The requests that have had no answer, and which of them a reply belongs to.
//!
//! A server answers in order and at most once. So a reply uses up the oldest request that it fits,
//! and shows that all requests before that one are lost.

use super::{Follower, Operation, Pairing, Progress, SdoPart, SdoStep};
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
    pub(super) due: Request,
    /// The number of its transfer.
    pub(super) transfer: u64,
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
        if request.starts().is_some() {
            // It ends the client's earlier transfer, or repeats a request.
            let ended = |it: &&mut Pending| it.request == request || it.request.starts().is_none();
            self.pending_mut().filter(ended).for_each(|it| it.abandon(Abandonment::Overtaken));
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
        self.slots.push_back(Slot { due: request, transfer: self.latest, pending });
        if self.slots.len() > self.capacity { self.pop_lost() } else { None }
    }

    fn pop_lost(&mut self) -> Option<Pending> {
        let mut lost = self.slots.pop_front()?.pending;
        lost.abandon(Abandonment::Overtaken);
        Some(lost)
    }

    /// Pairs a frame of the server with its request, if it has one, and finds its transfer.
    pub(super) fn answer(&mut self, step: &mut SdoStep) {
        match step.part {
            SdoPart::Response(Response::Abort { address, code: AbortCode::TIMEOUT }) => {
                // This abort needs no request, and may have crossed one that will still be answered.
                let named = self.pending_mut().filter(|pending| pending.address == Some(address));
                named.for_each(|pending| pending.abandon(Abandonment::ServerTimeout));
                self.turn_to(|open| open.accepted);
            }
            SdoPart::Response(Response::BlockDownloadAck { .. }) => {
                self.turn_to(|open| open.is_block(Operation::Write));
            }
            _ => _ = self.pair(step),
        }
    }

    fn turn_to(&mut self, wanted: impl Fn(&Progress) -> bool) {
        let oldest = self.transfers.iter().find(|(_, open)| wanted(open));
        self.current = oldest.map_or(self.latest, |(number, _)| *number);
    }

    /// `None` if no request fits.
    fn pair(&mut self, step: &mut SdoStep) -> Option<()> {
        let is_segment = matches!(step.part, SdoPart::Block { .. });
        let fits = |slot: &Slot| {
            answers(step.part, slot.due) && (!is_segment || slot.transfer == self.current)
        };
        let fits_well = |slot: &Slot| fits(slot) && is_likely(step.part, slot);
        let oldest = self.oldest(fits)?;
        let mut chosen = self.oldest(fits_well).unwrap_or(oldest);
        // Inside a transfer, nothing but their order tells the requests apart.
        if step.is_abort() || self.slots[chosen].due.starts().is_some() {
            chosen = self.likeliest(chosen, fits_well);
        }
        let used = oldest.min(chosen);
        let Slot { due, transfer, pending } = self.slots[chosen];
        step.pairing = Pairing::Answered(pending);
        self.current = transfer;
        self.transfers.retain(|number, _| *number >= self.slots[used].transfer);
        // The request was taken for a segment, or its transfer for ended.
        let unknown = pending.address.is_none() || !self.transfers.contains_key(&transfer);
        if unknown && !pending.given_up && !step.is_abort() {
            self.transfers.extend(Progress::start(due).map(|open| (transfer, open)));
        }
        if chosen != used {
            // The reply may also be the older request's. Then one more is still to come.
            let mut older = self.slots[used].pending;
            older.abandon(Abandonment::Overtaken);
            older.superseded = true;
            self.slots[chosen].pending = older;
        }
        step.abandoned.extend((0..used).filter_map(|_| self.pop_lost()));
        self.slots.pop_front().map(drop)
    }

    /// The oldest of these requests. One that has expired counts only if all have.
    fn oldest(&self, fits: impl Fn(&Slot) -> bool) -> Option<usize> {
        let live = self.slots.iter().position(|slot| fits(slot) && !slot.pending.expired);
        live.or_else(|| self.slots.iter().position(&fits))
    }

    /// An abandoned request leaves its reply to a later one, but never past one that is awaited.
    fn likeliest(&self, first: usize, fits: impl Fn(&Slot) -> bool) -> usize {
        let Slot { due, pending, .. } = self.slots[first];
        // A client that only went on without waiting has not lost its request.
        let may_be_lost = pending.abandoned != Some(Abandonment::Overtaken);
        let mut chosen = first;
        for (place, slot) in self.slots.iter().enumerate().skip(first) {
            if fits(slot) && (may_be_lost || slot.due == due) {
                chosen = place;
            }
            if slot.pending.abandoned.is_none() {
                break;
            }
        }
        chosen
    }

    /// The server is in the blocks, so it answers no segment that came early or out of sequence.
    pub(super) fn forget_segments(&mut self) {
        self.slots.retain(|slot| slot.transfer != self.current || slot.pending.address.is_some());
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

/// Whether a frame that [`answers`] the request is also what a correct server would send.
fn is_likely(part: SdoPart, slot: &Slot) -> bool {
    match (part, slot.due) {
        // Servers often name no entry in an abort, or the wrong one.
        (SdoPart::Response(Response::Abort { address, .. }), _) => {
            slot.pending.address.is_none_or(|asked| asked == address)
        }
        (SdoPart::Response(Response::Upload { .. }), Request::BlockUpload { threshold, .. }) => {
            threshold > 0
        }
        _ => same_toggle(part, slot.due) != Some(false),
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
