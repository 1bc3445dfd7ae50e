//! SDO replies: what must be the same, and which values are the device's own.

use canrig_wire::Frame;
use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::od::{Access, Address, Value};

use super::{Device, Future, Shown};
use crate::observe::decode::{Message, Names, Oddity, Operation, Outcome, SdoPart, SdoStep};
use crate::tools::replay::findings::{Divergence, Sent};
use crate::tools::replay::timeline::Entry;

/// How a reply of the device stands to the model's.
enum Likeness {
    Same,
    /// Only the value differs: the device's bytes and the model's, if each fits in the frame.
    OtherValue(Option<[Vec<u8>; 2]>),
    OtherProtocol,
}

/// `device 5, model 7`.
pub(super) fn both(names: Names<'_>, address: Address, device: &Value, model: &Value) -> String {
    format!("device {}, model {}", names.show(address, device), names.show(address, model))
}

fn response(frame: &Frame) -> Response {
    Response::parse(&frame.word().to_le_bytes())
}

/// Bytes that the protocol leaves unused are not looked at.
fn likeness(device: &Frame, model: &Frame, in_block: bool) -> Likeness {
    use Initiate::{Expedited, ExpeditedUnsized, Segmented};
    use Response::{BlockUpload, BlockUploadEnd, Upload, UploadSegment};
    let values = |device: &[u8], model: &[u8]| match device == model {
        true => Likeness::Same,
        false => Likeness::OtherValue(Some([device.into(), model.into()])),
    };
    if device.dlc() != model.dlc() {
        return Likeness::OtherProtocol;
    }
    if in_block {
        // How much of the last segment counts comes later, with a checksum over it.
        let (first, last) = (device.data().first(), device.word() & 0x80 != 0);
        return match first == model.data().first() {
            true if last || device == model => Likeness::Same,
            true => Likeness::OtherValue(None),
            false => Likeness::OtherProtocol,
        };
    }
    match (response(device), response(model)) {
        (Response::Unknown, _) => Likeness::OtherProtocol,
        (device, model) if device == model => Likeness::Same,
        (device, model) if device.address() != model.address() => Likeness::OtherProtocol,
        (Upload { start: device, .. }, Upload { start: model, .. }) => match (device, model) {
            (Expedited(device), Expedited(model))
                if device.bytes().len() == model.bytes().len() =>
            {
                values(device.bytes(), model.bytes())
            }
            (ExpeditedUnsized(device), Expedited(model)) => {
                values(&device[..model.bytes().len()], model.bytes())
            }
            (Expedited(device), ExpeditedUnsized(model)) => {
                values(device.bytes(), &model[..device.bytes().len()])
            }
            (ExpeditedUnsized(device), ExpeditedUnsized(model)) => values(&device, &model),
            (Segmented(None), Segmented(_)) => Likeness::Same,
            (Expedited(_), Expedited(_)) => Likeness::OtherProtocol,
            _ => Likeness::OtherValue(None),
        },
        (UploadSegment(device), UploadSegment(model)) if device.toggle == model.toggle => {
            Likeness::OtherValue(None)
        }
        (BlockUpload { .. }, BlockUpload { .. }) | (BlockUploadEnd(_), BlockUploadEnd(_)) => {
            Likeness::OtherValue(None)
        }
        _ => Likeness::OtherProtocol,
    }
}

impl Device {
    /// Whether the model takes part in the transfer to which a client's frame belongs.
    pub(super) fn follows_request(&mut self, step: &SdoStep) -> bool {
        use Request::{BlockDownload, BlockUpload, Download, Unknown, Upload};
        if let SdoPart::Request(
            Download { .. }
            | Upload { .. }
            | BlockDownload { .. }
            | BlockUpload { .. }
            | Unknown { .. },
        ) = step.part
        {
            self.detached = false;
        }
        !self.detached
    }

    pub(super) fn model_replied(&mut self, sent: Sent) {
        // A model that takes its time applies a write only now.
        let written = matches!(response(&sent.frame), Response::Download { address } if address.index >> 12 == 1);
        if written && sent.cause.is_none() {
            self.rewire();
        }
        if let Some((entry, step)) =
            self.exchange.offer(sent, sent.time + self.timing.reply, |_| true)
        {
            self.compare_replies(&entry, step.as_ref(), sent);
        }
    }

