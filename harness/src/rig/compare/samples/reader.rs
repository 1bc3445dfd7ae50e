//! What each protocol leaves undefined, measures, counts or asks for in a frame.
//!
//! The rig's policy for the classes of entries:
//! - A measured value must be near the golden's.
//! - A version must be the golden's, since other firmware is another device under test.
//! - A serial number must be the golden's if the user has stated one. Otherwise the golden only has
//!   a placeholder, which no real device can match.
//! - All else is exact. A run starts from a reset and the rig sets the inputs, so it is repeatable.

use std::collections::BTreeMap;

use canrig_wire::CanId;
use canrig_wire::canopen::objects::{STATUSWORD, VL_VELOCITY_ACTUAL};
use canrig_wire::canopen::sdo::follower::{Pairing, SdoPart, SdoStep};
use canrig_wire::canopen::sdo::{Initiate, Response};
use canrig_wire::canopen::{
    Direction, DriveState, NmtState, NodeId, PdoField, PdoSlot, Service, Statusword, Transmission,
    canonical,
};
use canrig_wire::devicenet::{self, Purpose, Signal};
use canrig_wire::od::{Address, EntryClass, Identity};

use super::{Sample, StreamId, Tolerances, Trace};
use crate::observe::decode::devicenet::{DeviceNetMessage, Meaning};
use crate::observe::decode::{self, Decoder, Message};
use crate::observe::network::Network;

const SERIAL_NUMBER: &str = "serial numbers that the model does not state";
/// Requests that a device may have before it at once.
const MAX_PENDING: usize = 4;

