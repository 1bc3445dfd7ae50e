//! Which differences between two answers are the protocol's, and which are the device's own.

use std::collections::BTreeSet;

use canrig_wire::Frame;
use canrig_wire::devicenet::class::{CONNECTION, DEVICENET, DRIVE, IDENTITY, INTERFACE, MOTOR};
use canrig_wire::devicenet::{
    Assembly, Identifier, Path, Purpose, Response, Service, Signal, attribute,
};
use canrig_wire::od::Address;

use super::Slave;
use crate::observe::decode::devicenet::{DeviceNetMessage, Meaning};
use crate::tools::replay::findings::{Divergence, Sent};
use crate::tools::replay::timeline::Entry;

/// What the capture has set, and so is no longer the device's own affair.
pub(super) struct Written {
    paths: BTreeSet<Path>,
    /// Parameters that the user lets differ.
    ignored: Vec<Address>,
}

impl Written {
    pub(super) fn new(ignored: Vec<Address>) -> Self {
        Self { paths: BTreeSet::new(), ignored }
    }

    pub(super) fn note(&mut self, telegram: &DeviceNetMessage) {
        if let Meaning::Request(request) = &telegram.meaning {
            let path = request.attribute().filter(|_| request.service == Service::SET);
            self.paths.extend(path.map(|(path, _)| path));
        }
    }
}

/// The bits of an input frame that tell the state. The rest follows the motor.
fn state_bits(frame: &Frame) -> u64 {
    match frame.dlc() == Assembly::Native.size() {
        true => 0x00FF,
        false => Signal::AT_REFERENCE.write(0xFFFF, 0),
    }
}

impl Slave {
    /// The discrete bits of an input frame, with its length.
    pub(super) fn state_in(&self, frame: &Frame) -> Option<u64> {
        let (purpose, _) = Identifier::reserved(frame.id())?;
        let carries =
            matches!(purpose, Purpose::PollResponse | Purpose::Production) && frame.dlc() > 0;
        carries.then_some(frame.word() & state_bits(frame) | u64::from(frame.dlc()) << 16)
    }

    /// Holds an answer of the device against the model's.
    pub(super) fn judge(&mut self, entry: &Entry, telegram: &DeviceNetMessage, sent: Sent) {
        if entry.frame == sent.frame {
            return;
        }
        let alike = entry.frame.dlc() == sent.frame.dlc();
        match &telegram.meaning {
            Meaning::Check(_) => self.set_apart("the serial number".into(), entry, sent),
            // Their state is judged with its allowance for time.
            Meaning::Io(..) if alike => {
                if (entry.frame.word() ^ sent.frame.word()) & !state_bits(&entry.frame) != 0 {
                    self.set_apart("the values in the inputs".into(), entry, sent);
                }
            }
            Meaning::Reply(Some(request), Response::Success(service, _))
                if alike
                    && entry.frame.data()[..2] == sent.frame.data()[..2]
                    && request
                        .attribute()
                        .is_some_and(|(path, _)| self.may_differ(*service, path)) =>
            {
                let name = request.attribute().map(|(path, _)| self.names.label(self.mac, path));
                self.set_apart(name.unwrap_or_default(), entry, sent);
            }
            _ => self.findings.diverge(Divergence::at(*entry, "the reply differs", Some(sent))),
        }
    }

    fn set_apart(&mut self, name: String, entry: &Entry, sent: Sent) {
        self.history.own_replies.insert(entry.line);
        let example = || format!("{} from the device, {} from the model", entry.frame, sent.frame);
        self.findings.set_apart(name, *entry, Some(sent), example);
    }

    fn may_differ(&self, service: Service, path: Path) -> bool {
        // The step of the connection timers is not documented.
        if (path.class, path.attribute) == (CONNECTION, attribute::PACKET_RATE) {
            return true;
        }
        let parameter = self.names.parameter(self.mac, path);
        let is_setting = match (path.class, path.instance, path.attribute) {
            (IDENTITY, 1, 4 | 6 | 10) | (DEVICENET, 1, 2..=4) | (INTERFACE, 1, 2..=10) => true,
            (MOTOR, 1, _) | (DRIVE, 1, 10 | 18..=21) => true,
            _ => parameter.is_some_and(|entry| entry.access.writable()),
        };
        let measured = self.names.kind_of(self.mac, path).1;
        let ignored = parameter.is_some_and(|entry| self.written.ignored.contains(&entry.address));
        service == Service::GET
            && (measured || ignored || is_setting && !self.written.paths.contains(&path))
    }
}
