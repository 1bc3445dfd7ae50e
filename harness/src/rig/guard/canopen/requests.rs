//! What a request asks for, as a device might read it.

use canrig_wire::Frame;
use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::od::Address;

use crate::rig::guard::Hazard;

pub(super) fn both(what: &str) -> Vec<Hazard> {
    vec![Hazard::Motion(what.into()), Hazard::Store(what.into())]
}

pub(super) fn request(frame: &Frame) -> Request {
    Request::parse(&frame.word().to_le_bytes())
}

/// The entry whose write an SDO request starts, and the value if the request holds all of it.
///
/// A segment of a block can look like such a start, and a device that has lost track of the block
/// would take it for one; so it counts as one.
pub(super) fn written(frame: &Frame) -> Option<(Address, Option<u32>)> {
    let (address, size) = match request(frame) {
        Request::Download { address, start: Initiate::Expedited(value) } => {
            (address, value.bytes().len())
        }
        Request::Download { address, start: Initiate::ExpeditedUnsized(_) } => (address, 4),
        Request::Download { address, .. } | Request::BlockDownload { address, .. } => {
            return Some((address, None));
        }
        _ => return None,
    };
    // The unused bytes stay in, since a device may go by its own size.
    Some((address, (frame.data().len() >= 4 + size).then_some((frame.word() >> 32) as u32)))
}

pub(super) fn lss_hazards(frame: &Frame) -> Vec<Hazard> {
    match frame.data().first() {
        Some(0x04 | 0x40..=0x4F | 0x51 | 0x5A..=0x5E) | None => Vec::new(),
        Some(0x17) => vec![Hazard::Store("stores the LSS configuration".into())],
        Some(_) => both("changes a node's id or bit rate by LSS"),
    }
}
