//! Configuring PDOs.

use canrig_wire::canopen::{Mapping, PdoSlot};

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

fn default_identifiers(t: &mut Tester, direction: Direction) -> Step {
    for slot in t.claims.pdos(direction)? {
        let address = slot.communication(sub::COB_ID);
        let commissioned = t.claims.claimed(address)?.configured.is_some();
        let cob = CobId(t.read(address)? as u32);
        if let Some(id) = slot.default_id(t.node).filter(|_| cob.enabled() && !commissioned)
            && id != cob.can_id()
        {
            t.note(format!("{slot} starts on {}, not {id}", cob.can_id()));
        }
    }
    Ok(())
}

fn mapping_readable(t: &mut Tester, direction: Direction) -> Step {
    for slot in t.claims.pdos(direction)? {
        let Pdo { mut entries, cob, .. } = t.pdo(slot)?;
        // A PDO that is not in use may have entries that are still empty.
        entries.retain(|entry| cob.enabled() || entry.emit() != 0);
        t.note_mapping_flaws(slot, &entries);
    }
    Ok(())
}

fn switch_off_and_on(t: &mut Tester, direction: Direction) -> Step {
    let mut tried = false;
    for slot in t.claims.pdos(direction)? {
        let (address, Pdo { cob, entries, .. }) = (slot.communication(sub::COB_ID), t.pdo(slot)?);
        if cob.enabled() && !entries.is_empty() && t.claims.writable(address) {
            tried = true;
            for value in [cob.with_enabled(false).0, cob.0] {
                t.write(address, value.into())?;
                t.require_value(address, value.into(), "after it was written")?;
            }
        }
    }
    if !tried {
        skip!("no {} is in use and has a writable COB-ID", pdo_kind(direction));
    }
    Ok(())
}

fn reserved_types(t: &mut Tester, direction: Direction) -> Step {
    let slots = t.claims.pdos(direction)?;
    let Some(slot) = slots.iter().find(|it| t.claims.writable(it.communication(sub::TYPE))) else {
        skip!("no {} has a writable transmission type", pdo_kind(direction));
    };
    attempt(t.switch(slot.communication(sub::COB_ID), false))?.ok();
    let last = if direction == Receive { 253 } else { 251 };
    let codes = [AbortCode::INVALID_VALUE, AbortCode::TOO_HIGH];
    (241..=last).try_for_each(|kind| t.refuses(slot.communication(sub::TYPE), kind, &codes))
}

/// A PDO whose mapping can be changed, disabled and with a count of 0.
pub(super) fn opened(t: &mut Tester, direction: Direction) -> Step<PdoSlot> {
    let slots = t.claims.pdos(direction)?;
    let variable = |slot: &PdoSlot| (0..=1).all(|sub| t.claims.writable(slot.mapping(sub)));
    let Some(slot) = slots.into_iter().find(variable) else {
        skip!("no {} has a variable mapping", pdo_kind(direction));
    };
    attempt(t.switch(slot.communication(sub::COB_ID), false))?.ok();
    t.write(slot.mapping(0), 0)?;
    Ok(slot)
}

fn refuses_mapping(t: &mut Tester, slot: PdoSlot, entries: &[Mapping], what: &str) -> Step {
    let writes = (1..).zip(entries.iter().map(|entry| entry.emit().into()));
    for (sub, value) in writes.chain([(0, entries.len() as i128)]) {
        if let Err(code) = t.try_write(slot.mapping(sub), value)? {
            return require_code(code, BAD_MAPPING, &format!("a mapping of {what}"));
        }
    }
    fail!("{slot} takes a mapping of {what}")
}

fn map_missing(t: &mut Tester, direction: Direction) -> Step {
    let (slot, address) = (opened(t, direction)?, t.claims.missing_index());
    refuses_mapping(t, slot, &[Mapping { address, bits: 16 }], &format!("the missing {address}"))
}

fn map_unmappable(t: &mut Tester, direction: Direction) -> Step {
    let slot = opened(t, direction)?;
    let claims = t.claims;
    let barred = |entry: &&Entry| {
        let sized = entry.data_type.size().is_some();
        sized && claims.mapping_flaw(direction, whole(entry)).is_some()
    };
    // One that no PDO may carry, and one that only PDOs of the other direction may.
    let never = claims.entries().filter(barred).find(|it| it.access == Access::ReadWrite);
    let other_way = claims
        .entries()
        .filter(barred)
        .find(|it| it.access != Access::ReadWrite && (it.mappable.transmit || it.mappable.receive));
    let entries: Vec<&Entry> =
        claims.get(DEVICE_TYPE).filter(barred).into_iter().chain(never).chain(other_way).collect();
    if entries.is_empty() {
        skip!("every object may be mapped");
    }
    entries
        .into_iter()
        .try_for_each(|entry| refuses_mapping(t, slot, &[whole(entry)], &entry.address.to_string()))
}

