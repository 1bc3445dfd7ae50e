//! What a device's description claims, and which of its objects suit a purpose.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use canrig_drive_model::Model;
use canrig_input::{Diagnostic, Source};
use canrig_wire::canopen::objects::*;
use canrig_wire::canopen::{Direction, Mapping, NodeId, PdoSlot};
use canrig_wire::eds::{DeviceInfo, Eds, Warning, export};
use canrig_wire::od::{Access, Address, DataType, Dictionary, Entry, Preset};

use super::case::CaseError::{self, Skip};
use super::case::{CaseResult, skip_if};

/// Every index but those that define data types.
pub(super) const ALL_OBJECTS: RangeInclusive<u16> = *COMMUNICATION_AREA.start()..=u16::MAX;
pub(super) const APPLICATION: RangeInclusive<u16> = *MANUFACTURER_AREA.start()..=u16::MAX;
/// A mapping entry with the index of a data type only fills bits of the PDO.
const DUMMIES: RangeInclusive<u16> = 0x0001..=0x001F;

/// An entry that a case may change, and three different values for it.
pub(super) type TestValues = (Address, [i128; 3]);

/// The device as its EDS or model describes it.
#[derive(Debug, Clone)]
pub(crate) struct DeviceDescription {
    pub(crate) node: NodeId,
    pub(super) dictionary: Dictionary,
    pub(super) info: DeviceInfo,
    pub(super) warnings: Vec<Warning>,
    /// The name of the user's file; a model has none.
    pub(super) file: Option<String>,
    /// Entries that a tool must leave out when it reads, or writes, the whole dictionary.
    pub(super) refuse_scan: BTreeSet<Address>,
    pub(super) refuse_download: BTreeSet<Address>,
}

impl DeviceDescription {
    pub(crate) fn of_file(node: NodeId, source: &Source) -> Result<Self, Diagnostic> {
        let eds = Eds::parse(source)?;
        let warnings = eds.lint();
        let Eds { dictionary, info, refuse_scan, refuse_download, .. } = eds;
        let file = Some(source.name().to_owned());
        Ok(Self { node, dictionary, info, warnings, file, refuse_scan, refuse_download })
    }

    pub(crate) fn of_model(node: NodeId, model: &Model) -> Result<Self, Diagnostic> {
        let dictionary = model.dictionary().clone();
        let text = export(&dictionary, &DeviceInfo::default(), model.name());
        let exported = Self::of_file(node, &Source::new(model.name(), text))?;
        let mut eds = Self { dictionary, file: None, ..exported };
        // The node id and the bit rate follow the bus, and writing them may take the device off it.
        let setting = |name| eds.get(eds.dictionary.resolve(name).ok()?).cloned();
        let settings: Vec<Entry> = model.network_settings().filter_map(setting).collect();
        for setting in settings {
            let object = eds.dictionary.objects.get_mut(&setting.address.index);
            let entries = object.into_iter().flat_map(|object| object.entries.values_mut());
            for entry in entries.filter(|entry| entry.name.starts_with(&setting.name)) {
                entry.default = None;
                entry.configured = None;
                eds.refuse_download.insert(entry.address);
            }
        }
        Ok(eds)
    }

    pub(super) fn get(&self, address: Address) -> Option<&Entry> {
        self.dictionary.get(address)
    }

    pub(super) fn has(&self, address: Address) -> bool {
        self.get(address).is_some()
    }

    pub(super) fn readable(&self, address: Address) -> bool {
        self.get(address).is_some_and(|entry| entry.access.readable())
    }

    pub(super) fn writable(&self, address: Address) -> bool {
        self.get(address).is_some_and(|entry| entry.access.writable())
    }

    /// The entry; without it the case is skipped.
    pub(super) fn need(&self, address: Address) -> CaseResult<&Entry> {
        self.get(address).ok_or_else(|| Skip(format!("the EDS has no {address}")))
    }

    /// The entry; unless it can be written the case is skipped.
    pub(super) fn need_writable(&self, address: Address) -> CaseResult<&Entry> {
        let entry = self.need(address)?;
        skip_if!(!entry.access.writable(), "{address} is read-only in the EDS")?;
        Ok(entry)
    }

    pub(super) fn within(&self, area: RangeInclusive<u16>) -> impl Iterator<Item = &Entry> {
        self.dictionary.objects.range(area).flat_map(|(_, object)| object.entries.values())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.within(ALL_OBJECTS)
    }

