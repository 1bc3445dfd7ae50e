//! Every entry of the description against the device.

use std::ops::RangeInclusive;

use canrig_wire::canopen::PdoParameter;
use canrig_wire::od::ObjectKind;

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "od.readable",
        "Every entry that the EDS calls readable can be read.",
        "Tools that back up or display a device read them all.",
        |t| {
            for entry in t.eds.scannable() {
                if let Aborted(code) = t.try_read(entry.address)?
                    && denies_entry(code)
                    && !beyond_count(t, entry)?
                {
                    t.note(format!("reading {} is refused with {code}", entry.address));
                }
            }
            Ok(())
        },
    ),
    cia301(
        "od.sizes",
        "Every entry has the size of its data type.",
        "A client that trusts the EDS misreads or rejects any other.",
        |t| {
            for entry in t.eds.scannable() {
                let Some(size) = entry.data_type.size() else { continue };
                if let Confirmed(Upload { data, sized: true }) = t.upload(entry.address)?
                    && data.len() != size
                {
                    t.note(format!("{} has {} bytes, not {size}", entry.address, data.len()));
                }
            }
            Ok(())
        },
    ),
    cia301(
        "od.defaults",
        "After a reset, communication objects hold the values that the EDS gives.",
        "Masters skip the writes that the EDS makes look needless.",
        |t| defaults(t, COMMUNICATION_AREA),
    ),
    cia301(
        "od.application-defaults",
        "After a reset, other parameters and constants hold the values that the EDS gives.",
        "A machine set up from the EDS would run with other settings than it shows.",
        |t| defaults(t, APPLICATION),
    ),
    cia301(
        "od.read-only",
        "No read-only communication object can be written.",
        "A stray write must not change a device's identity or fixed mapping.",
        |t| read_only(t, COMMUNICATION_AREA, SdoMode::Auto),
    ),
    cia301(
        "od.application-read-only",
        "No other read-only entry can be written.",
        "A stray write must not falsify a measured value or a state.",
        |t| read_only(t, APPLICATION, SdoMode::Auto),
    ),
    cia301(
        "od.read-only-in-segments",
        "No read-only entry can be written in segments.",
        "Servers have a path of their own for these, which must check the access too.",
        |t| read_only(t, ALL_OBJECTS, SdoMode::Segmented),
    ),
    cia301(
        "od.writable",
        "Writable communication objects take back the value that they hold.",
        "Masters download a whole configuration, unchanged values included.",
        |t| writable(t, COMMUNICATION_AREA),
    ),
    cia301(
        "od.application-writable",
        "Other writable entries take back the value that they hold.",
        "Restoring a backup writes every one of them.",
        |t| writable(t, APPLICATION),
    ),
    cia301(
        "od.limits",
        "Every entry with limits refuses the values next beyond them.",
        "The limits are what keeps a mistyped setting from the machine.",
        |t| {
            let eds = t.eds;
            let beyond = |entry: &Entry| [Edge::Low, Edge::High].map(|it| it.beyond(eds, entry));
            let limited = |it: &Entry| eds.may_scan(it) && beyond(it).iter().any(Option::is_some);
            for entry in eds.all("writable entry with limits", limited)? {
                let Confirmed(before) = t.try_read(entry.address)? else { continue };
                for value in beyond(entry).into_iter().flatten() {
                    if t.try_write(entry.address, value)?.is_confirmed() {
                        t.note(format!("{} takes {value}, beyond its limits", entry.address));
                        t.download(entry.address, &before)?;
                    }
                }
            }
            Ok(())
        },
    ),
    cia301(
        "od.highest-sub-index",
        "A read-only sub-index 0 holds the highest sub-index of its object.",
        "Clients walk arrays and records by it.",
        |t| {
            for (index, object) in t.eds.dictionary.objects.range(ALL_OBJECTS) {
                let count = Address::new(*index, 0);
                let mapping = PdoParameter::at(count) == Some(PdoParameter::MappingCount);
                let fixed = t.eds.readable(count) && !t.eds.writable(count);
                if object.kind == ObjectKind::Variable || !fixed || mapping || count == ERROR_COUNT
                {
                    continue;
                }
                // Sub-index FF describes the structure of the object, and is not counted.
                let highest = object.entries.keys().rfind(|sub| **sub != 0xFF).unwrap_or(&0);
                if let Confirmed(data) = t.try_read(count)?
                    && let Some(value) = data.first().filter(|value| *value != highest)
                {
                    t.note(format!("{count} is {value}, but the highest sub-index is {highest}"));
                }
            }
            Ok(())
        },
    ),
    cia301(
        "od.hidden-objects",
        "The device has no communication object that the EDS leaves out.",
        "An unlisted object may hold a setting that no tool shows or saves.",
        |t| hidden(t, COMMUNICATION_AREA),
    ),
    cia301(
        "od.hidden-profile-objects",
        "The device has no object from 6000 to 67FF that the EDS leaves out.",
        "Masters choose modes and features by the objects that the EDS lists.",
        |t| hidden(t, FIRST_AXIS),
    ),
    cia301(
        "od.hidden-sub-indices",
        "No communication object answers at a sub-index that the EDS leaves out.",
        "An answer there is an unlisted setting, or a read past the end of an array.",
        |t| {
            for (index, object) in t.eds.dictionary.objects.range(COMMUNICATION_AREA) {
                let last = object.entries.keys().next_back().map_or(0, |sub| sub.saturating_add(1));
                for sub in (1..=last.min(0xFE)).filter(|sub| !object.entries.contains_key(sub)) {
                    let address = Address::new(*index, sub);
                    if t.try_read(address)?.is_confirmed() {
                        t.note(format!("{address} can be read but is not in the EDS"));
                    }
                }
            }
            Ok(())
        },
    ),
    cia301(
        "od.error-register",
        "In 1001, bit 0 is set whenever another bit is, and bit 6 never.",
        "Masters look at bit 0 alone to see whether there is an error.",
        |t| {
            let register = t.read(ERROR_REGISTER)?;
            let consistent = register == 0 || is_valid_error_register(register as u8);
            require!(consistent, "{ERROR_REGISTER} is {register:#04X}")
        },
    ),
];

