//! PDO parameters.

use std::fmt;
use std::str::FromStr;

use super::NodeId;
use crate::od::Address;
use crate::{CanId, ParseError};

/// Which way a PDO goes, seen from the device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// To the device.
    Receive,
    /// From the device.
    Transmit,
}

/// One of a device's PDOs, written `rpdo1` or `tpdo3`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PdoSlot {
    direction: Direction,
    number: u16,
}

impl PdoSlot {
    /// The PDO with this number, 1 to 512.
    pub fn new(direction: Direction, number: u16) -> Option<Self> {
        (1..=512).contains(&number).then_some(Self { direction, number })
    }

    /// The PDO that has its communication or mapping parameter at `index`.
    pub fn configured_by(index: u16) -> Option<Self> {
        let direction = match index {
            0x1400..=0x17FF => Direction::Receive,
            0x1800..=0x1BFF => Direction::Transmit,
            _ => return None,
        };
        Self::new(direction, index % 0x200 + 1)
    }

    /// Which way it goes.
    pub fn direction(self) -> Direction {
        self.direction
    }

    /// Its number, counted from 1.
    pub fn number(self) -> u16 {
        self.number
    }

    /// An entry of its communication parameter: 1 COB-ID, 2 transmission type, 3 inhibit time,
    /// 5 event timer, 6 SYNC start value.
    pub fn communication(self, sub: u8) -> Address {
        let base = if self.direction == Direction::Receive { 0x1400 } else { 0x1800 };
        Address::new(base + self.number - 1, sub)
    }

    /// An entry of its mapping parameter; 0 is the count.
    pub fn mapping(self, sub: u8) -> Address {
        Address::new(self.communication(0).index + 0x200, sub)
    }

    /// Its identifier in the pre-defined connection set, which covers the first four.
    pub fn default_id(self, node: NodeId) -> Option<CanId> {
        let base = if self.direction == Direction::Receive { 0x100 } else { 0x080 };
        (self.number <= 4).then(|| node.offset(base + 0x100 * self.number))
    }
}

impl FromStr for PdoSlot {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let lower = text.to_ascii_lowercase();
        let slot = lower.split_once("pdo").and_then(|(direction, number)| {
            let direction = match direction {
                "r" | "rx" => Direction::Receive,
                "t" | "tx" => Direction::Transmit,
                _ => return None,
            };
            Self::new(direction, number.trim().parse().ok()?)
        });
        slot.ok_or_else(|| ParseError::new(text, "a PDO", "write it as rpdo1 or tpdo1"))
    }
}

canrig_input::yaml_scalar!(PdoSlot, "a PDO such as rpdo1 or tpdo2");

impl fmt::Display for PdoSlot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = if self.direction == Direction::Receive { 'R' } else { 'T' };
        write!(f, "{letter}PDO{}", self.number)
    }
}

/// A mapping entry: the index in bits 16 to 31, the sub-index in 8 to 15, the length in 0 to 7.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mapping {
    /// The mapped entry.
    pub address: Address,
    /// Its length in the PDO.
    pub bits: u8,
}

impl Mapping {
    /// Reads the value of a mapping entry.
    pub const fn parse(value: u32) -> Self {
        Self { address: Address::new((value >> 16) as u16, (value >> 8) as u8), bits: value as u8 }
    }

    /// The value of the mapping entry.
    pub const fn emit(self) -> u32 {
        (self.address.index as u32) << 16 | (self.address.sub as u32) << 8 | self.bits as u32
    }
}

/// What a transmission type means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transmission {
    /// 0: on the SYNC after a change.
    Acyclic,
    /// 1 to 240: on every nth SYNC.
    Cyclic(u8),
    /// 252: sampled on SYNC, sent on remote request.
    RemoteSynchronous,
    /// 253: sampled and sent on remote request.
    Remote,
    /// 254 and 255: on a change or the event timer.
    Event,
}

impl Transmission {
    /// The meaning of a transmission type, unless it is reserved.
    pub const fn parse(value: u8) -> Option<Self> {
        match value {
            0 => Some(Self::Acyclic),
            1..=240 => Some(Self::Cyclic(value)),
            241..=251 => None,
            252 => Some(Self::RemoteSynchronous),
            253 => Some(Self::Remote),
            254 | 255 => Some(Self::Event),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tpdo3_of_node_4_has_the_objects_and_identifier_of_the_atv32_manual() {
        let slot: PdoSlot = "TPDO3".parse().unwrap();
        assert_eq!(slot.communication(1).to_string(), "1802:01");
        assert_eq!(slot.mapping(0).to_string(), "1A02:00");
        assert_eq!(slot.default_id(NodeId::new(4).unwrap()), Some(CanId::standard(0x384)));
        assert_eq!(PdoSlot::configured_by(0x1A02), Some(slot));
    }
}
