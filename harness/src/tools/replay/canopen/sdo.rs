//! SDO replies: what must be the same, and which values are not judged.

use canrig_wire::Frame;
use canrig_wire::canopen::objects::{self, COMMUNICATION_AREA, index};
use canrig_wire::canopen::sdo::follower::{
    Operation, Pairing, ProtocolViolation, SdoPart, SdoStep, TransferResult,
};
use canrig_wire::canopen::sdo::{BlockSegment, Initiate, Request, Response};
use canrig_wire::canopen::{AbortCode, canonical};
use canrig_wire::od::{Access, Address, EntryClass, Value};

use super::{CanopenReplay, Lookahead, NodeState};
use crate::observe::decode::{Message, Names};
use crate::tools::replay::{Divergence, LogEntry, ModelFrame};

/// How a reply of the device compares with the model's, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ReplyMatch {
    OtherProtocol,
    /// Other data, or another amount of it, in a transfer of several frames.
    OtherData,
    /// Another expedited value of this size.
    OtherValue(usize),
    Same,
}

/// `device 5, model 7`.
pub(super) fn both(names: Names<'_>, address: Address, device: &Value, model: &Value) -> String {
    format!("device {}, model {}", names.show(address, device), names.show(address, model))
}

pub(super) fn response(frame: &Frame) -> Response {
    Response::parse(&frame.word().to_le_bytes())
}

/// Bytes 4 to 7 of an expedited transfer.
pub(crate) fn expedited_value(frame: &Frame) -> u64 {
    frame.word() >> 32
}

/// Compares the canonical forms. CiA 301 lets a server leave out the size, so a device may do that.
fn match_of(device: &Frame, model: &Frame, in_block: bool) -> ReplyMatch {
    use Initiate::{Expedited, Segmented};
    use ReplyMatch::{OtherData, OtherProtocol, OtherValue, Same};
    use Response::{BlockUpload, BlockUploadEnd, Upload, UploadSegment};
    if device.dlc() != model.dlc() || in_block && device.data().first() != model.data().first() {
        return OtherProtocol;
    }
    if in_block {
        // The last segment is compared at the end of the transfer, which says how much of it is data.
        let last = BlockSegment::parse(&device.word().to_le_bytes()).last;
        return if last || device == model { Same } else { OtherData };
    }
    match (response(device), response(model)) {
        (Response::Unknown, _) => OtherProtocol,
        _ if canonical::sdo_reply(device, None) == canonical::sdo_reply(model, None) => Same,
        (device, model) if device.address() != model.address() => OtherProtocol,
        (Upload { start: found, .. }, Upload { start: expected, .. }) => {
            let size = match (found, expected) {
                (Segmented(None), Segmented(_)) => return Same,
                (Segmented(_), _) | (_, Segmented(_)) => return OtherData,
                (Expedited(a), Expedited(b)) if a.bytes().len() != b.bytes().len() => {
                    return OtherProtocol;
                }
                (Expedited(value), _) | (_, Expedited(value)) => value.bytes().len(),
                _ => 4,
            };
            let value = |frame| expedited_value(&canonical::sdo_reply(frame, Some(size)));
            if value(device) == value(model) { Same } else { OtherValue(size) }
        }
        (UploadSegment(device), UploadSegment(model)) if device.toggle == model.toggle => OtherData,
        (BlockUpload { .. }, BlockUpload { .. }) | (BlockUploadEnd(_), BlockUploadEnd(_)) => {
            OtherData
        }
        _ => OtherProtocol,
    }
}

impl CanopenReplay {
    pub(super) fn model_replied(&mut self, mut sent: ModelFrame) {
        sent.request = request_of(sdo_step(&self.decoder.read(&sent.frame)));
        self.has_replied = true;
        // A model that takes its time applies a write only now.
        if sent.cause.is_none()
            && let Response::Download { address } = response(&sent.frame)
            && COMMUNICATION_AREA.contains(&address.index)
        {
            self.reread_setup();
        }
        if let Some((entry, step)) = self.unpaired.offer(sent, self.timing.reply, |_| true) {
            self.compare_replies(&entry, step.as_ref(), sent);
        }
    }

