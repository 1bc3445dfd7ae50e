//! One sub-index of the dictionary.

use super::{Address, DataType, Value};
use crate::canopen::NodeId;

/// What a master may do with an entry, spelled as in an EDS.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize, strum::Display)]
pub enum Access {
    /// Read only, and it never changes.
    #[serde(rename = "const")]
    #[strum(to_string = "const")]
    Constant,
    /// Read only.
    #[serde(rename = "ro")]
    #[strum(to_string = "ro")]
    ReadOnly,
    /// Write only.
    #[serde(rename = "wo")]
    #[strum(to_string = "wo")]
    WriteOnly,
    /// Read and write.
    #[serde(rename = "rw")]
    #[strum(to_string = "rw")]
    ReadWrite,
}

impl Access {
    /// Whether an upload is allowed.
    pub fn readable(self) -> bool {
        self != Self::WriteOnly
    }

    /// Whether a download is allowed.
    pub fn writable(self) -> bool {
        matches!(self, Self::WriteOnly | Self::ReadWrite)
    }
}

/// The PDOs that may carry an entry, seen from the device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Mappable {
    /// Receive PDOs.
    pub receive: bool,
    /// Transmit PDOs.
    pub transmit: bool,
}

/// A default or a limit, which may depend on the node id.
#[derive(Debug, Clone, PartialEq)]
pub enum Preset {
    /// The same for every node.
    Fixed(Value),
    /// This number plus the node id.
    PlusNodeId(i128),
}

impl Preset {
    /// The value for one node.
    pub fn for_node(&self, node: NodeId) -> Value {
        match self {
            Self::Fixed(value) => value.clone(),
            Self::PlusNodeId(base) => Value::Integer(base.saturating_add(node.get().into())),
        }
    }
}

/// The description of one value in a device.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// Where it stands.
    pub address: Address,
    /// Its name in words.
    pub name: String,
    /// The manual's own code for it, such as `ACC`.
    pub code: Option<String>,
    /// How its bytes are read.
    pub data_type: DataType,
    /// What a master may do with it.
    pub access: Access,
    /// The PDOs that may carry it.
    pub mappable: Mappable,
    /// Its value as the device leaves the factory.
    pub default: Option<Preset>,
    /// Its value once commissioned, such as a DCF's `ParameterValue`.
    pub configured: Option<Preset>,
    /// The lowest value that may be written.
    pub low: Option<Preset>,
    /// The highest value that may be written.
    pub high: Option<Preset>,
    /// What one count stands for, such as `0.1 s`.
    pub unit: Option<String>,
    /// The names of its values, if it is a choice.
    pub choices: Vec<(String, i128)>,
}

impl Entry {
    /// An entry with no default and no limits, which no PDO may carry.
    pub fn new(
        address: Address,
        name: impl Into<String>,
        data_type: DataType,
        access: Access,
    ) -> Self {
        Self {
            address,
            name: name.into(),
            code: None,
            data_type,
            access,
            mappable: Mappable::default(),
            default: None,
            configured: None,
            low: None,
            high: None,
            unit: None,
            choices: Vec::new(),
        }
    }

    /// The value with which a commissioned node starts.
    pub fn initial(&self, node: NodeId) -> Option<Value> {
        Some(self.configured.as_ref().or(self.default.as_ref())?.for_node(node))
    }

    /// The code if there is one, or else the name.
    pub fn label(&self) -> &str {
        self.code.as_deref().unwrap_or(&self.name)
    }

    /// The value of the choice called `name`.
    pub fn choice(&self, name: &str) -> Option<i128> {
        let name = canrig_input::as_meant(name);
        let found =
            self.choices.iter().find(|(choice, _)| choice.eq_ignore_ascii_case(name.trim()));
        found.map(|(_, value)| *value)
    }
}
