//! Configuring PDOs.

use super::prelude::*;

/// The standard names the first three. It leaves open what a wrong order of steps gets.
const BAD_MAPPING: &[AbortCode] = &[
    AbortCode::NO_OBJECT,
    AbortCode::NOT_MAPPABLE,
    AbortCode::PDO_TOO_LONG,
    AbortCode::NO_SUB_INDEX,
    AbortCode::INCOMPATIBLE_PARAMETER,
    AbortCode::INVALID_VALUE,
    AbortCode::TOO_HIGH,
];

/// The same case for transmit and for receive PDOs.
macro_rules! both_ways {
    ($($basis:ident $name:literal, $requires:literal, $why:literal, $run:ident;)*) => {&[$(
        $basis(concat!("pdo.tpdo-", $name), $requires, $why, |t| $run(t, Transmit)),
        $basis(concat!("pdo.rpdo-", $name), $requires, $why, |t| $run(t, Receive)),
    )*]};
}

pub(super) const CASES: &[Case] = both_ways! {
    cia301 "default-identifiers",
    "Each of the first four PDOs that is enabled starts on its pre-defined identifier.",
    "Masters without an EDS look for it there, and no other node uses it.",
    default_identifiers;

    cia301 "mapping-readable",
    "Mapping entries hold index, sub-index and length, in that order, of mappable objects.",
    "Masters read them to decode the PDO.",
    mapping_readable;

    cia301 "switch-off-and-on",
    "A PDO can be disabled and enabled by bit 31 alone, and its other bits stay.",
    "Every change to a PDO starts and ends with it.",
    switch_off_and_on;

    cia301 "reserved-types",
    "Reserved transmission types are aborted with 0x06090030.",
    "A PDO with such a type would silently never work.",
    reserved_types;

    cia301 "remap",
    "After the standard's five steps, the PDO carries the new objects in the new order.",
    "Nearly every master remaps PDOs at start-up.",
    remap;

    cia301 "map-missing-object",
    "Mapping an object that does not exist is aborted, at the entry or at the count.",
    "The PDO would read or write memory that belongs to something else.",
    map_missing;

    cia301 "map-unmappable-object",
    "Mapping an object that may not be mapped that way is aborted.",
    "A PDO would bypass the object's access rights.",
    map_unmappable;

    cia301 "map-too-many-bits",
    "Mapping more bits of an object than it has is aborted.",
    "The surplus would be read or written next to the object.",
    map_too_many_bits;

    cia301 "map-too-long",
    "A mapping of more than 64 bits is aborted.",
    "It overruns the frame's buffer.",
    map_too_long;

    cia301 "map-count-too-high",
    "A count above the number of mapping entries is aborted.",
    "The device would read entries past the end of the table.",
    map_count_too_high;

    practice "map-while-in-use",
    "A change to a mapping whose count is not 0 is either aborted or takes effect.",
    "Otherwise the mapping that is read back is not the one in use.",
    map_while_in_use;
};

fn default_identifiers(t: &mut Tester, direction: Direction) -> CaseResult {
    for slot in t.eds.pdos(direction)? {
        let address = cob_id_of(slot);
        let commissioned = t.eds.need(address)?.configured.is_some();
        let cob = t.read_cob_id(address)?;
        if let Some(id) = slot.default_id(t.node)
            && cob.enabled()
            && !commissioned
            && id != cob.can_id()
        {
            t.note(format!("{slot} starts on {}, not {id}", cob.can_id()));
        }
    }
    Ok(())
}

fn mapping_readable(t: &mut Tester, direction: Direction) -> CaseResult {
    for slot in t.eds.pdos(direction)? {
        let Pdo { mut entries, cob, .. } = t.pdo(slot)?;
        // A PDO that is not in use may have entries that are still empty.
        entries.retain(|entry| cob.enabled() || entry.emit() != 0);
        for mistake in entries.iter().filter_map(|it| t.eds.mapping_mistake(direction, *it)) {
            t.note(format!("{slot} {mistake}"));
        }
        let bits = PdoLayout(&entries).bits();
        if bits > 64 {
            t.note(format!("{slot} maps {bits} bits"));
        }
    }
    Ok(())
}

