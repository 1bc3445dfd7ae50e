//! A condition on the value of an object, which steps and invariants both test.

use std::fmt;

use canrig_wire::od::{Address, DataType, Value};

use crate::observe::decode::Names;

/// An entry of a node's dictionary, or a probe.
#[derive(Debug, Clone, Default)]
pub(crate) struct Object {
    pub(super) address: Address,
    pub(super) label: String,
    /// `None` for an entry that nothing describes.
    pub(super) data_type: Option<DataType>,
    pub(super) choices: Vec<(String, i128)>,
}

impl Object {
    /// Something that is a number, but in no dictionary.
    pub(super) fn quantity(label: &str) -> Self {
        Self::named(label, Some(DataType::Signed(8)))
    }

    /// Something that is in no dictionary.
    pub(super) fn named(label: &str, data_type: Option<DataType>) -> Self {
        Self { label: label.to_owned(), data_type, ..Self::default() }
    }

    /// The value that `bytes` spell, if there are as many as the type has.
    pub(super) fn decode(&self, bytes: &[u8]) -> Option<Value> {
        match self.data_type {
            // Devices pad text to a fixed length.
            Some(DataType::VisibleString) => {
                let end = bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
                Some(Value::Bytes(bytes[..end].to_vec()))
            }
            Some(data_type) => data_type.decode(bytes),
            None if (1..=4).contains(&bytes.len()) => {
                DataType::Unsigned(bytes.len() as u8).decode(bytes)
            }
            None => Some(Value::Bytes(bytes.to_vec())),
        }
    }
}

/// A value, or some of its bits.
#[derive(Debug, Clone)]
pub(super) struct Match {
    pub(super) value: Value,
    /// Only these bits are compared.
    pub(super) mask: Option<i128>,
}

impl Match {
    fn fits(&self, found: &Value) -> bool {
        match (&self.value, found, self.mask) {
            (Value::Integer(expected), Value::Integer(found), Some(mask)) => {
                (expected ^ found) & mask == 0
            }
            (expected, ..) => expected == found,
        }
    }
}

/// What the value of an object must be.
#[derive(Debug, Clone)]
pub(crate) struct Check {
    pub(super) object: Object,
    /// Any value will do if this is empty.
    pub(super) one_of: Vec<Match>,
    pub(super) none_of: Vec<Match>,
    pub(super) min: Option<Value>,
    pub(super) max: Option<Value>,
    /// The condition as the user wrote it, for messages.
    pub(super) wording: String,
}

impl Check {
    pub(crate) fn address(&self) -> Address {
        self.object.address
    }

    pub(crate) fn holds(&self, found: &Value) -> bool {
        let comparable =
            |other: &Value| std::mem::discriminant(other) == std::mem::discriminant(found);
        (self.one_of.is_empty() || self.one_of.iter().any(|it| it.fits(found)))
            && self.none_of.iter().all(|it| comparable(&it.value) && !it.fits(found))
            && self.min.as_ref().is_none_or(|min| comparable(min) && min <= found)
            && self.max.as_ref().is_none_or(|max| comparable(max) && found <= max)
    }

    /// What was found instead, if the check does not hold.
    pub(super) fn mismatch(&self, found: &Value) -> Option<String> {
        (!self.holds(found)).then(|| self.show(found))
    }

    /// `6041:00 statusword is 0x0637 Operation enabled`.
    pub(crate) fn show(&self, found: &Value) -> String {
        let shown = match found {
            Value::Integer(number) if *number >= 0 && self.wording.contains("0x") => {
                let meaning = Names::new(None).show(self.object.address, found);
                if meaning.starts_with("0x") { meaning } else { format!("0x{number:X} ({number})") }
            }
            Value::Bytes(_) => found.to_string(),
            _ => Names::new(None).show(self.object.address, found),
        };
        let choice =
            self.object.choices.iter().find(|(_, value)| Some(*value) == found.as_integer());
        let choice = choice.map(|(name, _)| format!(" ({name})")).unwrap_or_default();
        format!("{} is {shown}{choice}", self.object.label)
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.object.label, self.wording)
    }
}
