//! Every set-up that one device may have by now.
//!
//! A write may be refused, lost or undone, so it adds a possibility and takes none away. Only a
//! mapping that the device has confirmed, and then confirmed to be in use, replaces the old one.

use std::collections::{BTreeMap, BTreeSet};

use canrig_wire::canopen::{CobId, Direction, Mapping, NodeId, PdoSlot};
use canrig_wire::od::{Address, Entry};
use canrig_wire::{CanId, Frame};

use crate::rig::guard::Station;

/// The values of the entries that decide what a frame does.
pub(super) type Settings = BTreeMap<Address, u32>;
type Possibilities = BTreeMap<Address, BTreeSet<u32>>;

const MAX_MAPPED: u8 = 64;

/// A stretch of a receive PDO that may go to an entry.
#[derive(Debug, Clone, Copy)]
pub(super) struct Field {
    pub(super) address: Address,
    pub(super) offset: u32,
    /// The field's bits in the frame's word.
    pub(super) mask: u64,
}

pub(super) struct Device {
    pub(super) id: NodeId,
    /// `None` for an id that the run does not declare.
    pub(super) station: Option<Station>,
    /// Whether the guard knows all that the receive PDOs may be mapped to.
    pub(super) mapping_known: bool,
    /// Whether it knows all the identifiers on which they may listen.
    pub(super) identifiers_known: bool,
    /// Whether a frame may have changed what a survey would find.
    pub(super) reconfigured: bool,
    /// The entry, and its value, with which the control word becomes a set of terminal inputs.
    pub(super) io_profile: Option<(Address, u32)>,
    possible: Possibilities,
    /// What a restart may bring back.
    ever: Possibilities,
    /// What restoring the defaults brings back.
    factory: Possibilities,
    confirmed: Settings,
    /// The writes since the last SDO reply.
    unanswered: Vec<(Address, u32)>,
}

impl Device {
    pub(super) fn new(id: NodeId, station: Option<Station>) -> Self {
        let entries = station.iter().flat_map(|station| station.model.dictionary().entries());
        let presets = entries
            .filter_map(|entry| Some((entry.address, entry.initial(id)?.as_integer()? as u32)));
        let presets: Settings = presets.collect();
        let mut device = Self {
            id,
            mapping_known: station.is_some(),
            identifiers_known: true,
            reconfigured: false,
            io_profile: station.as_ref().and_then(io_profile),
            station,
            possible: Possibilities::new(),
            ever: Possibilities::new(),
            factory: Possibilities::new(),
            confirmed: Settings::new(),
            unanswered: Vec::new(),
        };
        device.start_from(&presets);
        device.factory = device.ever.clone();
        device
    }

    /// Takes these for the settings with which the device starts.
    pub(super) fn start_from(&mut self, settings: &Settings) {
        self.ever.clear();
        for (address, value) in settings {
            if self.follows(*address) {
                self.ever.entry(*address).or_default().insert(*value);
            }
        }
        // Some devices go back to the default identifiers by themselves.
        for direction in [Direction::Receive, Direction::Transmit] {
            for slot in (1..=4).filter_map(|number| PdoSlot::new(direction, number)) {
                let default = slot.default_id(self.id).map(CanId::value);
                self.ever.entry(slot.communication(1)).or_default().extend(default);
            }
        }
        self.restart();
    }

    pub(super) fn restart(&mut self) {
        self.possible = self.ever.clone();
        self.confirmed.clear();
        self.unanswered.clear();
    }

    fn follows(&self, address: Address) -> bool {
        matches!((address.index, address.sub), (0x1201..=0x127F | 0x1400..=0x15FF | 0x1800..=0x19FF, 1) | (0x1600..=0x17FF, _))
            || self.io_profile.is_some_and(|(selector, _)| selector == address)
    }

    pub(super) fn may_use_io_profile(&self) -> bool {
        self.io_profile.is_some_and(|(selector, io)| {
            self.possible
                .get(&selector)
                .is_none_or(|values| values.iter().any(|value| value & 0xFFFF == io))
        })
    }