fn switch_off_and_on(t: &mut Tester, direction: Direction) -> CaseResult {
    let mut tried = false;
    for slot in t.eds.pdos(direction)? {
        let address = cob_id_of(slot);
        let Pdo { cob, entries, .. } = t.pdo(slot)?;
        if cob.enabled() && !entries.is_empty() && t.eds.writable(address) {
            tried = true;
            t.write_and_read_back(address, cob.with_enabled(false).0.into())?;
            t.write_and_read_back(address, cob.0.into())?;
        }
    }
    skip_if!(!tried, "no {} is in use and has a writable COB-ID", pdo_name(direction))
}

fn reserved_types(t: &mut Tester, direction: Direction) -> CaseResult {
    let type_of = |slot: PdoSlot| slot.communication(pdo_sub::TRANSMISSION_TYPE);
    let slots = t.eds.pdos(direction)?;
    let Some(slot) = slots.into_iter().find(|it| t.eds.writable(type_of(*it))) else {
        skip!("no {} has a writable transmission type", pdo_name(direction));
    };
    optional(t.switch(cob_id_of(slot), false))?;
    // Types 252 and 253 answer remote requests, so they are reserved for an RPDO.
    let last = if direction == Receive { 253 } else { 251 };
    let codes = [AbortCode::INVALID_VALUE, AbortCode::TOO_HIGH];
    (241..=last).try_for_each(|value| t.refuses(type_of(slot), value, &codes))
}

/// A PDO whose mapping can be changed, disabled and with a count of 0.
pub(super) fn open_mapping(t: &mut Tester, direction: Direction) -> CaseResult<PdoSlot> {
    let slots = t.eds.pdos(direction)?;
    let variable = |slot: &PdoSlot| (0..=1).all(|sub| t.eds.writable(slot.mapping(sub)));
    let Some(slot) = slots.into_iter().find(variable) else {
        skip!("no {} has a variable mapping", pdo_name(direction));
    };
    optional(t.switch(cob_id_of(slot), false))?;
    t.write(slot.mapping(0), 0)?;
    Ok(slot)
}

fn refuses_mapping(t: &mut Tester, slot: PdoSlot, entries: &[Mapping], what: &str) -> CaseResult {
    for &(address, value) in &mapping_writes(slot, entries)[1..] {
        if let Aborted(code) = t.try_write(address, value.into())? {
            return require_code(code, BAD_MAPPING, &format!("a mapping of {what}"));
        }
    }
    fail!("{slot} takes a mapping of {what}")
}

fn map_missing(t: &mut Tester, direction: Direction) -> CaseResult {
    let slot = open_mapping(t, direction)?;
    let address = t.eds.missing_index();
    refuses_mapping(t, slot, &[Mapping { address, bits: 16 }], &format!("the missing {address}"))
}

fn map_unmappable(t: &mut Tester, direction: Direction) -> CaseResult {
    let slot = open_mapping(t, direction)?;
    let eds = t.eds;
    let sized = || eds.entries().filter(|it| it.data_type.size().is_some());
    // One that no PDO may carry, and one that only PDOs of the other direction may.
    let barred = || sized().filter(|it| eds.mapping_mistake(direction, whole(it)).is_some());
    let device_type = barred().find(|it| it.address == DEVICE_TYPE);
    let never = barred().find(|it| it.access == Access::ReadWrite);
    let mappable = |entry: &Entry| entry.mappable.transmit || entry.mappable.receive;
    let other_way = barred().find(|it| it.access != Access::ReadWrite && mappable(it));
    let entries = Vec::from_iter([device_type, never, other_way].into_iter().flatten().map(whole));
    skip_if!(entries.is_empty(), "every object may be mapped")?;
    entries.into_iter().try_for_each(|it| refuses_mapping(t, slot, &[it], &it.address.to_string()))
}

fn map_too_many_bits(t: &mut Tester, direction: Direction) -> CaseResult {
    let slot = open_mapping(t, direction)?;
    let mut entries = t.eds.mappable(direction)?.into_iter().map(whole);
    let Some(Mapping { address, bits }) = entries.find(|mapping| mapping.bits <= 32) else {
        skip!("every mappable object has more than 32 bits");
    };
    let what = format!("{} bits of {address}, which has {bits}", 2 * bits);
    refuses_mapping(t, slot, &[Mapping { address, bits: 2 * bits }], &what)
}