fn map_too_many_bits(t: &mut Tester, direction: Direction) -> Step {
    let slot = opened(t, direction)?;
    let mut entries = t.claims.mappable(direction)?.into_iter().map(whole);
    let Some(Mapping { address, bits }) = entries.find(|mapping| mapping.bits <= 32) else {
        skip!("every mappable object has more than 32 bits");
    };
    let what = format!("{} bits of {address}, which has {bits}", 2 * bits);
    refuses_mapping(t, slot, &[Mapping { address, bits: 2 * bits }], &what)
}

fn capacity(t: &Tester, slot: PdoSlot) -> u8 {
    (1..=64).take_while(|sub| t.claims.has(slot.mapping(*sub))).count() as u8
}

fn map_too_long(t: &mut Tester, direction: Direction) -> Step {
    let slot = opened(t, direction)?;
    let entries = t.claims.mappable(direction)?.into_iter().map(whole);
    let widest = entries.reduce(|best, next| if next.bits > best.bits { next } else { best });
    let Some(widest) = widest.filter(|it| 64 / it.bits < capacity(t, slot)) else {
        skip!("{slot} has too few entries to exceed 64 bits");
    };
    refuses_mapping(t, slot, &vec![widest; usize::from(64 / widest.bits) + 1], "over 64 bits")
}

fn map_count_too_high(t: &mut Tester, direction: Direction) -> Step {
    let slot = opened(t, direction)?;
    t.refuses(slot.mapping(0), i128::from(capacity(t, slot)) + 1, BAD_MAPPING)
}

/// Two mappable entries of which the second is one that the tester can set and see.
pub(super) fn pair(t: &mut Tester, direction: Direction) -> Step<[Mapping; 2]> {
    let steered = match direction {
        Transmit => whole(t.claims.claimed(t.knob()?.address)?),
        Receive => whole(t.sink()?),
    };
    let fits = |entry: &&Entry| {
        let harmless = direction == Transmit || t.claims.holds(entry).is_some();
        harmless && entry.address != steered.address && whole(entry).bits + steered.bits <= 64
    };
    match t.claims.mappable(direction)?.into_iter().find(fits) {
        Some(other) => Ok([whole(other), steered]),
        None => skip!("the EDS has no second object to map"),
    }
}

/// Enables the PDO, and checks that the last entry's object travels where its mapping says.
fn require_in_use(t: &mut Tester, slot: PdoSlot, entries: &[Mapping]) -> Step {
    let setup = if slot.direction() == Transmit { Setup::PROMPTED } else { Setup::EVENT };
    let (pdo, address) = (t.set_up(slot, setup)?, entries[entries.len() - 1].address);
    require!(pdo.entries == entries, "the mapping of {slot} does not read back as written");
    t.start()?;
    if slot.direction() == Receive {
        let inlet = t.inlet(pdo, address)?;
        t.put(&inlet, inlet.values[0])?;
        return t.require_value(address, inlet.values[0], "after the remapped RPDO");
    }
    let knob = t.knob()?;
    let value = t.turn(&knob, 1)?;
    let frame = t.sample(&pdo)?;
    let right = frame.dlc() == pdo.bytes() && pdo.field(address, &frame) & knob.mask == value;
    require!(right, "{frame} does not have {address} = {value:#X} where its mapping says");
    Ok(())
}

fn remap(t: &mut Tester, direction: Direction) -> Step {
    let (slot, pair) = (opened(t, direction)?, pair(t, direction)?);
    install(t, slot, &pair[usize::from(capacity(t, slot) < 2)..])
}

/// Maps `entries` into an [`opened`] PDO.
pub(super) fn map(t: &mut Tester, slot: PdoSlot, entries: &[Mapping]) -> Step {
    t.claims.settable(slot.mapping(entries.len() as u8))?;
    for (sub, entry) in (1..).zip(entries) {
        t.write(slot.mapping(sub), entry.emit().into())?;
    }
    t.write(slot.mapping(0), entries.len() as i128)
}

pub(super) fn install(t: &mut Tester, slot: PdoSlot, entries: &[Mapping]) -> Step {
    map(t, slot, entries)?;
    require_in_use(t, slot, entries)
}

fn map_while_in_use(t: &mut Tester, direction: Direction) -> Step {
    let (slot, [old, new]) = (opened(t, direction)?, pair(t, direction)?);
    t.arrange(slot.mapping(1), old.emit().into())?;
    t.arrange(slot.mapping(0), 1)?;
    match t.try_write(slot.mapping(1), new.emit().into())? {
        Ok(()) => require_in_use(t, slot, &[new]),
        Err(_) => t.require_value(slot.mapping(1), old.emit().into(), "after a refused write"),
    }
}
