//! The canonical form of a frame: zero in all bytes that the protocol leaves unused.
//!
//! Real devices leave old data in such bytes. Frames mean the same if their canonical forms are equal.

use super::sdo::{BlockEnd, Initiate, Response};
use crate::Frame;

/// The frame with zero in all bytes after the first `count`. Its length stays.
pub fn first_bytes(frame: &Frame, count: usize) -> Frame {
    let unused = u64::MAX.checked_shl(8 * count.min(8) as u32).unwrap_or(0);
    Frame::from_word(frame.id(), frame.word() & !unused, frame.dlc())
}

/// An SDO reply outside a block. `size` is that of the entry, for a reply that does not give it.
pub fn sdo_reply(frame: &Frame, size: Option<usize>) -> Frame {
    let response = Response::parse(&frame.word().to_le_bytes());
    let used = match response {
        Response::Unknown => return *frame,
        Response::Upload { start: Initiate::ExpeditedUnsized(_), .. } => 4 + size.unwrap_or(4),
        _ => 8,
    };
    // Emitting leaves zero in all that is reserved or unused.
    let emitted = Frame::from_word(frame.id(), u64::from_le_bytes(response.emit()), frame.dlc());
    first_bytes(&emitted, used)
}

/// The last segment of a block transfer. Only the frame that ends the transfer says how much is data.
pub fn last_block_segment(frame: &Frame, end: BlockEnd) -> Frame {
    first_bytes(frame, 8 - usize::from(end.unused))
}