fn capacity(t: &Tester, slot: PdoSlot) -> u8 {
    (1..=PdoLayout::MAX_ENTRIES).take_while(|sub| t.eds.has(slot.mapping(*sub))).count() as u8
}

fn map_too_long(t: &mut Tester, direction: Direction) -> CaseResult {
    let slot = open_mapping(t, direction)?;
    let entries = t.eds.mappable(direction)?.into_iter().map(whole);
    let widest = entries.reduce(|best, next| if next.bits > best.bits { next } else { best });
    let Some(widest) = widest.filter(|it| 64 / it.bits < capacity(t, slot)) else {
        skip!("{slot} has too few entries to exceed 64 bits");
    };
    refuses_mapping(t, slot, &vec![widest; usize::from(64 / widest.bits) + 1], "over 64 bits")
}

fn map_count_too_high(t: &mut Tester, direction: Direction) -> CaseResult {
    let slot = open_mapping(t, direction)?;
    t.refuses(slot.mapping(0), i128::from(capacity(t, slot)) + 1, BAD_MAPPING)
}

/// Two mappable entries of which the second is one that the tester can set and see.
pub(super) fn pair(t: &mut Tester, direction: Direction) -> CaseResult<[Mapping; 2]> {
    let steered = match direction {
        Transmit => whole(t.eds.need(t.tpdo_source()?.address)?),
        Receive => whole(t.rpdo_object()?),
    };
    let fits = |entry: &&Entry| {
        let harmless = direction == Transmit || t.eds.holds(entry).is_some();
        harmless && entry.address != steered.address && whole(entry).bits + steered.bits <= 64
    };
    match t.eds.mappable(direction)?.into_iter().find(fits) {
        Some(other) => Ok([whole(other), steered]),
        None => skip!("the EDS has no second object to map"),
    }
}

/// Enables the PDO, and checks that the last entry's object travels where its mapping says.
fn require_in_use(t: &mut Tester, slot: PdoSlot, entries: &[Mapping]) -> CaseResult {
    let spec = if slot.direction() == Transmit { PdoSpec::TRIGGERED } else { PdoSpec::EVENT };
    let pdo = t.set_up(slot, spec)?;
    let address = entries[entries.len() - 1].address;
    require!(pdo.entries == entries, "the mapping of {slot} does not read back as written")?;
    t.start()?;
    if slot.direction() == Receive {
        let rpdo = t.rpdo_target(pdo, address)?;
        return t.deliver(&rpdo, rpdo.values[0], "the remapped RPDO");
    }
    let source = t.tpdo_source()?;
    let value = t.set_source(&source, 1)?;
    let frame = t.sample(&pdo)?;
    let right = frame.dlc() == pdo.bytes() && source.value_in(&pdo, &frame) == value;
    require!(right, "{frame} does not have {address} = {value:#X} where its mapping says")
}

fn remap(t: &mut Tester, direction: Direction) -> CaseResult {
    let slot = open_mapping(t, direction)?;
    let pair = pair(t, direction)?;
    install(t, slot, &pair[usize::from(capacity(t, slot) < 2)..])
}

/// Maps `entries` into a PDO whose count [`open_mapping`] has already set to 0.
pub(super) fn map(t: &mut Tester, slot: PdoSlot, entries: &[Mapping]) -> CaseResult {
    t.eds.need_writable(slot.mapping(entries.len() as u8))?;
    mapping_writes(slot, entries)[1..].iter().try_for_each(|&(at, value)| t.write(at, value.into()))
}

pub(super) fn install(t: &mut Tester, slot: PdoSlot, entries: &[Mapping]) -> CaseResult {
    map(t, slot, entries)?;
    require_in_use(t, slot, entries)
}

fn map_while_in_use(t: &mut Tester, direction: Direction) -> CaseResult {
    let slot = open_mapping(t, direction)?;
    let [old, new] = pair(t, direction)?;
    t.arrange(slot.mapping(1), old.emit().into())?;
    t.arrange(slot.mapping(0), 1)?;
    match t.try_write(slot.mapping(1), new.emit().into())? {
        Confirmed(()) => require_in_use(t, slot, &[new]),
        Aborted(_) => t.require_value(slot.mapping(1), old.emit().into(), "after a refused write"),
    }
}
