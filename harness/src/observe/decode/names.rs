//! The names, types and values of a node's objects, by its dictionary or else by the standards.

use std::borrow::Cow;

use canrig_input::text::printable;
use canrig_wire::canopen::standard_names::{self, CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{CobId, DriveCommand, DriveState, Mapping, PdoSlot, Transmission};
use canrig_wire::od::{Address, DataType, Dictionary, Entry, ObjectKind, Value};

use super::{Operation, Transfer};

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
        described.or_else(|| Some(standard_names::by_address(address)?.data_type)).or_else(|| {
            Some(DataType::Unsigned(match PdoParameter::at(address)?.1 {
                PdoParameter::CobId | PdoParameter::Entry => 4,
                PdoParameter::InhibitTime | PdoParameter::EventTimer => 2,
                _ => 1,
            }))
        })
    }

    /// The standard's name, or the manual's code, or the dictionary's name.
    pub(crate) fn name(self, address: Address) -> Option<Cow<'a, str>> {
        if let Some(standard) = standard_names::by_address(address) {
            return Some(standard.name.into());
        }
        if let Some((slot, parameter)) = PdoParameter::at(address) {
            return Some(format!("{slot} {}", parameter.name(address.sub)).into());
        }
        let (object, entry) = (self.dictionary?.objects.get(&address.index)?, self.entry(address)?);
        // A code that is only a number would read as a value.
        let code = entry.code.as_deref().filter(|code| !code.starts_with(char::is_numeric));
        // An array's entries are often called just "Channel 1", and a record's first "Count".
        let vague =
            object.kind == ObjectKind::Array || object.entries.len() > 1 && address.sub == 0;
        let within = vague && entry.code.is_none() && !entry.name.contains(object.name.as_str());
        Some(match within {
            true => printable(&format!("{}/{}", object.name, entry.name)).into_owned().into(),
            false => printable(code.unwrap_or(&entry.name)),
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
        let size = data_type.and_then(DataType::size).filter(|_| loose);
        let data = size.and_then(|size| data.get(..size)).unwrap_or(data);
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
            return format!("{number} {}", printable(choice));
        }
        match (address, PdoParameter::at(address).map(|found| found.1)) {
            (STATUSWORD, _) => match DriveState::from_statusword(word as u16) {
                Some(state) => format!("0x{word:04X} {state}"),
                None => format!("0x{word:04X}"),
            },
            (CONTROLWORD, _) => format!("0x{word:04X} {}", command(word as u16)),
            (_, Some(PdoParameter::CobId)) | (Address { index: 0x1014, .. }, _) => {
                format!("0x{word:08X}{}", if CobId(word).enabled() { "" } else { " disabled" })
            }
            (_, Some(PdoParameter::Entry)) if word != 0 => {
                let Mapping { address, bits } = Mapping::parse(word);
                format!("{}, {bits} bits", self.full(address))
            }
            (_, Some(PdoParameter::Transmission)) => format!("{word} {}", transmission(word as u8)),
            (Address { index: 0x1016, sub: 1.. }, _) if word != 0 => {
                format!("node {}, {} ms", word >> 16 & 0xFF, word & 0xFFFF)
            }
            (Address { index: 0x100C | 0x1017, .. }, _) | (_, Some(PdoParameter::EventTimer)) => {
                format!("{word} ms")
            }
            (Address { index: 0x1010 | 0x1011, .. }, _) if word > 0xFFFF => {
                Value::Bytes(word.to_le_bytes().to_vec()).to_string()
            }
            (Address { index: 0x1000 | 0x1005 | 0x6502 | 0x60FD, .. }, _)
            | (Address { index: 0x1003 | 0x1018 | 0x1200..=0x127F, sub: 1.. }, _) => {
                format!("0x{word:08X}")
            }
            (Address { index: 0x1001, .. }, _) => format!("0x{word:02X}"),
            (Address { index: 0x603F, .. }, _) => format!("0x{word:04X}"),
            (Address { index: 0x6060 | 0x6061, .. }, _) => {
                mode(number).map_or_else(|| number.to_string(), |mode| format!("{number} {mode}"))
            }
            _ => number.to_string(),
        }
    }
}

/// What a control word asks for.
pub(crate) fn command(word: u16) -> String {
    let command = DriveCommand::from_controlword(word);
    let halt = if word & DriveCommand::HALT != 0 { " + halt" } else { "" };
    match word & DriveCommand::FAULT_RESET != 0 {
        true if command == DriveCommand::DisableVoltage => format!("Fault reset{halt}"),
        true => format!("Fault reset + {command}{halt}"),
        false => format!("{command}{halt}"),
    }
}

/// A transmission type in words.
pub(crate) fn transmission(value: u8) -> String {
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

#[derive(Clone, Copy)]
enum PdoParameter {
    CobId,
    Transmission,
    InhibitTime,
    EventTimer,
    Count,
    Entry,
}

impl PdoParameter {
    fn at(address: Address) -> Option<(PdoSlot, Self)> {
        let slot = PdoSlot::configured_by(address.index)?;
        let parameter = match (address == slot.mapping(address.sub), address.sub) {
            (true, 0) => Self::Count,
            (true, _) => Self::Entry,
            (false, 1) => Self::CobId,
            (false, 2) => Self::Transmission,
            (false, 3) => Self::InhibitTime,
            (false, 5) => Self::EventTimer,
            (false, _) => return None,
        };
        Some((slot, parameter))
    }

    fn name(self, sub: u8) -> Cow<'static, str> {
        match self {
            Self::CobId => "COB-ID".into(),
            Self::Transmission => "transmission type".into(),
            Self::InhibitTime => "inhibit time".into(),
            Self::EventTimer => "event timer".into(),
            Self::Count => "mapping count".into(),
            Self::Entry => format!("mapping {sub}").into(),
        }
    }
}
