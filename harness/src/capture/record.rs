//! One entry of a capture.

use canrig_wire::{Content, Instant};

use super::Channel;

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

/// Which way a frame went, seen from the logger.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Received,
    Sent,
}
