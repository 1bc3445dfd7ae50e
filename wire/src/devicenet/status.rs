//! The codes of an error reply.

use std::fmt;
use std::str::FromStr;

use crate::ParseError;

/// A general status code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

const MEANINGS: [(u8, &str); 19] = [
    (0x02, "resource unavailable"),
    (0x05, "path destination unknown"),
    (0x08, "service not supported"),
    (0x09, "invalid attribute value"),
    (0x0B, "already in that state"),
    (0x0C, "object state conflict"),
    (0x0E, "attribute not settable"),
    (0x0F, "privilege violation"),
    (0x10, "device state conflict"),
    (0x11, "reply too large"),
    (0x13, "too little data"),
    (0x14, "attribute not supported"),
    (0x15, "too much data"),
    (0x16, "no such object"),
    (0x18, "nothing stored"),
    (0x19, "store failed"),
    (0x1F, "vendor specific"),
    (0x20, "invalid parameter"),
    (0x2A, "group 2 only server failure"),
];

impl Status {
    /// What the request needs is not there.
    pub const RESOURCE_UNAVAILABLE: Self = Self(0x02);
    /// The object does not offer the service.
    pub const SERVICE_NOT_SUPPORTED: Self = Self(0x08);
    /// The value is out of range.
    pub const INVALID_VALUE: Self = Self(0x09);
    /// The request would change nothing.
    pub const ALREADY_IN_STATE: Self = Self(0x0B);
    /// The object cannot do it in its present state.
    pub const OBJECT_STATE: Self = Self(0x0C);
    /// The attribute is read-only.
    pub const NOT_SETTABLE: Self = Self(0x0E);
    /// The device cannot do it in its present state.
    pub const DEVICE_STATE: Self = Self(0x10);
    /// The request is too short.
    pub const TOO_LITTLE_DATA: Self = Self(0x13);
    /// The object has no such attribute.
    pub const NO_ATTRIBUTE: Self = Self(0x14);
    /// The request is too long.
    pub const TOO_MUCH_DATA: Self = Self(0x15);
    /// There is no such class or instance.
    pub const NO_OBJECT: Self = Self(0x16);
    /// A service's parameter is wrong.
    pub const INVALID_PARAMETER: Self = Self(0x20);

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
        let errors = || MEANINGS.iter();
        let named = errors().find(|(_, meaning)| canrig_input::same_name(meaning, text));
        let number = canrig_input::parse_integer(text).and_then(|code| u8::try_from(code).ok());
        named.map(|(code, _)| *code).or(number).map(Self).ok_or_else(|| {
            let hint = canrig_input::hint(text, errors().map(|(_, meaning)| *meaning));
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
