//! Where the mapped entries stand in the data of a PDO.

use super::Mapping;
use crate::od::Address;

/// The place of one mapped entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PdoField {
    /// The mapped entry.
    pub address: Address,
    /// Its first bit, counted from the lowest bit of byte 0.
    pub offset: u32,
    /// Its length.
    pub bits: u8,
}

impl PdoField {
    /// The highest value that it holds.
    #[inline]
    pub const fn max(self) -> u64 {
        u64::MAX.unbounded_shr(u64::BITS.saturating_sub(self.bits as u32))
    }

    /// Its bits within [`Frame::word`](crate::Frame::word). Bits beyond 8 bytes are left out.
    #[inline]
    pub const fn mask(self) -> u64 {
        self.max().unbounded_shl(self.offset)
    }

    /// Its value in a frame's word.
    #[inline]
    pub const fn extract(self, word: u64) -> u64 {
        word.unbounded_shr(self.offset) & self.max()
    }

    /// A frame's word with the low bits of `value` in this field.
    #[inline]
    pub const fn insert(self, word: u64, value: u64) -> u64 {
        word & !self.mask() | value.unbounded_shl(self.offset) & self.mask()
    }

    /// Whether it lies wholly within `length` bytes.
    #[inline]
    pub const fn fits(self, length: usize) -> bool {
        self.offset as usize + self.bits as usize <= 8 * length
    }

    /// Its value in a frame's data, unless the data are too short.
    #[inline]
    pub fn get(self, data: &[u8]) -> Option<u64> {
        self.fits(data.len()).then(|| self.extract(word_of(data)))
    }

    /// Writes the low bits of `value` to a frame's data, as far as the data reach.
    pub fn set(self, data: &mut [u8], value: u64) {
        let bytes = self.insert(word_of(data), value).to_le_bytes();
        data.iter_mut().zip(bytes).for_each(|(old, new)| *old = new);
    }
}

fn word_of(data: &[u8]) -> u64 {
    data.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte))
}

/// A view of a PDO's mapping entries, in order, as fields.
#[derive(Debug, Clone, Copy)]
pub struct PdoLayout<'a>(pub &'a [Mapping]);

impl PdoLayout<'_> {
    /// The most entries that a mapping has.
    pub const MAX_ENTRIES: u8 = 64;

    /// The number of entries that sub-index 0 of a mapping gives. A higher value than 64 is
    /// reserved or marks a multiplexed PDO, whose entries do not tell what it carries.
    pub fn entry_count(value: u32) -> Option<u8> {
        (value <= Self::MAX_ENTRIES.into()).then_some(value as u8)
    }

    /// Every field, dummies too.
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = PdoField> {
        self.0.iter().scan(0, |end, &Mapping { address, bits }| {
            let offset = *end;
            *end += u32::from(bits);
            Some(PdoField { address, offset, bits })
        })
    }

    /// The first field that holds `address`.
    pub fn field(self, address: Address) -> Option<PdoField> {
        self.fields().find(|field| field.address == address)
    }

    /// The length in bits. A wrong mapping may have more than 64.
    pub fn bits(self) -> u32 {
        self.0.iter().map(|entry| u32::from(entry.bits)).sum()
    }

    /// The length in bytes.
    pub fn length(self) -> usize {
        self.bits().div_ceil(8) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_follow_each_other_from_the_lowest_bit() {
        let entries = [0x0005_0004, 0x6041_0010, 0x6064_0040].map(Mapping::parse);
        let [_, status, beyond] = PdoLayout(&entries).fields().collect::<Vec<_>>()[..] else {
            panic!("three fields");
        };
        let mut data = [0xFF; 3];
        status.set(&mut data, 0x1_0637);
        assert_eq!(data, [0x7F, 0x63, 0xF0]);
        assert_eq!(status.get(&data), Some(0x0637));
        assert_eq!(status.get(&data[..2]), None);
        assert_eq!(beyond.get(&[0; 8]), None);
        assert_eq!(PdoLayout(&entries).length(), 11);
    }
}
