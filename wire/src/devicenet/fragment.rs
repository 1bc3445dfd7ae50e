//! Explicit messages in frames. A body of more than seven bytes travels in fragments of six, each
//! acknowledged. After the header comes a byte with the type in bits 7 and 6 and a count.

use super::Header;
use crate::{CanId, Duration, Frame};

const FIRST: u8 = 0x00;
const MIDDLE: u8 = 0x40;
const LAST: u8 = 0x80;
const ACKNOWLEDGE: u8 = 0xC0;
const COUNT: u8 = 0x3F;
const PER_FRAGMENT: usize = 6;

/// What follows the header in a frame of an explicit connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Explicit<'a> {
    /// A whole body.
    Whole(&'a [u8]),
    /// A part of a body.
    Fragment {
        /// Whether it starts the body.
        first: bool,
        /// Whether it ends the body.
        last: bool,
        /// Its number, modulo 64.
        count: u8,
        /// Its bytes.
        data: &'a [u8],
    },
    /// The receipt for a fragment.
    Acknowledge {
        /// The fragment's number.
        count: u8,
        /// False if the receiver gives up, because the body is too long for it.
        accepted: bool,
    },
}

impl<'a> Explicit<'a> {
    /// Reads a frame's data.
    pub fn parse(data: &'a [u8]) -> Option<(Header, Self)> {
        let (&header, body) = data.split_first()?;
        let (&marker, data) = body.split_first()?;
        let kind = marker & !COUNT;
        let count = marker & COUNT;
        let content = if header & Header::FRAGMENTED == 0 {
            Self::Whole(body)
        } else if kind == ACKNOWLEDGE {
            Self::Acknowledge { count, accepted: *data.first()? == 0 }
        } else {
            // A first fragment that counts 3F is also the last.
            let last = kind == LAST || marker == FIRST | COUNT;
            Self::Fragment { first: kind == FIRST, last, count, data }
        };
        Some((Header::parse(header), content))
    }

    /// The frame that acknowledges the fragment `count`.
    pub fn acknowledge(id: CanId, header: Header, count: u8, accepted: bool) -> Frame {
        let header = header.emit() | Header::FRAGMENTED;
        Frame::with(id, [header, ACKNOWLEDGE | count & COUNT, u8::from(!accepted)])
    }
}

/// A body on its way out.
#[derive(Debug, Clone)]
pub struct Outgoing {
    id: CanId,
    header: Header,
    body: Vec<u8>,
    fragment: usize,
}

impl Outgoing {
    /// How long a sender waits for an acknowledgement before its one retry.
    pub const ACK_TIMEOUT: Duration = Duration::from_secs(1);

    /// Starts to send `body`.
    pub fn new(id: CanId, header: Header, body: Vec<u8>) -> Self {
        Self { id, header, body, fragment: 0 }
    }

    /// Whether each frame must be acknowledged.
    pub fn is_fragmented(&self) -> bool {
        self.body.len() > 7
    }

    /// The frame to send now.
    pub fn frame(&self) -> Frame {
        let header = self.header.emit();
        let bytes = if self.is_fragmented() {
            let kind = match self.fragment {
                0 => FIRST,
                _ if self.is_at_last() => LAST,
                _ => MIDDLE,
            };
            let data = self.body.chunks(PER_FRAGMENT).nth(self.fragment).unwrap_or_default();
            [&[header | Header::FRAGMENTED, kind | self.count()], data].concat()
        } else {
            [&[header], self.body.as_slice()].concat()
        };
        Frame::new(self.id, &bytes).unwrap_or(Frame::with(self.id, []))
    }

    /// The count that the next acknowledgement must carry.
    pub fn count(&self) -> u8 {
        self.fragment as u8 & COUNT
    }

    /// Moves on to the next fragment; false if there is none.
    pub fn advance(&mut self) -> bool {
        let more = self.is_fragmented() && !self.is_at_last();
        self.fragment += usize::from(more);
        more
    }

    fn is_at_last(&self) -> bool {
        (self.fragment + 1) * PER_FRAGMENT >= self.body.len()
    }
}

/// What a frame did to a [`Reassembly`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Progress {
    /// The body is whole.
    Complete(Vec<u8>),
    /// More must come.
    Partial,
    /// The fragment came before, and adds nothing.
    Repeated,
    /// The body outgrew the limit and is dropped.
    TooLong,
    /// The fragment is out of order, and the body is dropped.
    Broken,
    /// The frame is an acknowledgement.
    Unrelated,
}

impl Progress {
    /// Whether the fragment that led to this is acknowledged, and if so whether as accepted.
    pub fn receipt(&self) -> Option<bool> {
        match self {
            Self::Complete(_) | Self::Partial | Self::Repeated => Some(true),
            Self::TooLong => Some(false),
            Self::Broken | Self::Unrelated => None,
        }
    }
}

/// A body on its way in.
#[derive(Debug, Clone, Default)]
pub struct Reassembly {
    /// `None` once the body is complete or dropped.
    body: Option<Vec<u8>>,
    last_count: Option<u8>,
}

impl Reassembly {
    /// A limit for receivers that have none of their own.
    pub const DEFAULT_LIMIT: usize = 0x1_0000;

    /// Takes the next frame of a body that may have `limit` bytes.
    pub fn push(&mut self, content: Explicit<'_>, limit: usize) -> Progress {
        let (first, last, count, data) = match content {
            Explicit::Acknowledge { .. } => return Progress::Unrelated,
            Explicit::Whole(body) => {
                *self = Self::default();
                return Progress::Complete(body.to_vec());
            }
            Explicit::Fragment { first, last, count, data } => (first, last, count, data),
        };
        if !first && self.last_count == Some(count) {
            return Progress::Repeated;
        }
        let Self { body, last_count } = std::mem::take(self);
        let follows = last_count.map(|last| (last + 1) & COUNT) == Some(count);
        let mut body = match body {
            _ if first && (count == 0 || last) => Vec::new(),
            Some(body) if !first && follows => body,
            _ => return Progress::Broken,
        };
        body.extend_from_slice(data);
        if body.len() > limit {
            return Progress::TooLong;
        }
        self.last_count = Some(count);
        if last {
            return Progress::Complete(body);
        }
        self.body = Some(body);
        Progress::Partial
    }
}
