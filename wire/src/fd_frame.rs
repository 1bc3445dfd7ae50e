//! CAN FD frames, which canrig only counts or copies.

use crate::CanId;

/// A CAN FD frame.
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

    /// `flags` are as SocketCAN has them: bit 0 is the bit rate switch, bit 1 the error state.
    pub fn new(id: CanId, flags: u8, data: &[u8]) -> Self {
        let data = data.to_vec();
        Self { id, bitrate_switch: flags & 1 != 0, error_passive: flags & 2 != 0, data }
    }

    /// The flags as SocketCAN has them.
    pub fn flags(&self) -> u8 {
        u8::from(self.bitrate_switch) | u8::from(self.error_passive) << 1
    }

    /// The data length code.
    pub fn dlc(&self) -> usize {
        Self::LENGTHS.partition_point(|length| usize::from(*length) < self.data.len())
    }
}
