//! Node ids in CANopen frames, for a device that has another id than its scenario gives it.

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{CobId, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame};

pub(super) fn frame(frame: &Frame, new: &dyn Fn(u8) -> u8) -> Frame {
    let mut bytes = frame.word().to_le_bytes();
    let expedited = |start| !matches!(start, Initiate::Segmented(_));
    let carried = match (Service::of(frame.id()), Request::parse(&bytes), Response::parse(&bytes)) {
        _ if frame.is_remote() => return frame.with_id(identifier(frame.id(), new)),
        (Some(Service::Nmt), ..) if bytes[1] != 0 => {
            bytes[1] = new(bytes[1]);
            None
        }
        (Some(Service::SdoRequest(_)), Request::Download { address, start }, _)
        | (Some(Service::SdoResponse(_)), _, Response::Upload { address, start }) => {
            expedited(start).then_some(address)
        }
        _ => None,
    };
    if let Some(address) = carried {
        let renumbered = value(address, (frame.word() >> 32) as u32, new);
        bytes[4..].copy_from_slice(&renumbered.to_le_bytes());
    }
    Frame::from_word(identifier(frame.id(), new), u64::from_le_bytes(bytes), frame.dlc())
}

fn identifier(id: CanId, new: &dyn Fn(u8) -> u8) -> CanId {
    Service::of(id)
        .and_then(Service::node)
        .map_or(id, |node| CanId::standard(id.value() as u16 & !0x7F | u16::from(new(node.get()))))
}

fn value(address: Address, value: u32, new: &dyn Fn(u8) -> u8) -> u32 {
    match (address.index, address.sub) {
        (0x1014, 0)
        | (0x1028, 1..)
        | (0x1200..=0x12FF, 1 | 2)
        | (0x1400..=0x15FF | 0x1800..=0x19FF, 1) => {
            let id = CobId(value).can_id();
            value ^ id.value() ^ identifier(id, new).value()
        }
        (0x1016, 1..) if value >> 16 & 0xFF != 0 => {
            value & !0xFF_0000 | u32::from(new((value >> 16) as u8)) << 16
        }
        _ => value,
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("000#0104", "000#0107")]
    #[case("000#0100", "000#0100")]
    #[case("080#", "080#")]
    #[case("704#R1", "707#R1")]
    #[case("77F#05", "77F#05")]
    #[case("204#0400", "207#0400")]
    #[case("604#2300140104020080", "607#2300140107020080")]
    #[case("584#4314100084000000", "587#4314100087000000")]
    #[case("605#231610012C010400", "605#231610012C010700")]
    #[case("604#2B42600084000000", "607#2B42600084000000")]
    fn nodes_4_and_7_change_places(#[case] scenario: Frame, #[case] wire: Frame) {
        let swap = |id| if matches!(id, 4 | 7) { 11 - id } else { id };
        assert_eq!((frame(&scenario, &swap), frame(&wire, &swap)), (wire, scenario));
    }
}
