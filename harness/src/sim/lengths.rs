//! Remembers the length of the last frame on each identifier, since most frames repeat.

use canrig_wire::{CanId, Frame, bits};

const SLOTS: usize = 512;

pub(super) struct LengthCache(Box<[(Frame, u32); SLOTS]>);

impl Default for LengthCache {
    fn default() -> Self {
        let frame = Frame::with(CanId::standard(0), []);
        Self(Box::new([(frame, bits::length(&frame)); SLOTS]))
    }
}

impl LengthCache {
    #[inline]
    pub(super) fn of(&mut self, frame: &Frame) -> u32 {
        let slot = &mut self.0[frame.id().value() as usize % SLOTS];
        if slot.0 != *frame {
            *slot = (*frame, bits::length(frame));
        }
        slot.1
    }
}
