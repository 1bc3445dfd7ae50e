//! The master's process image: the value that it last gave each object, by SDO or by PDO.

use std::collections::BTreeMap;

use canrig_wire::canopen::sdo::follower::{Operation, TransferResult};
use canrig_wire::canopen::{Direction, NodeId, PdoLayout};
use canrig_wire::od::{Address, DataType};
use canrig_wire::{CanId, Frame};

use super::Master;
use crate::Error;
use crate::engine::value_check::Object;
use crate::observe::decode::{Decoder, Message, PdoSetup};

/// A new value for an object, or for some of its bits.
#[derive(Clone)]
pub(crate) struct Assignment {
    pub(crate) object: Object,
    pub(crate) value: u64,
    pub(crate) mask: u64,
}

impl Assignment {
    pub(crate) fn whole(object: Object, value: u64) -> Self {
        Self { object, value, mask: u64::MAX }
    }

    pub(crate) fn applied_to(&self, old: u64) -> u64 {
        old & !self.mask | self.value
    }
}

/// What an RPDO has in the objects that its step does not name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PdoFill {
    /// The bytes of the last frame with its identifier.
    LastFrame,
    /// The image, which its cyclic copies then follow too.
    Image,
}

/// How an RPDO with [`PdoFill::LastFrame`] has left the image.
pub(crate) enum ImageConflict {
    Sent {
        frame: Frame,
        from_image: Frame,
    },
    /// A cyclic RPDO goes on with the old value of this object.
    Overwritten(NodeId, Address),
}

#[derive(Default)]
pub(super) struct Image {
    /// By the first address of each value.
    values: BTreeMap<(NodeId, Address), u64>,
    /// The last data frame that a step sent on each identifier.
    last_sent: BTreeMap<CanId, Frame>,
    /// The RPDOs that were sent by the names of their objects.
    named: BTreeMap<(NodeId, CanId), PdoFill>,
    conflict: Option<ImageConflict>,
}

fn first_address(decoder: &Decoder, node: NodeId, address: Address) -> Address {
    decoder.model(node).map_or(address, |model| model.first_address(address))
}

impl Master<'_> {
    /// The value that the master last gave this object.
    pub(crate) fn commanded(&self, node: NodeId, address: Address) -> Option<u64> {
        self.image.values.get(&(node, first_address(&self.decoder, node, address))).copied()
    }

    /// Takes values into the image, and returns the RPDO that is to carry them.
    pub(crate) fn compose_pdo(
        &mut self,
        node: NodeId,
        (id, setup): (CanId, &PdoSetup),
        values: &[Assignment],
        fill: PdoFill,
    ) -> Result<Frame, Error> {
        let mut last = self.image.last_sent.get(&id).map_or(0, Frame::word);
        let mut imaged = 0;
        // Its own cyclic copy is about to be replaced.
        self.image.named.remove(&(node, id));
        for field in PdoLayout(&setup.mapping).fields() {
            let address = first_address(&self.decoder, node, field.address);
            for value in values {
                if first_address(&self.decoder, node, value.object.address) != address {
                    continue;
                }
                let Object { label, data_type, .. } = &value.object;
                if value.value > field.max() && !matches!(data_type, Some(DataType::Signed(_))) {
                    let cause = format!("{label} has only {} bits in this PDO", field.bits);
                    return Err(Error::Usage(cause));
                }
                last = field.insert(last, value.applied_to(field.extract(last)));
                let old = self.commanded(node, address).unwrap_or(0);
                self.command(node, address, value.applied_to(old));
            }
            imaged = field.insert(imaged, self.commanded(node, address).unwrap_or(0));
        }
        let [last, from_image] =
            [last, imaged].map(|word| Frame::from_word(id, word, setup.length() as u8));
        let frame = if fill == PdoFill::Image { from_image } else { last };
        if frame != from_image {
            self.image.conflict.get_or_insert(ImageConflict::Sent { frame, from_image });
        }
        self.image.named.insert((node, id), fill);
        self.image.last_sent.insert(id, frame);
        Ok(frame)
    }

    /// Notes frames that a step gives byte by byte. They change no cyclic RPDO, since a test may
    /// send one to disturb the cycle; and if they are `cyclic`, nothing changes them.
    pub(crate) fn note_raw(&mut self, frames: &[Frame], cyclic: bool) {
        for frame in frames.iter().filter(|frame| !frame.is_remote()) {
            self.image.last_sent.insert(frame.id(), *frame);
            if cyclic {
                self.image.named.retain(|(_, id), _| *id != frame.id());
            }
            let signals = self.decoder.signals(frame);
            for signal in signals.filter(|it| it.slot.direction() == Direction::Receive) {
                let address = first_address(&self.decoder, signal.node, signal.address);
                self.image.values.insert((signal.node, address), signal.raw);
            }
        }
    }

    /// Shows a frame to the decoder. A confirmed write enters the image, whichever step made it.
    #[inline(never)]
    pub(super) fn follow(&mut self, frame: &Frame) {
        if let Message::Sdo { node, step } = &self.decoder.read(frame)
            && let Some(transfer) = &step.finished
            && transfer.operation == Operation::Write
            && transfer.outcome == TransferResult::Done
            && let Some(data) = Frame::new(CanId::standard(0), &transfer.data)
        {
            self.command(*node, transfer.address, data.word());
        }
    }

    /// The first conflict since the last call.
    pub(crate) fn take_image_conflict(&mut self) -> Option<ImageConflict> {
        self.image.conflict.take()
    }

    fn command(&mut self, node: NodeId, address: Address, value: u64) {
        let Self { decoder, image, schedule, .. } = self;
        let address = first_address(decoder, node, address);
        image.values.insert((node, address), value);
        let named = image.named.range((node, CanId::standard(0))..);
        for (&(_, id), &fill) in named.take_while(|((other, _), _)| *other == node) {
            let Some(frame) = schedule.frame_mut(id) else { continue };
            let setups = decoder.pdos_on(id).filter(|(other, ..)| *other == node);
            for field in setups.flat_map(|(.., setup)| PdoLayout(&setup.mapping).fields()) {
                let changed = Frame::from_word(id, field.insert(frame.word(), value), frame.dlc());
                if first_address(decoder, node, field.address) != address || changed == *frame {
                    continue;
                }
                match fill {
                    PdoFill::Image => *frame = changed,
                    PdoFill::LastFrame => {
                        image.conflict.get_or_insert(ImageConflict::Overwritten(node, address));
                    }
                }
            }
        }
    }
}
