//! SDO frames (CiA 301, 7.2.4). Bits 5 to 7 of byte 0 say which kind a frame is.
//!
//! Reserved and unused bits are ignored when parsing and zero when emitting. The segments of a
//! block carry no kind, so only whoever follows the transfer knows to use [`BlockSegment`].

pub mod client;
pub mod follower;
mod parts;
mod request;
mod response;

pub use parts::{BlockEnd, BlockSegment, Chunk, Initiate, Segment, crc};
pub use request::Request;
pub use response::Response;

/// Byte 0 of an abort. No segment of a block starts so, since sequence numbers count from 1.
const ABORT: u8 = 0x80;
/// The data bytes of a full segment.
const SEGMENT_SIZE: usize = 7;

#[cfg(test)]
mod tests;