    pub(super) fn device_replied(
        &mut self,
        entry: &LogEntry,
        message: &Message,
        coming: Lookahead<'_>,
    ) {
        let step = sdo_step(message);
        let finished = step.and_then(|step| step.finished.as_ref());
        let done = finished.filter(|transfer| transfer.outcome == TransferResult::Done);
        let write = done.filter(|transfer| transfer.operation == Operation::Write);
        self.written.extend(write.map(|transfer| transfer.address));
        let id = entry.frame.id();
        if !self.detached && !self.unpaired.has(id) {
            // The next request must not find the model still at work, where the device was done.
            while !self.unpaired.has(id) && self.runner.run_ahead(self.timing.tolerance / 2) {
                self.collect(None, coming);
            }
            self.catch_up(coming, |device| device.unpaired.has(id));
        }
        // A server answers in order, so the model's oldest reply is the counterpart if it is the same.
        // Or else its reply to the same request is. Without one, any other shows the difference.
        let result = |sent: &ModelFrame| match_of(&entry.frame, &sent.frame, is_block(step));
        let same = |sent: &&ModelFrame| result(sent) == ReplyMatch::Same;
        let last_same = self.unpaired.waiting(id).take_while(same).last().map(|sent| sent.line);
        let rating = |sent: &ModelFrame| {
            let in_order = same(&sent) && Some(sent.line) <= last_same;
            (in_order, sent.request == request_of(step), result(sent))
        };
        let Some(sent) = self.unpaired.take(id, rating) else {
            match (self.detached, breach(step)) {
                // Until the model has replied, the request may be from before the capture.
                (true, Some(kind)) if self.has_replied || !self.start.mid_run => {
                    self.findings.diverge(Divergence::at(*entry, kind, None));
                }
                (true, _) => self.findings.compared -= 1,
                (false, _) => {
                    self.unpaired.wait(*entry, step.cloned(), entry.time + self.timing.reply)
                }
            }
            return;
        };
        self.compare_replies(entry, step, sent);
        // A state may be a little early or late, so it is not judged by this one reply.
        if let Some(read) = done.filter(|transfer| transfer.operation == Operation::Read)
            && let Response::Upload { .. } = response(&sent.frame)
            && let shown = NodeState::default().with(read.address, expedited_value(&entry.frame))
            && shown != NodeState::default()
        {
            self.require(entry, shown, Some(sent), coming);
        }
    }

    fn compare_replies(&mut self, entry: &LogEntry, step: Option<&SdoStep>, sent: ModelFrame) {
        let differs = |kind| Divergence::at(*entry, kind, Some(sent));
        let mut result = match_of(&entry.frame, &sent.frame, is_block(step));
        match step.map(|step| step.part) {
            Some(SdoPart::Block { .. }) => self.last_segments = Some([entry.frame, sent.frame]),
            Some(SdoPart::Response(Response::BlockUploadEnd(end))) => {
                let data = |segment| canonical::last_block_segment(&segment, end);
                let segments = self.last_segments.take();
                if segments.is_some_and(|[device, model]| data(device) != data(model)) {
                    result = result.min(ReplyMatch::OtherData);
                }
            }
            _ => {}
        }
        // If the model's reply is stray too, it is the follower that has lost track.
        let both_stray =
            sent.request.is_none() && step.is_some_and(|it| it.pairing == Pairing::Stray);
        if result != ReplyMatch::OtherProtocol
            && !both_stray
            && let Some(kind) = breach(step)
        {
            self.findings.diverge(differs(kind));
            return self.detach(step);
        }
        match (result, step.and_then(|step| step.address)) {
            (ReplyMatch::Same, _) => return,
            (ReplyMatch::OtherData, Some(address)) => self.judge_value(entry, sent, address, None),
            (ReplyMatch::OtherValue(size), Some(address)) => {
                let [device, model] = [&entry.frame, &sent.frame].map(expedited_value);
                if !self.is_judged_as_state(address, device, model) {
                    let bytes = [device, model].map(|value| value.to_le_bytes()[..size].to_vec());
                    self.judge_value(entry, sent, address, Some(bytes));
                }
            }
            _ => self.findings.diverge(differs("the reply differs")),
        }
        self.detach(step);
    }

