//! Classical CAN frames, and their `cansend` spelling.

use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;

use crate::ParseError;

/// An 11-bit or 29-bit identifier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CanId(u32);

impl CanId {
    const EXTENDED: u32 = 1 << 31;

    /// The standard identifier in the low 11 bits of `value`.
    #[inline]
    pub const fn standard(value: u16) -> Self {
        Self(value as u32 & 0x7FF)
    }

    /// The extended identifier in the low 29 bits of `value`.
    #[inline]
    pub const fn extended(value: u32) -> Self {
        Self(value & 0x1FFF_FFFF | Self::EXTENDED)
    }

    /// The identifier `value`, if it fits the format.
    #[inline]
    pub fn new(value: u32, extended: bool) -> Option<Self> {
        let id = if extended { Self::extended(value) } else { Self::standard(value as u16) };
        (id.value() == value).then_some(id)
    }

    /// The number, without the format.
    #[inline]
    pub const fn value(self) -> u32 {
        self.0 & !Self::EXTENDED
    }

    /// Whether it has 29 bits.
    #[inline]
    pub const fn is_extended(self) -> bool {
        self.0 & Self::EXTENDED != 0
    }

    /// The number, if it has 11 bits.
    #[inline]
    pub const fn as_standard(self) -> Option<u16> {
        if self.is_extended() { None } else { Some(self.0 as u16) }
    }

    const fn digits(self) -> usize {
        if self.is_extended() { 8 } else { 3 }
    }
}

/// A data or remote frame.
// Two whole words are passed in registers. Separate small fields make each copy slow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    /// The bytes in their order, and zero past the length so that equal frames compare equal.
    bytes: u64,
    /// The identifier, with the length above it and then the remote flag.
    head: NonZeroU64,
}

impl Frame {
    const REMOTE: u64 = 1 << 40;
    /// Keeps `head` from being zero, so that an `Option` costs nothing.
    const PRESENT: u64 = 1 << 63;

    #[inline]
    const fn assemble(id: CanId, word: u64, length: u8, flags: u64) -> Self {
        let head = Self::PRESENT | flags | (length as u64) << 32 | id.0 as u64;
        Self { bytes: word.to_le(), head: NonZeroU64::new(head).expect("`PRESENT` is set") }
    }

    /// A data frame, if there are at most 8 bytes.
    #[inline]
    pub fn new(id: CanId, data: &[u8]) -> Option<Self> {
        let mut bytes = [0; 8];
        bytes.get_mut(..data.len())?.copy_from_slice(data);
        Some(Self::assemble(id, u64::from_le_bytes(bytes), data.len() as u8, 0))
    }

    /// A data frame of a length that the compiler checks.
    #[inline]
    pub fn with<const N: usize>(id: CanId, data: [u8; N]) -> Self {
        const { assert!(N <= 8) };
        let mut bytes = [0; 8];
        bytes[..N].copy_from_slice(&data);
        Self::assemble(id, u64::from_le_bytes(bytes), N as u8, 0)
    }

    /// A data frame of the low `length` bytes (8 at most) of a little-endian word.
    #[inline]
    pub const fn from_word(id: CanId, word: u64, length: u8) -> Self {
        match length {
            0..8 => Self::assemble(id, word & ((1 << (8 * length)) - 1), length, 0),
            _ => Self::assemble(id, word, 8, 0),
        }
    }

    /// A remote frame that asks for `length` bytes (8 at most).
    pub fn remote(id: CanId, length: u8) -> Self {
        Self::assemble(id, 0, length.min(8), Self::REMOTE)
    }

    /// The identifier.
    #[inline]
    pub const fn id(&self) -> CanId {
        CanId(self.head.get() as u32)
    }

    /// The same frame under another identifier.
    pub const fn with_id(self, id: CanId) -> Self {
        Self::assemble(id, self.word(), self.dlc(), self.head.get() & Self::REMOTE)
    }

    /// The data; a remote frame has none.
    #[inline]
    pub fn data(&self) -> &[u8] {
        let length = if self.is_remote() { 0 } else { self.dlc().min(8) };
        &bytemuck::bytes_of(&self.bytes)[..usize::from(length)]
    }

    /// The data as a little-endian word, filled up with zeros.
    #[inline]
    pub const fn word(&self) -> u64 {
        u64::from_le(self.bytes)
    }

    /// The data length code.
    #[inline]
    pub const fn dlc(&self) -> u8 {
        (self.head.get() >> 32) as u8
    }

    /// Whether it is a remote request.
    #[inline]
    pub const fn is_remote(&self) -> bool {
        self.head.get() & Self::REMOTE != 0
    }

    /// Appends the `cansend` spelling, faster than `Display` does.
    #[inline]
    pub fn write_text(&self, out: &mut Vec<u8>) {
        let (text, length) = self.text();
        out.extend_from_slice(&text[..length]);
    }

    fn text(&self) -> ([u8; 25], usize) {
        let digit = |value: u32| b"0123456789ABCDEF"[value as usize & 15];
        let mut text = [b'#'; 25];
        let digits = self.id().digits();
        for (place, slot) in text[..digits].iter_mut().rev().enumerate() {
            *slot = digit(self.id().value() >> (4 * place));
        }
        let body = &mut text[digits + 1..];
        if self.is_remote() {
            body[..2].copy_from_slice(&[b'R', digit(self.dlc().into())]);
            return (text, digits + 2 + usize::from(self.dlc() > 0));
        }
        for (pair, byte) in body.chunks_exact_mut(2).zip(self.data()) {
            pair.copy_from_slice(&[digit(u32::from(byte >> 4)), digit(u32::from(*byte))]);
        }
        (text, digits + 1 + 2 * self.data().len())
    }
}

impl FromStr for Frame {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let error = |cause| ParseError::new(text, "a frame", cause);
        let pattern = crate::pattern::parse(text).map_err(error)?;
        pattern.as_frame().ok_or_else(|| error("only a pattern may hold `?` or `*`"))
    }
}

canrig_input::yaml_scalar!(Frame, "a frame such as \"604#4000100000000000\"");

impl fmt::Display for CanId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:01$X}", self.value(), self.digits())
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (text, length) = self.text();
        f.pad(&String::from_utf8_lossy(&text[..length]))
    }
}

impl fmt::Debug for CanId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cansend_spellings_round_trip() {
        for text in
            ["604#4000", "080#", "704#R1", "704#R", "1FFFFFFF#0102030405060708", "00000001#"]
        {
            assert_eq!(text.parse::<Frame>().unwrap().to_string(), text);
        }
        assert_eq!("60a#4b.00 01".parse::<Frame>().unwrap().to_string(), "60A#4B0001");
    }

    #[test]
    fn malformed_frames_are_refused() {
        let malformed = [
            "604",
            "800#",
            "64#00",
            "604#4",
            "604#000102030405060708",
            "604#R9",
            "604#4?",
            "604#*",
            "20000000#",
            "604##100",
            "é04#00",
            "604#4 0",
        ];
        for text in malformed {
            assert!(text.parse::<Frame>().is_err(), "{text}");
        }
    }
}
