//! Every set-up that one device may have by now.
//!
//! A write may be refused, lost or undone, so it adds a possibility and takes none away. Only a
//! mapping that the device has confirmed, and then confirmed to be in use, replaces the old one.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use canrig_drive_model::IoProfile;
use canrig_wire::canopen::objects::{
    ADDITIONAL_SDO_SERVERS, RPDO_COMMUNICATION, RPDO_MAPPING, SDO_REQUEST_COB_ID, index, pdo_sub,
};
use canrig_wire::canopen::{
    CobId, Direction, Mapping, NodeId, PdoField, PdoLayout, PdoParameter, PdoSlot, Service,
};
use canrig_wire::od::{Address, Dictionary};
use canrig_wire::{CanId, Frame};

use crate::rig::guard::Station;

/// The values of the entries that decide what a frame does.
pub(super) type EntryValues = BTreeMap<Address, u32>;
type Possibilities = BTreeMap<Address, BTreeSet<u32>>;

pub(super) struct NodeView {
    pub(super) id: NodeId,
    /// `None` for an id that the run does not declare.
    pub(super) station: Option<Station>,
    /// Whether the guard knows all that the receive PDOs may be mapped to.
    pub(super) mapping_known: bool,
    /// Whether it knows all the identifiers on which they may listen.
    pub(super) identifiers_known: bool,
    /// Whether a frame may have changed what a survey would find.
    pub(super) reconfigured: bool,
    pub(super) io_profile: Option<IoProfile>,
    possible: Possibilities,
    /// What a restart may bring back.
    ever: Possibilities,
    /// What restoring the defaults brings back.
    factory: Possibilities,
    confirmed: EntryValues,
    /// The writes since the last SDO reply.
    unanswered: Vec<(Address, u32)>,
}

impl NodeView {
    pub(super) fn new(id: NodeId, station: Option<Station>) -> Self {
        let entries = station.iter().flat_map(|station| station.model.dictionary().entries());
        let presets = entries
            .filter_map(|entry| Some((entry.address, entry.initial(id)?.as_integer()? as u32)));
        let presets: EntryValues = presets.collect();
        let mut device = Self {
            id,
            mapping_known: station.is_some(),
            identifiers_known: true,
            reconfigured: false,
            io_profile: station.as_ref().and_then(|it| it.model.control().io_profile.clone()),
            station,
            possible: Possibilities::new(),
            ever: Possibilities::new(),
            factory: Possibilities::new(),
            confirmed: EntryValues::new(),
            unanswered: Vec::new(),
        };
        device.start_from(&presets);
        device.factory = device.ever.clone();
        device
    }

    pub(super) fn is_real(&self) -> bool {
        self.station.as_ref().is_some_and(|station| station.real)
    }

    pub(super) fn dictionary(&self) -> Option<&Dictionary> {
        Some(self.station.as_ref()?.model.dictionary())
    }

    /// Sets the values with which the device starts.
    pub(super) fn start_from(&mut self, settings: &EntryValues) {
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
                self.ever.entry(slot.communication(pdo_sub::COB_ID)).or_default().extend(default);
            }
        }
        self.restart();
    }

    pub(super) fn restart(&mut self) {
        self.possible = self.ever.clone();
        self.confirmed.clear();
        self.unanswered.clear();
    }

    /// Whether the entry decides what a frame does.
    fn follows(&self, address: Address) -> bool {
        ADDITIONAL_SDO_SERVERS.contains(&address.index) && address.sub == SDO_REQUEST_COB_ID.sub
            || PdoParameter::at(address) == Some(PdoParameter::CobId)
            || RPDO_MAPPING.contains(&address.index)
            || self.io_profile.as_ref().is_some_and(|profile| profile.selector == address)
    }

    /// A selector whose value is not known may select it.
    pub(super) fn may_use_io_profile(&self) -> bool {
        let Some(profile) = &self.io_profile else { return false };
        let values = self.possible.get(&profile.selector);
        values.is_none_or(|values| values.iter().any(|value| profile.is_selected_by(*value)))
    }

    /// A write by SDO has left; `value` is `None` if segments will bring it.
    pub(super) fn note_write(&mut self, address: Address, value: Option<u32>) {
        // With two or more, a reply may belong to either; it does not matter how many more.
        self.unanswered.truncate(1);
        self.unanswered.push((address, value.unwrap_or(0)));
        self.reconfigured |= matches!(address.index, index::STORE_ALL | index::RESTORE_ALL);
        if address.index == index::RESTORE_ALL {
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
        let is_mapping = RPDO_MAPPING.contains(&address.index);
        let is_count = is_mapping && address.sub == 0;
        match value {
            // A larger count makes a multiplexed PDO, which can write any entry.
            Some(count) if is_count && count as u8 > PdoLayout::MAX_ENTRIES => {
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
        if accepted != Some(address) || !RPDO_MAPPING.contains(&address.index) {
            return;
        }
        self.confirmed.insert(address, value);
        // A count above 0 puts the mapping into use.
        if address.sub == 0 && value as u8 > 0 {
            let entries = self.confirmed.iter().filter(|(entry, _)| entry.index == address.index);
            self.possible.extend(entries.map(|(entry, value)| (*entry, BTreeSet::from([*value]))));
        }
    }

    /// The identifiers that the objects with these indices may have, enabled or not.
    pub(super) fn identifiers(
        &self,
        indices: RangeInclusive<u16>,
    ) -> impl Iterator<Item = (u16, CanId)> {
        let range = Address::new(*indices.start(), 0)..=Address::new(*indices.end(), u8::MAX);
        self.possible.range(range).flat_map(|(address, values)| {
            values.iter().map(|value| (address.index, CobId(*value).can_id()))
        })
    }

    /// Whether one of these objects may have `id`. An unused COB-ID is often 0, which is NMT's.
    pub(super) fn may_listen(&self, indices: RangeInclusive<u16>, id: CanId) -> bool {
        id != Service::NMT_ID && self.identifiers(indices).any(|(_, own)| own == id)
    }

    /// Every field that `frame` may hold as a receive PDO. The counts of entries are not trusted.
    /// Each possible length of an entry gives the next entry another possible offset.
    pub(super) fn fields(&self, frame: &Frame) -> Vec<PdoField> {
        let length = 8 * frame.data().len() as u32;
        let mut fields = Vec::new();
        let matching = self.identifiers(RPDO_COMMUNICATION).filter(|(_, id)| *id == frame.id());
        for slot in matching.filter_map(|(index, _)| PdoSlot::configured_by(index)) {
            let mut offsets = BTreeSet::from([0]);
            let entries = slot.mapping(1)..=slot.mapping(PdoLayout::MAX_ENTRIES);
            for (_, values) in self.possible.range(entries) {
                for offset in std::mem::take(&mut offsets).into_iter().filter(|it| *it < length) {
                    for Mapping { address, bits } in values.iter().copied().map(Mapping::parse) {
                        fields.extend((bits > 0).then_some(PdoField { address, offset, bits }));
                        offsets.insert(offset + u32::from(bits));
                    }
                }
            }
        }
        fields
    }
}
