//! What a request asks for, as a device might read it.

use std::ops::RangeInclusive;

use canrig_wire::Frame;
use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::od::Address;

use crate::rig::guard::Hazard;

/// The command specifier of an SDO request, with the index and the sub-index. The data follow.
pub(super) const SDO_HEADER: usize = 4;

// The command specifiers of LSS (CiA 305).
const SWITCH_STATE_GLOBAL: u8 = 0x04;
const STORE_CONFIGURATION: u8 = 0x17;
/// Switch state selective comes first in this range, and the identification services follow.
const SELECT_OR_IDENTIFY: RangeInclusive<u8> = 0x40..=0x4F;
const FASTSCAN: u8 = 0x51;
/// The four parts of the identity, and the node id.
const INQUIRE: RangeInclusive<u8> = 0x5A..=0x5E;

/// The four data bytes of an expedited SDO, used or not.
pub(super) fn sdo_value(frame: &Frame) -> u32 {
    (frame.word() >> (8 * SDO_HEADER)) as u32
}

pub(super) fn both(what: &str) -> Vec<Hazard> {
    vec![Hazard::Motion(what.into()), Hazard::Store(what.into())]
}

pub(super) fn request(frame: &Frame) -> Request {
    Request::parse(&frame.word().to_le_bytes())
}

/// The entry whose write an SDO request starts, and the value if the request holds all of it.
///
/// A segment of a block can look like such a start. It counts as one, because a device that has
/// lost track of the block would read it so.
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
    // The unused bytes stay in, since a device may use the entry's size and not the request's.
    Some((address, (frame.data().len() >= SDO_HEADER + size).then(|| sdo_value(frame))))
}

/// Selecting a node and asking it change nothing. With a new id, a node would take frames that the
/// guard judged for another, and it may store the change at once.
pub(super) fn lss_hazards(frame: &Frame) -> Vec<Hazard> {
    match frame.data().first().copied() {
        None | Some(SWITCH_STATE_GLOBAL | FASTSCAN) => Vec::new(),
        Some(it) if SELECT_OR_IDENTIFY.contains(&it) || INQUIRE.contains(&it) => Vec::new(),
        Some(STORE_CONFIGURATION) => vec![Hazard::Store("stores the LSS configuration".into())],
        Some(_) => both("changes a node's id or bit rate by LSS"),
    }
}