/// Other codes say that the entry is there but cannot be served at present.
fn denies_entry(code: AbortCode) -> bool {
    use AbortCode as Code;
    [Code::NO_OBJECT, Code::NO_SUB_INDEX, Code::WRITE_ONLY, Code::READ_ONLY].contains(&code)
        || code == Code::UNSUPPORTED_ACCESS
        || code == Code::GENERAL
}

/// Whether the entry lies past the present end of an array whose length varies.
fn beyond_count(t: &mut Tester, entry: &Entry) -> CaseResult<bool> {
    let count = entry.address.with_sub(0);
    if entry.address.sub == 0 || !t.eds.writable(count) && count != ERROR_COUNT {
        return Ok(false);
    }
    Ok(matches!(t.try_read(count)?, Confirmed(data) if data.first() < Some(&entry.address.sub)))
}

/// Whether the value may differ from the EDS's: it is measured, or differs from unit to unit.
fn varies(entry: &Entry) -> bool {
    let Address { index, sub } = entry.address;
    let any_of = |objects: &[Address]| objects.iter().any(|it| it.index == index);
    let status = any_of(&[ERROR_REGISTER, MANUFACTURER_STATUS, ERROR_COUNT, HIGH_RESOLUTION_TIME]);
    let version = any_of(&[HARDWARE_VERSION, SOFTWARE_VERSION])
        || index == REVISION_NUMBER.index && sub >= REVISION_NUMBER.sub;
    let measured = entry.access == Access::ReadOnly && APPLICATION.contains(&index);
    // A drive may let its commands and set-points follow its state.
    let process_data = any_of(&[CONTROLWORD, VL_TARGET_VELOCITY, TARGET_VELOCITY])
        || any_of(&[TARGET_TORQUE, TARGET_POSITION, INTERPOLATION_DATA]);
    status || version || measured || process_data || is_store_command(index)
}

