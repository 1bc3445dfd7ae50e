//! Frames in plain words.
//!
//! A [`Decoder`] is shown every frame of a bus in order. It follows SDO transfers, and through them
//! each node's PDO set-up, so that it can say what a frame means: as a typed [`Message`] with
//! [`Signal`]s, or as one line of text.

pub(crate) mod analysis;
pub(crate) mod devicenet;
mod explain;
mod load;
mod message;
mod names;
mod node_state;
mod pdo;
mod sdo;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use canrig_drive_model::Model;
use canrig_wire::canopen::sdo::follower::{Follower, SdoStep, Stamp, TransferResult};
use canrig_wire::canopen::{Emergency, Nmt, NmtState, NodeId, PdoSlot, Service};
use canrig_wire::od::{Address, Value};
use canrig_wire::{CanId, Frame};

pub(crate) use load::{LoadMeter, Window};
pub(crate) use message::{Message, ServiceKind, state_after};
pub(crate) use names::{Names, consumer_heartbeat};
use node_state::NodeState;
pub(crate) use pdo::{PdoSetup, Signal};

/// The identifier on which an LSS master sends.
const LSS_REQUEST: u32 = 0x7E5;

/// What a configurable identifier is in use for. A producer sorts before its consumers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Route {
    Sync,
    Emergency,
    Produced(PdoSlot),
    Consumed(PdoSlot),
}

/// The value of an object, as seen on the bus.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sample {
    pub(crate) node: NodeId,
    pub(crate) address: Address,
    pub(crate) value: Value,
    /// The PDO that carried it, unless an SDO did.
    pub(crate) pdo: Option<PdoSlot>,
}

/// Follows the traffic of one bus.
#[derive(Clone, Default)]
pub(crate) struct Decoder {
    devices: BTreeMap<NodeId, NodeState>,
    routes: BTreeMap<CanId, BTreeSet<(Route, NodeId)>>,
    pub(crate) devicenet: devicenet::DeviceNetTracker,
    /// When the next frame was seen. Only a caller that wants it back with an SDO reply sets it.
    pub(crate) now: Stamp,
}

impl Decoder {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// Says what node `id` is. Other nodes get the standard names, and the set-up seen on the bus.
    pub(crate) fn add_node(&mut self, id: NodeId, model: &Model) {
        self.devices.insert(id, NodeState::new(id, Some(model.clone())));
        self.reroute(id);
    }

    /// Says with which stored values, other than its model's, node `id` starts.
    pub(crate) fn commission(
        &mut self,
        id: NodeId,
        settings: impl Iterator<Item = (Address, u32)>,
    ) {
        if self.device(id).commission(settings) {
            self.reroute(id);
        }
    }

    /// Takes in the next frame, and says in one short line what it means.
    pub(crate) fn explain(&mut self, frame: &Frame) -> String {
        let message = self.read(frame);
        self.describe(frame, &message)
    }

    /// Takes in the next frame only to stay in step. PDOs change nothing, so they are skipped.
    #[inline]
    pub(crate) fn follow(&mut self, frame: &Frame) {
        if self.learns_from(frame) {
            self.read(frame);
        }
    }

    /// Whether the frame may change what the decoder knows: NMT, and all from SDO upwards.
    #[inline]
    pub(crate) fn learns_from(&self, frame: &Frame) -> bool {
        matches!(frame.id().value(), 0 | 0x580..) || self.devicenet.is_active()
    }

    /// Takes in the next frame, and gives its meaning.
    pub(crate) fn read(&mut self, frame: &Frame) -> Message {
        if self.devicenet.claims(frame, || self.devices.values().any(|it| it.model.is_some())) {
            return Message::DeviceNet(self.devicenet.read(frame).into());
        }
        let routed = self.routes.get(&frame.id()).and_then(BTreeSet::first);
        let service = match routed {
            Some((Route::Sync, _)) => Some(Service::Sync),
            Some((Route::Emergency, node)) => Some(Service::Emergency(*node)),
            Some((Route::Produced(slot) | Route::Consumed(slot), node)) => {
                Some(Service::Pdo(*node, *slot))
            }
            None => Service::of(frame.id()),
        };
        let Some(service) = service else { return Message::Unknown };
        self.read_as(service, routed.is_some(), frame).unwrap_or(Message::Malformed(service))
    }

    fn read_as(&mut self, service: Service, routed: bool, frame: &Frame) -> Option<Message> {
        let data = frame.data();
        let padded = frame.word().to_le_bytes();
        Some(match service {
            Service::Pdo(node, slot) if frame.is_remote() => Message::PdoRequest { node, slot },
            Service::ErrorControl(node) => return self.error_control(node, frame),
            _ if frame.is_remote() => return None,
            Service::Pdo(node, slot) => {
                let unknown = self.devices.get(&node).is_none_or(|device| !device.knows_id(slot));
                Message::Pdo { node, slot, in_use: routed || unknown }
            }
            Service::Nmt => {
                let nmt = Nmt::parse(data)?;
                if let Some(node) = nmt.node {
                    self.device(node);
                }
                for (_, device) in self.devices.iter_mut().filter(|(id, _)| nmt.addresses(**id)) {
                    device.sdo.handle_command(nmt.command);
                }
                Message::Nmt(nmt)
            }
            Service::Sync if data.len() <= 1 => Message::Sync { counter: data.first().copied() },
            Service::Time if data.len() == 6 => Message::Time {
                days: (frame.word() >> 32) as u16,
                millis: frame.word() as u32 & 0x0FFF_FFFF,
            },
            // Some devices cut these frames short. The error code, or the entry, is enough.
            Service::Emergency(node) if data.len() >= 2 => {
                Message::Emergency { node, emergency: Emergency::parse(&padded)? }
            }
            Service::SdoRequest(node) | Service::SdoResponse(node) if data.len() >= 4 => {
                let now = self.now;
                let device = self.device(node);
                let from_server = service == Service::SdoResponse(node);
                let step = device.sdo.handle_frame(&padded, from_server, now);
                if step.finished.as_ref().is_some_and(|transfer| device.learn(transfer)) {
                    self.reroute(node);
                }
                Message::Sdo { node, step }
            }
            Service::Lss => {
                Message::Lss { request: frame.id().value() == LSS_REQUEST, command: *data.first()? }
            }
            _ => return None,
        })
    }

