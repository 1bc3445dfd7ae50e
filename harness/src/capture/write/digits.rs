//! Numbers as text, without the cost of `fmt`.

use canrig_wire::Instant;

use crate::capture::calendar::SECOND;

/// Appends `value` with leading zeros up to `width` digits.
#[inline]
pub(super) fn decimal(out: &mut Vec<u8>, mut value: u64, width: usize) {
    let mut text = [b'0'; 20];
    let mut start = text.len();
    while value > 0 {
        start -= 1;
        text[start] = b'0' + (value % 10) as u8;
        value /= 10;
    }
    out.extend_from_slice(&text[start.min(text.len() - width)..]);
}

/// Appends seconds with six decimals, which is all that most readers take.
#[inline]
pub(super) fn seconds(out: &mut Vec<u8>, time: Instant) {
    let micros = time.as_nanos().saturating_add(500) / 1000;
    decimal(out, micros / (SECOND / 1000), 1);
    out.push(b'.');
    decimal(out, micros % (SECOND / 1000), 6);
}

/// Appends two hex digits for each byte, with `before` in front of each.
#[inline]
pub(super) fn hex(out: &mut Vec<u8>, bytes: &[u8], before: &[u8]) {
    for byte in bytes {
        out.extend_from_slice(before);
        out.extend([byte >> 4, byte & 15].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]));
    }
}
