//! PDO parameters.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::objects::{self, pdo_sub};
use super::{CobId, NodeId};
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

impl Direction {
    /// The indices of the communication parameters of its PDOs.
    pub const fn communication_indices(self) -> RangeInclusive<u16> {
        match self {
            Self::Receive => objects::RPDO_COMMUNICATION,
            Self::Transmit => objects::TPDO_COMMUNICATION,
        }
    }
}

/// One of a device's PDOs, written `rpdo1` or `tpdo3`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PdoSlot {
    direction: Direction,
    number: u16,
}

impl PdoSlot {
    /// How many PDOs each direction has. Each kind of parameter takes as many indices.
    const COUNT: u16 = 512;

    /// The PDO with this number, 1 to 512.
    pub fn new(direction: Direction, number: u16) -> Option<Self> {
        (1..=Self::COUNT).contains(&number).then_some(Self { direction, number })
    }

    /// The PDO that has its communication or mapping parameter at `index`.
    pub fn configured_by(index: u16) -> Option<Self> {
        let transmit = index >= *objects::TPDO_COMMUNICATION.start();
        let direction = if transmit { Direction::Transmit } else { Direction::Receive };
        let slot = Self { direction, number: index % Self::COUNT + 1 };
        objects::PDO_PARAMETERS.contains(&index).then_some(slot)
    }

    /// Which way it goes.
    pub fn direction(self) -> Direction {
        self.direction
    }

    /// Its number, counted from 1.
    pub fn number(self) -> u16 {
        self.number
    }

    /// An entry of its communication parameter; see [`pdo_sub`].
    pub fn communication(self, sub: u8) -> Address {
        Address::new(self.direction.communication_indices().start() + self.number - 1, sub)
    }

    /// An entry of its mapping parameter; 0 is the count.
    pub fn mapping(self, sub: u8) -> Address {
        Address::new(self.communication(0).index + Self::COUNT, sub)
    }

    /// Its identifier in the pre-defined connection set, which covers the first four.
    pub fn default_id(self, node: NodeId) -> Option<CanId> {
        let base = if self.direction == Direction::Receive { 0x100 } else { 0x080 };
        (self.number <= 4).then(|| node.offset(base + 0x100 * self.number))
    }

    /// The SDO writes that make `changes` to this PDO and take its COB-ID from `before` to `after`,
    /// in the order of CiA 301: disable, set the communication parameter, empty the mapping, fill
    /// it, count it, enable.
    ///
    /// Changes to mapping entries need the new count among them. [`PdoParameter::size`] tells how
    /// many bytes each write has.
    pub fn remap_writes(
        self,
        before: CobId,
        changes: &[(Address, u32)],
        after: CobId,
    ) -> Vec<(Address, u32)> {
        let cob_id = self.communication(pdo_sub::COB_ID);
        let count = self.mapping(0);
        let disabled = before.with_enabled(false);
        let new_count = changes.iter().find(|(address, _)| *address == count);

        let mut writes = Vec::new();
        if before.enabled() {
            writes.push((cob_id, disabled.0));
        }
        writes.extend(changes.iter().filter(|(at, _)| at.index == cob_id.index && *at != cob_id));
        writes.extend(new_count.map(|_| (count, 0)));
        writes.extend(changes.iter().filter(|(at, _)| at.index == count.index && *at != count));
        writes.extend(new_count);
        if after != disabled {
            writes.push((cob_id, after.0));
        }
        writes
    }
}

/// What an entry of a PDO's communication or mapping parameter holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PdoParameter {
    /// The highest sub-index of the communication parameter.
    HighestSub,
    /// The identifier and its flags.
    CobId,
    /// The transmission type.
    TransmissionType,
    /// In units of 100 µs.
    InhibitTime,
    /// In milliseconds.
    EventTimer,
    /// The value of the SYNC counter at which the PDO starts.
    SyncStart,
    /// The number of mapping entries in use.
    MappingCount,
    /// A [`Mapping`].
    MappingEntry,
}

impl PdoParameter {
    /// The parameter at `address`, of whichever PDO.
    pub fn at(address: Address) -> Option<Self> {
        let slot = PdoSlot::configured_by(address.index)?;
        let is_mapping = address.index == slot.mapping(0).index;
        Some(match address.sub {
            0 if is_mapping => Self::MappingCount,
            _ if is_mapping => Self::MappingEntry,
            0 => Self::HighestSub,
            pdo_sub::COB_ID => Self::CobId,
            pdo_sub::TRANSMISSION_TYPE => Self::TransmissionType,
            pdo_sub::INHIBIT_TIME => Self::InhibitTime,
            pdo_sub::EVENT_TIMER => Self::EventTimer,
            pdo_sub::SYNC_START => Self::SyncStart,
            _ => return None,
        })
    }

    /// Its size in bytes. All are unsigned.
    pub const fn size(self) -> u8 {
        match self {
            Self::CobId | Self::MappingEntry => 4,
            Self::InhibitTime | Self::EventTimer => 2,
            _ => 1,
        }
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

    /// Whether it only fills a gap, by naming a data type in place of an object.
    pub const fn is_dummy(self) -> bool {
        self.address.index < *objects::COMMUNICATION_AREA.start()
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

    #[test]
    fn a_remapping_follows_the_order_of_cia_301() {
        let slot: PdoSlot = "TPDO1".parse().unwrap();
        let changes =
            [(slot.mapping(0), 1), (slot.mapping(1), 0x6041_0010), (slot.communication(2), 1)];
        let writes = slot.remap_writes(CobId(0x184), &changes, CobId(0x184));
        let writes: Vec<_> = writes.iter().map(|(at, value)| format!("{at}={value:X}")).collect();
        assert_eq!(
            writes.join(" "),
            "1800:01=80000184 1800:02=1 1A00:00=0 1A00:01=60410010 1A00:00=1 1800:01=184"
        );
    }
}
