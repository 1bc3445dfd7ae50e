//! One node's SDO traffic: what went unanswered, came late, was refused or was untidy.

use std::collections::VecDeque;

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{AbortCode, NmtState};
use canrig_wire::od::{Address, DataType};
use canrig_wire::{Duration, Frame, Instant};

use super::journal::{Journal, Moment, Severity, roughly};
use super::life::Life;
use super::rules;
use crate::observe::decode::{
    Kind, Mode, Names, Oddity, Operation, Outcome, SdoPart, SdoStep, Transfer,
};

const MOST_WAITING: usize = 32;

/// A request that awaits its answer.
struct Waiting {
    at: Moment,
    address: Address,
    /// What it asked, in words.
    what: String,
    /// The node had not sent anything yet.
    unheard: bool,
    stopped: bool,
    /// The client aborted.
    given_up: bool,
    overdue: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct SdoCounts {
    pub(crate) reads: u64,
    pub(crate) writes: u64,
    pub(crate) aborts: u64,
    pub(crate) unanswered: u64,
    pub(crate) slowest: Option<Duration>,
}

pub(super) struct Exchanges {
    node: Option<u8>,
    timeout: Duration,
    waiting: VecDeque<Waiting>,
    /// A request was seen, so the capture did not begin in the middle of the transfer at hand.
    begun: bool,
    pub(super) counts: SdoCounts,
}

impl Exchanges {
    pub(super) fn new(node: u8, timeout: Duration) -> Self {
        let (waiting, counts) = Default::default();
        Self { node: Some(node), timeout, waiting, begun: false, counts }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        Some(self.waiting.iter().find(|request| !request.overdue)?.at.time? + self.timeout)
    }

    pub(super) fn expire(&mut self, journal: &mut Journal) {
        for request in self.waiting.iter_mut().filter(|request| !request.overdue) {
            let deadline = request.at.time.map(|time| time + self.timeout);
            request.overdue = deadline < journal.now.time;
            if request.overdue && !request.given_up {
                let text = format!("no answer to {} within {}", request.what, self.timeout);
                let at = Moment { time: deadline, ..journal.now };
                journal.tell_at(at, Kind::Sdo, self.node, Some(Severity::Warning), text);
            }
        }
    }

    pub(super) fn step(
        &mut self,
        frame: &Frame,
        step: &SdoStep,
        names: Names<'_>,
        life: &Life,
        journal: &mut Journal,
    ) {
        let mut late = false;
        match (step.part, step.address) {
            (SdoPart::Request(Request::Abort { .. }), _) => {
                self.waiting.iter_mut().for_each(|request| request.given_up = true);
            }
            (SdoPart::Request(Request::BlockUploadEnd), _) | (_, None) => {}
            (SdoPart::Request(request), Some(address)) => {
                if self.waiting.len() == MOST_WAITING {
                    self.lose(1, life.heard, journal);
                }
                self.begun = true;
                self.waiting.push_back(Waiting {
                    at: journal.now,
                    address,
                    what: format!("SDO {} {}", verb(request), names.full(address)),
                    unheard: !life.heard,
                    stopped: life.state() == Some(NmtState::Stopped),
                    given_up: false,
                    overdue: false,
                });
            }
            (_, Some(address)) if step.from_server() => late = self.answer(address, journal),
            _ => {}
        }
        if let Some(oddity) = step.oddity.filter(|_| !late) {
            self.odd(oddity, step, names, journal);
        }
        if let Some(transfer) = &step.finished {
            self.finished(transfer, names, journal);
        }
        self.quirks(frame, step, journal);
    }

    /// Says whether the answer came after the client had stopped waiting.
    fn answer(&mut self, address: Address, journal: &mut Journal) -> bool {
        let fits = |request: &Waiting| request.address == address;
        let awaited = self.waiting.iter().position(|r| fits(r) && !r.given_up && !r.overdue);
        let Some(place) = awaited.or_else(|| self.waiting.iter().rposition(fits)) else {
            return false;
        };
        self.lose(place, true, journal);
        let Some(request) = self.waiting.pop_front() else { return false };
        let delay = journal.now.since(request.at);
        self.counts.slowest = self.counts.slowest.max(delay);
        if request.given_up || request.overdue {
            let delay = delay.map(|delay| format!(" after {}", roughly(delay))).unwrap_or_default();
            let too_late = if request.given_up { ", when the client had given up" } else { "" };
            let message = format!("{} was answered{delay}{too_late}", request.what);
            journal.raise(rules::SDO_LATE, self.node, request.given_up.into(), message);
        }
        request.given_up
    }

    /// The oldest `count` requests will get no answer.
    fn lose(&mut self, count: usize, heard: bool, journal: &mut Journal) {
        for request in self.waiting.drain(..count) {
            self.counts.unanswered += 1;
            let (rule, variant, why) = match (request.unheard, heard) {
                (true, false) => (rules::SDO_ABSENT, 0, "; the node had not been heard at all"),
                (true, true) => (rules::SDO_ABSENT, 1, "; it was sent before the node was up"),
                (false, _) if request.stopped => {
                    (rules::SDO_UNANSWERED, 1 << 24, "; the node was stopped")
                }
                (false, _) => (rules::SDO_UNANSWERED, variant(request.address), ""),
            };
            let message = || format!("no answer to {}{why}", request.what);
            journal.find(request.at, rule, self.node, variant, message);
        }
    }

