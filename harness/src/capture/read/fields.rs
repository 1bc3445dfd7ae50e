//! Numbers, times and bytes in the lines of text formats.

use canrig_wire::{Bitrate, CanId, ErrorFrame, Frame};

use super::Flaw;
use crate::capture::calendar::{self, SECOND};
use crate::capture::{Content, Direction};

pub(super) const BAD_TIME: Flaw = "the time is not readable";
pub(super) const BAD_ID: Flaw = "the identifier is not readable";
pub(super) const BAD_LENGTH: Flaw = "the length is not readable";
pub(super) const BAD_DATA: Flaw = "the data is not whole bytes";
pub(super) const NO_CAN_XL: Flaw = "CAN XL is not supported";
pub(super) const WRONG_LENGTH: Flaw = "the data does not have the stated length";

/// The value of each hex digit, and 0xFF for all else.
pub(super) static DIGITS: [u8; 256] = {
    let mut table = [0xFF; 256];
    let mut byte = 0;
    while byte < 256 {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            table[byte] = digit as u8;
        }
        byte += 1;
    }
    table
};

/// The words of a line.
#[derive(Clone)]
pub(super) struct Words<'a>(pub(super) &'a [u8]);

impl<'a> Words<'a> {
    /// The next word; it is empty at the end of the line.
    #[inline]
    pub(super) fn word(&mut self) -> &'a [u8] {
        let text = self.0.trim_ascii_start();
        let end = text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len());
        self.0 = &text[end..];
        &text[..end]
    }

    #[inline]
    pub(super) fn peek(&self) -> &'a [u8] {
        self.clone().word()
    }

    /// Passes the next word if `read` accepts it, and gives what `read` made of it.
    #[inline]
    pub(super) fn take<T>(&mut self, read: impl FnOnce(&'a [u8]) -> Option<T>) -> Option<T> {
        let mut rest = self.clone();
        let value = read(rest.word())?;
        *self = rest;
        Some(value)
    }

    /// Passes the next word if it is `expected`, in any letter case.
    pub(super) fn skip(&mut self, expected: &str) -> bool {
        self.take(|word| is(word, expected).then_some(())).is_some()
    }

    /// The next `count` words as bytes.
    #[inline]
    pub(super) fn bytes(
        &mut self,
        count: usize,
        read: impl Fn(&[u8]) -> Option<u8>,
    ) -> Result<Data, Flaw> {
        let mut data = Data::default();
        for _ in 0..count {
            let word = self.word();
            data.push(read(word).ok_or(if word.is_empty() { WRONG_LENGTH } else { BAD_DATA })?)?;
        }
        Ok(data)
    }
}

/// The bytes of a frame of any kind.
pub(super) struct Data {
    bytes: [u8; 64],
    length: usize,
}

impl Default for Data {
    #[inline]
    fn default() -> Self {
        Self { bytes: [0; 64], length: 0 }
    }
}

impl Data {
    pub(super) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    #[inline]
    pub(super) fn push(&mut self, byte: u8) -> Result<(), Flaw> {
        *self.bytes.get_mut(self.length).ok_or("there are more than 64 bytes of data")? = byte;
        self.length += 1;
        Ok(())
    }

    /// Adds the bytes of unbroken hex digits.
    pub(super) fn push_hex(&mut self, digits: &[u8]) -> Result<(), Flaw> {
        digits.chunks(2).try_for_each(|pair| self.push(hex_byte(pair).ok_or(BAD_DATA)?))
    }

    #[inline]
    pub(super) fn get(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    pub(super) fn reverse(&mut self) {
        self.bytes[..self.length].reverse();
    }
}

/// An identifier field: that of a frame, or SocketCAN's mark of an error frame.
#[derive(Clone, Copy)]
pub(super) enum Identifier {
    Frame(CanId),
    Error(u32),
}

impl Identifier {
    /// More than `standard_digits` digits, or a value past 11 bits, make it extended.
    #[inline]
    pub(super) fn parse(digits: &[u8], standard_digits: usize) -> Result<Self, Flaw> {
        match hex(digits).ok_or(BAD_ID)? {
            value if value >> 29 == 1 => Ok(Self::Error(value)),
            value => id(value, digits.len() > standard_digits).map(Self::Frame),
        }
    }

    #[inline]
    pub(super) fn with_data(self, data: &[u8]) -> Content {
        match self {
            Self::Frame(id) => data_frame(id, data),
            Self::Error(class) => Content::Error(ErrorFrame::new(class, data)),
        }
    }

    pub(super) fn of_frame(self) -> Result<CanId, Flaw> {
        match self {
            Self::Frame(id) => Ok(id),
            Self::Error(_) => Err(BAD_ID),
        }
    }
}

/// A value past 11 bits is extended whatever the file says.
#[inline]
pub(super) fn id(value: u32, extended: bool) -> Result<CanId, Flaw> {
    CanId::new(value, extended || value > 0x7FF).ok_or("the identifier has more than 29 bits")
}

/// More than 8 bytes make it a CAN FD frame.
#[inline]
pub(super) fn data_frame(id: CanId, data: &[u8]) -> Content {
    Frame::new(id, data).map_or_else(|| Content::fd(id, 0, data), Content::Frame)
}

pub(super) fn remote_frame(id: CanId, length: usize) -> Content {
    Content::Frame(Frame::remote(id, length.min(8) as u8))
}

#[inline]
pub(super) fn is(word: &[u8], expected: &str) -> bool {
    word.eq_ignore_ascii_case(expected.as_bytes())
}

pub(super) fn starts_with(text: &[u8], prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| is(start, prefix))
}

