//! Which differences between two replies fail, and which are not judged.

use canrig_wire::Frame;
use canrig_wire::devicenet::class::{CONNECTION, DEVICENET, DRIVE, IDENTITY, INTERFACE, MOTOR};
use canrig_wire::devicenet::{
    Assembly, Identifier, Path, Purpose, Response, Service, Signal, attribute,
};
use canrig_wire::od::EntryClass;

use super::DeviceNetReplay;
use crate::observe::decode::devicenet::Meaning;
use crate::tools::replay::{Divergence, LogEntry, ModelFrame};

/// The bits of an input frame that tell the state. The rest follows the motor, as does the bit
/// "At reference" (Altivar 32 DeviceNet manual, "Assembly 71" and "Assembly 101").
fn state_bits(frame: &Frame) -> u64 {
    match frame.dlc() == Assembly::Native.size() {
        true => 0x00FF,
        false => Signal::AT_REFERENCE.write(0xFFFF, 0),
    }
}

impl DeviceNetReplay {
    /// The discrete bits of an input frame, with its length.
    pub(super) fn state_in(&self, frame: &Frame) -> Option<u64> {
        let (purpose, _) = Identifier::reserved(frame.id())?;
        let carries =
            matches!(purpose, Purpose::PollResponse | Purpose::Production) && frame.dlc() > 0;
        carries.then_some(frame.word() & state_bits(frame) | u64::from(frame.dlc()) << 16)
    }

    /// Compares a reply of the device with the model's.
    pub(super) fn judge(&mut self, entry: &LogEntry, meaning: &Meaning, sent: ModelFrame) {
        if entry.frame == sent.frame {
            return;
        }
        let alike = entry.frame.dlc() == sent.frame.dlc();
        // The first two bytes are the header and the service.
        if let Meaning::Reply(Some(request), Response::Success(service, _)) = meaning
            && alike
            && entry.frame.data()[..2] == sent.frame.data()[..2]
            && let Some((path, _)) = request.attribute()
            && self.may_differ(*service, path)
        {
            return self.not_judged(self.names.label(self.mac, path), entry, sent);
        }
        match meaning {
            // A model makes up its serial number.
            Meaning::Check(_) => self.not_judged("the serial number".into(), entry, sent),
            // Their state is judged with its allowance for time.
            Meaning::Io(..) if alike => {
                if (entry.frame.word() ^ sent.frame.word()) & !state_bits(&entry.frame) != 0 {
                    self.not_judged("the values in the inputs".into(), entry, sent);
                }
            }
            _ => self.findings.diverge(Divergence::at(*entry, "the reply differs", Some(sent))),
        }
    }

    fn not_judged(&mut self, name: String, entry: &LogEntry, sent: ModelFrame) {
        self.history.unjudged_replies.insert(entry.line);
        let example = || format!("{} from the device, {} from the model", entry.frame, sent.frame);
        self.findings.not_judged(name, *entry, Some(sent), example);
    }

    /// An identity or a measured value may differ, as the model is another unit with another motor.
    /// A setting may differ until the capture sets it, as the device may have it stored.
    fn may_differ(&self, service: Service, path: Path) -> bool {
        // The step of the connection timers is not documented.
        if (path.class, path.attribute) == (CONNECTION, attribute::PACKET_RATE) {
            return true;
        }
        let parameter = self.names.parameter(self.mac, path);
        // The attributes are those of the Altivar 32 DeviceNet manual, "Identity Object", "DeviceNet
        // Object", "DeviceNet Interface Object", "Motor Data Object" and "AC/DC Drive Object".
        let is_setting = match (path.class, path.instance, path.attribute) {
            // The heartbeat interval; the data rate and bus-off settings; the scanner's words.
            (IDENTITY, 1, 10) | (DEVICENET, 1, 2..=4) | (INTERFACE, 1, 3..=10) => true,
            // The motor's data; the current limit, the ramps and the speed limits.
            (MOTOR, 1, _) | (DRIVE, 1, 10 | 18..=21) => true,
            _ => parameter.is_some_and(|entry| entry.access.writable()),
        };
        let exact = EntryClass::of_attribute(path, parameter) == EntryClass::Exact;
        let ignored = parameter.is_some_and(|entry| self.ignored.contains(&entry.address));
        service == Service::GET
            && (!exact || ignored || is_setting && !self.written.contains(&path))
    }
}
