//! What a bus logger records.

use crate::{CanId, ErrorFrame, Frame};

/// What one record of a logger holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Content {
    /// A classical data or remote frame.
    Frame(Frame),
    /// A CAN FD frame.
    Fd(Box<FdFrame>),
    /// An error frame.
    Error(ErrorFrame),
    /// The logger's controller reports its state, in a format that does not count that as a frame.
    Status(ErrorFrame),
}

impl Content {
    /// A CAN FD frame. Bit 0 of `flags` is the bit rate switch and bit 1 the error state.
    pub fn fd(id: CanId, flags: u8, data: &[u8]) -> Self {
        let bitrate_switch = flags & 1 != 0;
        let error_passive = flags & 2 != 0;
        Self::Fd(Box::new(FdFrame { id, bitrate_switch, error_passive, data: data.to_vec() }))
    }
}

/// A CAN FD frame. It is only ever counted or copied.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FdFrame {
    /// The identifier.
    pub id: CanId,
    /// Whether the data went at the higher bit rate.
    pub bitrate_switch: bool,
    /// Whether the sender was error passive.
    pub error_passive: bool,
    /// 64 bytes at most.
    pub data: Vec<u8>,
}

impl FdFrame {
    /// The number of bytes for each data length code.
    pub const LENGTHS: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];

    /// The flags as SocketCAN has them.
    pub fn flags(&self) -> u8 {
        u8::from(self.bitrate_switch) | u8::from(self.error_passive) << 1
    }

    /// The data length code.
    pub fn dlc(&self) -> usize {
        Self::LENGTHS.partition_point(|length| usize::from(*length) < self.data.len())
    }
}
