//! Requests that a server must refuse, and the codes that fit each.

use super::prelude::*;

const NO_OBJECT: &[AbortCode] = &[AbortCode::NO_OBJECT];
const NO_SUB_INDEX: &[AbortCode] = &[AbortCode::NO_SUB_INDEX];
/// A sub-index far past the end of the objects that it is tried on.
const MISSING_SUB: u8 = 0x20;
const WHY_CODES: &str = "The abort code is all that tells a user what was wrong.";

pub(super) const CASES: &[Case] = &[
    cia301(
        "sdo.read-missing-object",
        "Reading an index that does not exist is aborted with 0x06020000.",
        "Masters probe for optional objects this way.",
        |t| refuses_read(t, t.eds.missing_index(), NO_OBJECT),
    ),
    cia301(
        "sdo.write-missing-object",
        "Writing an index that does not exist is aborted with 0x06020000.",
        "A confirmed write that went nowhere leaves a setting silently unmade.",
        |t| refuses_write(t, t.eds.missing_index(), &[0; 4], NO_OBJECT),
    ),
    cia301(
        "sdo.read-missing-sub-index",
        "Reading past the end of a record is aborted with 0x06090011.",
        "Clients find the end of a record by it.",
        |t| refuses_read(t, VENDOR_ID.with_sub(MISSING_SUB), NO_SUB_INDEX),
    ),
    cia301(
        "sdo.read-sub-index-of-variable",
        "Reading sub-index 1 of a plain variable is aborted with 0x06090011.",
        "A server that ignores the sub-index hides a client's wrong address.",
        |t| refuses_read(t, DEVICE_TYPE.with_sub(1), NO_SUB_INDEX),
    ),
    cia301(
        "sdo.write-missing-sub-index",
        "Writing a sub-index that does not exist is aborted with 0x06090011.",
        "The write would otherwise land in another entry.",
        |t| {
            let (Address { index, .. }, _) = t.scratch_entry()?;
            refuses_write(t, Address::new(index, MISSING_SUB), &[0; 2], NO_SUB_INDEX)
        },
    ),
    cia301(
        "sdo.write-read-only",
        "Writing 1000 is aborted with 0x06010002 or 0x06010000.",
        WHY_CODES,
        |t| {
            let held = t.read(DEVICE_TYPE)?;
            t.refuses(DEVICE_TYPE, held, &[AbortCode::READ_ONLY, AbortCode::UNSUPPORTED_ACCESS])
        },
    ),
    cia301(
        "sdo.read-write-only",
        "Reading a write-only entry is aborted with 0x06010001 or 0x06010000.",
        WHY_CODES,
        |t| {
            let codes = [AbortCode::WRITE_ONLY, AbortCode::UNSUPPORTED_ACCESS];
            let entries = t.eds.all("write-only entry", |it| it.access == Access::WriteOnly)?;
            entries.into_iter().try_for_each(|entry| refuses_read(t, entry.address, &codes))
        },
    ),
    cia301(
        "sdo.write-too-long",
        "Writing four bytes to a 16-bit entry is aborted with 0x06070010 or 0x06070012.",
        "The upper bytes would be lost without notice.",
        |t| {
            let (address, [value, ..]) = t.scratch_entry()?;
            let codes = [AbortCode::WRONG_LENGTH, AbortCode::TOO_LONG];
            refuses_write(t, address, &value.to_le_bytes()[..4], &codes)
        },
    ),
    cia301(
        "sdo.write-too-short",
        "Writing one byte to a 16-bit entry is aborted with 0x06070010 or 0x06070013.",
        "The missing byte would be made up.",
        |t| {
            let (address, _) = t.scratch_entry()?;
            refuses_write(t, address, &[100], &[AbortCode::WRONG_LENGTH, AbortCode::TOO_SHORT])
        },
    ),
    cia301(
        "sdo.write-too-high",
        "A value above the limit is aborted with 0x06090030 or 0x06090031.",
        WHY_CODES,
        |t| refuses_beyond(t, Edge::High, AbortCode::TOO_HIGH),
    ),
    cia301(
        "sdo.write-too-low",
        "A value below the limit is aborted with 0x06090030 or 0x06090032.",
        WHY_CODES,
        |t| refuses_beyond(t, Edge::Low, AbortCode::TOO_LOW),
    ),
    cia301(
        "sdo.write-at-limits",
        "The limits themselves can be written.",
        "They are inclusive, and users do choose them.",
        |t| {
            // One entry's range may depend on another's value, so any one entry is proof enough.
            let mut refusals = Vec::new();
            for (entry, _) in limited(t, Edge::High)?.into_iter().take(8) {
                let Some(limits) = t.eds.limits(entry) else { continue };
                let address = entry.address;
                let before = t.read(address)?;
                let known = refusals.len();
                for value in [*limits.start(), *limits.end()] {
                    if let Aborted(code) = t.try_write(address, value)? {
                        refusals.push(format!("{address} refuses {value} with {code}"));
                    }
                }
                t.try_write(address, before)?;
                if refusals.len() == known {
                    return Ok(());
                }
            }
            fail!("{}", refusals.join("; "))
        },
    ),
    cia301(
        "sdo.refused-write-changes-nothing",
        "An entry keeps its value when a write to it is aborted.",
        "The client believes that the old value still holds.",
        |t| {
            let (address, [kept, other, _]) = t.scratch_entry()?;
            t.write(address, kept)?;
            let mut refused = !t.download(address, &other.to_le_bytes()[..4])?.is_confirmed();
            if refused {
                t.require_value(address, kept, "after a write that was too long")?;
            }
            if let Some(entries) = optional(limited(t, Edge::High))?
                && let (entry, beyond) = entries[0]
                && t.may_write(entry.address).is_ok()
            {
                let before = t.read(entry.address)?;
                if let Aborted(_) = t.try_write(entry.address, beyond)? {
                    refused = true;
                    t.require_value(entry.address, before, "after a value that was too high")?;
                }
            }
            skip_if!(!refused, "the device refused none of the writes")
        },
    ),
    cia301(
        "sdo.unknown-command",
        "A request with the undefined command specifier 7 is aborted with 0x05040001.",
        "The client would otherwise wait for its timeout.",
        |t| {
            let answer = t.sdo_ask(Request::Unknown { address: DEVICE_TYPE })?;
            require_abort(answer, &[AbortCode::BAD_COMMAND], "command specifier 7")
        },
    ),
    cia301(
        "sdo.abort-names-entry",
        "An abort carries the index and sub-index of the request.",
        "Clients drop an abort that names another entry, and time out.",
        |t| {
            t.read(DEVICE_TYPE)?;
            for address in [t.eds.missing_index(), VENDOR_ID.with_sub(MISSING_SUB)] {
                let answer = t.sdo_ask(Request::Upload { address })?;
                let Response::Abort { address: named, .. } = answer else {
                    skip!("the device does not abort the read of {address}");
                };
                require!(named == address, "the abort for {address} names {named}")?;
            }
            Ok(())
        },
    ),
    cia301(
        "sdo.abort-not-answered",
        "An abort from the client is not answered.",
        "Two sides that answer aborts keep each other busy for ever.",
        |t| {
            let since = t.now();
            t.abort(DEVICE_TYPE)?;
            t.require_no_answer(since, "for the client's abort")?;
            t.read(DEVICE_TYPE).map(drop)
        },
    ),
];

