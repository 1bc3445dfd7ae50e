//! Frames with wildcards.

use std::fmt;
use std::str::FromStr;

use crate::{CanId, Frame, ParseError};

/// A frame in which `?` is any hex digit and a final `*` is any remaining bytes.
///
/// `704#*` matches data frames only; `704#R?` and `704#R*` match any remote request.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// The frame with zeros for the wildcards.
    fixed: Frame,
    id_mask: u32,
    data_mask: u64,
    open_ended: bool,
}

impl Pattern {
    /// `???#*`.
    pub const ANY_STANDARD: Self = Self::any_like(CanId::standard(0), u32::MAX << 12);
    /// `????????#*`.
    pub const ANY_EXTENDED: Self = Self::any_like(CanId::extended(0), 0);

    const fn any_like(id: CanId, id_mask: u32) -> Self {
        Self { fixed: Frame::from_word(id, 0, 0), id_mask, data_mask: 0, open_ended: true }
    }

    /// Matches this frame alone.
    pub fn exactly(frame: Frame) -> Self {
        let data_mask = Frame::from_word(frame.id(), u64::MAX, frame.data().len() as u8).word();
        Self { fixed: frame, id_mask: u32::MAX, data_mask, open_ended: false }
    }

    /// Matches every data frame with this identifier.
    pub fn any_data(id: CanId) -> Self {
        Self { open_ended: true, ..Self::exactly(Frame::with(id, [])) }
    }

    /// Whether `frame` fits.
    #[inline]
    pub fn matches(&self, frame: &Frame) -> bool {
        let fixed = &self.fixed;
        self.matches_id(frame.id())
            && frame.is_remote() == fixed.is_remote()
            && frame.word() & self.data_mask == fixed.word()
            && (frame.dlc() == fixed.dlc() || self.open_ended && frame.dlc() > fixed.dlc())
    }

    /// Whether `frame` would fit but for its length.
    pub fn misses_by_length(&self, frame: &Frame) -> bool {
        let shared = self.data_mask & Self::exactly(*frame).data_mask;
        self.matches_id(frame.id())
            && frame.is_remote() == self.fixed.is_remote()
            && (frame.word() ^ self.fixed.word()) & shared == 0
            && !self.matches(frame)
    }

    /// Whether the identifier fits, whatever the data.
    #[inline]
    pub fn matches_id(&self, id: CanId) -> bool {
        let fixed = self.fixed.id();
        id.value() & self.id_mask == fixed.value() && id.is_extended() == fixed.is_extended()
    }

    /// The identifier, if it has no wildcard.
    pub fn id(&self) -> Option<CanId> {
        (self.id_mask == u32::MAX).then_some(self.fixed.id())
    }

    /// The frame, if there is no wildcard.
    pub fn as_frame(&self) -> Option<Frame> {
        (*self == Self::exactly(self.fixed)).then_some(self.fixed)
    }

    /// `frame` rewritten to fit: wildcards keep what it had, and all else is replaced.
    pub fn overlay(&self, frame: &Frame) -> Frame {
        let fixed = &self.fixed;
        let value = frame.id().value() & !self.id_mask | fixed.id().value();
        let id = match fixed.id().is_extended() {
            true => CanId::extended(value),
            false => CanId::standard(value as u16),
        };
        let length = if self.open_ended { frame.dlc().max(fixed.dlc()) } else { fixed.dlc() };
        if fixed.is_remote() {
            return Frame::remote(id, length);
        }
        Frame::from_word(id, frame.word() & !self.data_mask | fixed.word(), length)
    }
}

/// The value and the mask of hex digits and `?`, most significant first.
fn nibbles(digits: &str) -> Result<(u32, u32), &'static str> {
    digits.chars().try_fold((0, u32::MAX), |(value, mask), digit| match digit.to_digit(16) {
        Some(nibble) => Ok((value << 4 | nibble, mask << 4 | 15)),
        None if digit == '?' => Ok((value << 4, mask << 4)),
        None => Err("it holds something other than hex digits"),
    })
}

