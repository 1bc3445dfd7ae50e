//! How far one open transfer has come.

use super::{Mode, Operation, ProtocolViolation, Transfer, TransferResult};
use crate::canopen::sdo::{self, BlockEnd, BlockSegment, Initiate, Request, SEGMENT_SIZE, Segment};

/// Bytes beyond this are counted but not kept, so that a firmware download needs no more memory.
const KEPT: usize = 1 << 20;
const LARGEST_BLOCK: u8 = 127;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// The first request awaits its answer.
    Requested,
    Segments,
    /// The last segment of a write awaits its answer.
    LastSegment,
    /// A read in blocks awaits the client's go-ahead.
    BlocksOffered,
    /// Frames from the sender of the data are segments of a block.
    InBlock,
    /// A block awaits its confirmation.
    BlockSent,
    /// All blocks are confirmed.
    BlocksDone,
    /// The end of the blocks awaits its answer.
    Ending,
}

#[derive(Debug, Clone)]
pub(super) struct Progress {
    pub(super) transfer: Transfer,
    pub(super) phase: Phase,
    pub(super) announced: Option<u32>,
    /// The toggle bit of the server's next segment or confirmation.
    toggle: bool,
    /// The client's segment requests that have had no answer.
    pub(super) in_flight: usize,
    pub(super) with_crc: bool,
    pub(super) block_size: u8,
    /// The server has answered the first request.
    pub(super) accepted: bool,
    /// The node has booted since the first request, so the client may well have left it.
    pub(super) doubtful: bool,
    /// The blocks that the client has followed with another before their confirmation.
    pub(super) unconfirmed: usize,
    /// Segments seen in order in this block, and whether the last of them ends the data.
    pub(super) in_order: u8,
    pub(super) complete: bool,
    /// The receiver confirmed segments that were not seen, so the data is not all there.
    holes: bool,
}

impl Progress {
    /// The transfer that `request` starts, if it starts one.
    pub(super) fn start(request: Request) -> Option<Self> {
        let (address, operation) = request.starts()?;
        let mut open = Self {
            transfer: Transfer {
                address,
                operation,
                mode: Mode::Block,
                data: Vec::new(),
                length: 0,
                sized: true,
                outcome: TransferResult::Done,
            },
            phase: Phase::Requested,
            announced: None,
            toggle: false,
            in_flight: 0,
            with_crc: false,
            block_size: LARGEST_BLOCK,
            accepted: false,
            doubtful: false,
            unconfirmed: 0,
            in_order: 0,
            complete: false,
            holes: false,
        };
        match request {
            Request::Download { start, .. } => open.initiate(start),
            Request::BlockDownload { crc, size, .. } => {
                open.with_crc = crc;
                open.announced = size;
            }
            Request::BlockUpload { crc, block_size, .. } => {
                open.with_crc = crc;
                open.block_size = block_size;
            }
            // The answer to a plain read will tell its mode.
            _ => open.transfer.mode = Mode::Expedited,
        }
        Some(open)
    }

    pub(super) fn initiate(&mut self, start: Initiate) {
        self.transfer.mode = Mode::Expedited;
        match start {
            Initiate::Expedited(chunk) => self.append(chunk.bytes()),
            Initiate::ExpeditedUnsized(bytes) => {
                self.transfer.sized = false;
                self.append(&bytes);
            }
            Initiate::Segmented(size) => {
                self.transfer.mode = Mode::Segmented;
                self.announced = size;
            }
        }
    }

    fn append(&mut self, bytes: &[u8]) {
        if self.transfer.length + bytes.len() <= KEPT {
            self.transfer.data.extend_from_slice(bytes);
        }
        self.transfer.length += bytes.len();
    }

    fn take_back(&mut self, count: usize) {
        self.transfer.length = self.transfer.length.saturating_sub(count);
        self.transfer.data.truncate(self.transfer.length);
    }

    fn wrong_size(&self) -> Option<ProtocolViolation> {
        let carried = self.transfer.length;
        let announced = self.announced.filter(|size| *size as usize != carried && !self.holes)?;
        Some(ProtocolViolation::Size { announced, carried })
    }

    /// Takes the toggle bit of a segment request. A client may ask before it has the last answer.
    pub(super) fn request_toggle(
        &mut self,
        toggle: bool,
        repeated: bool,
    ) -> Option<ProtocolViolation> {
        let wrong = toggle != self.toggle ^ (self.in_flight % 2 == 1);
        if wrong && repeated {
            return None;
        }
        self.toggle ^= wrong && self.in_flight == 0;
        self.in_flight += 1;
        wrong.then_some(ProtocolViolation::Toggle)
    }

    /// Takes the toggle bit of the server's answer to a segment request.
    pub(super) fn answer_toggle(&mut self, toggle: bool) -> Option<ProtocolViolation> {
        let wrong = toggle != self.toggle;
        // With a later request in flight, the answer before this one is missing.
        let skipped = wrong && self.in_flight > 1;
        self.in_flight = self.in_flight.saturating_sub(1 + usize::from(skipped));
        self.toggle ^= !skipped;
        wrong.then_some(ProtocolViolation::Toggle)
    }

    pub(super) fn segment(&mut self, segment: Segment) -> Option<ProtocolViolation> {
        self.append(segment.data.bytes());
        let spare = self.announced.map(|size| self.transfer.length.saturating_sub(size as usize));
        match (segment.last, segment.data.bytes().len(), spare) {
            (false, ..) => None,
            (true, SEGMENT_SIZE, Some(spare @ 1..SEGMENT_SIZE)) => {
                self.take_back(spare);
                Some(ProtocolViolation::Padded)
            }
            _ => self.wrong_size(),
        }
    }

    pub(super) fn is_block(&self, operation: Operation) -> bool {
        self.transfer.mode == Mode::Block && self.transfer.operation == operation
    }

    /// Whether the frame is the next segment of the block that is under way.
    pub(super) fn continues(&self, bytes: &[u8; 8]) -> bool {
        self.phase == Phase::InBlock && BlockSegment::parse(bytes).sequence == self.in_order + 1
    }

    pub(super) fn block_segment(&mut self, segment: BlockSegment) -> Option<ProtocolViolation> {
        if self.phase == Phase::BlockSent && !self.complete {
            self.in_order = 0;
            self.unconfirmed += 1;
        }
        let ends_block = segment.last || segment.sequence >= self.block_size;
        self.phase = if ends_block { Phase::BlockSent } else { Phase::InBlock };
        if segment.sequence != self.in_order + 1 {
            return Some(ProtocolViolation::Sequence);
        }
        self.in_order = segment.sequence;
        self.complete = segment.last;
        self.append(segment.data.bytes());
        None
    }

    /// Segments after `sequence` will be sent again.
    pub(super) fn confirm_block(&mut self, sequence: u8, block_size: u8) {
        self.holes |= sequence > self.in_order;
        self.take_back(SEGMENT_SIZE * usize::from(self.in_order.saturating_sub(sequence)));
        let done = self.complete && sequence >= self.in_order;
        self.phase = if done { Phase::BlocksDone } else { Phase::InBlock };
        self.in_order = 0;
        self.complete = false;
        self.block_size = block_size;
    }

    pub(super) fn end_blocks(&mut self, end: BlockEnd) -> Option<ProtocolViolation> {
        self.phase = Phase::Ending;
        self.take_back(end.unused.into());
        let Transfer { data, length, .. } = &self.transfer;
        let checkable = self.with_crc && !self.holes && data.len() == *length;
        self.wrong_size()
            .or((checkable && sdo::crc(data) != end.crc).then_some(ProtocolViolation::Crc))
    }
}
