//! What a device's description claims, and which of its objects suit a purpose.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use canrig_drive_model::Model;
use canrig_input::{Diagnostic, Source};
use canrig_wire::canopen::{Direction, Mapping, NodeId, PdoSlot};
use canrig_wire::eds::{DeviceInfo, Eds, Warning, export};
use canrig_wire::od::{Access, Address, DataType, Dictionary, Entry, Preset};

use super::case::{Step, Stop, skip};
use super::objects::*;

pub(super) const COMMUNICATION: RangeInclusive<u16> = 0x1000..=0x1FFF;
pub(super) const APPLICATION: RangeInclusive<u16> = 0x2000..=0xFFFF;
/// The objects of the first logical device's profile.
pub(super) const PROFILE: RangeInclusive<u16> = 0x6000..=0x67FF;

/// The device as its EDS or model describes it.
#[derive(Debug, Clone)]
pub(crate) struct Claims {
    pub(crate) node: NodeId,
    pub(super) dictionary: Dictionary,
    pub(super) info: DeviceInfo,
    pub(super) flaws: Vec<Warning>,
    /// The name of the user's file; a model has none.
    pub(super) file: Option<String>,
    /// Entries that the EDS keeps from tools that read, and from those that write, all entries.
    pub(super) refuse_scan: BTreeSet<Address>,
    pub(super) refuse_download: BTreeSet<Address>,
}

impl Claims {
    pub(crate) fn of_file(node: NodeId, source: &Source) -> Result<Self, Diagnostic> {
        let eds = Eds::parse(source)?;
        let flaws = eds.lint();
        let Eds { dictionary, info, refuse_scan, refuse_download, .. } = eds;
        let file = Some(source.name().to_owned());
        Ok(Self { node, dictionary, info, flaws, file, refuse_scan, refuse_download })
    }