    /// The capture ends. An answer that may still have been on its way is not missed.
    pub(super) fn close(&mut self, heard: bool, journal: &mut Journal) {
        const LINES_OF_GRACE: u64 = 50;
        let lost = self.waiting.iter().take_while(|request| {
            let long_ago = request.at.line + LINES_OF_GRACE < journal.now.line;
            request.given_up || request.overdue || request.at.time.is_none() && long_ago
        });
        self.lose(lost.count(), heard, journal);
    }

    fn odd(&self, oddity: Oddity, step: &SdoStep, names: Names<'_>, journal: &mut Journal) {
        let (rule, variant) = match oddity {
            Oddity::Stray if !self.begun => return,
            Oddity::Padded => (rules::SDO_PADDED, 2),
            Oddity::Toggle => (rules::SDO_TOGGLE, 0),
            Oddity::Crc => (rules::SDO_DAMAGED, 0),
            Oddity::Size { .. } => (rules::SDO_DAMAGED, 1),
            Oddity::Sequence => (rules::SDO_DISORDER, 0),
            Oddity::Stray => (rules::SDO_DISORDER, 1),
            Oddity::WrongAddress { .. } => (rules::SDO_DISORDER, 2),
            // If the earlier request stays unanswered, that is found in its turn.
            Oddity::Overlap { .. } => (rules::SDO_DISORDER.at_level(Severity::Note), 3),
        };
        journal.flag(rule, self.node, variant, || step.describe(names));
    }

    fn finished(&mut self, transfer: &Transfer, names: Names<'_>, journal: &mut Journal) {
        let read = transfer.operation == Operation::Read;
        *(if read { &mut self.counts.reads } else { &mut self.counts.writes }) += 1;
        let object = || names.full(transfer.address);
        let size = names.data_type(transfer.address).and_then(DataType::size);
        match transfer.outcome {
            Outcome::Refused(code) | Outcome::Cancelled(code) => {
                self.counts.aborts += 1;
                // Masters look for optional objects by reading them.
                let probe = read && [AbortCode::NO_OBJECT, AbortCode::NO_SUB_INDEX].contains(&code);
                let rule = match probe {
                    true => rules::SDO_ABORT.at_level(Severity::Note),
                    false => rules::SDO_ABORT,
                };
                let variant = variant(transfer.address) << 32 | u64::from(code.0);
                journal.flag(rule, self.node, variant, || transfer.describe(names));
            }
            Outcome::Done if !transfer.sized => {
                journal.flag(rules::SDO_UNSIZED, self.node, read.into(), || {
                    let frames = if read { "answers" } else { "writes" };
                    format!("expedited {frames} give no size, first for {}", object())
                });
            }
            Outcome::Done => {
                let size = size.filter(|size| *size < transfer.length);
                if let Some(size) = size.filter(|_| transfer.mode == Mode::Expedited) {
                    journal.flag(rules::SDO_PADDED, self.node, read.into(), || {
                        let (frames, length) = (if read { "answers" } else { "writes" }, transfer.length);
                        format!("{frames} are longer than the object: {length} bytes for the {size} of {}", object())
                    });
                }
            }
        }
    }

    fn quirks(&self, frame: &Frame, step: &SdoStep, journal: &mut Journal) {
        let tidy = match step.part {
            SdoPart::Request(Request::Unknown { .. }) | SdoPart::Response(Response::Unknown) => {
                let message = || format!("SDO frame {frame} has an unknown command");
                return journal.flag(rules::SDO_DISORDER, self.node, 4, message);
            }
            SdoPart::Request(request) => request.emit(),
            SdoPart::Response(response) => response.emit(),
            SdoPart::Block { .. } => return,
        };
        if u64::from_le_bytes(tidy) != frame.word() {
            journal.flag(rules::SDO_STALE, self.node, step.from_server().into(), || {
                let frames = if step.from_server() { "answers" } else { "requests" };
                format!("unused bits in SDO {frames} are not zero, first in {frame}")
            });
        }
        if frame.dlc() < 8 {
            let message = || format!("SDO frames have fewer than 8 bytes, first {frame}");
            journal.flag(rules::SHORT_FRAME, self.node, 0, message);
        }
    }
}

fn variant(address: Address) -> u64 {
    u64::from(address.index) << 8 | u64::from(address.sub)
}

fn verb(request: Request) -> &'static str {
    match request {
        Request::Download { start: Initiate::Segmented(_), .. } => "segmented write",
        Request::Download { .. } => "write",
        Request::Upload { .. } => "read",
        Request::BlockDownload { .. } => "block write",
        Request::BlockUpload { .. } => "block read",
        Request::Unknown { .. } => "request for",
        _ => "segment of",
    }
}
