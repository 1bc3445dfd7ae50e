//! What a DeviceNet frame can do to a drive. What is not known to be harmless is not.

use canrig_wire::Frame;
use canrig_wire::canopen::standard_names::CONTROLWORD;
use canrig_wire::devicenet::attribute::{CONSUMED_PATH, DATA, PACKET_RATE, PRODUCED_PATH};
use canrig_wire::devicenet::class::{
    ACK_HANDLER, ASSEMBLY, CONNECTION, DEVICENET, DRIVE, IDENTITY, INTERFACE, MOTOR, SUPERVISOR,
};
use canrig_wire::devicenet::{
    Assembly, Choice, Explicit, Identifier, MacId, Path, Progress, Purpose, Request, Service,
    Signal,
};

use super::DeviceNet;
use crate::observe::decode::devicenet::Meaning;
use crate::rig::guard::Hazard;

/// The watchdog action that restarts the drive by itself.
const AUTO_RESET: u8 = 2;
/// The first message of group 4 that has a use.
const OFFLINE_SET: u8 = 0x2C;

#[derive(Clone, Copy, Default)]
struct Effects {
    motion: bool,
    store: bool,
}

const HARMLESS: Effects = Effects { motion: false, store: false };
const STORE: Effects = Effects { motion: false, store: true };
const UNKNOWN: Effects = Effects { motion: true, store: true };

const fn motion_if(motion: bool) -> Effects {
    Effects { motion, store: false }
}

impl Effects {
    fn told(self, words: impl FnOnce() -> String) -> Vec<Hazard> {
        let words = if self.motion || self.store { words() } else { String::new() };
        let motion = self.motion.then(|| Hazard::Motion(words.clone()));
        motion.into_iter().chain(self.store.then_some(Hazard::Store(words))).collect()
    }
}

impl DeviceNet {
    pub(super) fn hazards_of(&self, frame: &Frame) -> Vec<Hazard> {
        let Some(fields) = Identifier::parse(frame.id()).filter(|_| !frame.is_remote()) else {
            return Vec::new();
        };
        match Identifier::reserved(frame.id()) {
            Some((purpose, _)) if purpose.is_from_slave() => Vec::new(),
            Some((Purpose::DuplicateCheck | Purpose::Acknowledge, _)) => Vec::new(),
            Some((Purpose::Poll, mac)) => self.outputs(mac, self.assembly(mac), frame.data()).told(|| {
                format!("has outputs for MAC id {mac} that can start it, or hand it to its terminals")
            }),
            Some((purpose @ (Purpose::Request | Purpose::Unconnected), mac)) => self.explicit(purpose, mac, frame),
            None if fields.group == 4 && fields.message < OFFLINE_SET => Vec::new(),
            _ => UNKNOWN.told(|| "belongs to a connection that the guard does not follow".into()),
        }
    }

    fn outputs(&self, mac: MacId, assembly: Option<Assembly>, data: &[u8]) -> Effects {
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
            // The last two words of the communication scanner can stand for any parameter.
            (true, ..) => {
                Effects { motion: any_in(data), store: any_in(data.get(4..).unwrap_or_default()) }
            }
            (false, ..) => UNKNOWN,
        }
    }

    fn explicit(&self, purpose: Purpose, mac: MacId, frame: &Frame) -> Vec<Hazard> {
        let slave = self.tracker.slave(mac).cloned().unwrap_or_default();
        let request =
            match (self.tracker.clone().read(frame).meaning, Explicit::parse(frame.data())) {
                (Meaning::Request(request), _) => Some(request),
                // A first fragment is judged by what it shows so far, and the last by the whole.
                (_, Some((_, Explicit::Fragment { first: true, data, .. }))) => {
                    Request::parse(data, slave.format)
                }
                (
                    Meaning::Fragment(_, Progress::Partial | Progress::Repeated)
                    | Meaning::Receipt { .. },
                    _,
                ) => {
                    return Vec::new();
                }
                _ => None,
            };
        // Until an allocation has been answered, the widths of class and instance are a guess.
        let format_known = purpose == Purpose::Unconnected || slave.choice.meets(Choice::EXPLICIT);
        match request {
            Some(request) if format_known || request.service == Service::GET => self
                .request(mac, &request)
                .told(|| format!("asks MAC id {mac} to {}", self.tracker.request(mac, &request))),
            _ => {
                UNKNOWN.told(|| format!("is a request to MAC id {mac} that the guard cannot read"))
            }
        }
    }

    fn request(&self, mac: MacId, request: &Request) -> Effects {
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

    fn set(&self, mac: MacId, path: Path, value: &[u8]) -> Effects {
        let is_set = value.iter().any(|byte| *byte != 0);
        match (path.class, path.attribute) {
            (DEVICENET, 4) | (CONNECTION, PACKET_RATE | 17) | (ACK_HANDLER, _) => HARMLESS,
            (CONNECTION, 12) => motion_if(value.first() == Some(&AUTO_RESET)),
            (IDENTITY | DEVICENET, _) | (CONNECTION, PRODUCED_PATH | CONSUMED_PATH) => STORE,
            _ if !self.stations.contains_key(&mac) => UNKNOWN,
            (ASSEMBLY, DATA) => match Assembly::with_output(path.instance) {
                Some(assembly) => self.outputs(mac, Some(assembly), value),
                None => UNKNOWN,
            },
            (SUPERVISOR, 3 | 4) => motion_if(is_set),
            // Without NetCtrl the terminals command, and they may say run.
            (SUPERVISOR, 5) => motion_if(!is_set),
            (SUPERVISOR, 12 | 16 | 17) | (DRIVE | MOTOR, _) | (INTERFACE, 7..=10) => HARMLESS,
            (INTERFACE, 1) => STORE,
            (INTERFACE, 3..=6) => UNKNOWN,
            _ => self.parameter(mac, path, value).unwrap_or(UNKNOWN),
        }
    }

    fn parameter(&self, mac: MacId, path: Path, value: &[u8]) -> Option<Effects> {
        let station = self.stations.get(&mac)?;
        let entry = station.model.logical_parameter(path.parameter()?)?;
        let effects = station.model.write_effects(entry.address, Some(value));
        Some(match entry.address {
            // In the I/O profile, and through the channel switches, any bit can start the motor.
            CONTROLWORD => motion_if(value.iter().any(|byte| *byte != 0)),
            address if station.harmless.contains(&address) => HARMLESS,
            // The outputs would go to a parameter that the guard no longer knows.
            _ if entry.code.as_deref().is_some_and(|code| code.starts_with("OCA")) => UNKNOWN,
            _ => Effects { motion: effects.may_enable, store: effects.non_volatile },
        })
    }
}