    pub(crate) fn of_model(node: NodeId, model: &Model) -> Result<Self, Diagnostic> {
        let dictionary = model.dictionary().clone();
        let text = export(&dictionary, &DeviceInfo::default(), model.name());
        let exported = Self::of_file(node, &Source::new(model.name(), text))?;
        let mut claims = Self { dictionary, file: None, ..exported };
        // The node id and the bit rate follow the bus, and writing them may take the device off it.
        let settings =
            model.network_settings().filter_map(|name| claims.dictionary.resolve(name).ok());
        let settings: Vec<Entry> = settings.filter_map(|it| claims.get(it).cloned()).collect();
        for setting in settings {
            let object = claims.dictionary.objects.get_mut(&setting.address.index);
            let entries = object.into_iter().flat_map(|object| object.entries.values_mut());
            for entry in entries.filter(|entry| entry.name.starts_with(&setting.name)) {
                (entry.default, entry.configured) = (None, None);
                claims.refuse_download.insert(entry.address);
            }
        }
        Ok(claims)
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
    pub(super) fn claimed(&self, address: Address) -> Step<&Entry> {
        self.get(address).ok_or_else(|| Stop::Skip(format!("the EDS has no {address}")))
    }

    /// The entry; unless it can be written the case is skipped.
    pub(super) fn settable(&self, address: Address) -> Step<&Entry> {
        let entry = self.claimed(address)?;
        if !entry.access.writable() {
            skip!("{address} is read-only in the EDS");
        }
        Ok(entry)
    }

    pub(super) fn within(&self, area: RangeInclusive<u16>) -> impl Iterator<Item = &Entry> {
        self.dictionary.objects.range(area).flat_map(|(_, object)| object.entries.values())
    }

    /// Every entry that is an object and not the definition of a data type.
    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.within(0x1000..=0xFFFF)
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
    pub(super) fn all(&self, what: &str, fit: impl Fn(&Entry) -> bool) -> Step<Vec<&Entry>> {
        let mut found: Vec<&Entry> = self.entries().filter(|entry| fit(entry)).collect();
        found.sort_by_key(|entry| (0x2000..0x6000).contains(&entry.address.index));
        if found.is_empty() {
            skip!("the EDS has no {what}");
        }
        Ok(found)
    }

    pub(super) fn pick(&self, what: &str, fit: impl Fn(&Entry) -> bool) -> Step<&Entry> {
        Ok(self.all(what, fit)?[0])
    }

    /// The first of these 16-bit parameters that can be written, and three harmless values.
    fn free_word(&self, choices: [Address; 3]) -> Step<(Address, [i128; 3])> {
        let mut entries = choices.into_iter().filter_map(|address| self.get(address));
        let found = entries.find_map(|entry| self.as_free_word(entry));
        found.ok_or_else(|| Stop::Skip("the EDS has no writable 16-bit 100C, 1015 or 1017".into()))
    }

    fn as_free_word(&self, entry: &Entry) -> Option<(Address, [i128; 3])> {
        let fits = entry.access == Access::ReadWrite && entry.data_type.size() == Some(2);
        Some((entry.address, self.samples(entry).filter(|_| fits)?))
    }

    /// A communication parameter that a case may change, with three values.
    pub(super) fn communication_word(&self) -> Step<(Address, [i128; 3])> {
        self.free_word([GUARD_TIME, PRODUCER_HEARTBEAT, EMCY_INHIBIT])
    }

    /// Any 16-bit entry that a case may change, with three values.
    pub(super) fn any_word(&self) -> Step<(Address, [i128; 3])> {
        let mut plain =
            self.entries().filter(|it| self.holds(it).is_some() && self.may_download(it));
        self.communication_word()
            .or_else(|none| plain.find_map(|it| self.as_free_word(it)).ok_or(none))
    }

    /// The parameter that a device is most likely to store, with three values.
    pub(super) fn storable(&self) -> Step<(Address, [i128; 3])> {
        let tpdo_type = Address::new(0x1800, sub::TYPE);
        let word = self.free_word([PRODUCER_HEARTBEAT, GUARD_TIME, EMCY_INHIBIT]);
        word.or_else(|none| self.writable(tpdo_type).then_some((tpdo_type, [2, 3, 4])).ok_or(none))
    }

    /// An index that the device does not have.
    pub(super) fn missing_index(&self) -> Address {
        let free = (0x1004..=0x1FFF).find(|index| !self.dictionary.objects.contains_key(index));
        Address::new(free.unwrap_or(0xFFFF), 0)
    }

    pub(super) fn pdos(&self, direction: Direction) -> Step<Vec<PdoSlot>> {
        let slots = self.dictionary.objects.keys().filter_map(|index| {
            let slot = PdoSlot::configured_by(*index).filter(|it| it.direction() == direction)?;
            let complete = self.has(slot.communication(sub::COB_ID)) && self.has(slot.mapping(0));
            (complete && slot.communication(0).index == *index).then_some(slot)
        });
        match slots.collect::<Vec<_>>() {
            slots if slots.is_empty() => skip!("the EDS has no {}", pdo_kind(direction)),
            slots => Ok(slots),
        }
    }

    pub(super) fn is_drive(&self) -> bool {
        let profile = self.initial(DEVICE_TYPE).map(|device_type| device_type & 0xFFFF);
        profile == Some(402) || self.writable(CONTROLWORD) && self.readable(STATUSWORD)
    }

    fn number(&self, preset: &Option<Preset>) -> Option<i128> {
        preset.as_ref()?.for_node(self.node).as_integer()
    }

    /// The whole number with which the entry starts.
    pub(super) fn initial(&self, address: Address) -> Option<i128> {
        self.get(address)?.initial(self.node)?.as_integer()
    }

    /// The whole numbers that may be written.
    pub(super) fn limits(&self, entry: &Entry) -> Option<RangeInclusive<i128>> {
        let (least, most) = entry.data_type.range()?.into_inner();
        let low = self.number(&entry.low).unwrap_or(least).max(least);
        let high = self.number(&entry.high).unwrap_or(most).min(most);
        Some(low..=high)
    }

    /// Three different values within the limits, whose bytes differ where they can.
    pub(super) fn samples(&self, entry: &Entry) -> Option<[i128; 3]> {
        let limits = self.limits(entry).filter(|_| entry.choices.is_empty())?;
        let high = *limits.end();
        [[0x0123, 0x0234, 0x0345], [0x12, 0x23, 0x34], [high - 2, high - 1, high]]
            .into_iter()
            .find(|values| values.iter().all(|value| limits.contains(value)))
    }

    /// Entries of whole bytes that a PDO may carry, the least harmful first.
    pub(super) fn mappable(&self, direction: Direction) -> Step<Vec<&Entry>> {
        let what = format!("object that {}s may carry", pdo_kind(direction));
        let mut found = self.all(&what, |entry| {
            let whole = matches!(entry.data_type, DataType::Signed(_) | DataType::Unsigned(_));
            whole && may_carry(direction, entry) && entry.access.readable()
        })?;
        found.sort_by_key(|entry| !SET_POINTS.contains(&entry.address));
        Ok(found)
    }

    /// Values for an entry that holds what the bus writes to it. In a drive those are the
    /// set-points, which do nothing while the power stage is off.
    pub(super) fn holds(&self, entry: &Entry) -> Option<[i128; 3]> {
        let harmless = match self.is_drive() {
            true => SET_POINTS.contains(&entry.address),
            false => APPLICATION.contains(&entry.address.index),
        };
        self.samples(entry).filter(|_| harmless && entry.access == Access::ReadWrite)
    }

    /// What is wrong with a mapping entry, if anything.
    pub(super) fn mapping_flaw(&self, direction: Direction, mapping: Mapping) -> Option<String> {
        let Mapping { address, bits } = mapping;
        if (1..0x20).contains(&address.index) {
            return None;
        }
        let Some(entry) = self.get(address) else {
            return Some(format!("maps {address}, which the EDS does not have"));
        };
        match entry.data_type.size() {
            _ if !may_carry(direction, entry) => {
                Some(format!("maps {address}, which no {} may carry", pdo_kind(direction)))
            }
            Some(size) if bits == 0 || usize::from(bits) > 8 * size => {
                Some(format!("maps {bits} bits of {address}, which has {}", 8 * size))
            }
            _ => None,
        }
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
    pub(super) fn beyond(self, claims: &Claims, entry: &Entry) -> Option<i128> {
        let limits = claims.limits(entry).filter(|_| claims.may_download(entry))?;
        let value = match self {
            Self::Low => limits.start() - 1,
            Self::High => limits.end() + 1,
        };
        entry.data_type.range()?.contains(&value).then_some(value)
    }
}

const SET_POINTS: [Address; 6] = [
    VL_TARGET,
    TARGET_VELOCITY,
    TARGET_POSITION,
    TARGET_TORQUE,
    PROFILE_VELOCITY,
    PROFILE_ACCELERATION,
];

fn may_carry(direction: Direction, entry: &Entry) -> bool {
    match direction {
        Direction::Receive => entry.mappable.receive && entry.access.writable(),
        Direction::Transmit => entry.mappable.transmit && entry.access.readable(),
    }
}

pub(super) fn pdo_kind(direction: Direction) -> &'static str {
    match direction {
        Direction::Receive => "RPDO",
        Direction::Transmit => "TPDO",
    }
}

/// The mapping entry for all of `entry`.
pub(super) fn whole(entry: &Entry) -> Mapping {
    Mapping { address: entry.address, bits: 8 * entry.data_type.size().unwrap_or(1) as u8 }
}
