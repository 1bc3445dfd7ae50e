//! One entry of a capture.

use canrig_wire::{CanId, Frame, Instant};

use super::{Channel, ErrorFrame};

/// What a logger noted at one moment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Record {
    /// The line of a text file, or the number of the packet or frame in a binary one, from 1.
    pub(crate) line: u64,
    /// As the file has it: since 1970 or since the start of the measurement. It may step back.
    pub(crate) time: Option<Instant>,
    pub(crate) channel: Channel,
    pub(crate) direction: Option<Direction>,
    pub(crate) content: Content,
}

impl Record {
    /// A record on the first channel, with no direction and no place in a file.
    #[inline]
    pub(crate) fn new(time: Option<Instant>, content: Content) -> Self {
        Self { line: 0, time, channel: Channel::FIRST, direction: None, content }
    }
}

/// The kinds of record.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Content {
    /// A classical data or remote frame.
    Frame(Frame),
    Fd(Box<FdFrame>),
    Error(ErrorFrame),
    /// The logger's controller reports its state, in a format that does not count that as a frame.
    Status(ErrorFrame),
}

/// Which way a frame went, seen from the logger.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Received,
    Sent,
}

/// A CAN FD frame. It is only ever counted or copied.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FdFrame {
    pub(crate) id: CanId,
    pub(crate) bitrate_switch: bool,
    pub(crate) error_passive: bool,
    /// 64 bytes at most.
    pub(crate) data: Vec<u8>,
}

impl FdFrame {
    /// The number of bytes for each data length code.
    pub(crate) const LENGTHS: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];

    /// `flags` are as SocketCAN has them: bit 0 is the bit rate switch, bit 1 the error state.
    pub(crate) fn content(id: CanId, flags: u8, data: &[u8]) -> Content {
        let (bitrate_switch, error_passive) = (flags & 1 != 0, flags & 2 != 0);
        Content::Fd(Box::new(Self { id, bitrate_switch, error_passive, data: data.to_vec() }))
    }

    pub(crate) fn flags(&self) -> u8 {
        u8::from(self.bitrate_switch) | u8::from(self.error_passive) << 1
    }

    pub(crate) fn dlc(&self) -> usize {
        Self::LENGTHS.partition_point(|length| usize::from(*length) < self.data.len())
    }
}
