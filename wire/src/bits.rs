//! A frame as bits on the wire (ISO 11898-1): its length, its priority, where two frames differ.

use crate::Frame;

/// Recessive bits between frames.
pub const INTERMISSION: u32 = 3;
const CRC_BITS: u32 = 15;
/// The CRC delimiter, the acknowledge slot and delimiter, and the end of frame.
const TAIL: u32 = 10;
/// The acknowledge delimiter and the end of frame.
const AFTER_ACK_SLOT: u32 = 8;

/// Bits from the start of frame to the last end-of-frame bit, with stuff bits.
#[inline]
pub fn length(frame: &Frame) -> u32 {
    let (header, header_bits) = header(frame);
    let header_bytes = header_bits.div_ceil(8);
    // The tables take whole bytes, so the header is padded in front: with zeros, which do not
    // change the CRC, and for the stuffing with alternating bits, which add no stuff bit.
    let padded = header | 0x55 << header_bits;
    let mut crc = 0;
    let mut stuffer = Stuffer::default();
    for place in (0..header_bytes).rev() {
        crc = crc_step(crc, (header >> (8 * place)) as u8);
        stuffer.push((padded >> (8 * place)) as u8);
    }
    for byte in frame.data() {
        crc = crc_step(crc, *byte);
        stuffer.push(*byte);
    }
    // The sixteenth bit differs from the fifteenth, so it cannot finish a run.
    let [high, low] = (crc << 1 | !crc & 1).to_be_bytes();
    stuffer.push(high);
    stuffer.push(low);
    header_bits + 8 * frame.data().len() as u32 + CRC_BITS + stuffer.inserted + TAIL
}

/// Bits from the start of frame up to and including the acknowledge slot.
pub fn through_ack_slot(frame: &Frame) -> u32 {
    length(frame) - AFTER_ACK_SLOT
}

/// The arbitration field as a number: the lowest wins the bus.
#[inline]
pub fn priority(frame: &Frame) -> u32 {
    let id = frame.id().value();
    let remote = u32::from(frame.is_remote());
    match frame.id().is_extended() {
        // The base identifier, the recessive SRR and IDE bits, the extension, and RTR.
        true => (id >> 18) << 21 | 0b11 << 19 | (id & 0x3_FFFF) << 1 | remote,
        false => id << 21 | remote << 20,
    }
}

/// How many bits are on the wire, stuff bits included, when `a` and `b` first differ.
pub fn through_first_difference(a: &Frame, b: &Frame) -> Option<u32> {
    let mut count = 0;
    let mut run = BitRun::default();
    for (ours, theirs) in plain_bits(a).zip(plain_bits(b)) {
        count += 1;
        if ours != theirs {
            return Some(count);
        }
        count += u32::from(run.push(ours));
    }
    None
}

/// Whether `a` is dominant at the first bit in which it differs from `b`.
pub fn dominates(a: &Frame, b: &Frame) -> bool {
    plain_bits(a).lt(plain_bits(b))
}

/// The bits from the start of frame to the end of the data, before stuffing.
fn plain_bits(frame: &Frame) -> impl Iterator<Item = bool> {
    let (header, header_bits) = header(frame);
    let data =
        frame.data().iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 != 0));
    (0..header_bits).rev().map(move |bit| header >> bit & 1 != 0).chain(data)
}

/// The start of frame, the arbitration field and the control field, and how many bits they are.
#[inline]
fn header(frame: &Frame) -> (u64, u32) {
    let arbitration = u64::from(priority(frame));
    let dlc = u64::from(frame.dlc());
    match frame.id().is_extended() {
        true => (arbitration << 6 | dlc, 39),
        false => (arbitration >> 14 | dlc, 19),
    }
}

#[inline]
fn crc_step(crc: u16, byte: u8) -> u16 {
    (crc << 8 ^ CRC_TABLE[usize::from((crc >> 7) as u8 ^ byte)]) & 0x7FFF
}

static CRC_TABLE: [u16; 256] = {
    const POLYNOMIAL: u16 = 0x4599;
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let mut crc = (byte as u16) << 7;
        let mut bit = 0;
        while bit < 8 {
            crc = crc << 1 ^ if crc & 0x4000 != 0 { POLYNOMIAL } else { 0 };
            bit += 1;
        }
        table[byte] = crc & 0x7FFF;
        byte += 1;
    }
    table
};

/// The equal bits seen last: their level in bit 3 and their number below it.
#[derive(Clone, Copy, Default)]
struct BitRun(u8);

impl BitRun {
    /// Takes a bit and says whether a stuff bit follows it.
    const fn push(&mut self, bit: bool) -> bool {
        let level = (bit as u8) << 3;
        let count = if self.0 & 8 == level { (self.0 & 7) + 1 } else { 1 };
        self.0 = if count >= 5 { (level ^ 8) | 1 } else { level | count };
        count >= 5
    }
}

#[derive(Default)]
struct Stuffer {
    run: BitRun,
    inserted: u32,
}

impl Stuffer {
    #[inline]
    fn push(&mut self, byte: u8) {
        let entry = STUFF_TABLE[usize::from(self.run.0 & 15)][usize::from(byte)];
        self.run = BitRun(entry & 15);
        self.inserted += u32::from(entry >> 4);
    }
}

/// For a run and a byte: the stuff bits inserted in the high nibble, the new run in the low one.
static STUFF_TABLE: [[u8; 256]; 16] = {
    let mut table = [[0; 256]; 16];
    let mut entry = 0;
    while entry < 16 * 256 {
        let mut run = BitRun((entry / 256) as u8);
        let mut inserted = 0;
        let mut bit = 8;
        while bit > 0 {
            bit -= 1;
            inserted += run.push(entry >> bit & 1 != 0) as u8;
        }
        table[entry / 256][entry % 256] = inserted << 4 | run.0;
        entry += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crc_has_the_published_check_value_of_crc_15_can() {
        assert_eq!(b"123456789".iter().fold(0, |crc, byte| crc_step(crc, *byte)), 0x059E);
    }
}
