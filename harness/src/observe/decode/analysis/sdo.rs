//! One node's SDO traffic: what went unanswered, came late, was refused or was untidy.

use canrig_wire::canopen::sdo::follower::{
    Abandonment, Mode, Operation, Pairing, Pending, ProtocolViolation, SdoPart, SdoStep, Transfer,
    TransferResult,
};
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{AbortCode, NodeId};
use canrig_wire::od::{Address, DataType};
use canrig_wire::{Duration, Frame, Instant};

use super::error_control::ErrorControl;
use super::journal::{Journal, Moment, Severity, roughly};
use super::rules;
use crate::observe::decode::sdo::{describe_step, describe_transfer};
use crate::observe::decode::{Decoder, Names, ServiceKind};

#[derive(Debug, Clone, Default)]
pub(crate) struct SdoCounts {
    pub(crate) reads: u64,
    pub(crate) writes: u64,
    pub(crate) aborts: u64,
    pub(crate) unanswered: u64,
    pub(crate) slowest: Option<Duration>,
}

pub(super) struct SdoAnalysis {
    id: NodeId,
    node: Option<u8>,
    timeout: Duration,
    /// A request was seen, so the capture did not begin in the middle of the transfer at hand.
    begun: bool,
    pub(super) counts: SdoCounts,
}

impl SdoAnalysis {
    pub(super) fn new(id: NodeId, timeout: Duration) -> Self {
        Self { id, node: Some(id.get()), timeout, begun: false, counts: SdoCounts::default() }
    }

    pub(super) fn deadline(&self, decoder: &Decoder) -> Option<Instant> {
        decoder.sdo(self.id)?.poll_timeout(self.timeout)
    }

    pub(super) fn expire(&self, decoder: &mut Decoder, journal: &mut Journal) {
        let now = journal.now.time.unwrap_or(Instant::ZERO);
        let overdue = decoder.device(self.id).sdo.handle_timeout(Instant::ZERO, now, self.timeout);
        for request in overdue.iter().filter(|it| is_missed(it) && !it.given_up) {
            let what = describe_request(request, decoder.names(self.id));
            let text = format!("no answer to {what} within {}", self.timeout);
            let at =
                Moment { time: request.at.time.map(|time| time + self.timeout), ..journal.now };
            journal.tell_at(at, ServiceKind::Sdo, self.node, Some(Severity::Warning), text);
        }
    }

    pub(super) fn step(
        &mut self,
        frame: &Frame,
        step: &SdoStep,
        names: Names<'_>,
        nmt: &ErrorControl,
        journal: &mut Journal,
    ) {
        let heard = step.from_server() || nmt.heard();
        for request in step.abandoned.iter().filter(|it| is_missed(it)) {
            self.unanswered(request, heard, names, nmt, journal);
        }
        self.begun |= step.pairing == Pairing::Requested && step.address.is_some();
        if let Pairing::Answered(request) = &step.pairing {
            self.answered(request, names, journal);
        }
        // An answer after the client's abort is outside any transfer, but is reported as late.
        let late = matches!(step.pairing, Pairing::Answered(request) if request.given_up);
        if !late && let Some(violation) = step.violation {
            self.violation(violation, step, names, journal);
        }
        if let Some(transfer) = &step.finished {
            self.finished(transfer, names, journal);
        }
        self.check_layout(frame, step, journal);
    }

    fn answered(&mut self, request: &Pending, names: Names<'_>, journal: &mut Journal) {
        let delay = journal.now.since(request.at.into());
        self.counts.slowest = self.counts.slowest.max(delay);
        if is_missed(request) && (request.given_up || request.overdue) {
            let delay = delay.map(|delay| format!(" after {}", roughly(delay))).unwrap_or_default();
            let too_late = if request.given_up { ", when the client had given up" } else { "" };
            let message =
                format!("{} was answered{delay}{too_late}", describe_request(request, names));
            journal.raise(rules::SDO_LATE, self.node, request.given_up.into(), message);
        }
    }

    /// `heard` says whether the node has sent anything by now.
    fn unanswered(
        &mut self,
        request: &Pending,
        heard: bool,
        names: Names<'_>,
        nmt: &ErrorControl,
        journal: &mut Journal,
    ) {
        self.counts.unanswered += 1;
        let (rule, variant, why) = if !heard {
            (rules::SDO_ABSENT, 0, "; the node had not been heard at all")
        } else if nmt.first_line.is_none_or(|first| request.at.line < first) {
            (rules::SDO_ABSENT, 1, "; it was sent before the node was up")
        } else if request.abandoned == Some(Abandonment::WhileStopped) {
            (rules::SDO_UNANSWERED, u64::from(u32::MAX), "; the node was stopped")
        } else {
            (rules::SDO_UNANSWERED, request.address.map_or(0, variant), "")
        };
        let message = || format!("no answer to {}{why}", describe_request(request, names));
        journal.find(request.at.into(), rule, self.node, variant, message);
    }

