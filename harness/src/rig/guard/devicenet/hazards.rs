//! What a DeviceNet frame can do to a drive. It is harmless only if it is known to be.

use canrig_drive_model::WriteEffects;
use canrig_wire::Frame;
use canrig_wire::canopen::objects::CONTROLWORD;
use canrig_wire::devicenet::attribute::{CONSUMED_PATH, DATA, PACKET_RATE, PRODUCED_PATH};
use canrig_wire::devicenet::class::{
    ACK_HANDLER, ASSEMBLY, CONNECTION, DEVICENET, DRIVE, IDENTITY, INTERFACE, MOTOR, SUPERVISOR,
};
use canrig_wire::devicenet::{
    Assembly, Choice, Explicit, Identifier, MacId, Path, Progress, Purpose, Request, Service,
    Signal,
};

use super::DeviceNet;
use super::attributes::*;
use crate::observe::decode::devicenet::Meaning;
use crate::rig::guard::Hazard;

/// The watchdog action that restarts the drive by itself ("Connection Object").
const AUTO_RESET: u8 = 2;
/// The first message of group 4 that has a use.
const OFFLINE_SET: u8 = 0x2C;

const HARMLESS: WriteEffects = motion_if(false);
const STORE: WriteEffects = WriteEffects { may_enable: false, non_volatile: true };
const UNKNOWN: WriteEffects = WriteEffects { may_enable: true, non_volatile: true };

const fn motion_if(may_enable: bool) -> WriteEffects {
    WriteEffects { may_enable, non_volatile: false }
}

fn hazards(effects: WriteEffects, what: impl Fn() -> String) -> Vec<Hazard> {
    let motion = effects.may_enable.then(|| Hazard::Motion(what()));
    motion.into_iter().chain(effects.non_volatile.then(|| Hazard::Store(what()))).collect()
}

impl DeviceNet {
    pub(super) fn hazards_of(&self, frame: &Frame) -> Vec<Hazard> {
        let Some(fields) = Identifier::parse(frame.id()) else { return Vec::new() };
        match Identifier::reserved(frame.id()) {
            _ if frame.is_remote() => Vec::new(),
            Some((purpose, _)) if purpose.is_from_slave() => Vec::new(),
            Some((Purpose::DuplicateCheck | Purpose::Acknowledge, _)) => Vec::new(),
            Some((Purpose::Poll, mac)) => {
                let assembly = self.tracker.slave(mac).and_then(|slave| slave.assembly);
                let effect = "can start it, or hand it to its terminals";
                let what = || format!("has outputs for MAC id {mac} that {effect}");
                hazards(self.outputs(mac, assembly, frame.data()), what)
            }
            Some((purpose @ (Purpose::Request | Purpose::Unconnected), mac)) => {
                self.explicit(purpose, mac, frame)
            }
            None if fields.group == 4 && fields.message < OFFLINE_SET => Vec::new(),
            _ => {
                hazards(UNKNOWN, || "belongs to a connection that the guard does not follow".into())
            }
        }
    }

    /// Without NetCtrl the terminals command, and they may say run ("Control According to ODVA AC
    /// Drive Profile"). An assembly that is not known counts as the extended one, which can do more.
    fn outputs(&self, mac: MacId, assembly: Option<Assembly>, data: &[u8]) -> WriteEffects {
        let any_in = |bytes: &[u8]| bytes.iter().any(|byte| *byte != 0);
        let &[command, ..] = data else { return HARMLESS };
        let is_set = |signal: Signal| signal.read(command.into()) == 1;
        match (self.stations.contains_key(&mac), data.len(), assembly) {
            (true, ..=4, Some(Assembly::Basic)) => motion_if(is_set(Signal::RUN_FORWARD)),
            (true, ..=4, None | Some(Assembly::Extended)) => motion_if(
                is_set(Signal::RUN_FORWARD)
                    || is_set(Signal::RUN_REVERSE)
                    || !is_set(Signal::NET_CTRL),
            ),
            // The last two words can be set up to write any parameter ("Assembly 100").
            (true, ..) => {
                let last_words = data.get(4..).unwrap_or_default();
                WriteEffects { may_enable: any_in(data), non_volatile: any_in(last_words) }
            }
            (false, ..) => UNKNOWN,
        }
    }

