//! Objects that a file implies instead of spelling them out.

use std::collections::BTreeMap;

use super::ini::{Ini, Section, Title};
use super::warning::{Flaws, Rule};
use super::{Eds, Result, entry, standard};
use crate::canopen::objects::pdo_sub;
use crate::canopen::{CobId, NodeId, PdoSlot};
use crate::od::{Access, Address, DataType, Entry, Object, ObjectKind, Preset, Value};

/// Each value of a compact array is copied up to 255 times.
const COPIED_TEXT_LIMIT: usize = 512;

/// The entries of an array with `CompactSubObj`: a count, then copies of the object's own section.
pub(super) fn array(
    ini: &Ini,
    head: &Section,
    index: u16,
    count: u8,
    flaws: &mut Flaws,
) -> Result<BTreeMap<u8, Entry>> {
    let copied = ["parametername", "defaultvalue", "parametervalue", "unit", "factor"];
    let mut fields = copied.into_iter().filter_map(|key| head.get(key));
    if let Some(field) = fields.find(|field| field.text.len() > COPIED_TEXT_LIMIT) {
        let cause = format!("in a compact array, a value has at most {COPIED_TEXT_LIMIT} bytes");
        return Err(flaws.error(field.line, cause));
    }
    let template = entry::read(ini, head, Address::new(index, 1), None, flaws)?;
    let mut entries = BTreeMap::from([(0, count_entry(index, count))]);
    for sub in 1..=count {
        let name = format!("{}{sub}", template.name);
        entries.insert(sub, Entry { address: Address::new(index, sub), name, ..template.clone() });
    }
    for title in [Title::Names(index), Title::Values(index)] {
        for (sub, field) in ini.sections.get(&title).into_iter().flat_map(Section::numbered) {
            match u8::try_from(sub).ok().and_then(|sub| entries.get_mut(&sub)) {
                Some(entry) if title == Title::Names(index) => entry.name = field.text.to_owned(),
                Some(entry) => entry.configured = entry::preset(field, entry, flaws)?,
                None => {
                    let message =
                        format!("{index:04X} has no sub-index {sub}; the line is ignored");
                    flaws.warn(field.line, Rule::Structure, message);
                }
            }
        }
    }
    Ok(entries)
}

fn count_entry(index: u16, count: u8) -> Entry {
    let address = Address::new(index, 0);
    let in_use = standard::counts_entries_in_use(index);
    let access = if in_use { Access::ReadWrite } else { Access::ReadOnly };
    let mut entry = Entry::new(address, "NrOfObjects", DataType::Unsigned(1), access);
    entry.default = (!in_use).then_some(Preset::Fixed(Value::Integer(count.into())));
    entry
}

/// With `CompactPDO`, the PDOs that `[DeviceInfo]` counts need no sections. Its bits tell which
/// sub-indices their communication parameters have, from bit 0 for sub-index 1.
pub(super) fn add_implicit_pdos(ini: &Ini, eds: &mut Eds) {
    let field = ini.named("deviceinfo").and_then(|info| info.get("compactpdo"));
    let Some(subs) = field.and_then(|field| field.number::<u8>()).filter(|subs| *subs != 0) else {
        return;
    };
    for (_, claimed, direction) in eds.info.pdo_counts() {
        let objects = &mut eds.dictionary.objects;
        let slots = direction.communication_indices().filter_map(PdoSlot::configured_by);
        let (described, free): (Vec<_>, Vec<_>) =
            slots.partition(|slot| objects.contains_key(&slot.communication(0).index));
        let implied = usize::from(claimed.unwrap_or(0)).saturating_sub(described.len());
        for slot in free.into_iter().take(implied) {
            objects.insert(slot.communication(0).index, communication(slot, subs));
            objects.entry(slot.mapping(0).index).or_insert_with(|| mapping(slot));
        }
    }
}

fn communication(slot: PdoSlot, subs: u8) -> Object {
    let names = [
        "COB-ID",
        "Transmission type",
        "Inhibit time",
        "Reserved",
        "Event timer",
        "SYNC start value",
    ];
    let present = (1..).zip(names).filter(|(sub, _)| subs >> (sub - 1) & 1 != 0);
    let mut entries: BTreeMap<_, _> =
        present.map(|(sub, name)| (sub, parameter(slot.communication(sub), name))).collect();
    if let Some(cob_id) = entries.get_mut(&pdo_sub::COB_ID) {
        cob_id.default = Some(match NodeId::new(1).and_then(|node| slot.default_id(node)) {
            Some(id) => Preset::PlusNodeId(i128::from(id.value()) - 1),
            None => Preset::Fixed(Value::Integer(CobId(0).with_enabled(false).0.into())),
        });
    }
    let highest = entries.keys().last().copied().unwrap_or(0);
    entries.insert(0, count_entry(slot.communication(0).index, highest));
    Object { name: format!("{slot} communication parameter"), kind: ObjectKind::Record, entries }
}

fn mapping(slot: PdoSlot) -> Object {
    let mapped = |sub| (sub, parameter(slot.mapping(sub), &format!("Mapped object {sub}")));
    let mut entries: BTreeMap<_, _> = (1..=8).map(mapped).collect();
    entries.insert(0, count_entry(slot.mapping(0).index, 0));
    Object { name: format!("{slot} mapping parameter"), kind: ObjectKind::Record, entries }
}

fn parameter(address: Address, name: &str) -> Entry {
    let data_type = standard::data_type(address, false).unwrap_or(DataType::Unsigned(1));
    Entry::new(address, name, data_type, Access::ReadWrite)
}