pub(crate) fn parse(text: &str) -> Result<Pattern, &'static str> {
    let (id, body) =
        text.trim().split_once('#').ok_or("write it as ID#DATA, for example 604#4000")?;
    if !text.is_ascii() {
        return Err("it holds something other than hex digits");
    }
    if id.len() != 3 && id.len() != 8 {
        return Err("the identifier needs 3 hex digits, or 8 if it is extended");
    }
    let (value, id_mask) = nibbles(id)?;
    let id = CanId::new(value, id.len() == 8)
        .ok_or("the identifier is above 7FF, or 1FFFFFFF if extended")?;
    if body.starts_with('#') {
        return Err("CAN FD is not supported");
    }
    if let Some(length) = body.strip_prefix(['R', 'r']) {
        let (length, open_ended) = match length.as_bytes() {
            [] => (0, false),
            [b'?' | b'*'] => (0, true),
            [digit @ b'0'..=b'8'] => (digit - b'0', false),
            _ => return Err("a remote frame asks for 0 to 8 bytes"),
        };
        return Ok(Pattern { fixed: Frame::remote(id, length), id_mask, data_mask: 0, open_ended });
    }
    let open_ended = body.ends_with('*');
    let mut word = 0;
    let mut data_mask = 0;
    let mut length = 0;
    for group in body.strip_suffix('*').unwrap_or(body).split(['.', ' ']) {
        for start in (0..group.len()).step_by(2) {
            let (byte, mask) =
                nibbles(group.get(start..start + 2).ok_or("each byte needs two hex digits")?)?;
            if length == 8 {
                return Err("a frame holds at most 8 bytes");
            }
            word |= u64::from(byte) << (8 * length);
            data_mask |= u64::from(mask & 0xFF) << (8 * length);
            length += 1;
        }
    }
    Ok(Pattern { fixed: Frame::from_word(id, word, length), id_mask, data_mask, open_ended })
}

impl FromStr for Pattern {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse(text).map_err(|cause| ParseError::new(text, "a frame pattern", cause))
    }
}

canrig_input::yaml_scalar!(Pattern, "a frame pattern such as \"584#4B41600027??*\"");

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.fixed.write_text(&mut text);
        let digits = if self.fixed.id().is_extended() { 8 } else { 3 };
        let (id, body) = text.split_at_mut(digits);
        for (place, digit) in id.iter_mut().rev().enumerate() {
            if self.id_mask >> (4 * place) & 15 == 0 {
                *digit = b'?';
            }
        }
        for (place, digit) in body[1..].iter_mut().enumerate() {
            if !self.fixed.is_remote() && self.data_mask >> (4 * (place ^ 1)) & 15 == 0 {
                *digit = b'?';
            }
        }
        text.extend(self.open_ended.then_some(b'*'));
        f.pad(&String::from_utf8_lossy(&text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("584#60161001*", "584#6016100100000000", true)]
    #[case("584#60161001*", "584#60161001", true)]
    #[case("584#60161000*", "584#601610", false)]
    #[case("584#60", "584#6000", false)]
    #[case("58?#?B", "58F#4B", true)]
    #[case("58?#?B", "58F#4A", false)]
    #[case("584#????", "584#00", false)]
    #[case("704#*", "704#", true)]
    #[case("704#*", "704#R1", false)]
    #[case("704#*", "00000704#00", false)]
    #[case("704#R*", "704#R1", true)]
    #[case("704#R1", "704#R", false)]
    fn matching(#[case] pattern: &str, #[case] frame: &str, #[case] fits: bool) {
        let parsed: Pattern = pattern.parse().unwrap();
        assert_eq!(parsed.matches(&frame.parse().unwrap()), fits);
        assert_eq!(parsed.to_string(), pattern);
    }

    #[rstest]
    #[case("???#0?*", "204#0F00B004")]
    #[case("205#????", "205#1F00")]
    #[case("204#??????????FF", "204#1F00B00400FF")]
    fn an_overlay_keeps_what_its_wildcards_cover(#[case] pattern: &str, #[case] result: &str) {
        let altered = pattern.parse::<Pattern>().unwrap().overlay(&"204#1F00B004".parse().unwrap());
        assert_eq!(altered.to_string(), result);
    }
}
