//! What each protocol leaves undefined, measures, counts or asks for in a frame.

use std::collections::BTreeMap;

use canrig_wire::canopen::sdo::{Initiate, Response};
use canrig_wire::canopen::standard_names::STATUSWORD;
use canrig_wire::canopen::{Direction, DriveState, NmtState, NodeId, PdoSlot, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame};

use super::{Sample, Side, StreamId, Tolerances};
use crate::observe::decode::{Decoder, Message, SdoPart, SdoStep};
use crate::observe::network::Network;

/// The demand and actual values of CiA 402.
const MEASURED: [u16; 17] = [
    0x6043, 0x6044, 0x6053, 0x6054, 0x6062, 0x6063, 0x6064, 0x6069, 0x606B, 0x606C, 0x6074, 0x6077,
    0x6078, 0x6079, 0x60F4, 0x60FA, 0x60FC,
];
/// Requests that a device may have before it at once.
const MAX_PENDING: u8 = 4;

pub(super) struct Reader<'a> {
    pub(super) decoder: Decoder,
    allowances: &'a Tolerances,
    /// For each stream of replies, the requests seen so far and those still open.
    requests: BTreeMap<CanId, (usize, u8)>,
    toggles: BTreeMap<CanId, bool>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(network: &Network, allowances: &'a Tolerances) -> Self {
        Self {
            decoder: network.decoder(),
            allowances,
            requests: BTreeMap::new(),
            toggles: BTreeMap::new(),
        }
    }

    fn is_measured(&self, node: NodeId, address: Address) -> bool {
        let described = self.decoder.names(node).entry(address);
        MEASURED.contains(&address.index)
            || self.allowances.measured.contains_key(&(node.get(), address))
            || described.is_some_and(|entry| entry.unit.is_some() && !entry.access.writable())
    }

    pub(super) fn interpret(&mut self, sample: &mut Sample, message: &Message, side: &Side) {
        let id = sample.frame.id();
        match message {
            Message::Sync { .. } => sample.keep_bytes(0),
            Message::BootUp { .. } => {
                sample.is_boot_up = true;
                self.toggles.remove(&id);
            }
            Message::Heartbeat { toggle, .. } | Message::GuardReply { toggle, .. } => {
                sample.clear_bits(NmtState::TOGGLE.into());
                sample.content.toggled =
                    self.toggles.insert(id, *toggle).unwrap_or(false) != *toggle;
                self.answer(sample, StreamId { id, remote: true, from_master: true }, side);
            }
            Message::Pdo { node, slot, .. }
                if slot.direction() == Direction::Transmit && !sample.own =>
            {
                self.pdo(sample, *node, *slot, side);
            }
            Message::Sdo { node, step } => self.sdo(sample, *node, step),
            Message::DeviceNet(telegram) if !sample.own => {
                let latitude = crate::rig::compare::devicenet::latitude(
                    &sample.frame,
                    telegram,
                    &self.decoder.devicenet,
                );
                sample.clear_bits(latitude.mask);
                sample.measured.extend(latitude.measured);
                sample.is_boot_up = latitude.is_boot_up;
                if let Some(id) = latitude.trigger {
                    self.answer(sample, StreamId { id, remote: false, from_master: true }, side);
                }
            }
            _ => {}
        }
    }

    fn pdo(&mut self, sample: &mut Sample, node: NodeId, slot: PdoSlot, side: &Side) {
        let Some(setup) = self.decoder.pdo(node, slot) else { return };
        let synchronous = setup.transmission.is_some_and(|kind| kind <= 240);
        let samples = synchronous || setup.inhibit_time.is_some_and(|time| time > 0);
        for signal in setup.signals(node, slot, sample.frame) {
            let Some(value) = signal.value().as_integer() else { continue };
            if self.is_measured(node, signal.address) {
                sample.clear_bits(u64::MAX >> (64 - signal.bits) << signal.offset);
                sample.measured.push(((node.get(), signal.address), value));
            }
            let state =
                DriveState::from_statusword(value as u16).filter(|_| signal.address == STATUSWORD);
            sample.is_halfway |= samples
                && matches!(state, Some(DriveState::ReadyToSwitchOn | DriveState::SwitchedOn));
        }
        if synchronous {
            self.answer(
                sample,
                StreamId { id: Service::SYNC_ID, remote: false, from_master: true },
                side,
            );
        }
    }

    fn answer(&mut self, sample: &mut Sample, trigger: StreamId, side: &Side) {
        let so_far = side.streams.get(&trigger).map_or(0, Vec::len);
        let (seen, open) = self.requests.entry(sample.frame.id()).or_default();
        *open = (usize::from(*open) + so_far - std::mem::replace(seen, so_far))
            .min(MAX_PENDING.into()) as u8;
        sample.content.asked = *open > 0;
        sample.trigger = sample.content.asked.then_some(trigger);
        *open = open.saturating_sub(1);
    }

    fn sdo(&self, sample: &mut Sample, node: NodeId, step: &SdoStep) {
        sample.is_sdo = true;
        let SdoPart::Response(response) = step.part else { return };
        if response != Response::Unknown {
            // Emitting leaves zero in all that is reserved or unused.
            sample.content.frame = Frame::from_word(
                sample.frame.id(),
                u64::from_le_bytes(response.emit()),
                sample.frame.dlc(),
            );
        }
        let Response::Upload {
            address,
            start: start @ (Initiate::Expedited(_) | Initiate::ExpeditedUnsized(_)),
        } = response
        else {
            return;
        };
        let names = self.decoder.names(node);
        if let (Initiate::ExpeditedUnsized(_), Some(size)) =
            (start, names.data_type(address).and_then(|it| it.size()))
        {
            sample.keep_bytes(4 + size);
        }
        let value =
            step.finished.as_ref().and_then(|transfer| names.value_of(transfer).as_integer());
        if let Some(value) = value.filter(|_| self.is_measured(node, address)) {
            sample.keep_bytes(4);
            sample.measured.push(((node.get(), address), value));
        }
    }
}