    /// The two read different values: the device's `bytes` and the model's, if each fits in a frame.
    fn judge_value(
        &mut self,
        entry: &LogEntry,
        sent: ModelFrame,
        address: Address,
        bytes: Option<[Vec<u8>; 2]>,
    ) {
        let names = Names::new(Some(self.model.dictionary()));
        let values = bytes.map(|both| both.map(|it| names.value(address, &it, true)));
        if self.may_differ(address) {
            self.history.unjudged_values.insert(address);
            let example =
                || values.map_or("other content".into(), |[a, b]| both(names, address, &a, &b));
            return self.findings.not_judged(names.full(address), *entry, Some(sent), example);
        }
        let writable = names.entry(address).is_some_and(|it| it.access.writable());
        // `--param` can also state the identity.
        let is_setting =
            (writable || address.index == index::VENDOR_ID) && !self.written.contains(&address);
        let help = match values.and_then(|[device, _]| device.as_integer()) {
            Some(value @ 0x1_0000..) if is_setting => {
                self.param_help(address, &format!("0x{value:08X}"))
            }
            Some(value) if is_setting => self.param_help(address, &value.to_string()),
            _ => format!("if the difference is harmless, say --ignore {address}"),
        };
        self.findings.diverge(Divergence::at(*entry, "the value differs", Some(sent)).help(help));
    }

    /// Takes the model out of a transfer in which it cannot keep step.
    fn detach(&mut self, step: Option<&SdoStep>) {
        let address = step.and_then(|step| step.address).unwrap_or(Address::new(0, 0));
        if self.unpaired.has(self.id.sdo_response()) && !is_block(step) {
            // The client has asked again already.
            return;
        }
        let abort = Request::Abort { address, code: AbortCode::GENERAL };
        let abort = Frame::with(self.id.sdo_request(), abort.emit());
        self.runner.receive(&abort);
        self.decoder.follow(&abort);
        self.unpaired.forget(self.id.sdo_response());
        self.detached = true;
    }

    /// Replay's policy. An identity or a measured value may differ, as the model is another unit
    /// with another motor. An exact value may differ only if it depends on what no capture shows.
    fn may_differ(&self, address: Address) -> bool {
        let Some(entry) = self.model.dictionary().get(address) else { return false };
        // A model from an EDS has no fault table, and knows only the values in its file.
        let unknown = entry.initial(self.id).is_none() && self.model.faults().is_empty();
        match (EntryClass::of(address, Some(entry)), address.index) {
            _ if self.ignored.contains(&address) => true,
            (EntryClass::Identity(_), _) | (_, index::HIGH_RESOLUTION_TIME) => true,
            // Errors from before the capture.
            (_, index::LAST_ERROR) => self.start.mid_run,
            // A fault that only stands in for the device's has another code.
            (_, index::ERROR_REGISTER | index::ERROR_CODE) => self.trips.guessed,
            // What the capture wrote must be read back.
            _ if self.written.contains(&address) => false,
            (EntryClass::Measured, _) => true,
            _ if address.index <= *COMMUNICATION_AREA.end() => unknown,
            // Inputs, counters and old faults. A dictionary does not tell them from constants that
            // are declared read-only, so only the standard's own constant is judged.
            _ if entry.access == Access::ReadOnly => unknown || address != objects::SUPPORTED_MODES,
            // A setting may have been written before the capture.
            _ => unknown || entry.access.writable() && self.start.mid_run,
        }
    }

    pub(super) fn param_help(&self, address: Address, value: &str) -> String {
        let node = self.id;
        format!(
            "if the device is set up otherwise than the model, say --param {node}:{address}={value}"
        )
    }
}

/// How a reply breaks the protocol. That fails whatever the model sent, and whatever the entry is.
fn breach(step: Option<&SdoStep>) -> Option<&'static str> {
    Some(match step?.violation {
        // A server answers in order, so a reply that comes after that to a later request is stray.
        _ if step?.pairing == Pairing::Stray => "no request waits for the reply",
        Some(ProtocolViolation::Toggle) => {
            "the toggle bit is wrong, or the reply before is missing"
        }
        Some(ProtocolViolation::Sequence) => "the segment is out of sequence",
        Some(ProtocolViolation::Unconfirmed) => "the last block was not confirmed",
        Some(ProtocolViolation::Crc) => "the checksum does not fit the data",
        Some(ProtocolViolation::Size { .. }) => "the segments do not add up to the size",
        _ => return None,
    })
}

fn sdo_step(message: &Message) -> Option<&SdoStep> {
    if let Message::Sdo { step, .. } = message { Some(step) } else { None }
}

/// The request that a frame of the server answers.
fn request_of(step: Option<&SdoStep>) -> Option<Request> {
    if let Pairing::Answered(pending) = step?.pairing { Some(pending.request) } else { None }
}

fn is_block(step: Option<&SdoStep>) -> bool {
    step.is_some_and(|step| matches!(step.part, SdoPart::Block { .. }))
}
