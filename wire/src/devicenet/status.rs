//! The codes of an error reply.

use std::fmt;
use std::str::FromStr;

use crate::ParseError;

/// A general status code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

/// A row is a code, its meaning, and a name if canrig itself uses the code.
macro_rules! codes {
    ($($code:literal, $meaning:literal $(, $name:ident)?;)*) => {
        const MEANINGS: &[(u8, &str)] = &[$(($code, $meaning)),*];

        impl Status {
            $($(#[doc = $meaning] pub const $name: Self = Self($code);)?)*
        }
    };
}

codes! {
    0x02, "resource unavailable", RESOURCE_UNAVAILABLE;
    0x05, "path destination unknown";
    0x08, "service not supported", SERVICE_NOT_SUPPORTED;
    0x09, "invalid attribute value", INVALID_VALUE;
    0x0B, "already in that state", ALREADY_IN_STATE;
    0x0C, "object state conflict", OBJECT_STATE;
    0x0E, "attribute not settable", NOT_SETTABLE;
    0x0F, "privilege violation";
    0x10, "device state conflict", DEVICE_STATE;
    0x11, "reply too large";
    0x13, "too little data", TOO_LITTLE_DATA;
    0x14, "attribute not supported", NO_ATTRIBUTE;
    0x15, "too much data", TOO_MUCH_DATA;
    0x16, "no such object", NO_OBJECT;
    0x18, "nothing stored";
    0x19, "store failed";
    0x1F, "vendor specific";
    0x20, "invalid parameter", INVALID_PARAMETER;
    0x2A, "group 2 only server failure";
}

impl Status {
    /// What the code means.
    pub fn meaning(self) -> Option<&'static str> {
        MEANINGS.iter().find(|(code, _)| *code == self.0).map(|(_, meaning)| *meaning)
    }

    /// An error reply with this additional code.
    pub const fn with(self, additional: u8) -> ErrorReply {
        ErrorReply { status: self, additional }
    }
}

/// A number, or a meaning such as `attribute_not_settable`.
impl FromStr for Status {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let named = MEANINGS.iter().find(|(_, meaning)| canrig_input::same_name(meaning, text));
        let number = canrig_input::parse_integer(text).and_then(|code| u8::try_from(code).ok());
        named.map(|(code, _)| *code).or(number).map(Self).ok_or_else(|| {
            let hint = canrig_input::hint(text, MEANINGS.iter().map(|(_, meaning)| *meaning));
            ParseError::new(text, "a DeviceNet error", hint.unwrap_or_default())
        })
    }
}

canrig_input::yaml_scalar!(Status, "an error such as 0x0E or attribute_not_settable");

/// `0x14, attribute not supported`.
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:02X}, {}", self.0, self.meaning().unwrap_or("unknown code"))
    }
}

/// The data of an error reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ErrorReply {
    /// The general code.
    pub status: Status,
    /// The object's own code; FF when there is none.
    pub additional: u8,
}

impl From<Status> for ErrorReply {
    fn from(status: Status) -> Self {
        status.with(0xFF)
    }
}

impl fmt::Display for ErrorReply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.additional {
            0xFF => self.status.fmt(f),
            code => write!(f, "{} (additional code 0x{code:02X})", self.status),
        }
    }
}
