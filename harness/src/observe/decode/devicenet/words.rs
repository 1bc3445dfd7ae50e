//! One DeviceNet frame in one line.

use canrig_input::text::excerpt;
use canrig_wire::Frame;
use canrig_wire::canopen::objects::{CONTROLWORD, STATUSWORD};
use canrig_wire::devicenet::{
    Attribute, Identifier, MacId, Path, Progress, Purpose, Request, Response, Service, Signal,
    SupervisorState, ValueKind, class,
};
use canrig_wire::od::{DataType, Entry, Value};

use super::{DeviceNetMessage, DeviceNetTracker, Meaning};
use crate::observe::decode::Names;
use crate::observe::decode::sdo::bytes;

const SUPERVISOR_STATE: Path = Path::new(class::SUPERVISOR, 1, 6);
/// The revision, the status, the serial number and the fault code.
const IN_HEX: [Path; 4] = [
    Path::new(class::IDENTITY, 1, 4),
    Path::new(class::IDENTITY, 1, 5),
    Path::new(class::IDENTITY, 1, 6),
    Path::new(class::SUPERVISOR, 1, 13),
];

impl DeviceNetTracker {
    pub(crate) fn describe(&self, frame: &Frame, message: &DeviceNetMessage) -> String {
        let mac = message.mac.unwrap_or_default();
        match &message.meaning {
            Meaning::Check(check) => format!(
                "MAC id {mac} {}, vendor {}, serial 0x{:08X}",
                if check.response { "is taken" } else { "duplicate check" },
                check.vendor,
                check.serial
            ),
            Meaning::Request(request) => self.request(mac, request),
            Meaning::Reply(request, response) => self.reply(mac, request.as_ref(), response),
            Meaning::Fragment(count, progress) => match progress {
                Progress::Repeated => format!("fragment {count} again"),
                Progress::Broken => format!("fragment {count}, out of order"),
                _ => format!("fragment {count}"),
            },
            Meaning::Receipt { count, accepted: true } => format!("fragment {count} acknowledged"),
            Meaning::Receipt { count, .. } => format!("fragment {count} refused, too much data"),
            Meaning::Heartbeat(beat) if beat.flags == 0 => {
                format!("heartbeat, {}", beat.state_name())
            }
            Meaning::Heartbeat(beat) => {
                format!("heartbeat, {}, fault flags 0x{:02X}", beat.state_name(), beat.flags)
            }
            Meaning::Shutdown(it) => {
                format!("shutdown by {:02X}/{:02X}, code 0x{:04X}", it.class, it.instance, it.code)
            }
            Meaning::Io(purpose, _) => io(*purpose, frame, message),
            Meaning::Malformed(_) if frame.is_remote() => {
                "remote frame, which DeviceNet forbids".into()
            }
            Meaning::Malformed(purpose) => {
                let is_check = *purpose == Purpose::DuplicateCheck;
                let what = if is_check { "duplicate check" } else { "explicit message" };
                format!("malformed {what} of {}", bytes(frame.data().len()))
            }
            Meaning::Other(fields) => other(frame, *fields),
        }
    }

    pub(crate) fn parameter(&self, mac: MacId, path: Path) -> Option<&Entry> {
        self.slave(mac)?.model.as_ref()?.logical_parameter(path.parameter()?)
    }

    /// `29/01/05 supervisor.net_ctrl`.
    pub(crate) fn label(&self, mac: MacId, path: Path) -> String {
        match (self.parameter(mac, path), Attribute::at(path)) {
            (Some(entry), _) => format!("{path} {}", excerpt(entry.label())),
            (_, Some(attribute)) => format!("{path} {}", attribute.name),
            _ => path.to_string(),
        }
    }

    /// The type of an attribute's value.
    pub(crate) fn kind_of(&self, mac: MacId, path: Path) -> ValueKind {
        match self.parameter(mac, path).map(|entry| entry.data_type) {
            Some(DataType::Signed(_)) => ValueKind::I16,
            _ => Attribute::kind_at(path).unwrap_or(ValueKind::Bytes),
        }
    }

