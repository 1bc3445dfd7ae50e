//! A profile's `pdos`: one line stands for a PDO's communication and mapping objects.

use canrig_wire::canopen::objects::pdo_sub::{
    COB_ID, EVENT_TIMER, INHIBIT_TIME, TRANSMISSION_TYPE,
};
use canrig_wire::canopen::{Direction, Mapping, PdoLayout, PdoSlot};
use canrig_wire::od::{Access, Address, DataType, Entry, Preset, Value};
use serde::Deserialize;

use crate::store::Param;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Pdo {
    /// The node id is added to it.
    cob_id: u32,
    /// The bits of the COB-ID that can be written, if not all.
    writable_bits: Option<u32>,
    #[serde(rename = "type")]
    transmission: Option<u8>,
    inhibit: Option<u16>,
    min_inhibit: Option<u16>,
    /// Whether the reserved sub-index 4 exists.
    #[serde(default)]
    reserved: bool,
    event_timer: Option<u16>,
    min_event_timer: Option<u16>,
    #[serde(default)]
    map: Vec<u32>,
    /// How many mapping entries there are.
    entries: Option<u8>,
    /// Whether the mapping is read-only.
    #[serde(default)]
    fixed: bool,
    assumed: Option<String>,
}

impl Pdo {
    /// The objects in its default mapping, without the gaps.
    pub(super) fn mapped(&self) -> impl Iterator<Item = Address> {
        let entries = self.map.iter().map(|entry| Mapping::parse(*entry));
        entries.filter(|entry| !entry.is_dummy()).map(|entry| entry.address)
    }

    pub(super) fn params(&self, slot: PdoSlot) -> Vec<Param> {
        let fixed = |number: u32| Preset::Fixed(Value::Integer(number.into()));
        let param = |address: Address, name: &str, size: u8, default: u32| {
            let name = format!("{slot} {name}");
            let mut entry = Entry::new(address, name, DataType::Unsigned(size), Access::ReadWrite);
            entry.default = Some(fixed(default));
            Param { assumed: self.assumed.clone(), ..Param::new(entry) }
        };
        let time = |sub, name, unit: &str, default: u16, least: Option<u16>| {
            let mut param = param(slot.communication(sub), name, 2, default.into());
            param.entry.unit = Some(unit.to_owned());
            param.entry.low = least.map(|least| fixed(least.into()));
            param
        };

        let mut cob_id = param(slot.communication(COB_ID), "COB-ID", 4, 0);
        cob_id.entry.default = Some(Preset::PlusNodeId(self.cob_id.into()));
        cob_id.writable_bits = self.writable_bits;
        let transmission = self.transmission.unwrap_or(255).into();
        let transmission = param(slot.communication(TRANSMISSION_TYPE), "type", 1, transmission);
        let mut params = vec![cob_id, transmission];
        if let Some(inhibit) = self.inhibit {
            params.push(time(INHIBIT_TIME, "inhibit time", "100 us", inhibit, self.min_inhibit));
        }
        if self.reserved {
            params.push(param(slot.communication(4), "reserved", 1, 0));
        }
        if let Some(event_timer) = self.event_timer {
            let mut timer =
                time(EVENT_TIMER, "event timer", "1 ms", event_timer, self.min_event_timer);
            timer.entry.choices.extend(self.min_event_timer.map(|_| ("off".to_owned(), 0)));
            params.push(timer);
        }

        let mapping_starts = params.len();
        let mapped = self.map.len().min(PdoLayout::MAX_ENTRIES.into()) as u8;
        params.push(param(slot.mapping(0), "mapped objects", 1, mapped.into()));
        for sub in 1..=self.entries.unwrap_or(8).clamp(mapped, PdoLayout::MAX_ENTRIES) {
            let default = self.map.get(usize::from(sub) - 1).copied().unwrap_or(0);
            params.push(param(slot.mapping(sub), &format!("mapping {sub}"), 4, default));
        }
        if self.fixed {
            let mapping = params[mapping_starts..].iter_mut();
            mapping.for_each(|param| param.entry.access = Access::ReadOnly);
        }
        params
    }
}

/// The name of a PDO's communication or mapping object.
pub(super) fn object_name(index: u16) -> Option<String> {
    let slot = PdoSlot::configured_by(index)?;
    let direction = if slot.direction() == Direction::Receive { "Receive" } else { "Transmit" };
    let part = if slot.mapping(0).index == index { "mapping" } else { "communication" };
    Some(format!("{direction} PDO{} {part}", slot.number()))
}
