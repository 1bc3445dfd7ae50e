//! Emergency messages.

use super::{CobId, NodeId, Service};
use crate::{CanId, Frame};

/// An emergency: the code in bytes 0 and 1, the error register in byte 2, then the vendor's five.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Emergency {
    /// The error code; 0 says that an error went away.
    pub code: u16,
    /// Object 1001.
    pub register: u8,
    /// The manufacturer's bytes.
    pub vendor: [u8; 5],
}

impl Emergency {
    /// The identifier of a node's emergencies, given its object 1014 if that is known. Some EDS
    /// files give 0 there, or 0x80 without the node id; the default identifier holds then.
    pub fn id(node: NodeId, setting: Option<u32>) -> CanId {
        match setting.map(|value| CobId(value).can_id()) {
            Some(id) if id != Service::NMT_ID && id != Service::SYNC_ID => id,
            _ => node.emcy(),
        }
    }

    /// Reads the eight bytes of an emergency.
    pub fn parse(data: &[u8]) -> Option<Self> {
        let [low, high, register, vendor @ ..] = <[u8; 8]>::try_from(data).ok()?;
        Some(Self { code: u16::from_le_bytes([low, high]), register, vendor })
    }

    /// The frame.
    pub fn emit(self, id: CanId) -> Frame {
        let [low, high] = self.code.to_le_bytes();
        let [a, b, c, d, e] = self.vendor;
        Frame::with(id, [low, high, self.register, a, b, c, d, e])
    }

    /// What CiA 301 says of the code, or else of its class.
    pub fn standard_meaning(self) -> &'static str {
        match self.code {
            0x0000..=0x00FF => "error reset",
            0x1000..=0x10FF => "generic error",
            0x2000..=0x2FFF => "current",
            0x3100..=0x31FF => "mains voltage",
            0x3000..=0x3FFF => "voltage",
            0x4000..=0x4FFF => "temperature",
            0x5000..=0x5FFF => "device hardware",
            0x6000..=0x6FFF => "device software",
            0x7000..=0x7FFF => "additional module",
            0x8110 => "CAN overrun",
            0x8120 => "CAN error passive",
            0x8130 => "life guard or heartbeat error",
            0x8140 => "recovered from bus-off",
            0x8150 => "identifier collision",
            0x8100..=0x81FF => "communication",
            0x8210 => "PDO too short",
            0x8220 => "PDO too long",
            0x8240 => "unexpected SYNC length",
            0x8250 => "RPDO timeout",
            0x8200..=0x82FF => "protocol error",
            0x8000..=0x8FFF => "monitoring",
            0x9000..=0x90FF => "external error",
            0xF000..=0xF0FF => "additional function",
            0xFF00..=0xFFFF => "device specific",
            _ => "unknown class",
        }
    }
}
