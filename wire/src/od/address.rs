//! Where an entry stands in the dictionary.

use std::fmt;
use std::str::FromStr;

use canrig_input::hex;

use crate::ParseError;

/// An index and a sub-index, written in hex as `6046:02`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Address {
    /// The object.
    pub index: u16,
    /// The entry within it.
    pub sub: u8,
}

impl Address {
    /// The entry `sub` of the object `index`.
    pub const fn new(index: u16, sub: u8) -> Self {
        Self { index, sub }
    }

    /// Another entry of the same object.
    pub const fn with_sub(self, sub: u8) -> Self {
        Self::new(self.index, sub)
    }
}

/// Takes `6040`, `0x6040`, `6046:2`, `6046/02` and `6046sub2`. Both parts are always hex.
impl FromStr for Address {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let lower = text.to_ascii_lowercase();
        let parts = lower.split_once([':', '/']).or_else(|| lower.split_once("sub"));
        let (index, sub) = parts.unwrap_or((&lower, "0"));
        let hex = |part: &str, digits: std::ops::RangeInclusive<usize>| {
            let part = part.trim();
            let part = part.strip_prefix("0x").or(part.strip_prefix("16#")).unwrap_or(part);
            if digits.contains(&part.len()) { hex::number::<u16>(part) } else { None }
        };
        let address = || Some(Self::new(hex(index, 4..=4)?, hex(sub, 1..=2)? as u8));
        let help = "write it in hex as 6040 or 6046:02";
        address().ok_or_else(|| ParseError::new(text, "an object address", help))
    }
}

canrig_input::yaml_scalar!(Address, "an object address such as \"6046:02\"");

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:04X}:{:02X}", self.index, self.sub))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_parts_are_hex_in_every_spelling() {
        for text in ["2029:16", "0x2029:0x16", "16#2029/16", "2029SUB16"] {
            assert_eq!(text.parse(), Ok(Address::new(0x2029, 0x16)), "{text}");
        }
        for text in ["ACC", "60400", "6040:100", "+604", "6040:"] {
            assert!(text.parse::<Address>().is_err(), "{text}");
        }
    }
}
