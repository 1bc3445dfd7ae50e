//! The guard for CANopen.

mod node_view;
mod objects;
mod renumber;
mod requests;
mod sdo;
mod stop;
mod survey;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use canrig_wire::canopen::objects::{
    ADDITIONAL_SDO_SERVERS, RPDO_COMMUNICATION, TPDO_COMMUNICATION, pdo_sub,
};
use canrig_wire::canopen::sdo::Response;
use canrig_wire::canopen::{CobId, Direction, Nmt, NmtCommand, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame};

use self::node_view::NodeView;
use self::objects::Transport;
use self::requests::{SDO_HEADER, both, lss_hazards, request, written};
use self::stop::History;
pub(crate) use self::survey::SurveyCache;
use super::{DirectLink, Guard, Hazard, Station, StopReport};
use crate::Error;

const LSS_REQUEST: CanId = CanId::standard(0x7E5);

#[derive(Default)]
pub(super) struct Canopen {
    /// Every node id, since a device that nobody declared obeys as well.
    devices: BTreeMap<NodeId, NodeView>,
    history: History,
    surveys: SurveyCache,
}

impl Canopen {
    pub(super) fn new(stations: Vec<Station>) -> Result<Self, Error> {
        if let Some(Station { id, .. }) = stations.iter().find(|it| NodeId::new(it.id).is_none()) {
            return Err(Error::Usage(format!("{id} is not a CANopen node id; use 1 to 127")));
        }
        let station = |id: NodeId| stations.iter().find(|station| station.id == id.get()).cloned();
        let devices =
            (1..=127).filter_map(NodeId::new).map(|id| (id, NodeView::new(id, station(id))));
        Ok(Self { devices: devices.collect(), ..Self::default() })
    }

    fn declared(&self) -> impl Iterator<Item = &NodeView> {
        self.devices.values().filter(|device| device.station.is_some())
    }

    fn real(&self) -> impl Iterator<Item = &NodeView> {
        self.declared().filter(|device| device.is_real())
    }

    /// The devices that may take `frame` as an SDO request.
    fn servers(&self, frame: &Frame) -> Vec<NodeId> {
        let id = frame.id();
        let default = Service::of(id).filter(|service| matches!(service, Service::SdoRequest(_)));
        let further = self.declared().filter(|it| it.may_listen(ADDITIONAL_SDO_SERVERS, id));
        default.and_then(Service::node).into_iter().chain(further.map(|it| it.id)).collect()
    }

    /// The devices that may take `frame` as a receive PDO.
    fn consumers(&self, frame: &Frame) -> impl Iterator<Item = &NodeView> {
        let id = frame.id();
        let by_default = Service::of(id).and_then(Service::node);
        // CiA 301 forbids PDOs on restricted identifiers. So such a frame counts only for a device
        // whose COB-ID was seen to have that identifier, and not for one whose COB-IDs are unknown.
        let restricted = id.as_standard().is_some_and(|id| CobId(id.into()).restricted());
        let concerned = move |device: &&NodeView| {
            device.station.is_some() || device.reconfigured || Some(device.id) == by_default
        };
        let listens = move |device: &&NodeView| {
            device.may_listen(RPDO_COMMUNICATION, id) || !restricted && !device.identifiers_known
        };
        self.devices.values().filter(concerned).filter(listens)
    }

    /// Whether a write may give a PDO the identifier of another device's opposite PDO. One device
    /// would then take commands from the other, and those never pass the guard.
    fn links_pdos(&self, device: &NodeView, address: Address, value: Option<u32>) -> bool {
        let (opposite, mut others): (_, Vec<_>) = match address.index {
            _ if address.sub != pdo_sub::COB_ID => return false,
            it if RPDO_COMMUNICATION.contains(&it) => (TPDO_COMMUNICATION, self.real().collect()),
            it if TPDO_COMMUNICATION.contains(&it) => {
                (RPDO_COMMUNICATION, self.declared().collect())
            }
            _ => return false,
        };
        others.retain(|other| other.id != device.id);
        let matches = |id| value.map(CobId).is_none_or(|it| it.enabled() && it.can_id() == id);
        others.iter().any(|other| other.identifiers(opposite.clone()).any(|(_, id)| matches(id)))
    }

