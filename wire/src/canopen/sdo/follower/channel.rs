//! The open transfer of one server, and how each frame moves it on.

use super::progress::{Phase, Progress};
use super::{
    Follower, Mode, Operation, Pairing, ProtocolViolation, SdoPart, SdoStep, Transfer,
    TransferResult,
};
use crate::canopen::sdo::{ABORT, BlockSegment, Request, Response};

impl Follower {
    /// Only the open transfer tells whether a frame is a segment of a block.
    pub(super) fn parse(&self, bytes: &[u8; 8], from_server: bool) -> SdoPart {
        let sender = if from_server { Operation::Read } else { Operation::Write };
        let in_block = self.open.as_ref().is_some_and(|open| {
            // A client may send its first segment without waiting for the server's consent.
            let early = open.phase == Phase::Requested
                && !from_server
                && open.transfer.mode == Mode::Block
                && BlockSegment::parse(bytes).sequence == 1;
            (open.phase == Phase::InBlock || early) && open.transfer.operation == sender
        });
        if in_block && bytes[0] != ABORT {
            SdoPart::Block { segment: BlockSegment::parse(bytes), from_server }
        } else if from_server {
            SdoPart::Response(Response::parse(bytes))
        } else {
            SdoPart::Request(Request::parse(bytes))
        }
    }

    /// Moves the transfer on. Returns whether the frame has a place in it.
    pub(super) fn advance(&mut self, step: &mut SdoStep) -> bool {
        let placed = match step.part {
            SdoPart::Request(request) => self.request(request, step),
            SdoPart::Response(response) => match self.overtaken(response, step) {
                Some(earlier) => {
                    step.address = response.address();
                    let open = self.open.replace(earlier);
                    let placed = self.response(response, step);
                    self.open = open.or(self.open.take());
                    placed
                }
                None => self.response(response, step),
            },
            SdoPart::Block { segment, .. } => {
                self.open.as_mut().map(|open| step.violation = open.block_segment(segment))
            }
        };
        placed.is_some()
    }

    /// The transfer that a response belongs to, if that is not the open one.
    fn overtaken(&self, response: Response, step: &SdoStep) -> Option<Progress> {
        let Pairing::Answered(asked) = &step.pairing else { return None };
        let is_open = self.open.as_ref().is_some_and(|open| open.first_request == asked.request);
        if is_open || asked.given_up || asked.superseded || asked.address != response.address() {
            return None;
        }
        Progress::start(asked.request)
    }

    /// `None` if the frame has no place in the transfer.
    fn request(&mut self, request: Request, step: &mut SdoStep) -> Option<()> {
        use Operation::{Read, Write};
        let repeated = self.pending().last().is_some_and(|latest| latest.request == request);
        match request {
            Request::Download { address, .. }
            | Request::Upload { address }
            | Request::BlockDownload { address, .. }
            | Request::BlockUpload { address, .. } => {
                let open = step.address.replace(address);
                step.violation = open.map(|open| ProtocolViolation::Overlap { open });
                self.open = Progress::start(request);
            }
            Request::DownloadSegment(segment) => {
                let open = self.at(Write, &[Phase::Requested, Phase::Segments]);
                let open = open.filter(|open| open.transfer.mode == Mode::Segmented)?;
                // The server may well take a segment that was sent before its consent.
                open.ahead |= open.phase == Phase::Requested;
                let violation =
                    open.request_toggle(segment.toggle, repeated).or(open.segment(segment));
                step.violation =
                    if open.ahead { Some(ProtocolViolation::Stray) } else { violation };
                open.phase = if segment.last { Phase::LastSegment } else { Phase::Segments };
            }
            Request::UploadSegment { toggle } => {
                step.violation =
                    self.at(Read, &[Phase::Segments])?.request_toggle(toggle, repeated);
            }
            Request::BlockUploadStart => {
                self.at(Read, &[Phase::BlocksOffered])?.phase = Phase::InBlock;
            }
            Request::BlockUploadAck { sequence, block_size } => {
                let open = self.at(Read, &[Phase::InBlock, Phase::BlockSent])?;
                open.confirm_block(sequence, block_size);
            }
            Request::BlockDownloadEnd(end) => {
                step.violation = self.at(Write, &[Phase::BlocksDone])?.end_blocks(end);
            }
            Request::BlockUploadEnd => {
                self.at(Read, &[Phase::Ending])?;
                step.finished = self.finish(TransferResult::Done);
            }
            Request::Abort { address, code } => {
                step.address.get_or_insert(address);
                step.finished = self.finish(TransferResult::Cancelled(code));
            }
            Request::Unknown { address } => step.address = Some(address),
        }
        Some(())
    }

