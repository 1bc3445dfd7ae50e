//! Objects and values as a scenario spells them.

use canrig_wire::canopen::PdoParameter;
use canrig_wire::canopen::objects::{self, COMMUNICATION_AREA, CONTROLWORD, index};
use canrig_wire::canopen::sdo::follower::{Mode, Operation, Transfer, TransferResult};
use canrig_wire::od::{Address, Value};

use crate::engine::scenario::COMMANDS;
use crate::observe::decode::Names;

/// `OperationEnabled` as `operation_enabled`.
pub(super) fn snake_case(variant: impl std::fmt::Debug) -> String {
    let name = format!("{variant:?}");
    let words = name.char_indices().flat_map(|(at, letter)| {
        [(at > 0 && letter.is_uppercase()).then_some('_'), Some(letter.to_ascii_lowercase())]
    });
    words.flatten().collect()
}

/// `verb: value`, or with more keys `verb: { key: value, ... }`.
pub(super) fn step(verb: &str, key: &str, value: impl std::fmt::Display, more: &str) -> String {
    match more.is_empty() {
        true => format!("{verb}: {value}"),
        false => format!("{verb}: {{ {key}: {value}{more} }}"),
    }
}

pub(super) fn object(names: Names<'_>, address: Address) -> String {
    let plain = |code: &&str| {
        let word = code.starts_with(char::is_alphabetic) && code.chars().all(char::is_alphanumeric);
        // A word that YAML 1.1 takes for a boolean, or that reads as an address.
        let special = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
        word && code.parse::<Address>().is_err() && !special.contains(&&*code.to_lowercase())
    };
    let standard = objects::by_address(address).map(|standard| standard.name);
    let code = names.entry(address).and_then(|entry| entry.code.as_deref()).filter(plain);
    standard.or(code).map_or_else(|| format!("\"{address}\""), str::to_owned)
}

/// A value that is a number by the dictionary.
pub(super) fn number(address: Address, value: i128) -> String {
    let command = COMMANDS.iter().find(|(_, word)| i128::from(*word) == value);
    // These are made of bit fields or signatures.
    let in_hex = match address.index {
        index::DEVICE_TYPE | index::SYNC_COB_ID | index::EMCY_COB_ID => true,
        index::LAST_ERROR | index::CONSUMER_HEARTBEAT | index::VENDOR_ID => address.sub > 0,
        index::STORE_ALL | index::RESTORE_ALL => address.sub > 0,
        _ => PdoParameter::at(address).is_some_and(|it| it.size() == 4),
    };
    match address {
        _ if value < 0 => value.to_string(),
        CONTROLWORD => command.map_or(format!("0x{value:04X}"), |(name, _)| (*name).into()),
        objects::ERROR_CODE | objects::STATUSWORD => format!("0x{value:04X}"),
        _ if in_hex => format!("0x{value:08X}"),
        _ => value.to_string(),
    }
}

fn value(names: Names<'_>, transfer: &Transfer) -> String {
    let size = names.entry(transfer.address).and_then(|entry| entry.data_type.size());
    let whole = !transfer.sized || size == Some(transfer.data.len());
    match names.value_of(transfer) {
        Value::Integer(value) if whole && size.is_some() => number(transfer.address, value),
        _ => {
            let digits = transfer.data.iter().map(|byte| format!("{byte:02X}"));
            format!("\"hex:{}\"", digits.collect::<String>())
        }
    }
}

/// A `read` or `write` step. The value of a read is expected only if it is `checked`.
pub(super) fn transfer(names: Names<'_>, transfer: &Transfer, checked: bool, node: &str) -> String {
    let write = transfer.operation == Operation::Write;
    let mut keys = String::new();
    if write || checked && transfer.outcome == TransferResult::Done {
        keys += &format!(", value: {}", value(names, transfer));
    }
    keys += match transfer.mode {
        Mode::Block => ", mode: block",
        Mode::Segmented if write && (1..=4).contains(&transfer.data.len()) => ", mode: segmented",
        _ => "",
    };
    if let TransferResult::Refused(code) = transfer.outcome {
        keys += &format!(", abort: 0x{:08X}", code.0);
    }
    let verb = if write { "write" } else { "read" };
    step(verb, "object", object(names, transfer.address), &(keys + node))
}

/// Whether writing it twice in a row is no different from once.
pub(super) fn is_level(address: Address) -> bool {
    address == CONTROLWORD || address.index > *COMMUNICATION_AREA.end()
}
