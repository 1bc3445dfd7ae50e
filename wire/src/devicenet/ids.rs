//! MAC ids, and the four groups of identifiers.

use std::fmt;
use std::str::FromStr;

use crate::{CanId, ParseError};

/// A DeviceNet node address, 0 to 63.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct MacId(u8);

impl MacId {
    /// The MAC id `id`, if it is one.
    pub const fn new(id: u8) -> Option<Self> {
        if id < 64 { Some(Self(id)) } else { None }
    }

    /// The MAC id in the low six bits of `byte`.
    pub const fn from_low_bits(byte: u8) -> Self {
        Self(byte & 0x3F)
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The identifier that serves `purpose` for this node.
    pub const fn id(self, purpose: Purpose) -> CanId {
        let mac = self.0 as u16;
        let message = purpose as u16 & 0x0F;
        CanId::standard(match purpose as u8 >> 4 {
            1 => message << 6 | mac,
            2 => 0x400 | mac << 3 | message,
            _ => 0x600 | message << 6 | mac,
        })
    }
}

impl FromStr for MacId {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        canrig_input::parse_integer(text)
            .and_then(|number| Self::new(number.try_into().ok()?))
            .ok_or_else(|| ParseError::new(text, "a MAC id", "use 0 to 63"))
    }
}

canrig_input::yaml_scalar!(MacId, "a MAC id from 0 to 63");

impl fmt::Display for MacId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a reserved identifier is for. The value's high digit is the group, its low one the message.
/// The identifier holds the slave's MAC id unless noted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::FromRepr)]
#[repr(u8)]
pub enum Purpose {
    /// The slave's answer to a multicast poll.
    MulticastResponse = 0x1C,
    /// The slave's change-of-state or cyclic data.
    Production = 0x1D,
    /// The slave's answer to a bit strobe.
    StrobeResponse = 0x1E,
    /// The slave's answer to a poll, or its acknowledgement of the master's change of state.
    PollResponse = 0x1F,
    /// The master's bit strobe, with the master's MAC id.
    Strobe = 0x20,
    /// The master's multicast poll, with the multicast MAC id.
    MulticastPoll = 0x21,
    /// The master's acknowledgement of a production.
    Acknowledge = 0x22,
    /// The slave's explicit response.
    Response = 0x23,
    /// The master's explicit request.
    Request = 0x24,
    /// The master's poll, or its change-of-state or cyclic data.
    Poll = 0x25,
    /// The master's Allocate or Release for a Group 2 Only slave.
    Unconnected = 0x26,
    /// The duplicate MAC id check.
    DuplicateCheck = 0x27,
    /// A response of the unconnected message manager, with the sender's MAC id.
    UcmmResponse = 0x35,
    /// A request to the unconnected message manager, with the sender's MAC id.
    UcmmRequest = 0x36,
}

impl Purpose {
    /// Whether only the node whose MAC id is in the identifier sends it, as a slave.
    pub const fn is_from_slave(self) -> bool {
        self as u8 >> 4 == 1 || matches!(self, Self::Response)
    }
}

/// The fields of an identifier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Identifier {
    /// The message group, 1 to 4.
    pub group: u8,
    /// The message id within the group.
    pub message: u8,
    /// Group 4 has none.
    pub mac: Option<MacId>,
}

impl Identifier {
    /// Splits an identifier. DeviceNet uses neither extended ones nor 7F0 to 7FF.
    pub fn parse(id: CanId) -> Option<Self> {
        let id = id.as_standard()?;
        let (group, message, mac) = match id {
            0x000..=0x3FF => (1, id >> 6, Some(id)),
            0x400..=0x5FF => (2, id & 7, Some(id >> 3)),
            0x600..=0x7BF => (3, id >> 6 & 7, Some(id)),
            0x7C0..=0x7EF => (4, id & 0x3F, None),
            _ => return None,
        };
        let mac = mac.map(|bits| MacId::from_low_bits(bits as u8));
        Some(Self { group, message: message as u8, mac })
    }

    /// The purpose and the MAC id of a reserved identifier.
    pub fn reserved(id: CanId) -> Option<(Purpose, MacId)> {
        let fields = Self::parse(id)?;
        Purpose::from_repr(fields.group << 4 | fields.message).zip(fields.mac)
    }
}
