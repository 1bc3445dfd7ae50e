//! DeviceNet frames, read in the light of the explicit messages that came before them.

#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeMap;

use canrig_drive_model::Model;
use canrig_wire::Frame;
use canrig_wire::devicenet::{
    Assembly, BodyFormat, Choice, DuplicateCheck, Explicit, Heartbeat, Identifier, MacId, Path,
    Progress, Purpose, Reassembly, Request, Response, Service, Shutdown, Signal, attribute, class,
    instance,
};

/// ODVA's vendor ids lie below this.
const VENDORS: u16 = 4096;

/// What one frame means.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct DeviceNetMessage {
    /// The MAC id in the identifier, which is mostly the slave's.
    pub(crate) mac: Option<MacId>,
    pub(crate) from_slave: bool,
    pub(crate) meaning: Meaning,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Meaning {
    Check(DuplicateCheck),
    /// A whole request, or its last fragment.
    Request(Request),
    /// A whole response, or its last fragment, with the request if that was seen.
    Reply(Option<Request>, Response),
    /// A fragment that does not end its message.
    Fragment(u8, Progress),
    Receipt {
        count: u8,
        accepted: bool,
    },
    Heartbeat(Heartbeat),
    Shutdown(Shutdown),
    /// I/O data in either direction, with its assemblies if they are known and fit it.
    Io(Purpose, Option<Assembly>),
    /// A frame of the predefined set whose data does not fit its identifier.
    Malformed(Purpose),
    /// An identifier that the predefined set of a Group 2 Only slave does not use.
    Other(Option<Identifier>),
}

/// What is known of one slave.
#[derive(Clone, Default)]
pub(crate) struct Slave {
    pub(crate) model: Option<Model>,
    pub(crate) format: BodyFormat,
    pub(crate) assembly: Option<Assembly>,
    /// The assemblies that were set, and come with the next restart.
    stored: Option<Assembly>,
    pub(crate) choice: Choice,
    requests: Reassembly,
    responses: Reassembly,
    /// The request that awaits its response.
    pub(crate) pending: Option<Request>,
}

/// Follows the DeviceNet traffic of one bus.
#[derive(Clone, Default)]
pub(crate) struct DeviceNetTracker {
    slaves: BTreeMap<MacId, Slave>,
    /// Whether the bus is known to speak DeviceNet.
    active: bool,
    past_first_frame: bool,
}

impl DeviceNetMessage {
    /// The signals in an I/O frame, with their values.
    pub(crate) fn signals(&self, frame: &Frame) -> impl Iterator<Item = (Signal, i64)> + use<> {
        let signals = match self.meaning {
            Meaning::Io(_, Some(assembly)) if self.from_slave => assembly.inputs(),
            Meaning::Io(_, Some(assembly)) => assembly.outputs(),
            _ => &[],
        };
        let data = frame.word();
        signals.iter().map(move |signal| (*signal, signal.read(data)))
    }

    /// Whether a drive's inputs show a fault; `None` for other frames.
    pub(crate) fn shows_fault(&self, frame: &Frame) -> Option<bool> {
        const FAULT_BIT: i64 = 1 << 3;
        self.signals(frame).find_map(|(signal, value)| match signal {
            Signal::FAULTED => Some(value == 1),
            Signal::STATUSWORD => Some(value & FAULT_BIT != 0),
            _ => None,
        })
    }
}

impl DeviceNetTracker {
    pub(crate) fn add(&mut self, mac: MacId, model: &Model, assembly: Option<Assembly>) {
        self.slaves.insert(mac, Slave { model: Some(model.clone()), assembly, ..Slave::default() });
        self.active = true;
    }

    pub(crate) fn slave(&self, mac: MacId) -> Option<&Slave> {
        self.slaves.get(&mac)
    }

    #[inline]
    pub(super) fn is_active(&self) -> bool {
        self.active
    }

    /// Whether this is a DeviceNet frame. If CANopen nodes are declared, only the frames of declared
    /// slaves are. If nothing is declared, an Allocate or a duplicate check as the first frame
    /// shows that the bus is DeviceNet.
    #[inline]
    pub(super) fn claims(&mut self, frame: &Frame, beside_canopen: impl FnOnce() -> bool) -> bool {
        let first = !std::mem::replace(&mut self.past_first_frame, true);
        let reveals_devicenet = || match (Identifier::reserved(frame.id()), frame.data()) {
            // Allocate (0x4B) of the DeviceNet object (3/1), from the master that it names.
            (Some((Purpose::Unconnected, _)), &[header, 0x4B, 3, 1, choice, master]) => {
                const TRANSACTION_BIT: u8 = 0x40;
                Choice(choice).is_valid()
                    && header & !TRANSACTION_BIT == master
                    && MacId::new(master).is_some()
            }
            (Some((Purpose::DuplicateCheck, _)), data @ [0, ..]) if first => {
                DuplicateCheck::parse(data).is_some_and(|check| check.vendor < VENDORS)
            }
            _ => false,
        };
        if !(self.active || matches!(frame.dlc(), 6 | 7) && reveals_devicenet()) {
            return false;
        }
        if beside_canopen() {
            return Identifier::reserved(frame.id())
                .is_some_and(|(_, mac)| self.slaves.contains_key(&mac));
        }
        self.active = true;
        true
    }

