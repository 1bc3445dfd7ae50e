//! The names, types and values of a node's objects, by its dictionary or else by the standards.

use std::borrow::Cow;

use canrig_input::text::excerpt;
use canrig_wire::canopen::objects::{self, CONTROLWORD, SDO_SERVERS, STATUSWORD, index};
use canrig_wire::canopen::sdo::follower::{Operation, Transfer};
use canrig_wire::canopen::{
    CobId, Controlword, DriveCommand, Mapping, PdoParameter, PdoSlot, Statusword, Transmission,
};
use canrig_wire::od::{Address, DataType, Dictionary, Entry, ObjectKind, Value};

/// Longer text and byte strings are cut in a line of words.
const SHOWN_BYTES: usize = 40;

#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    dictionary: Option<&'a Dictionary>,
}

impl<'a> Names<'a> {
    pub(crate) fn new(dictionary: Option<&'a Dictionary>) -> Self {
        Self { dictionary }
    }

    pub(crate) fn entry(self, address: Address) -> Option<&'a Entry> {
        self.dictionary?.get(address)
    }

    pub(crate) fn data_type(self, address: Address) -> Option<DataType> {
        let described = self.entry(address).map(|entry| entry.data_type);
        described
            .or_else(|| Some(objects::by_address(address)?.data_type))
            .or_else(|| Some(DataType::Unsigned(PdoParameter::at(address)?.size())))
    }

    /// The standard's name, or the manual's code, or the dictionary's name.
    pub(crate) fn name(self, address: Address) -> Option<Cow<'a, str>> {
        if let Some(standard) = objects::by_address(address) {
            return Some(standard.name.into());
        }
        if let Some(name) = pdo_parameter_name(address) {
            return Some(name.into());
        }
        let object = self.dictionary?.objects.get(&address.index)?;
        let entry = self.entry(address)?;
        // A code that is only a number would read as a value.
        let code = entry.code.as_deref().filter(|code| !code.starts_with(char::is_numeric));
        // An array's entries are often called just "Channel 1", and a record's first "Count".
        let vague =
            object.kind == ObjectKind::Array || object.entries.len() > 1 && address.sub == 0;
        let within = vague && entry.code.is_none() && !entry.name.contains(object.name.as_str());
        Some(match within {
            true => format!("{}/{}", excerpt(&object.name), excerpt(&entry.name)).into(),
            false => excerpt(code.unwrap_or(&entry.name)).into(),
        })
    }

    /// The name, or the address if there is none.
    pub(crate) fn short(self, address: Address) -> Cow<'a, str> {
        self.name(address).unwrap_or_else(|| address.to_string().into())
    }

    /// `6041:00 statusword`.
    pub(crate) fn full(self, address: Address) -> String {
        self.name(address).map_or_else(|| address.to_string(), |name| format!("{address} {name}"))
    }

    /// The value that a transfer carried. Many devices answer with four bytes whatever the type.
    pub(crate) fn value_of(self, transfer: &Transfer) -> Value {
        let loose = !transfer.sized || transfer.operation == Operation::Read;
        self.value(transfer.address, &transfer.data, loose)
    }

    /// The value of `data`. If `loose`, bytes beyond the type's size are padding.
    pub(crate) fn value(self, address: Address, data: &[u8], loose: bool) -> Value {
        let data_type = self.data_type(address);
        let data = match data_type.and_then(DataType::size) {
            Some(size) if loose => data.get(..size).unwrap_or(data),
            _ => data,
        };
        let data_type = match (data_type, data.len()) {
            (Some(DataType::Signed(_)), length @ 1..=8) => DataType::Signed(length as u8),
            (Some(DataType::Unsigned(_) | DataType::Boolean), length @ 1..=8)
            | (None, length @ 1..=4) => DataType::Unsigned(length as u8),
            (data_type, _) => data_type.unwrap_or(DataType::Domain),
        };
        data_type.decode(data).unwrap_or_else(|| Value::Bytes(data.to_vec()))
    }

    /// A value with its meaning, such as `0x0637 Operation enabled`.
    pub(crate) fn show(self, address: Address, value: &Value) -> String {
        match value {
            Value::Integer(number) => self.show_number(address, *number),
            Value::Real(real) if f64::from(*real as f32) == *real => format!("{:?}", *real as f32),
            Value::Real(real) => format!("{real:?}"),
            Value::Bytes(bytes) => {
                let text = self.data_type(address) == Some(DataType::VisibleString);
                let end = bytes.iter().rposition(|byte| *byte != 0 || !text).map_or(0, |at| at + 1);
                let shown = Value::Bytes(bytes[..end.min(SHOWN_BYTES)].to_vec());
                format!("{shown}{}", if end > SHOWN_BYTES { "..." } else { "" })
            }
        }
    }

    fn show_number(self, address: Address, number: i128) -> String {
        let word = number as u32;
        let choices = self.entry(address).map_or(&[][..], |entry| &entry.choices);
        if let Some((choice, _)) = choices.iter().find(|(_, value)| *value == number) {
            return format!("{number} {}", excerpt(choice));
        }
        let is_part = address.sub > 0;
        match (address.index, PdoParameter::at(address)) {
            _ if address == STATUSWORD => match Statusword(word as u16).state() {
                Some(state) => format!("0x{word:04X} {state}"),
                None => format!("0x{word:04X}"),
            },
            _ if address == CONTROLWORD => {
                format!("0x{word:04X} {}", command(Controlword(word as u16)))
            }
            (_, Some(PdoParameter::CobId)) | (index::EMCY_COB_ID, _) => {
                format!("0x{word:08X}{}", if CobId(word).enabled() { "" } else { " disabled" })
            }
            (_, Some(PdoParameter::MappingEntry)) if word != 0 => {
                let Mapping { address, bits } = Mapping::parse(word);
                format!("{}, {bits} bits", self.full(address))
            }
            (_, Some(PdoParameter::TransmissionType)) => {
                format!("{word} {}", transmission(word as u8))
            }
            (index::CONSUMER_HEARTBEAT, _) if is_part && word != 0 => {
                let (producer, millis) = consumer_heartbeat(word);
                format!("node {producer}, {millis} ms")
            }
            (index::GUARD_TIME | index::PRODUCER_HEARTBEAT, _)
            | (_, Some(PdoParameter::EventTimer)) => {
                format!("{word} ms")
            }
            // A write holds a signature of four letters. A read gives a few flags.
            (index::STORE_ALL | index::RESTORE_ALL, _) if word > 0xFFFF => {
                Value::Bytes(word.to_le_bytes().to_vec()).to_string()
            }
            (
                index::DEVICE_TYPE
                | index::SYNC_COB_ID
                | index::SUPPORTED_MODES
                | index::DIGITAL_INPUTS,
                _,
            ) => format!("0x{word:08X}"),
            (index::LAST_ERROR | index::VENDOR_ID, _) if is_part => format!("0x{word:08X}"),
            (index, _) if is_part && SDO_SERVERS.contains(&index) => format!("0x{word:08X}"),
            (index::ERROR_REGISTER, _) => format!("0x{word:02X}"),
            (index::ERROR_CODE, _) => format!("0x{word:04X}"),
            (index::MODE | index::MODE_DISPLAY, _) => {
                mode(number).map_or_else(|| number.to_string(), |mode| format!("{number} {mode}"))
            }
            _ => number.to_string(),
        }
    }
}