    fn sdo_hazards(&self, device: &NodeView, frame: &Frame) -> Vec<Hazard> {
        let Some((address, value)) = written(frame) else { return Vec::new() };
        if frame.data().len() < SDO_HEADER {
            return both("is an SDO write that is too short to name its entry");
        }
        let mut hazards = device.hazards_of(address, value.map(u64::from), Transport::Sdo);
        if self.links_pdos(device, address, value) {
            let what = format!("joins a PDO of node {} to another device's", device.id);
            hazards.push(Hazard::Motion(what));
        }
        hazards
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
        if frame.id() == Service::NMT_ID
            && let Some(nmt) = Nmt::parse(frame.data())
            && matches!(nmt.command, NmtCommand::ResetNode | NmtCommand::ResetCommunication)
        {
            self.devices.values_mut().filter(|it| nmt.addresses(it.id)).for_each(NodeView::restart);
        }
        let Some((address, value)) = written(frame) else { return };
        for id in self.servers(frame) {
            let Some(device) = self.devices.get_mut(&id) else { continue };
            device.note_write(address, value);
            if device.reconfigured {
                self.surveys.lock().remove(&id);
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
        if frame.is_remote() {
            return None;
        }
        let id = frame.id();
        let sends = |it: &&NodeView| it.identifiers(TPDO_COMMUNICATION).any(|(_, own)| own == id);
        if let Some(device) = self.real().find(sends) {
            return Some(device.id.get());
        }
        match Service::of(id)? {
            Service::Pdo(_, slot) if slot.direction() == Direction::Receive => None,
            Service::SdoRequest(_) => None,
            service => service.node().map(NodeId::get),
        }
    }

    fn announces_start(&self, frame: &Frame) -> bool {
        matches!(Service::of(frame.id()), Some(Service::ErrorControl(_))) && frame.data() == [0]
    }

    fn renumber(&self, frame: &Frame, id: &dyn Fn(u8) -> u8) -> Frame {
        renumber::frame(frame, id)
    }

    fn survey(&mut self, link: &mut dyn DirectLink, cache: &SurveyCache) -> Result<(), Error> {
        self.surveys = cache.clone();
        self.devices.values_mut().filter(|it| it.is_real()).try_for_each(|it| cache.fill(it, link))
    }

    fn needs_survey(&self, cache: &SurveyCache) -> bool {
        self.real().any(|device| !cache.lock().contains_key(&device.id))
    }

    fn write_request(&self, id: u8, address: Address, data: &[u8]) -> Option<Frame> {
        let id = NodeId::new(id)?;
        (1..=4).contains(&data.len()).then(|| sdo::write_request(id, address, data))
    }

    fn undo_request(&self, link: &mut dyn DirectLink, it: &Frame) -> Result<Option<Frame>, Error> {
        sdo::undo(link, it)
    }

    fn write(&self, link: &mut dyn DirectLink, request: &Frame) -> Result<bool, Error> {
        sdo::write_and_pause(link, request)
    }

    fn await_device(&self, link: &mut dyn DirectLink, id: u8) -> Result<(), Error> {
        NodeId::new(id).map_or(Ok(()), |id| sdo::await_device(link, id))
    }

    fn reset(&self, link: &mut dyn DirectLink, id: u8) -> Result<(), Error> {
        // Without an id the command would reset every device on the bus.
        let Some(id) = NodeId::new(id) else { return Ok(()) };
        link.send(Nmt { command: NmtCommand::ResetNode, node: Some(id) }.emit())
    }

    fn stop(&self, link: &mut dyn DirectLink) -> StopReport {
        self.stop_drives(link)
    }

    fn describe_stop(&self) -> Vec<String> {
        let words = |it: &NodeView| format!("quick stop, then disable voltage, to node {}", it.id);
        self.drives().map(words).collect()
    }
}
