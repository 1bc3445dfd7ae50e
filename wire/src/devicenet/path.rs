//! Where an attribute stands.

use std::fmt;
use std::str::FromStr;

use super::{Attribute, class};
use crate::ParseError;

/// A class, an instance and an attribute, written in hex as `29/01/05`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path {
    /// The kind of object.
    pub class: u16,
    /// The object; 0 is the class itself.
    pub instance: u16,
    /// The attribute.
    pub attribute: u8,
}

// The codes of a path's 8-bit segments.
const CLASS: u8 = 0x20;
const INSTANCE: u8 = 0x24;
const ATTRIBUTE: u8 = 0x30;

const FIRST_PARAMETER: u16 = 3000;
const PARAMETERS_PER_CLASS: u16 = 200;

impl Path {
    /// The attribute `attribute` of an object.
    pub const fn new(class: u16, instance: u16, attribute: u8) -> Self {
        Self { class, instance, attribute }
    }

    /// The path of the Altivar parameter with this logical (Modbus) address.
    pub fn of_parameter(address: u16) -> Option<Self> {
        let offset = address.checked_sub(FIRST_PARAMETER)?;
        let class = class::FIRST_APPLICATION + offset / PARAMETERS_PER_CLASS;
        let attribute = (offset % PARAMETERS_PER_CLASS + 1) as u8;
        (class <= class::LAST_APPLICATION).then_some(Self::new(class, 1, attribute))
    }

    /// The logical address of the Altivar parameter at this path.
    pub fn parameter(self) -> Option<u16> {
        let application = matches!(self.class, class::FIRST_APPLICATION..=class::LAST_APPLICATION);
        let place = u16::from(self.attribute).checked_sub(1)?;
        (application && self.instance == 1 && place < PARAMETERS_PER_CLASS).then(|| {
            FIRST_PARAMETER + (self.class - class::FIRST_APPLICATION) * PARAMETERS_PER_CLASS + place
        })
    }

    /// The path as a connection's attributes 14 and 16 hold it, in 8-bit segments.
    pub const fn segments(self) -> [u8; 6] {
        [CLASS, self.class as u8, INSTANCE, self.instance as u8, ATTRIBUTE, self.attribute]
    }

    /// The reverse of [`segments`](Self::segments).
    pub fn from_segments(data: &[u8]) -> Option<Self> {
        let &[CLASS, class, INSTANCE, instance, ATTRIBUTE, attribute] = data else { return None };
        Some(Self::new(class.into(), instance.into(), attribute))
    }
}

/// Takes `29/01/05`, `16#29/1/5` and `0x29/0x01/0x05`, always as hex, or an attribute's name.
impl FromStr for Path {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let hex = |part: &str| {
            let part = part.trim().to_ascii_lowercase();
            let digits = part.trim_start_matches("0x").trim_start_matches("16#").trim_start();
            canrig_input::hex::number::<u16>(digits)
        };
        let numbered = || {
            let parts = text.split('/').map(hex).collect::<Option<Vec<_>>>()?;
            let [class, instance, attribute] = parts.try_into().ok()?;
            Some(Self::new(class, instance, attribute.try_into().ok()?))
        };
        let named = || Attribute::all().iter().find(|a| canrig_input::same_name(&a.name, text));
        numbered().or_else(|| Some(named()?.path)).ok_or_else(|| {
            let names = Attribute::all().iter().map(|attribute| attribute.name.as_str());
            let help = "write class/instance/attribute in hex as 29/01/05, or a name such as \
                        supervisor.net_ctrl";
            ParseError::new(text, "a path", canrig_input::hint(text, names).unwrap_or(help.into()))
        })
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02X}/{:02X}/{:02X}", self.class, self.instance, self.attribute)
    }
}