    fn explicit(&self, purpose: Purpose, mac: MacId, frame: &Frame) -> Vec<Hazard> {
        let slave = self.tracker.slave(mac).cloned().unwrap_or_default();
        let meaning = self.tracker.clone().read(frame).meaning;
        let request = match (meaning, Explicit::parse(frame.data())) {
            (Meaning::Request(request), _) => Some(request),
            // A first fragment is judged by what it shows so far, and the last by the whole.
            (_, Some((_, Explicit::Fragment { first: true, data, .. }))) => {
                Request::parse(data, slave.format)
            }
            (Meaning::Fragment(_, Progress::Partial | Progress::Repeated), _)
            | (Meaning::Receipt { .. }, _) => return Vec::new(),
            _ => None,
        };
        // Until an allocation has been answered, the widths of class and instance are a guess.
        let format_known =
            purpose == Purpose::Unconnected || slave.choice.intersects(Choice::EXPLICIT);
        match request {
            Some(request) if format_known || request.service == Service::GET => {
                let what =
                    || format!("asks MAC id {mac} to {}", self.tracker.request(mac, &request));
                hazards(self.request(mac, &request), what)
            }
            _ => hazards(UNKNOWN, || {
                format!("is a request to MAC id {mac} that the guard cannot read")
            }),
        }
    }

    fn request(&self, mac: MacId, request: &Request) -> WriteEffects {
        match (request.service, request.class, request.attribute()) {
            (Service::GET | Service::GET_ALL, ..) => HARMLESS,
            (Service::ALLOCATE | Service::RELEASE, DEVICENET, _)
            | (Service::RESET, CONNECTION, _) => HARMLESS,
            // Any other type of reset brings back the factory settings.
            (Service::RESET, IDENTITY, _) if matches!(request.data[..], [] | [0]) => HARMLESS,
            (Service::SET, _, Some((path, value))) => self.set(mac, path, value),
            _ => UNKNOWN,
        }
    }

    fn set(&self, mac: MacId, path: Path, value: &[u8]) -> WriteEffects {
        let is_set = value.iter().any(|byte| *byte != 0);
        match (path.class, path.attribute) {
            (DEVICENET, BUS_OFF_COUNTER) | (ACK_HANDLER, _) => HARMLESS,
            (CONNECTION, PACKET_RATE | INHIBIT_TIME) => HARMLESS,
            (CONNECTION, WATCHDOG_ACTION) => motion_if(value.first() == Some(&AUTO_RESET)),
            // The MAC id, the bit rate and the choice of assemblies may outlive a power cycle.
            (IDENTITY | DEVICENET, _) | (CONNECTION, PRODUCED_PATH | CONSUMED_PATH) => STORE,
            _ if !self.stations.contains_key(&mac) => UNKNOWN,
            (ASSEMBLY, DATA) => match Assembly::with_output(path.instance) {
                Some(assembly) => self.outputs(mac, Some(assembly), value),
                None => UNKNOWN,
            },
            (SUPERVISOR, RUN_FORWARD | RUN_REVERSE) => motion_if(is_set),
            (SUPERVISOR, NET_CTRL) => motion_if(!is_set),
            // Fault handling, set-points and motor data do nothing without a run command.
            (SUPERVISOR, FAULT_RESET | FAULT_MODE | FORCE_FAULT) | (DRIVE | MOTOR, _) => HARMLESS,
            (INTERFACE, FIRST_INPUT_ADDRESS..=LAST_INPUT_ADDRESS) => HARMLESS,
            (INTERFACE, ASSEMBLY_CHOICE) => STORE,
            // Such as a new target for an output word, which the guard would not follow.
            (INTERFACE, _) => UNKNOWN,
            _ => self.parameter(mac, path, value).unwrap_or(UNKNOWN),
        }
    }

    fn parameter(&self, mac: MacId, path: Path, value: &[u8]) -> Option<WriteEffects> {
        let station = self.stations.get(&mac)?;
        let entry = station.model.logical_parameter(path.parameter()?)?;
        let effects = station.model.write_effects(entry.address, Some(value));
        Some(match entry.address {
            // In the I/O profile, and through the channel switches, any bit can start the motor.
            CONTROLWORD => motion_if(value.iter().any(|byte| *byte != 0)),
            address if station.harmless.contains(&address) => HARMLESS,
            _ => effects,
        })
    }
}
