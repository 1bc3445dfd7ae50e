//! The guard for CANopen.

mod device;
mod exchange;
mod objects;
mod renumber;
mod requests;
mod stop;
mod survey;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{CobId, Nmt, NmtCommand, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame};

use self::device::Device;
use self::objects::Way;
use self::requests::{both, lss_hazards, request, written};
use self::stop::History;
pub(super) use self::survey::Surveys;
use super::{Dialogue, Guard, Hazard, Memory, Patience, Station};
use crate::Error;

const LSS_REQUEST: CanId = CanId::standard(0x7E5);

pub(super) struct Canopen {
    /// Every node id, since a device that nobody declared obeys as well.
    devices: BTreeMap<NodeId, Device>,
    history: History,
    surveys: Option<Surveys>,
}

impl Canopen {
    pub(super) fn new(stations: Vec<Station>) -> Result<Self, Error> {
        if let Some(station) = stations.iter().find(|station| NodeId::new(station.id).is_none()) {
            return Err(Error::Usage(format!(
                "{} is not a CANopen node id; use 1 to 127",
                station.id
            )));
        }
        let station = |id: NodeId| stations.iter().find(|station| station.id == id.get()).cloned();
        let devices =
            (1..=127).filter_map(NodeId::new).map(|id| (id, Device::new(id, station(id))));
        Ok(Self { devices: devices.collect(), history: History::default(), surveys: None })
    }

    fn declared(&self) -> impl Iterator<Item = &Device> {
        self.devices.values().filter(|device| device.station.is_some())
    }

    fn real(&self) -> impl Iterator<Item = &Device> {
        self.declared().filter(|device| device.is_real())
    }

    /// The devices that may take `frame` as an SDO request.
    fn servers(&self, frame: &Frame) -> Vec<NodeId> {
        let id = frame.id();
        let further = |device: &&Device| {
            device.identifiers(0x1201..0x1280).any(|(_, own)| own == id && id != Service::NMT_ID)
        };
        let default = Service::of(id).filter(|service| matches!(service, Service::SdoRequest(_)));
        let further = self.declared().filter(further).map(|device| device.id);
        default.and_then(Service::node).into_iter().chain(further).collect()
    }

    /// The devices that may take `frame` as a receive PDO.
    fn consumers(&self, frame: &Frame) -> impl Iterator<Item = &Device> {
        let id = frame.id();
        let by_default = Service::of(id).and_then(Service::node);
        // No conforming device puts a PDO on a restricted identifier; one that is seen to counts.
        let restricted = id.as_standard().is_some_and(|id| CobId(id.into()).restricted());
        let concerned = move |device: &&Device| {
            device.station.is_some() || device.reconfigured || Some(device.id) == by_default
        };
        self.devices.values().filter(concerned).filter(move |device| match restricted {
            true => {
                id != Service::NMT_ID
                    && device.identifiers(0x1400..0x1600).any(|(_, own)| own == id)
            }
            false => device.may_take(id),
        })
    }

    /// A device that is made to listen to another would take commands that never pass the guard.
    fn links(&self, device: &Device, address: Address, value: Option<u32>) -> bool {
        let (theirs, others) = match (address.index, address.sub) {
            (0x1400..=0x15FF, 1) => (0x1800..0x1A00, self.real().collect::<Vec<_>>()),
            (0x1800..=0x19FF, 1) => (0x1400..0x1600, self.declared().collect()),
            _ => return false,
        };
        let wanted =
            |id| value.is_none_or(|value| CobId(value).enabled() && CobId(value).can_id() == id);
        let mut others = others.into_iter().filter(|other| other.id != device.id);
        others.any(|other| other.identifiers(theirs.clone()).any(|(_, id)| wanted(id)))
    }

    fn sdo_hazards(&self, device: &Device, frame: &Frame) -> Vec<Hazard> {
        let Some((address, value)) = written(frame) else { return Vec::new() };
        if frame.data().len() < 4 {
            return both("is an SDO write that is too short to name its entry");
        }
        let mut hazards = device.hazards_of(address, value.map(u64::from), Way::Sdo);
        if self.links(device, address, value) {
            hazards.push(Hazard::Motion(format!(
                "joins a PDO of node {} to another device's",
                device.id
            )));
        }
        hazards
    }
}

impl Device {
    fn is_real(&self) -> bool {
        self.station.as_ref().is_some_and(|station| station.real)
    }

    fn pdo_hazards(&self, frame: &Frame) -> Vec<Hazard> {
        let fields = self.fields(frame).into_iter().filter(|field| field.address.index >= 0x1000);
        let value = |field: device::Field| Some((frame.word() & field.mask) >> field.offset);
        let known = fields.flat_map(|field| self.hazards_of(field.address, value(field), Way::Pdo));
        let unknown = (!self.mapping_known && frame.word() != 0).then(|| {
            Hazard::Motion(format!(
                "may be a PDO for node {}, whose mapping canrig does not know",
                self.id
            ))
        });
        known.chain(unknown).collect()
    }
}

