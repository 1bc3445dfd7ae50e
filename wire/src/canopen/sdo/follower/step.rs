//! What the follower says about one frame.

use super::Pending;
use crate::canopen::AbortCode;
use crate::canopen::sdo::{BlockSegment, Request, Response};
use crate::od::Address;

/// One SDO frame in its transfer.
#[derive(Debug, Clone, PartialEq)]
pub struct SdoStep {
    /// The content of the frame.
    pub part: SdoPart,
    /// The entry that the frame names, or else that of the transfer to which it belongs.
    pub address: Option<Address>,
    /// How the frame stands to the requests.
    pub pairing: Pairing,
    /// The requests that, as this frame shows, will never be answered.
    pub abandoned: Vec<Pending>,
    /// The transfer that this frame ends.
    pub finished: Option<Transfer>,
    /// How the frame departs from the protocol.
    pub violation: Option<ProtocolViolation>,
}

impl SdoStep {
    /// Whether the server sent the frame.
    pub fn from_server(&self) -> bool {
        matches!(self.part, SdoPart::Response(_) | SdoPart::Block { from_server: true, .. })
    }

    /// The frame as a request. A segment out of sequence may be one: the client may have left the
    /// blocks without an abort.
    pub fn request(&self) -> Option<Request> {
        match self.part {
            SdoPart::Request(request) => Some(request),
            SdoPart::Block { segment, from_server: false } if self.violation.is_some() => {
                Some(Request::parse(&segment.emit()))
            }
            _ => None,
        }
    }

    /// Whether the frame is the first request of a transfer.
    pub fn starts_transfer(&self) -> bool {
        matches!(self.part, SdoPart::Request(request) if request.starts().is_some())
    }

    /// Whether the frame is an abort, from either side.
    pub fn is_abort(&self) -> bool {
        matches!(
            self.part,
            SdoPart::Request(Request::Abort { .. }) | SdoPart::Response(Response::Abort { .. })
        )
    }
}

/// The content of an SDO frame.
#[derive(Debug, Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the types describe the variants")]
pub enum SdoPart {
    Request(Request),
    Response(Response),
    Block { segment: BlockSegment, from_server: bool },
}

/// How a frame stands to the requests.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pairing {
    /// A frame of the client that awaits an answer.
    Requested,
    /// The server's answer to this request.
    Answered(Pending),
    /// A frame of the server that nothing asked for.
    Stray,
    /// A frame that needs no partner, such as a client's abort or a segment inside a block.
    Unpaired,
}

/// A transfer, with the data carried so far.
#[derive(Debug, Clone, PartialEq)]
pub struct Transfer {
    /// The entry.
    pub address: Address,
    /// Its direction.
    pub operation: Operation,
    /// Its protocol.
    pub mode: Mode,
    /// The bytes that were carried, up to 1 MiB. An aborted write has those sent so far.
    pub data: Vec<u8>,
    /// How many bytes were carried.
    pub length: usize,
    /// False for an expedited value without a size, of which only the dictionary knows the end.
    pub sized: bool,
    /// How it ended. It says nothing while the transfer is open.
    pub outcome: TransferResult,
}

/// The direction of a transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    /// An upload.
    Read,
    /// A download.
    Write,
}

/// The protocol of a transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    /// The value is in the first request or its answer.
    Expedited,
    /// Each segment is confirmed.
    Segmented,
    /// Each block of segments is confirmed.
    Block,
}

/// How a transfer ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TransferResult {
    /// Nobody aborted.
    Done,
    /// The server aborted.
    Refused(AbortCode),
    /// The client aborted.
    Cancelled(AbortCode),
}

/// How a frame departs from the protocol.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum ProtocolViolation {
    /// The toggle bit did not alternate.
    Toggle,
    /// A segment of a block is not the next one.
    Sequence,
    /// The server confirmed the end of a write, and not its last block.
    Unconfirmed,
    /// The checksum does not fit the data of the blocks.
    Crc,
    /// The transfer carried another number of bytes than it announced.
    Size { announced: u32, carried: usize },
    /// The last segment claims all its seven bytes, although the announced size ends before.
    Padded,
    /// The frame has no place in an open transfer. It may still answer a request that was given up.
    Stray,
    /// An answer that names another entry than the open request does.
    WrongAddress { asked: Address },
    /// A request while the transfer of this entry is still open.
    Overlap { open: Address },
}