fn refuses_read(t: &mut Tester, address: Address, codes: &[AbortCode]) -> CaseResult {
    require_abort(t.sdo_ask(Request::Upload { address })?, codes, &format!("the read of {address}"))
}

fn refuses_write(t: &mut Tester, address: Address, data: &[u8], codes: &[AbortCode]) -> CaseResult {
    let what = format!("writing {} bytes to {address}", data.len());
    t.download(address, data)?.require_refusal(codes, &what)
}

/// Whether the standard says more than the limits do about the values that the object takes.
fn has_own_rules(object: u16) -> bool {
    use index::*;
    matches!(object, SYNC_COB_ID | STORE_ALL..=EMCY_COB_ID | CONSUMER_HEARTBEAT | SYNC_OVERFLOW)
        || matches!(object, CONTROLWORD | MODE)
        || (*SDO_PARAMETERS.start()..=*COMMUNICATION_AREA.end()).contains(&object)
}

/// Plain parameters with a limit at `edge`, each with the value next beyond it.
fn limited<'a>(t: &Tester<'a>, edge: Edge) -> CaseResult<Vec<(&'a Entry, i128)>> {
    let beyond = |entry: &Entry| {
        let plain = entry.address.sub > 0 || !t.eds.has(entry.address.with_sub(1));
        let suits = plain && !has_own_rules(entry.address.index) && entry.access.readable();
        if suits { edge.beyond(t.eds, entry) } else { None }
    };
    let entries = t.eds.all("parameter with such a limit", |entry| beyond(entry).is_some())?;
    Ok(entries.into_iter().filter_map(|entry| Some((entry, beyond(entry)?))).collect())
}

fn refuses_beyond(t: &mut Tester, edge: Edge, code: AbortCode) -> CaseResult {
    let (entry, value) = limited(t, edge)?[0];
    t.refuses(entry.address, value, &[AbortCode::INVALID_VALUE, code, AbortCode::MAX_BELOW_MIN])
}
