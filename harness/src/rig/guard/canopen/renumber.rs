//! Node ids in CANopen frames, for a device that has another id than its scenario gives it.

use canrig_wire::canopen::objects::{SDO_PARAMETERS, index};
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{CobId, NodeId, PdoParameter, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame};

use super::requests::{SDO_HEADER, sdo_value};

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
        let renumbered = value(address, sdo_value(frame), new);
        bytes[SDO_HEADER..].copy_from_slice(&renumbered.to_le_bytes());
    }
    Frame::from_word(identifier(frame.id(), new), u64::from_le_bytes(bytes), frame.dlc())
}

fn identifier(id: CanId, new: &dyn Fn(u8) -> u8) -> CanId {
    let Some(node) = Service::of(id).and_then(Service::node).map(NodeId::get) else { return id };
    CanId::standard(id.value() as u16 - u16::from(node) + u16::from(new(node)))
}

fn value(address: Address, value: u32, new: &dyn Fn(u8) -> u8) -> u32 {
    let is_cob_id = match (address.index, address.sub) {
        (index::EMCY_COB_ID, 0) | (index::EMCY_CONSUMER, 1..) => true,
        (index, 1 | 2) if SDO_PARAMETERS.contains(&index) => true,
        _ => PdoParameter::at(address) == Some(PdoParameter::CobId),
    };
    if is_cob_id {
        let id = CobId(value).can_id();
        return value ^ id.value() ^ identifier(id, new).value();
    }
    match (address.index, address.sub, value.to_le_bytes()) {
        (index::CONSUMER_HEARTBEAT, 1.., [time_low, time_high, node, reserved]) if node != 0 => {
            u32::from_le_bytes([time_low, time_high, new(node), reserved])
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