pub(super) struct Reader<'a> {
    pub(super) decoder: Decoder,
    network: &'a Network,
    tolerances: &'a Tolerances,
    /// For each stream of replies, the requests seen so far and those still open.
    requests: BTreeMap<CanId, (usize, usize)>,
    toggles: BTreeMap<CanId, bool>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(network: &'a Network, tolerances: &'a Tolerances) -> Self {
        Self {
            decoder: network.decoder(),
            network,
            tolerances,
            requests: BTreeMap::new(),
            toggles: BTreeMap::new(),
        }
    }

    fn class(&self, node: NodeId, address: Address) -> EntryClass {
        match self.tolerances.measured.contains_key(&(node.get(), address)) {
            true => EntryClass::Measured,
            false => EntryClass::of(address, self.decoder.names(node).entry(address)),
        }
    }

    pub(super) fn interpret(&mut self, sample: &mut Sample, message: &Message, trace: &Trace) {
        let id = sample.frame.id();
        match message {
            // How many SYNCs have gone by depends on timing, and so does their counter.
            Message::Sync { .. } => sample.keep_bytes(0),
            Message::BootUp { .. } => {
                sample.is_boot_up = true;
                self.toggles.remove(&id);
            }
            Message::Heartbeat { toggle, .. } | Message::GuardReply { toggle, .. } => {
                // For the same reason only the change of the toggle bit counts, not its value.
                // It must alternate (Altivar 32 CANopen manual, "Node Guarding Service").
                sample.clear_bits(NmtState::TOGGLE.into());
                sample.content.toggled =
                    self.toggles.insert(id, *toggle).unwrap_or(false) != *toggle;
                self.answer(sample, id, true, trace);
            }
            Message::Pdo { node, slot, .. }
                if slot.direction() == Direction::Transmit && !sample.own =>
            {
                self.pdo(sample, *node, *slot, trace);
            }
            Message::Sdo { node, step } => self.sdo(sample, *node, step),
            Message::DeviceNet(telegram) if !sample.own => self.devicenet(sample, telegram, trace),
            _ => {}
        }
    }

    fn pdo(&mut self, sample: &mut Sample, node: NodeId, slot: PdoSlot, trace: &Trace) {
        let Some(setup) = self.decoder.pdo(node, slot) else { return };
        let transmission = setup.transmission.and_then(Transmission::parse);
        let synchronous =
            matches!(transmission, Some(Transmission::Acyclic | Transmission::Cyclic(_)));
        let misses_states = synchronous || setup.inhibit_time.is_some_and(|time| time > 0);
        for signal in setup.signals(node, slot, sample.frame) {
            let Some(value) = signal.value().as_integer() else { continue };
            let decode::Signal { address, offset, bits, .. } = signal;
            if self.class(node, address) == EntryClass::Measured {
                sample.clear_bits(PdoField { address, offset: offset.into(), bits }.mask());
                sample.measured.push(((node.get(), address), value));
            }
            if misses_states && address == STATUSWORD {
                let state = Statusword(value as u16).state();
                sample.is_intermediate |=
                    matches!(state, Some(DriveState::ReadyToSwitchOn | DriveState::SwitchedOn));
            }
        }
        if synchronous {
            self.answer(sample, Service::SYNC_ID, false, trace);
        }
    }

    /// Notes whether a frame of the master on `id` is waiting for this answer.
    fn answer(&mut self, sample: &mut Sample, id: CanId, remote: bool, trace: &Trace) {
        let trigger = StreamId { id, remote, from_master: true };
        let so_far = trace.streams.get(&trigger).map_or(0, Vec::len);
        let (seen, open) = self.requests.entry(sample.frame.id()).or_default();
        *open = (*open + so_far - *seen).min(MAX_PENDING);
        *seen = so_far;
        sample.content.asked = *open > 0;
        sample.trigger = sample.content.asked.then_some(trigger);
        *open = open.saturating_sub(1);
    }

    fn sdo(&self, sample: &mut Sample, node: NodeId, step: &SdoStep) {
        if !step.from_server() {
            return;
        }
        sample.content.asked = step.pairing != Pairing::Stray;
        sample.relaxation = Some("frames that differ in undefined bytes");
        let SdoPart::Response(response) = step.part else { return };
        let names = self.decoder.names(node);
        let size = response.address().and_then(|address| names.data_type(address)?.size());
        sample.content.frame = canonical::sdo_reply(&sample.frame, size);

        let Response::Upload { address, start } = response else { return };
        if matches!(start, Initiate::Segmented(_)) {
            return;
        }
        let value = step.finished.as_ref().and_then(|it| names.value_of(it).as_integer());
        let Some(value) = value else { return };
        match self.class(node, address) {
            EntryClass::Measured => sample.measured.push(((node.get(), address), value)),
            EntryClass::Identity(Identity::SerialNumber)
                if self.network.decoder().setting(node, address).unwrap_or(0) == 0 =>
            {
                sample.relaxation = Some(SERIAL_NUMBER);
            }
            _ => return,
        }
        // The command byte and the address remain.
        sample.keep_bytes(4);
    }

    /// A DeviceNet model makes up its serial number, so a user can never state it.
    fn devicenet(&mut self, sample: &mut Sample, telegram: &DeviceNetMessage, trace: &Trace) {
        let Some(mac) = telegram.mac else { return };
        match &telegram.meaning {
            Meaning::Check(check) => {
                // The port and the vendor id remain.
                sample.keep_bytes(3);
                sample.is_boot_up = !check.response;
            }
            Meaning::Io(purpose, _) => {
                let speed = telegram.signals(&sample.frame).find(|it| it.0 == Signal::SPEED_ACTUAL);
                if let Some((signal, speed)) = speed {
                    sample.clear_bits(signal.write(0, -1));
                    // Under its CiA 402 address, so that a rig file can give it a margin.
                    sample.measured.push(((mac.get(), VL_VELOCITY_ACTUAL), speed.into()));
                }
                if *purpose == Purpose::PollResponse {
                    self.answer(sample, mac.id(Purpose::Poll), false, trace);
                }
            }
            Meaning::Reply(Some(request), response) if request.choice().is_none() => {
                self.answer(sample, mac.id(Purpose::Request), false, trace);
                let devicenet::Response::Success(devicenet::Service::GET, data) = response else {
                    return;
                };
                let Some((path, _)) = request.attribute() else { return };
                let parameter = self.decoder.devicenet.parameter(mac, path);
                let value = self.decoder.devicenet.kind_of(mac, path).number(data);
                match (EntryClass::of_attribute(path, parameter), value) {
                    (EntryClass::Measured, Some(value)) => {
                        // An attribute that is no parameter stands under its class and id.
                        let own = Address::new(path.class, path.attribute);
                        let address = parameter.map_or(own, |entry| entry.address);
                        sample.measured.push(((mac.get(), address), value.into()));
                    }
                    (EntryClass::Identity(Identity::SerialNumber), _) => {
                        sample.relaxation = Some(SERIAL_NUMBER)
                    }
                    _ => return,
                }
                // The header and the service remain.
                sample.keep_bytes(2);
            }
            _ => {}
        }
    }
}
