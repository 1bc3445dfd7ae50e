//! The data types of CiA 301, and values of them.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::ParseError;

/// How an entry's bytes are to be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum DataType {
    /// 0 or 1: one byte by SDO, and as little as one bit in a PDO.
    Boolean,
    /// Two's complement, in this many bytes (1 to 8).
    Signed(u8),
    /// Unsigned, in this many bytes (1 to 8).
    Unsigned(u8),
    /// IEEE 754 single precision.
    Real32,
    /// IEEE 754 double precision.
    Real64,
    /// Text.
    VisibleString,
    /// Bytes.
    OctetString,
    /// UTF-16 text.
    UnicodeString,
    /// Six bytes of milliseconds and days.
    TimeOfDay,
    /// Six bytes of milliseconds and days.
    TimeDifference,
    /// Bytes with no structure.
    Domain,
}

/// Each type with its index in the dictionary and its short name.
const TYPES: [(DataType, u16, &str); 25] = [
    (DataType::Boolean, 0x01, "bool"),
    (DataType::Signed(1), 0x02, "i8"),
    (DataType::Signed(2), 0x03, "i16"),
    (DataType::Signed(4), 0x04, "i32"),
    (DataType::Unsigned(1), 0x05, "u8"),
    (DataType::Unsigned(2), 0x06, "u16"),
    (DataType::Unsigned(4), 0x07, "u32"),
    (DataType::Real32, 0x08, "f32"),
    (DataType::VisibleString, 0x09, "string"),
    (DataType::OctetString, 0x0A, "bytes"),
    (DataType::UnicodeString, 0x0B, "unicode"),
    (DataType::TimeOfDay, 0x0C, "time_of_day"),
    (DataType::TimeDifference, 0x0D, "time_difference"),
    (DataType::Domain, 0x0F, "domain"),
    (DataType::Signed(3), 0x10, "i24"),
    (DataType::Real64, 0x11, "f64"),
    (DataType::Signed(5), 0x12, "i40"),
    (DataType::Signed(6), 0x13, "i48"),
    (DataType::Signed(7), 0x14, "i56"),
    (DataType::Signed(8), 0x15, "i64"),
    (DataType::Unsigned(3), 0x16, "u24"),
    (DataType::Unsigned(5), 0x18, "u40"),
    (DataType::Unsigned(6), 0x19, "u48"),
    (DataType::Unsigned(7), 0x1A, "u56"),
    (DataType::Unsigned(8), 0x1B, "u64"),
];

impl DataType {
    /// The type that stands at this index, as in an EDS's `DataType`.
    pub fn from_index(index: u16) -> Option<Self> {
        TYPES.iter().find(|row| row.1 == index).map(|row| row.0)
    }

    /// The type's index in the dictionary.
    pub fn index(self) -> u16 {
        TYPES.iter().find(|row| row.0 == self).map_or(0, |row| row.1)
    }

    /// The size in bytes, unless it varies.
    pub const fn size(self) -> Option<usize> {
        match self {
            Self::Boolean => Some(1),
            Self::Signed(size) | Self::Unsigned(size) => Some(size as usize),
            Self::Real32 => Some(4),
            Self::Real64 => Some(8),
            Self::TimeOfDay | Self::TimeDifference => Some(6),
            Self::VisibleString | Self::OctetString | Self::UnicodeString | Self::Domain => None,
        }
    }

    /// The values that a whole-number type holds.
    pub fn range(self) -> Option<RangeInclusive<i128>> {
        match self {
            Self::Boolean => Some(0..=1),
            Self::Signed(size) => Some(-(1 << (8 * size - 1))..=(1 << (8 * size - 1)) - 1),
            Self::Unsigned(size) => Some(0..=(1 << (8 * size)) - 1),
            _ => None,
        }
    }

