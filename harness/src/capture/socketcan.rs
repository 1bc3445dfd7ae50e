//! The layout of Linux's `can_frame` and `canfd_frame`, which pcap files hold.

pub(super) const CLASSICAL_SIZE: usize = 16;
pub(super) const FD_SIZE: usize = 72;
// Bits above the identifier.
pub(super) const EXTENDED: u32 = 1 << 31;
pub(super) const REMOTE: u32 = 1 << 30;
/// In the byte of flags, above the bit rate switch and the error state.
pub(super) const FD_FRAME: u8 = 0x04;
