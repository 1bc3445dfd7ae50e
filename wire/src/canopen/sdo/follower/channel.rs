//! The open transfers of one server, and how each frame moves them on.

use super::progress::{Phase, Progress};
use super::{
    Follower, Mode, Operation, Pairing, ProtocolViolation, SdoPart, SdoStep, Transfer,
    TransferResult,
};
use crate::canopen::sdo::{Request, Response};

impl Follower {
    /// Moves the transfer on. Returns whether the frame has a place in it.
    pub(super) fn advance(&mut self, step: &mut SdoStep) -> bool {
        step.address = self.current().map(|open| open.transfer.address);
        let placed = match step.part {
            SdoPart::Request(request) => self.request(request, step),
            SdoPart::Response(response) => self.response(response, step),
            SdoPart::Block { segment, .. } => {
                self.current().map(|open| step.violation = open.block_segment(segment))
            }
        };
        placed.is_some()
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
                step.address = Some(address);
                let open = self.current().filter(|open| !open.doubtful);
                step.violation =
                    open.map(|open| ProtocolViolation::Overlap { open: open.transfer.address });
                if self.transfers.len() > self.capacity {
                    self.transfers.pop_first();
                }
                self.latest += 1;
                self.transfers.insert(self.latest, Progress::start(request)?);
            }
            Request::DownloadSegment(segment) => {
                let open = self.at(Write, &[Phase::Requested, Phase::Segments]);
                let open = open.filter(|open| open.transfer.mode == Mode::Segmented)?;
                step.violation =
                    open.request_toggle(segment.toggle, repeated).or(open.segment(segment));
                open.phase = if segment.last { Phase::LastSegment } else { Phase::Segments };
            }
            Request::UploadSegment { toggle } => {
                let open = self.at(Read, &[Phase::Requested, Phase::Segments])?;
                step.violation = open.request_toggle(toggle, repeated);
            }
            Request::BlockDownloadEnd(end) => {
                let open = self.at(Write, &[Phase::BlockSent, Phase::BlocksDone]);
                let open = open.filter(|open| open.complete || open.phase == Phase::BlocksDone)?;
                step.violation = open.end_blocks(end);
            }
            Request::BlockUploadEnd if self.at(Read, &[Phase::Ending]).is_some() => {
                step.finished = self.finish(TransferResult::Done);
            }
            // These take effect when the server comes to them.
            Request::BlockUploadStart
            | Request::BlockUploadAck { .. }
            | Request::BlockUploadEnd => {
                self.current().filter(|open| open.is_block(Read))?;
            }
            Request::Abort { address, code } => {
                step.address.get_or_insert(address);
                // A block that is on its way still comes, and must not be taken for answers.
                let sending = self.current().filter(|open| open.is_block(Read)).cloned();
                step.finished = self.finish(TransferResult::Cancelled(code));
                self.transfers.extend(sending.map(|open| (self.latest, open)));
                self.latest += 1;
            }
            Request::Unknown { address } => step.address = Some(address),
        }
        Some(())
    }

    /// `None` if the frame has no place in the transfer.
    fn response(&mut self, response: Response, step: &mut SdoStep) -> Option<()> {
        use Operation::{Read, Write};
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
        let answered = matches!(step.pairing, Pairing::Answered(_));
        match response {
            Response::Abort { code, .. } => {
                step.finished = self.finish(TransferResult::Refused(code))
            }
            // The answer to a repeated first request.
            _ if answered
                && response.address().is_some()
                && self.current().is_some_and(|open| open.accepted) => {}
            Response::Upload { start, .. } => {
                let Some(open) = self.accept(Read) else {
                    step.finished = lone_value(response);
                    return None;
                };
                open.initiate(start);
                self.begin_segments(step);
            }
            Response::Download { .. } => {
                self.accept(Write)?;
                self.begin_segments(step);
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
                open.accepted = true;
                step.violation = open.answer_toggle(toggle);
                if open.phase == Phase::LastSegment && open.in_flight == 0 {
                    step.finished = self.finish(TransferResult::Done);
                }
            }
            Response::BlockDownload { crc, block_size, .. } => {
                let open = self.accept(Write)?;
                open.with_crc &= crc;
                open.phase = open.phase.max(Phase::InBlock);
                open.block_size = block_size;
                self.forget_segments();
            }
            Response::BlockDownloadAck { sequence, block_size } => {
                let open = self.at(Write, &[Phase::InBlock, Phase::BlockSent, Phase::Ending])?;
                open.accepted = true;
                // The client may have gone on without waiting for it.
                if open.unconfirmed > 0 {
                    open.unconfirmed -= 1;
                } else if open.phase != Phase::Ending || sequence < open.in_order {
                    open.confirm_block(sequence, block_size);
                } else {
                    open.in_order = 0;
                }
                self.forget_segments();
            }
            Response::BlockDownloadEnd => {
                let open = self.at(Write, &[Phase::Ending])?;
                step.violation = (open.in_order > 0).then_some(ProtocolViolation::Unconfirmed);
                step.finished = self.finish(TransferResult::Done);
            }
            Response::BlockUpload { crc, size, .. } => {
                let open = self.accept(Read)?;
                open.with_crc &= crc;
                open.phase = Phase::BlocksOffered;
                open.announced = size;
            }
            Response::BlockUploadEnd(end) => {
                step.violation = self.at(Read, &[Phase::BlocksDone])?.end_blocks(end);
                // The client may have confirmed the end in advance.
                let next = self.slots.front().filter(|slot| slot.transfer == self.current);
                if next.is_some_and(|slot| slot.due == Request::BlockUploadEnd) {
                    self.slots.pop_front();
                    step.finished = self.finish(TransferResult::Done);
                }
            }
            Response::Unknown => {}
        }
        Some(())
    }

    pub(super) fn current(&mut self) -> Option<&mut Progress> {
        self.transfers.get_mut(&self.current)
    }

    fn at(&mut self, operation: Operation, phases: &[Phase]) -> Option<&mut Progress> {
        let open = self.current()?;
        (open.transfer.operation == operation && phases.contains(&open.phase)).then_some(open)
    }

    /// The server took the first request. The client may have begun to send data already.
    fn accept(&mut self, operation: Operation) -> Option<&mut Progress> {
        let open =
            self.current().filter(|it| it.transfer.operation == operation && !it.accepted)?;
        open.accepted = true;
        open.doubtful = false;
        Some(open)
    }

    /// An expedited transfer has none, and ends here.
    fn begin_segments(&mut self, step: &mut SdoStep) {
        match self.current() {
            Some(open) if open.transfer.mode == Mode::Segmented => {
                open.phase = open.phase.max(Phase::Segments);
            }
            _ => step.finished = self.finish(TransferResult::Done),
        }
    }

    fn finish(&mut self, outcome: TransferResult) -> Option<Transfer> {
        self.transfers.remove(&self.current).map(|open| Transfer { outcome, ..open.transfer })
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