    /// The value that `bytes` spell, if there are as many as the type has.
    pub fn decode(self, bytes: &[u8]) -> Option<Value> {
        if self.size().is_some_and(|size| size != bytes.len()) {
            return None;
        }
        Some(match self {
            Self::Boolean | Self::Signed(_) | Self::Unsigned(_) => {
                let negative = matches!(self, Self::Signed(_)) && *bytes.last()? >= 0x80;
                let mut wide = [if negative { 0xFF } else { 0 }; 16];
                wide.get_mut(..bytes.len())?.copy_from_slice(bytes);
                Value::Integer(i128::from_le_bytes(wide))
            }
            Self::Real32 => Value::Real(f32::from_le_bytes(bytes.try_into().ok()?).into()),
            Self::Real64 => Value::Real(f64::from_le_bytes(bytes.try_into().ok()?)),
            _ => Value::Bytes(bytes.to_vec()),
        })
    }

    /// The bytes of `value`, if it is of this type and fits.
    pub fn encode(self, value: &Value) -> Option<Vec<u8>> {
        match (self, value) {
            (Self::Real32 | Self::Real64, Value::Integer(number)) => {
                self.encode(&Value::Real(*number as f64))
            }
            (Self::Real32, Value::Real(number)) => Some((*number as f32).to_le_bytes().to_vec()),
            (Self::Real64, Value::Real(number)) => Some(number.to_le_bytes().to_vec()),
            (_, Value::Integer(number)) if self.range()?.contains(number) => {
                Some(number.to_le_bytes().get(..self.size()?)?.to_vec())
            }
            (_, Value::Bytes(bytes)) if self.size().is_none_or(|size| size == bytes.len()) => {
                Some(bytes.clone())
            }
            _ => None,
        }
    }
}

impl FromStr for DataType {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = TYPES.iter().find(|row| row.2.eq_ignore_ascii_case(text));
        let cause = "use u8 to u64, i8 to i64, bool, f32, f64, string or bytes";
        found.map(|row| row.0).ok_or_else(|| ParseError::new(text, "a data type", cause))
    }
}

canrig_input::yaml_scalar!(DataType, "a data type such as u16");

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(TYPES.iter().find(|row| row.0 == *self).map_or("?", |row| row.2))
    }
}

/// A value of any data type.
#[derive(Debug, Clone, PartialEq, PartialOrd)]
pub enum Value {
    /// A whole number or a boolean.
    Integer(i128),
    /// A floating-point number.
    Real(f64),
    /// Text or bytes.
    Bytes(Vec<u8>),
}

impl Value {
    /// The whole number, if it is one.
    pub fn as_integer(&self) -> Option<i128> {
        match self {
            Self::Integer(number) => Some(*number),
            _ => None,
        }
    }
}

/// Numbers in decimal, printable text in quotes, other bytes in hex.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Bytes(bytes) if bytes.iter().all(|byte| matches!(byte, b' '..=b'~')) => {
                write!(f, "\"{}\"", String::from_utf8_lossy(bytes))
            }
            Self::Bytes(bytes) => bytes.iter().try_for_each(|byte| write!(f, "{byte:02X}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_little_endian_twos_complement() {
        assert_eq!(DataType::Signed(2).encode(&Value::Integer(-1200)).unwrap(), [0x50, 0xFB]);
        assert_eq!(DataType::Signed(3).decode(&[0xFE, 0xFF, 0xFF]), Some(Value::Integer(-2)));
        assert_eq!(DataType::Unsigned(8).decode(&[0xFF; 8]), Some(Value::Integer(u64::MAX.into())));
        assert_eq!(DataType::Real32.encode(&Value::Integer(1)).unwrap(), [0, 0, 0x80, 0x3F]);
    }

    #[test]
    fn what_does_not_fit_is_refused() {
        assert_eq!(DataType::Unsigned(1).encode(&Value::Integer(256)), None);
        assert_eq!(DataType::Unsigned(2).encode(&Value::Integer(-1)), None);
        assert_eq!(DataType::Unsigned(2).decode(&[1]), None);
    }
}
