//! The layouts that requests and responses share.

use crate::od::Address;

/// Up to seven bytes of data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Chunk {
    bytes: [u8; 7],
    length: u8,
}

impl Chunk {
    /// The first seven bytes of `data`, or all if there are fewer.
    pub fn new(data: &[u8]) -> Self {
        let length = data.len().min(7);
        let mut bytes = [0; 7];
        bytes[..length].copy_from_slice(&data[..length]);
        Self { bytes, length: length as u8 }
    }

    /// The data.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }

    fn after(self, command: u8) -> [u8; 8] {
        let mut frame = [command; 8];
        frame[1..].copy_from_slice(&self.bytes);
        frame
    }
}

/// How a transfer starts: bit 1 is expedited, bit 0 says the size is given, bits 2 and 3 count the
/// unused bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Initiate {
    /// The whole value, of 1 to 4 bytes.
    Expedited(Chunk),
    /// The whole value, with a size that only the dictionary knows.
    ExpeditedUnsized([u8; 4]),
    /// Segments follow, with this many bytes in all if it is given.
    Segmented(Option<u32>),
}

impl Initiate {
    /// The usual start for `data`. The expedited form cannot say "no bytes".
    pub fn for_data(data: &[u8]) -> Self {
        match data.len() {
            1..=4 => Self::Expedited(Chunk::new(data)),
            length => Self::Segmented(Some(length as u32)),
        }
    }

    pub(super) fn parse(frame: &[u8; 8]) -> Self {
        match frame[0] & 3 {
            3 => Self::Expedited(Chunk::new(&frame[4..8 - usize::from(frame[0] >> 2 & 3)])),
            2 => Self::ExpeditedUnsized(tail(frame).to_le_bytes()),
            sized => Self::Segmented((sized == 1).then(|| tail(frame))),
        }
    }

    pub(super) fn emit(self, kind: u8, address: Address) -> [u8; 8] {
        let (flags, tail) = match self {
            Self::Expedited(Chunk { bytes: [a, b, c, d, ..], length }) => {
                (3 | (4 - length.clamp(1, 4)) << 2, u32::from_le_bytes([a, b, c, d]))
            }
            Self::ExpeditedUnsized(bytes) => (2, u32::from_le_bytes(bytes)),
            Self::Segmented(size) => (size.is_some().into(), size.unwrap_or(0)),
        };
        addressed(kind | flags, address, tail)
    }
}

/// A segment: bit 4 toggles, bits 1 to 3 count the unused bytes, bit 0 marks the last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Segment {
    /// False in the first segment, and alternating from there.
    pub toggle: bool,
    /// The data.
    pub data: Chunk,
    /// Whether the transfer ends here.
    pub last: bool,
}

impl Segment {
    pub(super) fn parse(frame: &[u8; 8]) -> Self {
        let data = Chunk::new(&frame[1..8 - usize::from(frame[0] >> 1 & 7)]);
        Self { toggle: toggle(frame), data, last: frame[0] & 1 != 0 }
    }

    pub(super) fn emit(self) -> [u8; 8] {
        self.data
            .after(u8::from(self.toggle) << 4 | (7 - self.data.length) << 1 | u8::from(self.last))
    }
}

/// A segment of a block: bit 7 marks the last of the transfer, bits 0 to 6 count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BlockSegment {
    /// Its place in the block. An abort frame reads as place 0 with `last` set.
    pub sequence: u8,
    /// Seven bytes when parsed; [`BlockEnd`] says how many of the last segment's count.
    pub data: Chunk,
    /// Whether the data ends here.
    pub last: bool,
}

impl BlockSegment {
    /// Reads a frame in the middle of a block.
    pub fn parse(frame: &[u8; 8]) -> Self {
        let [command, data @ ..] = frame;
        Self { sequence: command & 0x7F, data: Chunk::new(data), last: command & 0x80 != 0 }
    }

    /// The frame's data.
    pub fn emit(self) -> [u8; 8] {
        self.data.after(u8::from(self.last) << 7 | self.sequence & 0x7F)
    }
}

/// The end of a block transfer: bits 2 to 4 count the unused bytes, bytes 1 and 2 hold the CRC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BlockEnd {
    /// Bytes of the last segment that are not data.
    pub unused: u8,
    /// The [`crc`] of the data, if both sides support it.
    pub crc: u16,
}

impl BlockEnd {
    /// The end of a transfer of `data`.
    pub fn for_data(data: &[u8], with_crc: bool) -> Self {
        let unused = data.len().div_ceil(7).max(1) * 7 - data.len();
        Self { unused: unused as u8, crc: if with_crc { crc(data) } else { 0 } }
    }

    pub(super) fn parse(frame: &[u8; 8]) -> Self {
        Self { unused: frame[0] >> 2 & 7, crc: u16::from_le_bytes([frame[1], frame[2]]) }
    }

    pub(super) fn emit(self) -> [u8; 8] {
        let [low, high] = self.crc.to_le_bytes();
        short(0xC1 | (self.unused & 7) << 2, low, high)
    }
}

/// The checksum of block transfers: x^16 + x^12 + x^5 + 1, starting from 0.
pub fn crc(data: &[u8]) -> u16 {
    data.iter().fold(0, |crc, byte| {
        (0..8).fold(crc ^ u16::from(*byte) << 8, |crc, _| {
            crc << 1 ^ if crc & 0x8000 != 0 { 0x1021 } else { 0 }
        })
    })
}

pub(super) fn toggle(frame: &[u8; 8]) -> bool {
    frame[0] & 0x10 != 0
}

/// Bit 2 of the frames that start a block transfer.
pub(super) fn supports_crc(frame: &[u8; 8]) -> bool {
    frame[0] & 4 != 0
}

/// The size in the frame with which the sender of blocks starts; bit 1 says that it is given.
pub(super) fn block_total(frame: &[u8; 8]) -> Option<u32> {
    (frame[0] & 2 != 0).then(|| tail(frame))
}

pub(super) fn offer_blocks(address: Address, crc: bool, size: Option<u32>) -> [u8; 8] {
    addressed(0xC0 | u8::from(crc) << 2 | u8::from(size.is_some()) << 1, address, size.unwrap_or(0))
}

pub(super) fn address(frame: &[u8; 8]) -> Address {
    Address::new(u16::from_le_bytes([frame[1], frame[2]]), frame[3])
}

pub(super) fn tail(frame: &[u8; 8]) -> u32 {
    (u64::from_le_bytes(*frame) >> 32) as u32
}

pub(super) fn addressed(command: u8, address: Address, tail: u32) -> [u8; 8] {
    let [low, high] = address.index.to_le_bytes();
    let [a, b, c, d] = tail.to_le_bytes();
    [command, low, high, address.sub, a, b, c, d]
}

pub(super) fn short(command: u8, first: u8, second: u8) -> [u8; 8] {
    [command, first, second, 0, 0, 0, 0, 0]
}