    pub(crate) fn read(&mut self, frame: &Frame) -> DeviceNetMessage {
        let fields = Identifier::parse(frame.id());
        let mac = fields.and_then(|fields| fields.mac);
        let (from_slave, meaning) = match Identifier::reserved(frame.id()) {
            Some((purpose, mac)) => {
                let slave = self.slaves.entry(mac).or_default();
                let meaning = if frame.is_remote() { None } else { slave.read(purpose, frame) };
                let checks = purpose == Purpose::DuplicateCheck;
                (purpose.is_from_slave() || checks, meaning.unwrap_or(Meaning::Malformed(purpose)))
            }
            None => (false, Meaning::Other(fields)),
        };
        DeviceNetMessage { mac, from_slave, meaning }
    }
}

impl Slave {
    fn read(&mut self, purpose: Purpose, frame: &Frame) -> Option<Meaning> {
        use Purpose::*;
        Some(match purpose {
            DuplicateCheck => {
                let check = canrig_wire::devicenet::DuplicateCheck::parse(frame.data())?;
                // A slave checks its MAC id when it restarts.
                if !check.response {
                    self.assembly = self.stored.take().or(self.assembly);
                }
                Meaning::Check(check)
            }
            Request | Unconnected | Response => return self.explicit(purpose, frame),
            Poll | PollResponse | Production => {
                let fitting = |pair: &Assembly| pair.size() == frame.dlc();
                let mut assembly = self.assembly.filter(fitting);
                if assembly.is_none() && self.model.is_some() {
                    // The size tells the vendor's own pair from the ODVA's.
                    assembly = [Assembly::Extended, Assembly::Native].into_iter().find(fitting);
                }
                Meaning::Io(purpose, assembly)
            }
            Acknowledge => Meaning::Io(purpose, None),
            _ => Meaning::Other(Identifier::parse(frame.id())),
        })
    }

    fn explicit(&mut self, purpose: Purpose, frame: &Frame) -> Option<Meaning> {
        let (_, content) = Explicit::parse(frame.data())?;
        let is_response = purpose == Purpose::Response;
        let unsolicited = |body: &[u8]| match Response::parse(body)? {
            Response::Success(Service::HEARTBEAT, data) => {
                Heartbeat::parse(&data).map(Meaning::Heartbeat)
            }
            Response::Success(Service::SHUTDOWN, data) => {
                Shutdown::parse(&data).map(Meaning::Shutdown)
            }
            _ => None,
        };
        let count = match content {
            Explicit::Acknowledge { count, accepted } => {
                if !accepted {
                    self.pending = None;
                }
                return Some(Meaning::Receipt { count, accepted });
            }
            Explicit::Fragment { count, .. } => count,
            Explicit::Whole(body) => match unsolicited(body) {
                Some(meaning) if is_response => return Some(meaning),
                _ => 0,
            },
        };
        let incoming = if is_response { &mut self.responses } else { &mut self.requests };
        let body = match incoming.push(content, Reassembly::DEFAULT_LIMIT) {
            Progress::Complete(body) => body,
            progress => return Some(Meaning::Fragment(count, progress)),
        };
        if !is_response {
            let format = if purpose == Purpose::Request { self.format } else { BodyFormat::Narrow };
            self.pending = Request::parse(&body, format);
            return self.pending.clone().map(Meaning::Request);
        }
        let response = Response::parse(&body)?;
        let request = self.pending.take().filter(|request| match &response {
            Response::Success(service, _) => *service == request.service,
            Response::Error(_) => true,
        });
        if let Some(request) = &request
            && let Response::Success(_, data) = &response
        {
            self.learn(request, data);
        }
        Some(Meaning::Reply(request, response))
    }

    fn learn(&mut self, request: &Request, reply: &[u8]) {
        match (request.service, request.choice()) {
            (Service::ALLOCATE, Some(choice)) => {
                self.format = BodyFormat::parse(reply).unwrap_or_default();
                self.choice =
                    if choice.intersects(Choice::EXPLICIT) { choice } else { self.choice | choice };
            }
            (Service::RELEASE, Some(choice)) => self.choice = self.choice.without(choice),
            _ => {}
        }
        match (request.service, request.attribute()) {
            (Service::GET, Some((path, _))) if path.class == class::CONNECTION => {
                self.assembly = assembly_in(path, reply).or(self.assembly);
            }
            (Service::SET, Some((path, value))) => {
                self.stored = assembly_in(path, value).or(self.stored)
            }
            _ => {}
        }
    }
}

/// The assemblies that an attribute's value chooses.
fn assembly_in(path: Path, value: &[u8]) -> Option<Assembly> {
    match (path.class, path.instance, path.attribute) {
        (class::CONNECTION, _, attribute::PRODUCED_PATH) => {
            Assembly::with_input(Assembly::instance_in(value)?)
        }
        (class::CONNECTION, instance::POLL, attribute::CONSUMED_PATH) => {
            Assembly::with_output(Assembly::instance_in(value)?)
        }
        (class::INTERFACE, 1, 1) => Assembly::with_input((*value.first()?).into()),
        _ => None,
    }
}