    /// `None` if the frame has no place in the transfer.
    fn response(&mut self, response: Response, step: &mut SdoStep) -> Option<()> {
        use Operation::{Read, Write};
        if let Some(open) = &mut self.open
            && open.ahead
            && response.address() == Some(open.transfer.address)
            && let (Response::Download { .. }, Mode::Segmented)
            | (Response::BlockDownload { .. }, Mode::Block) = (response, open.transfer.mode)
        {
            // The consent to a write whose data has already begun.
            open.ahead = false;
            open.with_crc &= matches!(response, Response::BlockDownload { crc: true, .. });
            return Some(());
        }
        if matches!(response, Response::Upload { .. } | Response::Download { .. }) {
            // The server has left the blocks, so the client's next frames are no segments.
            self.open.take_if(|open| open.phase == Phase::InBlock);
        }
        if let Some(named) = response.address() {
            let asked = *step.address.get_or_insert(named);
            // Servers that abort in mid-transfer often name no entry, or echo segment data.
            if asked != named && !step.is_abort() {
                step.address = Some(named);
                step.violation = Some(ProtocolViolation::WrongAddress { asked });
                step.finished = lone_value(response);
                return None;
            }
        }
        match response {
            Response::Upload { start, .. } => {
                let Some(open) = self.at(Read, &[Phase::Requested]) else {
                    step.finished = lone_value(response);
                    return None;
                };
                open.initiate(start);
                self.accept(step);
            }
            Response::Download { .. } => {
                self.at(Write, &[Phase::Requested])?;
                self.accept(step);
            }
            Response::UploadSegment(segment) => {
                let open = self.at(Read, &[Phase::Segments])?;
                step.violation = open.answer_toggle(segment.toggle).or(open.segment(segment));
                if segment.last {
                    step.finished = self.finish(TransferResult::Done);
                }
            }
            Response::DownloadSegment { toggle } => {
                let open = self.at(Write, &[Phase::Segments, Phase::LastSegment])?;
                open.ahead = false;
                step.violation = open.answer_toggle(toggle);
                if open.phase == Phase::LastSegment && open.in_flight == 0 {
                    step.finished = self.finish(TransferResult::Done);
                }
            }
            Response::BlockDownload { crc, block_size, .. } => {
                let open = self.at(Write, &[Phase::Requested])?;
                open.with_crc &= crc;
                open.phase = Phase::InBlock;
                open.block_size = block_size;
            }
            Response::BlockDownloadAck { sequence, block_size } => {
                let open = self.at(Write, &[Phase::InBlock, Phase::BlockSent])?;
                open.confirm_block(sequence, block_size);
            }
            Response::BlockDownloadEnd => {
                self.at(Write, &[Phase::Ending])?;
                step.finished = self.finish(TransferResult::Done);
            }
            Response::BlockUpload { crc, size, .. } => {
                let open = self.at(Read, &[Phase::Requested])?;
                open.with_crc &= crc;
                open.phase = Phase::BlocksOffered;
                open.announced = size;
            }
            Response::BlockUploadEnd(end) => {
                step.violation = self.at(Read, &[Phase::BlocksDone])?.end_blocks(end);
            }
            Response::Abort { code, .. } => {
                step.finished = self.finish(TransferResult::Refused(code))
            }
            Response::Unknown => {}
        }
        Some(())
    }

    fn at(&mut self, operation: Operation, phases: &[Phase]) -> Option<&mut Progress> {
        let open = self.open.as_mut()?;
        (open.transfer.operation == operation && phases.contains(&open.phase)).then_some(open)
    }

    /// The server took the first request of a transfer that is not in blocks.
    fn accept(&mut self, step: &mut SdoStep) {
        match &mut self.open {
            Some(open) if open.transfer.mode == Mode::Segmented => open.phase = Phase::Segments,
            _ => step.finished = self.finish(TransferResult::Done),
        }
    }

    fn finish(&mut self, outcome: TransferResult) -> Option<Transfer> {
        self.open.take().map(|open| Transfer { outcome, ..open.transfer })
    }
}

/// An expedited answer tells its value even if the request was not seen.
fn lone_value(response: Response) -> Option<Transfer> {
    let Response::Upload { address, start } = response else {
        return None;
    };
    let mut read = Progress::start(Request::Upload { address })?;
    read.initiate(start);
    (read.transfer.mode == Mode::Expedited).then_some(read.transfer)
}