    /// A write by SDO has left; `value` is `None` if segments will bring it.
    pub(super) fn note_write(&mut self, address: Address, value: Option<u32>) {
        self.unanswered.truncate(1);
        self.unanswered.push((address, value.unwrap_or(0)));
        self.reconfigured |= matches!(address.index, 0x1010 | 0x1011);
        if address.index == 0x1011 {
            for (entry, values) in &self.factory {
                self.ever.entry(*entry).or_default().extend(values);
                self.possible.entry(*entry).or_default().extend(values);
            }
        }
        if !self.follows(address) {
            return;
        }
        self.reconfigured = true;
        self.confirmed.remove(&address);
        let is_mapping = (0x1600..0x1800).contains(&address.index);
        match value {
            // A larger count makes a multiplexed PDO, which can write any entry.
            Some(count) if is_mapping && address.sub == 0 && count as u8 > MAX_MAPPED => {
                self.mapping_known = false
            }
            Some(value) => {
                self.ever.entry(address).or_default().insert(value);
                self.possible.entry(address).or_default().insert(value);
            }
            None => {
                self.mapping_known = false;
                self.identifiers_known &= is_mapping;
            }
        }
    }

    /// An SDO reply came, which accepts the write to `accepted` if there is one.
    pub(super) fn note_reply(&mut self, accepted: Option<Address>) {
        let [(address, value)] = std::mem::take(&mut self.unanswered)[..] else { return };
        if accepted != Some(address) || !(0x1600..0x1800).contains(&address.index) {
            return;
        }
        self.confirmed.insert(address, value);
        if address.sub == 0 && value as u8 > 0 {
            let entries = self.confirmed.iter().filter(|(entry, _)| entry.index == address.index);
            self.possible.extend(entries.map(|(entry, value)| (*entry, BTreeSet::from([*value]))));
        }
    }

    /// The identifiers that the objects with these indices may have, enabled or not.
    pub(super) fn identifiers(
        &self,
        indices: std::ops::Range<u16>,
    ) -> impl Iterator<Item = (u16, CanId)> {
        let objects =
            self.possible.range(Address::new(indices.start, 0)..Address::new(indices.end, 0));
        objects.flat_map(|(address, values)| {
            values.iter().map(|value| (address.index, CobId(*value).can_id()))
        })
    }

    /// Whether a receive PDO may have this identifier.
    pub(super) fn may_take(&self, id: CanId) -> bool {
        !self.identifiers_known || self.identifiers(0x1400..0x1600).any(|(_, own)| own == id)
    }

    /// Every field that `frame` may hold as a receive PDO. The counts of entries are not trusted.
    pub(super) fn fields(&self, frame: &Frame) -> Vec<Field> {
        let (length, mut fields) = (8 * frame.data().len() as u32, Vec::new());
        for (index, _) in self.identifiers(0x1400..0x1600).filter(|(_, id)| *id == frame.id()) {
            let mut offsets = BTreeSet::from([0]);
            let entries = Address::new(index + 0x200, 1)..=Address::new(index + 0x200, MAX_MAPPED);
            for (_, values) in self.possible.range(entries) {
                for offset in
                    std::mem::take(&mut offsets).into_iter().filter(|offset| *offset < length)
                {
                    for Mapping { address, bits } in values.iter().copied().map(Mapping::parse) {
                        let ones = u64::MAX.checked_shr(64 - u32::from(bits.min(64))).unwrap_or(0);
                        fields.extend((bits > 0).then_some(Field {
                            address,
                            offset,
                            mask: ones << offset,
                        }));
                        offsets.insert(offset + u32::from(bits));
                    }
                }
            }
        }
        fields
    }
}

fn io_profile(station: &Station) -> Option<(Address, u32)> {
    let is_selector = |entry: &&Entry| entry.code.as_deref() == Some("CHCF");
    let selector = station.model.dictionary().entries().find(is_selector)?;
    Some((selector.address, selector.choice("IO")? as u32))
}