    /// Reading a domain may start a transfer of any size, or have effects.
    pub(super) fn may_scan(&self, entry: &Entry) -> bool {
        let plain = entry.access.readable() && entry.data_type != DataType::Domain;
        plain && !self.refuse_scan.contains(&entry.address)
    }

    pub(super) fn scannable(&self) -> impl Iterator<Item = &Entry> {
        self.entries().filter(|entry| self.may_scan(entry))
    }

    pub(super) fn may_download(&self, entry: &Entry) -> bool {
        entry.access.writable() && !self.refuse_download.contains(&entry.address)
    }

    /// The entries that `fit`, standard ones first because their effects are known.
    pub(super) fn all(&self, what: &str, fit: impl Fn(&Entry) -> bool) -> CaseResult<Vec<&Entry>> {
        let mut found: Vec<&Entry> = self.entries().filter(|entry| fit(entry)).collect();
        found.sort_by_key(|entry| MANUFACTURER_AREA.contains(&entry.address.index));
        skip_if!(found.is_empty(), "the EDS has no {what}")?;
        Ok(found)
    }

    /// The first of these 16-bit parameters that can be written, and three harmless values.
    fn free_word(&self, choices: [Address; 3]) -> CaseResult<TestValues> {
        let mut entries = choices.into_iter().filter_map(|address| self.get(address));
        let found = entries.find_map(|entry| self.as_free_word(entry));
        found.ok_or_else(|| Skip("the EDS has no writable 16-bit 100C, 1015 or 1017".into()))
    }

    fn as_free_word(&self, entry: &Entry) -> Option<TestValues> {
        let fits = entry.access == Access::ReadWrite && entry.data_type.size() == Some(2);
        fits.then_some((entry.address, self.samples(entry)?))
    }

    /// A communication parameter that a case may change, with three values.
    pub(super) fn communication_word(&self) -> CaseResult<TestValues> {
        self.free_word([GUARD_TIME, PRODUCER_HEARTBEAT, EMCY_INHIBIT_TIME])
    }

    /// Any 16-bit entry that a case may change, with three values.
    pub(super) fn any_word(&self) -> CaseResult<TestValues> {
        let plain = |entry: &&Entry| self.holds(entry).is_some() && self.may_download(entry);
        let other = || self.entries().filter(plain).find_map(|entry| self.as_free_word(entry));
        self.communication_word().or_else(|none| other().ok_or(none))
    }

    /// The parameter that a device is most likely to store, with three values.
    pub(super) fn storable(&self) -> CaseResult<TestValues> {
        let tpdo_type = Address::new(*TPDO_COMMUNICATION.start(), pdo_sub::TRANSMISSION_TYPE);
        let word = self.free_word([PRODUCER_HEARTBEAT, GUARD_TIME, EMCY_INHIBIT_TIME]);
        word.or_else(|none| self.writable(tpdo_type).then_some((tpdo_type, [2, 3, 4])).ok_or(none))
    }

    /// An index that the device does not have.
    pub(super) fn missing_index(&self) -> Address {
        let free = (ERROR_COUNT.index + 1..=*COMMUNICATION_AREA.end())
            .find(|index| !self.dictionary.objects.contains_key(index));
        Address::new(free.unwrap_or(0xFFFF), 0)
    }

    pub(super) fn pdos(&self, direction: Direction) -> CaseResult<Vec<PdoSlot>> {
        let indices = self.dictionary.objects.range(direction.communication_indices());
        let complete = |slot: &PdoSlot| self.has(cob_id_of(*slot)) && self.has(slot.mapping(0));
        let slots = indices.filter_map(|(index, _)| PdoSlot::configured_by(*index));
        let slots: Vec<_> = slots.filter(complete).collect();
        skip_if!(slots.is_empty(), "the EDS has no {}", pdo_name(direction)).map(|()| slots)
    }

    pub(super) fn is_drive(&self) -> bool {
        // The low word of the device type is the number of the CiA profile.
        let profile = self.initial(DEVICE_TYPE).map(|device_type| device_type & 0xFFFF);
        profile == Some(402) || self.writable(CONTROLWORD) && self.readable(STATUSWORD)
    }

    /// The whole number with which the entry starts.
    pub(super) fn initial(&self, address: Address) -> Option<i128> {
        self.get(address)?.initial(self.node)?.as_integer()
    }

