//! From client to server.

use super::follower::Operation;
use super::parts::{self, BlockEnd, Initiate, Segment, addressed, short};
use crate::canopen::AbortCode;
use crate::od::Address;

/// What an SDO client sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum Request {
    /// Starts a write.
    Download { address: Address, start: Initiate },
    /// Carries part of a write.
    DownloadSegment(Segment),
    /// Starts a read.
    Upload { address: Address },
    /// Asks for the next part of a read.
    UploadSegment { toggle: bool },
    /// Gives up.
    Abort { address: Address, code: AbortCode },
    /// Starts a write in blocks, of `size` bytes in all.
    BlockDownload { address: Address, crc: bool, size: Option<u32> },
    /// Ends a write in blocks.
    BlockDownloadEnd(BlockEnd),
    /// Starts a read in blocks. Up to `threshold` bytes, the server may answer as to a plain read.
    BlockUpload { address: Address, crc: bool, block_size: u8, threshold: u8 },
    /// Asks for the first block.
    BlockUploadStart,
    /// Confirms a block up to `sequence`, and sizes the next.
    BlockUploadAck { sequence: u8, block_size: u8 },
    /// Confirms the end of a read in blocks.
    BlockUploadEnd,
    /// The kind that CiA 301 does not define.
    Unknown { address: Address },
}

impl Request {
    /// Reads a frame's data.
    pub fn parse(frame: &[u8; 8]) -> Self {
        let address = parts::address(frame);
        let crc = parts::supports_crc(frame);
        match (frame[0] >> 5, frame[0] & 3) {
            (0, _) => Self::DownloadSegment(Segment::parse(frame)),
            (1, _) => Self::Download { address, start: Initiate::parse(frame) },
            (2, _) => Self::Upload { address },
            (3, _) => Self::UploadSegment { toggle: parts::toggle(frame) },
            (4, _) => Self::Abort { address, code: AbortCode(parts::tail(frame)) },
            (5, 0) => Self::BlockUpload { address, crc, block_size: frame[4], threshold: frame[5] },
            (5, 1) => Self::BlockUploadEnd,
            (5, 2) => Self::BlockUploadAck { sequence: frame[1], block_size: frame[2] },
            (5, _) => Self::BlockUploadStart,
            (6, 0 | 2) => Self::BlockDownload { address, crc, size: parts::block_total(frame) },
            (6, _) => Self::BlockDownloadEnd(BlockEnd::parse(frame)),
            _ => Self::Unknown { address },
        }
    }

    /// The entry and the direction of the transfer that this request starts, if it starts one.
    pub fn starts(self) -> Option<(Address, Operation)> {
        match self {
            Self::Upload { address } | Self::BlockUpload { address, .. } => {
                Some((address, Operation::Read))
            }
            Self::Download { address, .. } | Self::BlockDownload { address, .. } => {
                Some((address, Operation::Write))
            }
            _ => None,
        }
    }

    /// The frame's data.
    pub fn emit(self) -> [u8; 8] {
        match self {
            Self::DownloadSegment(segment) => segment.emit(),
            Self::Download { address, start } => start.emit(0x20, address),
            Self::Upload { address } => addressed(0x40, address, 0),
            Self::UploadSegment { toggle } => short(0x60 | u8::from(toggle) << 4, 0, 0),
            Self::Abort { address, code } => addressed(0x80, address, code.0),
            Self::BlockUpload { address, crc, block_size, threshold } => {
                let sizes = u32::from_le_bytes([block_size, threshold, 0, 0]);
                addressed(0xA0 | u8::from(crc) << 2, address, sizes)
            }
            Self::BlockUploadEnd => short(0xA1, 0, 0),
            Self::BlockUploadAck { sequence, block_size } => short(0xA2, sequence, block_size),
            Self::BlockUploadStart => short(0xA3, 0, 0),
            Self::BlockDownload { address, crc, size } => parts::offer_blocks(address, crc, size),
            Self::BlockDownloadEnd(end) => end.emit(),
            Self::Unknown { address } => addressed(0xE0, address, 0),
        }
    }
}
