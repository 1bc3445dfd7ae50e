//! Where a file disagrees with itself or with the standards.

use std::collections::BTreeMap;

use super::{Eds, Rule, Warning, standard};
use crate::canopen::objects::{self, index, pdo_sub};
use crate::canopen::{CobId, Direction, Mapping, NodeId, PdoLayout, PdoSlot, Transmission};
use crate::od::{Address, DataType, Entry, Object, ObjectKind, Preset};

impl Eds {
    /// The reader's warnings and all that a check of the contents adds, in order of line.
    pub fn lint(&self) -> Vec<Warning> {
        let node = self.commissioning.as_ref().and_then(|place| place.node);
        let node = node.unwrap_or(const { NodeId::new(1).unwrap() });
        let mut lint = Lint { eds: self, node, found: self.warnings.clone() };
        lint.required_objects();
        lint.device_info();
        for (&index, object) in &self.dictionary.objects {
            lint.object(index, object);
        }
        self.dictionary.entries().for_each(|entry| lint.entry(entry));
        lint.pdos();
        lint.found.sort();
        lint.found
    }
}

struct Lint<'a> {
    eds: &'a Eds,
    /// The node id at which `$NODEID` formulas are tried.
    node: NodeId,
    found: Vec<Warning>,
}

impl Lint<'_> {
    fn warn(&mut self, address: Address, rule: Rule, message: String) {
        self.found.push(Warning {
            line: self.eds.line_of(address).unwrap_or(1),
            rule,
            message: canrig_input::text::bounded(message),
        });
    }

    fn value(&self, address: Address) -> Option<i128> {
        self.eds.dictionary.get(address)?.initial(self.node)?.as_integer()
    }

    fn is_drive(&self) -> bool {
        self.value(objects::DEVICE_TYPE).is_some_and(standard::is_drive)
    }

    fn has(&self, index: u16) -> bool {
        self.eds.dictionary.objects.contains_key(&index)
    }

    fn required_objects(&mut self) {
        let drive =
            if self.is_drive() { &[index::CONTROLWORD, index::STATUSWORD][..] } else { &[] };
        for (standard, indices) in [("CiA 301", &standard::MANDATORY[..]), ("CiA 402", drive)] {
            for &index in indices {
                if !self.has(index) {
                    let message = format!("{index:04X} is absent, but {standard} requires it");
                    self.warn(Address::new(index, 0), Rule::Standard, message);
                }
            }
        }
        let guarding = self.has(index::GUARD_TIME) && self.has(index::LIFE_TIME_FACTOR);
        if !guarding && !self.has(index::PRODUCER_HEARTBEAT) {
            let message = "CiA 301 requires a heartbeat (1017) or guarding (100C and 100D)";
            self.warn(objects::PRODUCER_HEARTBEAT, Rule::Standard, message.to_owned());
        }
    }

    fn device_info(&mut self) {
        let info = &self.eds.info;
        let mut flaws = Vec::new();
        for (key, claimed, address) in info.identity() {
            if let (Some(claimed), Some(value)) = (claimed, self.value(address))
                && value != claimed.into()
            {
                flaws.push(format!("{key} is 0x{claimed:X}, but {address} is 0x{value:X}"));
            }
        }
        for (key, claimed, direction) in info.pdo_counts() {
            let described =
                self.eds.dictionary.objects.range(direction.communication_indices()).count();
            if let Some(claimed) = claimed.filter(|claimed| usize::from(*claimed) != described) {
                flaws.push(format!("{key} is {claimed}, but the file describes {described}"));
            }
        }
        if info.bitrates.is_empty() && info.line > 0 {
            flaws.push("no bit rate is supported".to_owned());
        }
        let warning = |message| Warning { line: info.line, rule: Rule::DeviceInfo, message };
        self.found.extend(flaws.into_iter().map(warning));
    }

    fn object(&mut self, index: u16, object: &Object) {
        let first = Address::new(index, 0);
        if let Some(&line) = self.eds.lines.get(&(index, None))
            && index >= *objects::COMMUNICATION_AREA.start()
            && !self.eds.listed.contains(&index)
        {
            let message = format!("{index:04X} is in none of the object lists");
            self.found.push(Warning { line, rule: Rule::Lists, message });
        }
        let Some(&highest) = object.entries.keys().last() else { return };
        if object.kind == ObjectKind::Variable {
            return;
        }
        let may_be_lower =
            |count: &Entry| count.access.writable() || standard::counts_entries_in_use(index);
        match (object.entries.get(&0), self.value(first)) {
            (None, _) => {
                self.warn(first, Rule::Structure, format!("{index:04X} has no sub-index 0"))
            }
            (Some(count), _) if count.data_type != DataType::Unsigned(1) => {
                let message = format!("{first} is {}, but a count is u8", count.data_type);
                self.warn(first, Rule::Structure, message);
            }
            (Some(count), Some(value)) if value < highest.into() && may_be_lower(count) => {}
            (_, Some(value)) if value != highest.into() => {
                let message = format!("{first} is {value}, but the highest sub-index is {highest}");
                self.warn(first, Rule::Structure, message);
            }
            _ => {}
        }
        let mut elements = object.entries.range(1..).map(|(_, entry)| entry);
        if object.kind == ObjectKind::Array
            && let Some(model) = elements.next()
            && let Some(odd) = elements.find(|entry| entry.data_type != model.data_type)
        {
            let message =
                format!("{} is {} in an array of {}", odd.address, odd.data_type, model.data_type);
            self.warn(odd.address, Rule::Structure, message);
        }
    }

    fn entry(&mut self, entry: &Entry) {
        let address = entry.address;
        if let Some(standard) = standard::data_type(address, self.is_drive())
            && standard != entry.data_type
        {
            let message =
                format!("{address} is {}, but the standard has {standard}", entry.data_type);
            self.warn(address, Rule::Standard, message);
        }
        let node = self.node;
        let for_node = |preset: &Option<Preset>| Some(preset.as_ref()?.for_node(node));
        let [low, high] = [&entry.low, &entry.high].map(for_node);
        let presets = [("DefaultValue", &entry.default), ("ParameterValue", &entry.configured)];
        for (key, preset) in presets {
            let Some(value) = for_node(preset) else { continue };
            let flaw = match (&low, &high) {
                (Some(low), _) if value < *low => format!("below its LowLimit {low}"),
                (_, Some(high)) if value > *high => format!("above its HighLimit {high}"),
                _ => continue,
            };
            self.warn(address, Rule::Limits, format!("{key} {value} of {address} is {flaw}"));
        }
    }

    fn pdos(&mut self) {
        let mut senders = BTreeMap::new();
        for &index in self.eds.dictionary.objects.keys() {
            let Some(slot) = PdoSlot::configured_by(index) else { continue };
            let here = Address::new(index, 0);
            let is_mapping = here == slot.mapping(0);
            let other = if is_mapping { slot.communication(0) } else { slot.mapping(0) }.index;
            if !self.has(other) {
                self.warn(here, Rule::Pdo, format!("{slot} has {index:04X} but not {other:04X}"));
            }
            if is_mapping {
                self.mapping(slot);
                continue;
            }
            let kind = slot.communication(pdo_sub::TRANSMISSION_TYPE);
            if let Some(value) = self.value(kind)
                && u8::try_from(value).ok().and_then(Transmission::parse).is_none()
            {
                let message = format!("{slot} has the reserved transmission type {value}");
                self.warn(kind, Rule::Pdo, message);
            }
            let place = slot.communication(pdo_sub::COB_ID);
            let cob_id = self.value(place).map(|value| CobId(value as u32));
            let Some(cob_id) = cob_id.filter(|cob_id| cob_id.enabled()) else { continue };
            let id = cob_id.can_id();
            if cob_id.restricted() {
                let message = format!("{slot} is enabled on the reserved identifier {id}");
                self.warn(place, Rule::Pdo, message);
            } else if slot.direction() == Direction::Transmit
                && let Some(earlier) = senders.insert(id, slot)
            {
                self.warn(place, Rule::Pdo, format!("{slot} and {earlier} both send on {id}"));
            }
        }
    }

    fn mapping(&mut self, slot: PdoSlot) {
        let count = self.value(slot.mapping(0)).unwrap_or(0);
        let mut total = 0_u32;
        // Counts of 254 and 255 mark a multiplexed PDO.
        let in_use = |sub: &u8| i128::from(*sub) <= count && count < 254;
        for sub in (1..=PdoLayout::MAX_ENTRIES).filter(in_use) {
            let value = self.value(slot.mapping(sub));
            let Some(value) = value.filter(|value| *value != 0) else { continue };
            let mapped = Mapping::parse(value as u32);
            total += u32::from(mapped.bits);
            if let Some(flaw) = self.mapping_flaw(slot.direction(), mapped) {
                let message = format!("{slot} maps {}, {flaw}", mapped.address);
                self.warn(slot.mapping(sub), Rule::Pdo, message);
            }
        }
        if total > 64 {
            let message = format!("{slot} maps {total} bits; 64 fit a frame");
            self.warn(slot.mapping(0), Rule::Pdo, message);
        }
    }

    fn mapping_flaw(&self, direction: Direction, mapped: Mapping) -> Option<String> {
        if mapped.address.index <= 7 {
            let allowed = self.eds.info.dummies.contains(&mapped.address.index);
            return (!allowed).then(|| "a dummy that [DummyUsage] does not allow".to_owned());
        }
        let Some(entry) = self.eds.dictionary.get(mapped.address) else {
            return Some("which the file does not describe".to_owned());
        };
        let bits = entry.data_type.size().map(|size| size * 8);
        let flaw = match direction {
            _ if !entry.mappable.receive && !entry.mappable.transmit => "which has PDOMapping=0",
            Direction::Receive if !entry.access.writable() => "which cannot be written",
            Direction::Transmit if !entry.access.readable() => "which cannot be read",
            _ if entry.data_type != DataType::Boolean && bits? != usize::from(mapped.bits) => {
                return Some(format!("which is {}, as {} bits", entry.data_type, mapped.bits));
            }
            _ => return None,
        };
        Some(flaw.to_owned())
    }
}