impl Guard for Canopen {
    fn hazards(&self, frame: &Frame) -> Vec<Hazard> {
        if frame.is_remote() {
            return Vec::new();
        }
        let servers = self.servers(frame);
        let by_sdo = servers.iter().flat_map(|id| self.sdo_hazards(&self.devices[id], frame));
        let by_pdo = self.consumers(frame).flat_map(|device| device.pdo_hazards(frame));
        let by_lss = (frame.id() == LSS_REQUEST).then(|| lss_hazards(frame));
        by_sdo.chain(by_pdo).chain(by_lss.into_iter().flatten()).collect()
    }

    fn note_sent(&mut self, frame: &Frame) {
        if frame.is_remote() {
            return;
        }
        self.remember_for_stop(frame);
        let nmt = Nmt::parse(frame.data()).filter(|_| frame.id() == Service::NMT_ID);
        if let Some(nmt) = nmt.filter(|nmt| {
            matches!(nmt.command, NmtCommand::ResetNode | NmtCommand::ResetCommunication)
        }) {
            self.devices
                .values_mut()
                .filter(|device| nmt.addresses(device.id))
                .for_each(Device::restart);
        }
        let Some((address, value)) = written(frame) else { return };
        for id in self.servers(frame) {
            let Some(device) = self.devices.get_mut(&id) else { continue };
            device.note_write(address, value);
            if let Some(surveys) = self.surveys.as_ref().filter(|_| device.reconfigured) {
                surveys.forget(id);
            }
        }
    }

    fn note_heard(&mut self, frame: &Frame) {
        let started = self.announces_start(frame);
        let Some(service) = Service::of(frame.id()) else { return };
        let Some(device) = service.node().and_then(|id| self.devices.get_mut(&id)) else { return };
        match (service, Response::parse(&frame.word().to_le_bytes())) {
            _ if started => device.restart(),
            (Service::SdoResponse(_), Response::Download { address }) => {
                device.note_reply(Some(address))
            }
            (Service::SdoResponse(_), _) => device.note_reply(None),
            _ => {}
        }
    }

    fn sender(&self, frame: &Frame) -> Option<u8> {
        let produces =
            |device: &&Device| device.identifiers(0x1800..0x1A00).any(|(_, id)| id == frame.id());
        let sender = self.real().find(produces).map(|device| device.id).or_else(|| {
            match Service::of(frame.id())? {
                Service::Emergency(id) | Service::SdoResponse(id) | Service::ErrorControl(id) => {
                    Some(id)
                }
                Service::Pdo(id, slot)
                    if slot.direction() == canrig_wire::canopen::Direction::Transmit =>
                {
                    Some(id)
                }
                _ => None,
            }
        });
        sender.map(NodeId::get).filter(|_| !frame.is_remote())
    }

    fn announces_start(&self, frame: &Frame) -> bool {
        matches!(Service::of(frame.id()), Some(Service::ErrorControl(_))) && frame.data() == [0]
    }

    fn renumber(&self, frame: &Frame, id: &dyn Fn(u8) -> u8) -> Frame {
        renumber::frame(frame, id)
    }

    fn survey(
        &mut self,
        line: &mut dyn Dialogue,
        patience: Patience,
        memory: &Memory,
    ) -> Result<(), Error> {
        self.surveys = Some(memory.canopen.clone());
        let mut real = self.devices.values_mut().filter(|device| device.is_real());
        real.try_for_each(|device| memory.canopen.apply(device, line, patience))
    }

    fn needs_survey(&self, memory: &Memory) -> bool {
        self.real().any(|device| !memory.canopen.knows(device.id))
    }

    fn await_device(
        &mut self,
        line: &mut dyn Dialogue,
        id: u8,
        patience: Patience,
    ) -> Result<(), Error> {
        NodeId::new(id).map_or(Ok(()), |id| exchange::await_device(line, id, patience))
    }

    fn write_request(&self, id: u8, address: Address, data: &[u8]) -> Option<Frame> {
        let write = Request::Download { address, start: Initiate::for_data(data) };
        Some(Frame::with(NodeId::new(id)?.sdo_request(), write.emit()))
            .filter(|_| (1..=4).contains(&data.len()))
    }

    fn undoing(
        &mut self,
        line: &mut dyn Dialogue,
        request: &Frame,
    ) -> Result<Option<Frame>, Error> {
        exchange::undoing(line, request)
    }

    fn apply(&mut self, line: &mut dyn Dialogue, request: &Frame) -> Result<bool, Error> {
        exchange::apply(line, request)
    }

    fn reset(&mut self, line: &mut dyn Dialogue, id: u8) -> Result<(), Error> {
        // Without an id the command would reset every device on the bus.
        let Some(id) = NodeId::new(id) else { return Ok(()) };
        line.say(Nmt { command: NmtCommand::ResetNode, node: Some(id) }.emit())
    }

    fn stop(&mut self, line: &mut dyn Dialogue, patience: Patience) -> Result<Vec<String>, Error> {
        self.stop_drives(line, patience)
    }

    fn describe_stop(&self) -> Vec<String> {
        self.drives()
            .map(|device| format!("quick stop, then disable voltage, to node {}", device.id))
            .collect()
    }
}