/// The producer's node id and the time in milliseconds, from an entry of 1016.
pub(crate) fn consumer_heartbeat(value: u32) -> (u8, u64) {
    ((value >> 16) as u8, u64::from(value & 0xFFFF))
}

/// What a control word asks for.
fn command(word: Controlword) -> String {
    let command = word.command();
    let halt = if word.has(Controlword::HALT) { " + halt" } else { "" };
    match word.has(Controlword::FAULT_RESET) {
        true if command == DriveCommand::DisableVoltage => format!("Fault reset{halt}"),
        true => format!("Fault reset + {command}{halt}"),
        false => format!("{command}{halt}"),
    }
}

/// A transmission type in words.
fn transmission(value: u8) -> String {
    match Transmission::parse(value) {
        Some(Transmission::Acyclic) => "on SYNC after a change".into(),
        Some(Transmission::Cyclic(1)) => "every SYNC".into(),
        Some(Transmission::Cyclic(count)) => format!("every {count} SYNCs"),
        Some(Transmission::RemoteSynchronous | Transmission::Remote) => "on request".into(),
        Some(Transmission::Event) => "on event".into(),
        None => "reserved".into(),
    }
}

fn mode(number: i128) -> Option<&'static str> {
    Some(match number {
        1 => "profile position",
        2 => "velocity",
        3 => "profile velocity",
        4 => "profile torque",
        6 => "homing",
        7 => "interpolated position",
        8 => "cyclic position",
        9 => "cyclic velocity",
        10 => "cyclic torque",
        _ => return None,
    })
}

fn pdo_parameter_name(address: Address) -> Option<String> {
    let slot = PdoSlot::configured_by(address.index)?;
    Some(match PdoParameter::at(address)? {
        PdoParameter::CobId => format!("{slot} COB-ID"),
        PdoParameter::TransmissionType => format!("{slot} transmission type"),
        PdoParameter::InhibitTime => format!("{slot} inhibit time"),
        PdoParameter::EventTimer => format!("{slot} event timer"),
        PdoParameter::MappingCount => format!("{slot} mapping count"),
        PdoParameter::MappingEntry => format!("{slot} mapping {}", address.sub),
        PdoParameter::HighestSub | PdoParameter::SyncStart => return None,
    })
}