    pub(crate) fn value(&self, mac: MacId, path: Path, data: &[u8]) -> String {
        let kind = self.kind_of(mac, path);
        let Some(number) = kind.number(data) else { return kind.show(data) };
        let card = self.slave(mac).and_then(|slave| slave.model.as_ref()?.devicenet_card());
        let name = match (self.parameter(mac, path), path) {
            (Some(entry), _) if [CONTROLWORD, STATUSWORD].contains(&entry.address) => {
                return Names::new(None).show(entry.address, &Value::Integer(number.into()));
            }
            (Some(entry), _) => {
                entry.choices.iter().find(|(_, it)| *it == number.into()).map(|it| it.0.as_str())
            }
            _ if IN_HEX.contains(&path) => return format!("0x{number:04X}"),
            (_, SUPERVISOR_STATE) => SupervisorState::name_of(number),
            _ => card
                .filter(|card| card.fault_cause == path)
                .and_then(|card| card.fault_causes.get(number as usize).copied()),
        };
        name.map_or(number.to_string(), |name| format!("{number} ({})", excerpt(name)))
    }

    pub(crate) fn request(&self, mac: MacId, request: &Request) -> String {
        let service = request.service;
        match (request.attribute(), request.choice()) {
            (Some((path, [])), _) if service == Service::GET => {
                format!("get {}", self.label(mac, path))
            }
            (Some((path, value)), _) => {
                format!("{service} {} = {}", self.label(mac, path), self.value(mac, path, value))
            }
            (_, Some(choice)) => match request.data.get(1) {
                Some(master) => format!("{service} {choice} for master {master}"),
                None => format!("{service} {choice}"),
            },
            _ => format!("{service} {:02X}/{:02X}", request.class, request.instance),
        }
    }

    fn reply(&self, mac: MacId, request: Option<&Request>, response: &Response) -> String {
        let path = request.and_then(Request::attribute).map(|(path, _)| path);
        match (response, request, path) {
            (Response::Error(error), Some(request), _) => {
                format!("error {error}: {}", self.request(mac, request))
            }
            (Response::Error(error), ..) => format!("error {error}"),
            (Response::Success(Service::GET, data), _, Some(path)) => {
                format!("{} is {}", self.label(mac, path), self.value(mac, path, data))
            }
            (Response::Success(_, data), Some(request), Some(path)) if !data.is_empty() => {
                let value = self.value(mac, path, data);
                format!("done: {}; it uses {value}", self.request(mac, request))
            }
            (_, Some(request), _) => format!("done: {}", self.request(mac, request)),
            (Response::Success(service, data), ..) => {
                format!("reply to an unseen {service}: {}", ValueKind::Bytes.show(data))
            }
        }
    }
}

fn io(purpose: Purpose, frame: &Frame, message: &DeviceNetMessage) -> String {
    let name = match (purpose, frame.data()) {
        (Purpose::Acknowledge, _) => return "inputs acknowledged".into(),
        (Purpose::Poll, []) => return "idle poll".into(),
        (Purpose::PollResponse, []) => return "outputs acknowledged".into(),
        (Purpose::Poll, _) => "outputs",
        (Purpose::PollResponse, _) => "inputs",
        _ => "produced inputs",
    };
    let word = |address, value: i64| Names::new(None).show(address, &Value::Integer(value.into()));
    let parts = message.signals(frame).filter_map(|(signal, value)| match signal {
        Signal::STATE => {
            Some(SupervisorState::name_of(value).map_or(format!("state = {value}"), String::from))
        }
        Signal::CONTROLWORD => Some(format!("controlword = {}", word(CONTROLWORD, value))),
        Signal::STATUSWORD => Some(format!("statusword = {}", word(STATUSWORD, value))),
        Signal::SPEED_REF | Signal::SPEED_ACTUAL => Some(format!("{} = {value}", signal.name)),
        _ if value == 0 => None,
        _ if signal.is_flag() => Some(signal.name.to_owned()),
        _ => Some(format!("{} = {value}", signal.name)),
    });
    let mut parts: Vec<String> = parts.collect();
    // The state and the flag have the same name.
    parts.dedup();
    match parts.is_empty() {
        true => format!("{name}, {}", bytes(frame.data().len())),
        false => format!("{name}: {}", parts.join(", ")),
    }
}

fn other(frame: &Frame, fields: Option<Identifier>) -> String {
    let Some(Identifier { group, message, .. }) = fields else {
        return "no DeviceNet identifier".into();
    };
    match Identifier::reserved(frame.id()).map(|(purpose, _)| purpose) {
        Some(Purpose::UcmmRequest) => "UCMM request".into(),
        Some(Purpose::UcmmResponse) => "UCMM response".into(),
        Some(Purpose::Strobe) => "bit strobe".into(),
        Some(Purpose::StrobeResponse) => "bit strobe response".into(),
        Some(Purpose::MulticastPoll) => "multicast poll".into(),
        Some(Purpose::MulticastResponse) => "multicast poll response".into(),
        _ => format!("group {group}, message 0x{message:X}"),
    }
}