    /// The whole numbers that may be written.
    pub(super) fn limits(&self, entry: &Entry) -> Option<RangeInclusive<i128>> {
        let number = |limit: &Option<Preset>| limit.as_ref()?.for_node(self.node).as_integer();
        let (least, most) = entry.data_type.range()?.into_inner();
        let low = number(&entry.low).unwrap_or(least).max(least);
        let high = number(&entry.high).unwrap_or(most).min(most);
        Some(low..=high)
    }

    /// Three different values within the limits, whose bytes differ where they can.
    pub(super) fn samples(&self, entry: &Entry) -> Option<[i128; 3]> {
        if !entry.choices.is_empty() {
            return None;
        }
        let limits = self.limits(entry)?;
        let high = *limits.end();
        let sets = [[0x0123, 0x0234, 0x0345], [0x12, 0x23, 0x34], [high - 2, high - 1, high]];
        sets.into_iter().find(|values| values.iter().all(|value| limits.contains(value)))
    }

    /// Entries of whole bytes that a PDO may carry, the least harmful first.
    pub(super) fn mappable(&self, direction: Direction) -> CaseResult<Vec<&Entry>> {
        let what = format!("object that {}s may carry", pdo_name(direction));
        let mut found = self.all(&what, |entry| {
            let whole = matches!(entry.data_type, DataType::Signed(_) | DataType::Unsigned(_));
            whole && may_carry(direction, entry) && entry.access.readable()
        })?;
        found.sort_by_key(|entry| !SET_POINTS.contains(&entry.address));
        Ok(found)
    }

    /// Values for an entry that keeps what is written to it, if writing it is harmless.
    pub(super) fn holds(&self, entry: &Entry) -> Option<[i128; 3]> {
        let harmless = match self.is_drive() {
            true => SET_POINTS.contains(&entry.address),
            false => APPLICATION.contains(&entry.address.index),
        };
        if harmless && entry.access == Access::ReadWrite { self.samples(entry) } else { None }
    }

    /// What is wrong with a mapping entry, if anything.
    pub(super) fn mapping_mistake(&self, direction: Direction, mapping: Mapping) -> Option<String> {
        let Mapping { address, bits } = mapping;
        if DUMMIES.contains(&address.index) {
            return None;
        }
        let Some(entry) = self.get(address) else {
            return Some(format!("maps {address}, which the EDS does not have"));
        };
        if !may_carry(direction, entry) {
            return Some(format!("maps {address}, which no {} may carry", pdo_name(direction)));
        }
        let has = 8 * entry.data_type.size()?;
        let fits = (1..=has).contains(&bits.into());
        (!fits).then(|| format!("maps {bits} bits of {address}, which has {has}"))
    }
}

/// One end of an entry's range.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    Low,
    High,
}

impl Edge {
    /// The value next beyond the limit, if the entry can be written and its type holds that value.
    pub(super) fn beyond(self, eds: &DeviceDescription, entry: &Entry) -> Option<i128> {
        let limits = eds.limits(entry)?;
        let value = match self {
            Self::Low => limits.start() - 1,
            Self::High => limits.end() + 1,
        };
        (eds.may_download(entry) && entry.data_type.range()?.contains(&value)).then_some(value)
    }
}

/// These do nothing while the power stage is off.
const SET_POINTS: [Address; 6] = [
    VL_TARGET_VELOCITY,
    TARGET_VELOCITY,
    TARGET_POSITION,
    TARGET_TORQUE,
    PROFILE_VELOCITY,
    PROFILE_ACCELERATION,
];

/// Whether a write to the object stores parameters or restores their defaults.
pub(super) fn is_store_command(index: u16) -> bool {
    matches!(index, index::STORE_ALL | index::RESTORE_ALL)
}

fn may_carry(direction: Direction, entry: &Entry) -> bool {
    match direction {
        Direction::Receive => entry.mappable.receive && entry.access.writable(),
        Direction::Transmit => entry.mappable.transmit && entry.access.readable(),
    }
}

pub(super) fn pdo_name(direction: Direction) -> &'static str {
    match direction {
        Direction::Receive => "RPDO",
        Direction::Transmit => "TPDO",
    }
}

/// The mapping entry for all of `entry`.
pub(super) fn whole(entry: &Entry) -> Mapping {
    Mapping { address: entry.address, bits: 8 * entry.data_type.size().unwrap_or(1) as u8 }
}

pub(super) fn cob_id_of(slot: PdoSlot) -> Address {
    slot.communication(pdo_sub::COB_ID)
}