fn defaults(t: &mut Tester, area: RangeInclusive<u16>) -> CaseResult {
    let stated = |entry: &Entry| match entry.initial(t.node)? {
        Value::Bytes(bytes) if bytes.is_empty() => None,
        value => entry.data_type.encode(&value),
    };
    let fit = |it: &Entry| area.contains(&it.address.index) && t.eds.may_scan(it) && !varies(it);
    let entries = t.eds.all("such entry with a default", |it| fit(it) && stated(it).is_some())?;
    let entries: Vec<_> = entries.into_iter().filter_map(|it| Some((it, stated(it)?))).collect();
    for (entry, expected) in entries {
        let Confirmed(found) = t.try_read(entry.address)? else { continue };
        if trimmed(&found) != trimmed(&expected) {
            let [found, expected] = [found, expected].map(|bytes| shown(entry, &bytes));
            t.note(format!("{} is {found}, but the EDS says {expected}", entry.address));
        }
    }
    Ok(())
}

/// Strings may be filled up with zeros.
fn trimmed(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1)]
}

fn shown(entry: &Entry, bytes: &[u8]) -> String {
    match entry.data_type.decode(bytes) {
        Some(Value::Integer(number @ 10..)) => format!("{number} ({number:#X})"),
        Some(value) => value.to_string(),
        None => Value::Bytes(bytes.to_vec()).to_string(),
    }
}

fn read_only(t: &mut Tester, area: RangeInclusive<u16>, mode: SdoMode) -> CaseResult {
    let fit = |it: &Entry| area.contains(&it.address.index) && t.eds.may_scan(it);
    for entry in t.eds.all("such entry", |it| fit(it) && !it.access.writable())? {
        // A write to these would be a command if the EDS were wrong about them.
        if is_store_command(entry.address.index) {
            continue;
        }
        let Confirmed(held) = t.try_read(entry.address)? else { continue };
        if t.download_as(mode, entry.address, &held)?.is_confirmed() {
            t.note(format!("{} can be written", entry.address));
        }
    }
    Ok(())
}

fn writable(t: &mut Tester, area: RangeInclusive<u16>) -> CaseResult {
    let fit = |entry: &Entry| {
        use PdoParameter::{CobId, EventTimer};
        let index = entry.address.index;
        let command = index == ERROR_COUNT.index
            || is_store_command(index)
            || MANAGEMENT_AREA.contains(&index);
        // The other parameters of a PDO may be locked while it is in use.
        let free = matches!(PdoParameter::at(entry.address), Some(CobId | EventTimer));
        let special = command || PDO_PARAMETERS.contains(&index) && !free;
        area.contains(&index) && !special && t.eds.may_scan(entry) && t.eds.may_download(entry)
    };
    for entry in t.eds.all("such entry", fit)? {
        let Confirmed(held) = t.try_read(entry.address)? else { continue };
        if let Aborted(code) = t.download(entry.address, &held)?
            && (denies_entry(code) || WRONG_LENGTH.contains(&code))
        {
            t.note(format!("writing {} is refused with {code}", entry.address));
        }
    }
    Ok(())
}

fn hidden(t: &mut Tester, area: RangeInclusive<u16>) -> CaseResult {
    let objects = &t.eds.dictionary.objects;
    for index in area.filter(|index| !objects.contains_key(index)) {
        if let Confirmed(_) | Aborted(AbortCode::WRITE_ONLY) = t.try_read(Address::new(index, 0))? {
            t.note(format!("{index:04X} exists but is not in the EDS"));
        }
    }
    Ok(())
}