    /// The capture ends. An answer that may still have been on its way is not missed.
    pub(super) fn close(&mut self, decoder: &Decoder, nmt: &ErrorControl, journal: &mut Journal) {
        const LINES_OF_GRACE: u64 = 50;
        let Some(follower) = decoder.sdo(self.id) else { return };
        for request in follower.pending().filter(|it| is_missed(it)) {
            let long_ago =
                request.at.time.is_none() && request.at.line + LINES_OF_GRACE < journal.now.line;
            if request.given_up || request.overdue || request.superseded || long_ago {
                self.unanswered(request, nmt.heard(), decoder.names(self.id), nmt, journal);
            }
        }
    }

    fn violation(
        &self,
        violation: ProtocolViolation,
        step: &SdoStep,
        names: Names<'_>,
        journal: &mut Journal,
    ) {
        let (rule, variant) = match violation {
            ProtocolViolation::Stray if !self.begun => return,
            ProtocolViolation::Padded => (rules::SDO_PADDED, 2),
            ProtocolViolation::Toggle => (rules::SDO_TOGGLE, 0),
            ProtocolViolation::Crc => (rules::SDO_DAMAGED, 0),
            ProtocolViolation::Size { .. } => (rules::SDO_DAMAGED, 1),
            ProtocolViolation::Sequence | ProtocolViolation::Unconfirmed => {
                (rules::SDO_DISORDER, 0)
            }
            ProtocolViolation::Stray => (rules::SDO_DISORDER, 1),
            ProtocolViolation::WrongAddress { .. } => (rules::SDO_DISORDER, 2),
            // If the earlier request stays unanswered, that is found in its turn.
            ProtocolViolation::Overlap { .. } => (rules::SDO_DISORDER.at_level(Severity::Note), 3),
        };
        journal.flag(rule, self.node, variant, || describe_step(step, names));
    }

    fn finished(&mut self, transfer: &Transfer, names: Names<'_>, journal: &mut Journal) {
        let read = transfer.operation == Operation::Read;
        *(if read { &mut self.counts.reads } else { &mut self.counts.writes }) += 1;
        let frames = if read { "answers" } else { "writes" };
        let object = || names.full(transfer.address);
        let Transfer { length, mode, .. } = *transfer;
        match transfer.outcome {
            TransferResult::Refused(code) | TransferResult::Cancelled(code) => {
                self.counts.aborts += 1;
                // Masters look for optional objects by reading them.
                let probe = read && [AbortCode::NO_OBJECT, AbortCode::NO_SUB_INDEX].contains(&code);
                let rule = match probe {
                    true => rules::SDO_ABORT.at_level(Severity::Note),
                    false => rules::SDO_ABORT,
                };
                let variant = variant(transfer.address) << 32 | u64::from(code.0);
                journal.flag(rule, self.node, variant, || describe_transfer(transfer, names));
            }
            TransferResult::Done if !transfer.sized => {
                journal.flag(rules::SDO_UNSIZED, self.node, read.into(), || {
                    format!("expedited {frames} give no size, first for {}", object())
                });
            }
            TransferResult::Done if mode == Mode::Expedited => {
                let size = names.data_type(transfer.address).and_then(DataType::size);
                let Some(size) = size.filter(|size| *size < length) else { return };
                journal.flag(rules::SDO_PADDED, self.node, read.into(), || {
                    let sizes = format!("{length} bytes for the {size} of {}", object());
                    format!("{frames} are longer than the object: {sizes}")
                });
            }
            TransferResult::Done => {}
        }
    }

    fn check_layout(&self, frame: &Frame, step: &SdoStep, journal: &mut Journal) {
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

/// Findings about different entries are counted apart.
fn variant(address: Address) -> u64 {
    u64::from(address.index) << 8 | u64::from(address.sub)
}

/// A request outside any transfer needs no answer. The server's time-out is reported as an abort.
fn is_missed(request: &Pending) -> bool {
    request.address.is_some() && request.abandoned != Some(Abandonment::ServerTimeout)
}

fn describe_request(pending: &Pending, names: Names<'_>) -> String {
    let verb = match pending.request {
        Request::Download { start: Initiate::Segmented(_), .. } => "segmented write",
        Request::Download { .. } => "write",
        Request::Upload { .. } => "read",
        Request::BlockDownload { .. } => "block write",
        Request::BlockUpload { .. } => "block read",
        Request::Unknown { .. } => "request for",
        _ => "segment of",
    };
    format!("SDO {verb} {}", names.full(pending.address.unwrap_or_default()))
}