    fn error_control(&mut self, node: NodeId, frame: &Frame) -> Option<Message> {
        let now = self.now.time;
        let device = self.device(node);
        // Some loggers lose the remote flag, which leaves a frame without data.
        let Some(&byte) = frame.data().first() else {
            device.guarded = true;
            return Some(Message::GuardRequest { node });
        };
        let state = NmtState::parse(byte)?;
        let toggle = byte & NmtState::TOGGLE != 0;
        device.sdo.handle_state(state, now);
        let asked = std::mem::take(&mut device.guarded);
        Some(match state {
            NmtState::BootUp => {
                if device.restart() {
                    self.reroute(node);
                }
                Message::BootUp { node }
            }
            _ if asked => Message::GuardReply { node, state, toggle },
            _ => Message::Heartbeat { node, state, toggle },
        })
    }

    /// For a capture that may have begun after the set-up: a frame on a PDO's default identifier
    /// outweighs a model that has the PDO disabled. Says whether that changed anything.
    pub(crate) fn assume_in_use(&mut self, node: NodeId, slot: PdoSlot) -> bool {
        let changed = self.device(node).assume_in_use(slot);
        if changed {
            self.reroute(node);
        }
        changed
    }

    /// The follower of `node`'s SDO transfers, once a frame has concerned the node.
    pub(crate) fn sdo(&self, node: NodeId) -> Option<&Follower> {
        Some(&self.devices.get(&node)?.sdo)
    }

    /// The model that was given for `node`.
    pub(crate) fn model(&self, node: NodeId) -> Option<&Model> {
        self.devices.get(&node)?.model.as_ref()
    }

    /// The names and types of `node`'s objects.
    pub(crate) fn names(&self, node: NodeId) -> Names<'_> {
        Names::new(self.model(node).map(Model::dictionary))
    }

    /// A communication entry (1000 to 1FFF) as last seen on the bus, or else as the model starts.
    pub(crate) fn setting(&self, node: NodeId, address: Address) -> Option<u32> {
        self.devices.get(&node)?.setting(address)
    }

    /// The present set-up of each of `node`'s PDOs of which anything is known.
    pub(crate) fn pdos(&self, node: NodeId) -> impl Iterator<Item = (PdoSlot, &PdoSetup)> {
        let pdos = self.devices.get(&node).into_iter().flat_map(|device| &device.pdos);
        pdos.map(|(slot, setup)| (*slot, setup))
    }

    /// The present set-up of one PDO, if anything is known of it.
    pub(crate) fn pdo(&self, node: NodeId, slot: PdoSlot) -> Option<&PdoSetup> {
        self.devices.get(&node)?.pdos.get(&slot)
    }

    /// Every enabled PDO that has this identifier: the producer first, then its consumers.
    pub(crate) fn pdos_on(&self, id: CanId) -> impl Iterator<Item = (NodeId, PdoSlot, &PdoSetup)> {
        self.routes.get(&id).into_iter().flatten().filter_map(|(route, node)| match *route {
            Route::Produced(slot) | Route::Consumed(slot) => {
                Some((*node, slot, self.pdo(*node, slot)?))
            }
            _ => None,
        })
    }

    /// The values that `frame` carries, for every node that sends or takes it by a known mapping.
    pub(crate) fn signals(&self, frame: &Frame) -> impl Iterator<Item = Signal> {
        let frame = *frame;
        self.pdos_on(frame.id())
            .flat_map(move |(node, slot, setup)| setup.signals(node, slot, frame))
    }

    /// The numbers that a frame just read as `message` tells: a PDO's signals, or the value of an
    /// SDO transfer that it completes.
    pub(crate) fn values(&self, frame: &Frame, message: &Message) -> impl Iterator<Item = Sample> {
        let transferred = match message {
            Message::Sdo { node, step: SdoStep { finished: Some(transfer), .. } }
                if transfer.outcome == TransferResult::Done =>
            {
                let value = self.names(*node).value_of(transfer);
                let sample = Sample { node: *node, address: transfer.address, value, pdo: None };
                Some(sample).filter(|it| !matches!(it.value, Value::Bytes(_)))
            }
            _ => None,
        };
        transferred.into_iter().chain(self.signals(frame).map(|signal| Sample {
            node: signal.node,
            address: signal.address,
            value: signal.value(),
            pdo: Some(signal.slot),
        }))
    }

    fn device(&mut self, node: NodeId) -> &mut NodeState {
        self.devices.entry(node).or_insert_with(|| NodeState::new(node, None))
    }

    fn reroute(&mut self, node: NodeId) {
        self.routes.retain(|_, users| {
            users.retain(|(_, user)| *user != node);
            !users.is_empty()
        });
        for (id, route) in self.device(node).routes() {
            use Service::{ErrorControl, Nmt, SdoRequest, SdoResponse};
            // NMT, SDO and error control keep their meaning whatever a PDO is set to.
            let service = Service::of(id);
            if !matches!(service, Some(Nmt | SdoRequest(_) | SdoResponse(_) | ErrorControl(_))) {
                self.routes.entry(id).or_default().insert((route, node));
            }
        }
    }
}
