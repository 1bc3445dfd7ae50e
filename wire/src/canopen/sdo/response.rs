//! From server to client.

use super::parts::{self, BlockEnd, Initiate, Segment, addressed, short};
use crate::canopen::AbortCode;
use crate::od::Address;

/// What an SDO server sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum Response {
    /// Answers the start of a read.
    Upload { address: Address, start: Initiate },
    /// Carries part of a read.
    UploadSegment(Segment),
    /// Accepts the start of a write.
    Download { address: Address },
    /// Accepts part of a write.
    DownloadSegment { toggle: bool },
    /// Refuses.
    Abort { address: Address, code: AbortCode },
    /// Accepts a write in blocks, and sizes the first.
    BlockDownload { address: Address, crc: bool, block_size: u8 },
    /// Confirms a block up to `sequence`, and sizes the next.
    BlockDownloadAck { sequence: u8, block_size: u8 },
    /// Confirms the end of a write in blocks.
    BlockDownloadEnd,
    /// Accepts a read in blocks, of `size` bytes in all.
    BlockUpload { address: Address, crc: bool, size: Option<u32> },
    /// Ends a read in blocks.
    BlockUploadEnd(BlockEnd),
    /// A kind that CiA 301 does not define.
    Unknown,
}

impl Response {
    /// Reads a frame's data.
    pub fn parse(frame: &[u8; 8]) -> Self {
        let address = parts::address(frame);
        let crc = parts::supports_crc(frame);
        match (frame[0] >> 5, frame[0] & 3) {
            (0, _) => Self::UploadSegment(Segment::parse(frame)),
            (1, _) => Self::DownloadSegment { toggle: parts::toggle(frame) },
            (2, _) => Self::Upload { address, start: Initiate::parse(frame) },
            (3, _) => Self::Download { address },
            (4, _) => Self::Abort { address, code: AbortCode(parts::tail(frame)) },
            (5, 0) => Self::BlockDownload { address, crc, block_size: frame[4] },
            (5, 1) => Self::BlockDownloadEnd,
            (5, 2) => Self::BlockDownloadAck { sequence: frame[1], block_size: frame[2] },
            (6, 0 | 2) => Self::BlockUpload { address, crc, size: parts::block_total(frame) },
            (6, _) => Self::BlockUploadEnd(BlockEnd::parse(frame)),
            _ => Self::Unknown,
        }
    }

    /// The frame's data.
    pub fn emit(self) -> [u8; 8] {
        match self {
            Self::UploadSegment(segment) => segment.emit(),
            Self::DownloadSegment { toggle } => short(0x20 | u8::from(toggle) << 4, 0, 0),
            Self::Upload { address, start } => start.emit(0x40, address),
            Self::Download { address } => addressed(0x60, address, 0),
            Self::Abort { address, code } => addressed(0x80, address, code.0),
            Self::BlockDownload { address, crc, block_size } => {
                addressed(0xA0 | u8::from(crc) << 2, address, block_size.into())
            }
            Self::BlockDownloadEnd => short(0xA1, 0, 0),
            Self::BlockDownloadAck { sequence, block_size } => short(0xA2, sequence, block_size),
            Self::BlockUpload { address, crc, size } => parts::offer_blocks(address, crc, size),
            Self::BlockUploadEnd(end) => end.emit(),
            Self::Unknown => short(0xE0, 0, 0),
        }
    }

    /// The entry that the frame names, if it names one.
    pub fn address(self) -> Option<Address> {
        match self {
            Self::Upload { address, .. }
            | Self::Download { address }
            | Self::Abort { address, .. }
            | Self::BlockDownload { address, .. }
            | Self::BlockUpload { address, .. } => Some(address),
            _ => None,
        }
    }
}