/// What follows the first `marker`, in any letter case.
pub(super) fn after<'a>(text: &'a [u8], marker: &str) -> Option<&'a [u8]> {
    let start = text.windows(marker.len()).position(|window| is(window, marker))?;
    Some(&text[start + marker.len()..])
}

#[inline]
pub(super) fn split_once(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let place = text.iter().position(|byte| *byte == separator)?;
    Some((&text[..place], &text[place + 1..]))
}

#[inline]
pub(super) fn direction(word: &[u8]) -> Option<Direction> {
    match word {
        [b'R' | b'r'] | [b'R' | b'r', b'X' | b'x'] => Some(Direction::Received),
        [b'T' | b't'] | [b'T' | b't', b'X' | b'x'] => Some(Direction::Sent),
        _ => None,
    }
}

#[inline]
pub(super) fn number(digits: &[u8], radix: u8) -> Option<u64> {
    digits.first()?;
    digits.iter().try_fold(0u64, |value, digit| {
        let digit = Some(DIGITS[usize::from(*digit)]).filter(|digit| *digit < radix)?;
        value.checked_mul(radix.into())?.checked_add(digit.into())
    })
}

#[inline]
pub(super) fn decimal(digits: &[u8]) -> Option<u64> {
    number(digits, 10)
}

#[inline]
pub(super) fn hex(digits: &[u8]) -> Option<u32> {
    number(digits, 16)?.try_into().ok()
}

/// Exactly two hex digits, so that a cut-off byte is noticed.
#[inline]
pub(super) fn hex_byte(pair: &[u8]) -> Option<u8> {
    let [high, low] = <[u8; 2]>::try_from(pair).ok()?.map(|digit| DIGITS[usize::from(digit)]);
    (high | low < 16).then_some(high << 4 | low)
}

pub(super) fn without_0x(word: &[u8]) -> &[u8] {
    word.strip_prefix(b"0x").or(word.strip_prefix(b"0X")).unwrap_or(word)
}

/// A decimal number with a point or a comma, and perhaps an exponent, times `unit` nanoseconds.
pub(super) fn scaled(text: &[u8], unit: u64) -> Option<u64> {
    let (text, exponent) = match text.iter().position(|byte| matches!(byte, b'e' | b'E')) {
        Some(at) => (&text[..at], str::from_utf8(&text[at + 1..]).ok()?.parse::<i8>().ok()?),
        None => (text, 0),
    };
    let point = text.iter().position(|byte| matches!(byte, b'.' | b','));
    let (whole, fraction) = point.map_or((text, &[][..]), |at| (&text[..at], &text[at + 1..]));
    let fraction = &fraction[..fraction.len().min(18)];
    let part = |digits: &[u8]| if digits.is_empty() { Some(0) } else { decimal(digits) };
    whole.first().or(fraction.first())?;
    let digits = u128::from(part(whole)?) * 10u128.pow(fraction.len() as u32);
    let product = (digits + u128::from(part(fraction)?)).checked_mul(unit.into())?;
    let shift = i32::from(exponent) - fraction.len() as i32;
    let power = 10u128.checked_pow(shift.unsigned_abs())?;
    let nanos = if shift < 0 {
        product.checked_add(power / 2)? / power
    } else {
        product.checked_mul(power)?
    };
    nanos.try_into().ok()
}

/// `hh:mm:ss.fff` or `mm:ss.fff`, in nanoseconds.
pub(super) fn clock(text: &[u8]) -> Option<u64> {
    let mut parts = text.rsplitn(3, |byte| *byte == b':');
    let seconds = scaled(parts.next()?, SECOND)?;
    let minutes = decimal(parts.next()?)?;
    let hours = parts.next().map_or(Some(0), decimal)?;
    hours.checked_mul(60)?.checked_add(minutes)?.checked_mul(60 * SECOND)?.checked_add(seconds)
}

/// `yyyy-mm-dd hh:mm:ss.fff`, in nanoseconds since 1970.
pub(super) fn date_and_clock(text: &[u8]) -> Option<u64> {
    let (date, time) = split_once(text, b' ').or_else(|| split_once(text, b'T'))?;
    let mut parts = date.splitn(3, |byte| matches!(byte, b'-' | b'/')).map(decimal);
    let midnight = calendar::midnight(parts.next()??, parts.next()??, parts.next()??)?;
    midnight.checked_add(clock(time.strip_suffix(b"Z").unwrap_or(time).trim_ascii())?)
}

/// The first rate such as `500 kbit/s` or `1 MBit/s` in a header line.
pub(super) fn bitrate(line: &[u8]) -> Option<Bitrate> {
    let before = &line[..line.len() - after(line, "bit/s")?.len() - "bit/s".len()];
    let (prefix, number) = before.split_last()?;
    let number = number.trim_ascii_end().rsplit(|byte| b" :\t".contains(byte)).next()?;
    format!("{}{}", str::from_utf8(number).ok()?, char::from(*prefix)).parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_exact_in_every_spelling() {
        let seconds = |text: &str| scaled(text.as_bytes(), SECOND);
        assert_eq!(seconds("1754539198.238103"), Some(1_754_539_198_238_103_000));
        assert_eq!(seconds("0,5"), Some(500_000_000));
        assert_eq!(seconds("1e-05"), Some(10_000));
        assert_eq!(seconds("0.29999999999999999"), Some(300_000_000));
        for bad in ["", ".", "-1", "1.2.3", "99999999999999999999", "1e99", "1e-99", "1x"] {
            assert_eq!(seconds(bad), None, "{bad}");
        }
        assert_eq!(clock(b"01:30:31.999"), Some(5_431_999_000_000));
        assert_eq!(date_and_clock(b"2015-07-10 06:17:32.25"), Some(1_436_509_052_250_000_000));
    }
}