    pub(super) fn device_replied(&mut self, entry: &Entry, message: &Message, future: Future<'_>) {
        let step = match message {
            Message::Sdo { step, .. } => Some(step),
            _ => None,
        };
        let finished = step.and_then(|step| step.finished.as_ref());
        let done = finished.filter(|transfer| transfer.outcome == Outcome::Done);
        self.written
            .extend(done.filter(|it| it.operation == Operation::Write).map(|it| it.address));
        let (id, in_block) = (entry.frame.id(), is_block(step));
        if !self.detached && !self.exchange.has(id) {
            // The next request must not find the model still at work, where the device was done.
            while !self.exchange.has(id) && self.actor.run_ahead(self.timing.tolerance / 2) {
                self.collect(None, future);
            }
            self.stretch(future, |device| device.exchange.has(id));
        }
        let rating = |frame: &Frame| match likeness(&entry.frame, frame, in_block) {
            Likeness::Same => 2,
            Likeness::OtherValue(_) => 1,
            Likeness::OtherProtocol => 0,
        };
        match self.exchange.take(id, rating) {
            Some(sent) => {
                self.compare_replies(entry, step, sent);
                let read = done.filter(|it| it.operation == Operation::Read);
                let shown =
                    read.map(|it| Shown::default().with(it.address, entry.frame.word() >> 32));
                let answered = matches!(response(&sent.frame), Response::Upload { .. });
                if let Some(shown) = shown.filter(|shown| answered && *shown != Shown::default()) {
                    self.require(entry, shown, Some(sent), future);
                }
            }
            None if self.detached => self.findings.compared -= 1,
            None => self.exchange.wait(*entry, step.cloned(), entry.time + self.timing.reply),
        }
    }

    fn compare_replies(&mut self, entry: &Entry, step: Option<&SdoStep>, sent: Sent) {
        let differs = |kind| Divergence::at(*entry, kind, Some(sent));
        let likeness = likeness(&entry.frame, &sent.frame, is_block(step));
        match (likeness, step.and_then(|step| step.address)) {
            (Likeness::Same, _) if step.is_some_and(|it| it.oddity == Some(Oddity::Crc)) => {
                self.findings.diverge(differs("the checksum does not fit the data"));
            }
            (Likeness::Same, _) => return,
            (Likeness::OtherValue(Some(_)), Some(address))
                if self.is_judged_as_state(
                    address,
                    entry.frame.word() >> 32,
                    sent.frame.word() >> 32,
                ) => {}
            (Likeness::OtherValue(bytes), Some(address)) if self.may_differ(address) => {
                self.history.own_values.insert(address);
                let names = Names::new(Some(self.model.dictionary()));
                self.findings.set_apart(names.full(address), *entry, Some(sent), || {
                    let values = bytes.map(|both| both.map(|it| names.value(address, &it, true)));
                    values.map_or("other content".into(), |[a, b]| both(names, address, &a, &b))
                });
            }
            (Likeness::OtherValue(bytes), Some(address)) => {
                let names = Names::new(Some(self.model.dictionary()));
                let value =
                    bytes.and_then(|[device, _]| names.value(address, &device, true).as_integer());
                let help = match value.filter(|_| self.is_setting(address)) {
                    Some(value @ 0x1_0000..) => self.param_help(address, &format!("0x{value:08X}")),
                    Some(value) => self.param_help(address, &value.to_string()),
                    None => format!("if the difference is harmless, say --ignore {address}"),
                };
                self.findings.diverge(differs("the value differs").help(help));
            }
            _ => self.findings.diverge(differs("the reply differs")),
        }
        self.detach(step);
    }

    /// Takes the model out of a transfer in which it cannot keep step.
    fn detach(&mut self, step: Option<&SdoStep>) {
        let address = step.and_then(|step| step.address).unwrap_or(Address::new(0, 0));
        if self.exchange.has(self.id.sdo_response()) && !is_block(step) {
            // The client has asked again already.
            return;
        }
        let abort = Request::Abort { address, code: AbortCode::GENERAL };
        self.actor.hear(&Frame::with(self.id.sdo_request(), abort.emit()));
        self.exchange.forget(self.id.sdo_response());
        self.detached = true;
    }

    fn is_setting(&self, address: Address) -> bool {
        let writable = self.model.dictionary().get(address).is_some_and(|it| it.access.writable());
        (writable || address.index == 0x1018) && !self.written.contains(&address)
    }

    /// Whether a sound device may have another value here than its model.
    fn may_differ(&self, address: Address) -> bool {
        let Some(entry) = self.model.dictionary().get(address) else { return false };
        let unknown = entry.initial(self.id).is_none() && self.model.faults().is_empty();
        match (address.index, address.sub) {
            _ if self.ignored.contains(&address) => true,
            // Versions and the serial number; the clock.
            (0x1009 | 0x100A | 0x1013, _) | (0x1018, 3 | 4) => true,
            // Errors from before the capture.
            (0x1003, _) => self.start.mid_run,
            (0x1001 | 0x603F, _) => self.trips.is_guessed(),
            _ if self.written.contains(&address) => false,
            (0x2000.., _) if entry.access == Access::ReadOnly => unknown || address.index != 0x6502,
            (0x2000.., _) if entry.access.writable() && self.start.mid_run => true,
            _ => unknown,
        }
    }

    pub(super) fn param_help(&self, address: Address, value: &str) -> String {
        format!(
            "if the device is set up otherwise than the model, say --param {}:{address}={value}",
            self.id
        )
    }
}

fn is_block(step: Option<&SdoStep>) -> bool {
    step.is_some_and(|step| matches!(step.part, SdoPart::Block { .. }))
}
