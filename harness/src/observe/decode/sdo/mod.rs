//! SDO transfers, followed from the outside.

mod channel;
mod progress;
mod words;

use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{BlockSegment, Request, Response};
use canrig_wire::od::Address;

pub(super) use channel::Channel;
pub(super) use words::bytes;

/// One SDO frame in its transfer.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SdoStep {
    pub(crate) part: SdoPart,
    /// The entry that the frame names, or else that of the transfer to which it belongs.
    pub(crate) address: Option<Address>,
    /// The transfer that this frame ends.
    pub(crate) finished: Option<Transfer>,
    pub(crate) oddity: Option<Oddity>,
}

impl SdoStep {
    #[expect(clippy::wrong_self_convention, reason = "a direction, not a conversion")]
    pub(crate) fn from_server(&self) -> bool {
        matches!(self.part, SdoPart::Response(_) | SdoPart::Block { from_server: true, .. })
    }
}

/// The content of an SDO frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SdoPart {
    Request(Request),
    Response(Response),
    Block { segment: BlockSegment, from_server: bool },
}

/// A transfer that came to its end.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Transfer {
    pub(crate) address: Address,
    pub(crate) operation: Operation,
    pub(crate) mode: Mode,
    /// The bytes that were carried, up to 1 MiB. An aborted write has those sent so far.
    pub(crate) data: Vec<u8>,
    /// How many bytes were carried.
    pub(crate) length: usize,
    /// False for an expedited value without a size, of which only the dictionary knows the end.
    pub(crate) sized: bool,
    pub(crate) outcome: Outcome,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Operation {
    Read,
    Write,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mode {
    Expedited,
    Segmented,
    Block,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Done,
    /// The server aborted.
    Refused(AbortCode),
    /// The client aborted.
    Cancelled(AbortCode),
}

/// How a frame departs from the protocol.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Oddity {
    Toggle,
    /// A segment of a block is not the next one.
    Sequence,
    Crc,
    /// The transfer carried another number of bytes than it announced.
    Size {
        announced: u32,
        carried: usize,
    },
    /// The last segment claims all its seven bytes, although the announced size ends before.
    Padded,
    /// An answer to nothing that was seen, or a segment outside a transfer.
    Stray,
    /// An answer that names another entry than the open request does.
    WrongAddress {
        asked: Address,
    },
    /// A request while the transfer of this entry is still open.
    Overlap {
        open: Address,
    },
}
