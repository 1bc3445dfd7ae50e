//! Node ids, and the identifiers that CiA 301 derives from them.

use std::fmt;
use std::str::FromStr;

use super::{Direction, PdoSlot};
use crate::{CanId, ParseError};

/// A CANopen node id, 1 to 127.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u8);

impl NodeId {
    /// The node id `id`, if it is one.
    pub const fn new(id: u8) -> Option<Self> {
        if matches!(id, 1..=127) { Some(Self(id)) } else { None }
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }

    pub(super) const fn offset(self, base: u16) -> CanId {
        CanId::standard(base + self.0 as u16)
    }

    /// The default identifier of its emergencies.
    pub const fn emcy(self) -> CanId {
        self.offset(0x080)
    }

    /// The identifier on which its first SDO server answers.
    pub const fn sdo_response(self) -> CanId {
        self.offset(0x580)
    }

    /// The identifier on which its first SDO server listens.
    pub const fn sdo_request(self) -> CanId {
        self.offset(0x600)
    }

    /// The identifier of its boot-up, heartbeat and guarding.
    pub const fn error_control(self) -> CanId {
        self.offset(0x700)
    }
}

impl FromStr for NodeId {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let id = canrig_input::parse_integer(text).and_then(|id| u8::try_from(id).ok());
        id.and_then(Self::new).ok_or_else(|| ParseError::new(text, "a node id", "use 1 to 127"))
    }
}

canrig_input::yaml_scalar!(NodeId, "a node id from 1 to 127");

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What an identifier is for in the pre-defined connection set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Service {
    /// Network management, on 000.
    Nmt,
    /// Synchronisation, on 080.
    Sync,
    /// The time stamp, on 100.
    Time,
    /// A node's emergency.
    Emergency(NodeId),
    /// One of a node's first four PDOs in a direction.
    Pdo(NodeId, PdoSlot),
    /// From a node's SDO server.
    SdoResponse(NodeId),
    /// To a node's SDO server.
    SdoRequest(NodeId),
    /// A node's boot-up, heartbeat or guarding.
    ErrorControl(NodeId),
    /// Layer setting services, on 7E4 and 7E5.
    Lss,
}

impl Service {
    /// The identifier of NMT commands.
    pub const NMT_ID: CanId = CanId::standard(0x000);
    /// The default identifier of SYNC.
    pub const SYNC_ID: CanId = CanId::standard(0x080);

    /// The service to which `id` belongs by default.
    #[inline]
    pub fn of(id: CanId) -> Option<Self> {
        let id = id.as_standard()?;
        Some(match (id >> 7, NodeId::new(id as u8 & 0x7F)) {
            (0, None) => Self::Nmt,
            (1, None) => Self::Sync,
            (2, None) => Self::Time,
            (1, Some(node)) => Self::Emergency(node),
            (function @ 3..=10, Some(node)) => {
                let direction =
                    if function % 2 == 1 { Direction::Transmit } else { Direction::Receive };
                Self::Pdo(node, PdoSlot::new(direction, (function - 1) / 2)?)
            }
            (11, Some(node)) => Self::SdoResponse(node),
            (12, Some(node)) => Self::SdoRequest(node),
            (14, Some(node)) => Self::ErrorControl(node),
            _ if matches!(id, 0x7E4 | 0x7E5) => Self::Lss,
            _ => return None,
        })
    }

    /// The node that the identifier names.
    pub fn node(self) -> Option<NodeId> {
        match self {
            Self::Nmt | Self::Sync | Self::Time | Self::Lss => None,
            Self::Emergency(node)
            | Self::Pdo(node, _)
            | Self::SdoResponse(node)
            | Self::SdoRequest(node)
            | Self::ErrorControl(node) => Some(node),
        }
    }
}

/// A COB-ID entry: bit 31 disables, bit 30 forbids remote requests, bit 29 selects 29 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CobId(pub u32);

impl CobId {
    const DISABLED: u32 = 1 << 31;
    const NO_REMOTE: u32 = 1 << 30;
    const EXTENDED: u32 = 1 << 29;

    /// The identifier.
    pub const fn can_id(self) -> CanId {
        let extended = self.0 & Self::EXTENDED != 0;
        if extended { CanId::extended(self.0) } else { CanId::standard(self.0 as u16) }
    }

    /// Whether the object is in use.
    pub const fn enabled(self) -> bool {
        self.0 & Self::DISABLED == 0
    }

    /// Whether a transmit PDO answers remote requests.
    pub const fn remote_allowed(self) -> bool {
        self.0 & Self::NO_REMOTE == 0
    }

    /// The same entry switched on or off. Devices abort if the other flags change on the way.
    pub const fn with_enabled(self, enabled: bool) -> Self {
        Self(if enabled { self.0 & !Self::DISABLED } else { self.0 | Self::DISABLED })
    }

    /// The same flags with another identifier.
    pub const fn with_can_id(self, id: CanId) -> Self {
        let format = if id.is_extended() { Self::EXTENDED } else { 0 };
        Self(self.0 & (Self::DISABLED | Self::NO_REMOTE) | format | id.value())
    }

    /// Whether CiA 301 keeps the identifier from configurable objects.
    pub fn restricted(self) -> bool {
        let ranges = [
            0x000..=0x07F,
            0x101..=0x180,
            0x581..=0x5FF,
            0x601..=0x67F,
            0x6E0..=0x6FF,
            0x701..=0x7FF,
        ];
        self.can_id().as_standard().is_some_and(|id| ranges.iter().any(|range| range.contains(&id)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_follow_the_pre_defined_connection_set() {
        let node = NodeId::new(4).unwrap();
        let service = |id| Service::of(CanId::standard(id));
        assert_eq!(service(0x080), Some(Service::Sync));
        assert_eq!(service(0x084), Some(Service::Emergency(node)));
        assert_eq!(service(0x184), Some(Service::Pdo(node, "tpdo1".parse().unwrap())));
        assert_eq!(service(0x504), Some(Service::Pdo(node, "rpdo4".parse().unwrap())));
        assert_eq!(service(0x604), Some(Service::SdoRequest(node)));
        assert_eq!([service(0x200), service(0x684), service(0x004)], [None; 3]);
    }
}
