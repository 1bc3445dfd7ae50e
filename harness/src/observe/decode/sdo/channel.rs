//! The dialogue between one SDO server and its client.

use std::collections::VecDeque;

use canrig_wire::canopen::sdo::{BlockSegment, Request, Response};
use canrig_wire::od::Address;

use super::progress::{Phase, Progress};
use super::{Mode, Oddity, Operation, Outcome, SdoPart, SdoStep, Transfer};

/// How many overtaken requests may still get their answer.
const OVERTAKEN: usize = 32;
const ABORT: u8 = 0x80;

#[derive(Debug, Clone, Default)]
pub(in crate::observe::decode) struct Channel {
    open: Option<Progress>,
    /// Unanswered requests, oldest first, from a client that did not wait before its next.
    overtaken: VecDeque<Progress>,
}

impl Channel {
    pub(in crate::observe::decode) fn read(
        &mut self,
        bytes: &[u8; 8],
        from_server: bool,
    ) -> SdoStep {
        let sender = if from_server { Operation::Read } else { Operation::Write };
        let in_block = self.open.as_ref().is_some_and(|open| {
            open.phase == Phase::InBlock && open.transfer.operation == sender && bytes[0] != ABORT
        });
        let part = match (in_block, from_server) {
            (true, _) => SdoPart::Block { segment: BlockSegment::parse(bytes), from_server },
            (_, true) => SdoPart::Response(Response::parse(bytes)),
            (_, false) => SdoPart::Request(Request::parse(bytes)),
        };
        let address = self.open.as_ref().map(|open| open.transfer.address);
        let mut step = SdoStep { part, address, finished: None, oddity: None };
        let fits = match part {
            SdoPart::Request(request) => self.request(request, &mut step),
            SdoPart::Response(response) => self.response(response, &mut step),
            SdoPart::Block { segment, .. } => {
                self.open.as_mut().map(|open| step.oddity = open.block_segment(segment))
            }
        };
        if fits.is_none() {
            step.oddity.get_or_insert(Oddity::Stray);
        }
        step
    }

    /// `None` if the frame has no place in the transfer.
    fn request(&mut self, request: Request, step: &mut SdoStep) -> Option<()> {
        use Operation::{Read, Write};
        match request {
            Request::Download { address, start } => {
                self.begin(address, Write, Mode::Expedited, step).initiate(start);
            }
            Request::Upload { address } => _ = self.begin(address, Read, Mode::Expedited, step),
            Request::BlockDownload { address, crc, size } => {
                let open = self.begin(address, Write, Mode::Block, step);
                (open.with_crc, open.announced) = (crc, size);
            }
            Request::BlockUpload { address, crc, block_size, .. } => {
                let open = self.begin(address, Read, Mode::Block, step);
                (open.with_crc, open.block_size) = (crc, block_size);
            }
            Request::DownloadSegment(segment) => {
                let open = self.at(Write, &[Phase::Segments])?;
                step.oddity = open.segment(segment);
                open.toggle = segment.toggle;
                if segment.last {
                    open.phase = Phase::LastSegment;
                }
            }
            Request::UploadSegment { toggle } => {
                let open = self.at(Read, &[Phase::Segments])?;
                step.oddity = open.check_toggle(toggle);
                open.toggle = toggle;
            }
            Request::BlockUploadStart => {
                self.at(Read, &[Phase::BlocksOffered])?.phase = Phase::InBlock;
            }
            Request::BlockUploadAck { sequence, block_size } => {
                let open = self.at(Read, &[Phase::InBlock, Phase::BlockSent])?;
                open.confirm_block(sequence, block_size);
            }
            Request::BlockDownloadEnd(end) => {
                step.oddity = self.at(Write, &[Phase::BlocksDone])?.end_blocks(end);
            }
            Request::BlockUploadEnd => {
                self.at(Read, &[Phase::Ending])?;
                step.finished = self.finish(Outcome::Done);
            }
            Request::Abort { address, code } => {
                step.address.get_or_insert(address);
                step.finished = self.finish(Outcome::Cancelled(code));
            }
            Request::Unknown { address } => step.address = Some(address),
        }
        Some(())
    }

    fn response(&mut self, response: Response, step: &mut SdoStep) -> Option<()> {
        use Operation::{Read, Write};
        if let Some(address) = response.address() {
            if let Some(earlier) = self.take_overtaken(address) {
                step.address = Some(address);
                let mut aside = Self { open: Some(earlier), overtaken: VecDeque::new() };
                return aside.response(response, step);
            }
            let asked = step.address.replace(address).filter(|asked| *asked != address);
            match (asked, response) {
                // Servers that abort in mid-transfer often name no entry, or echo segment data.
                (Some(asked), Response::Abort { .. }) => step.address = Some(asked),
                (Some(asked), _) => {
                    step.oddity = Some(Oddity::WrongAddress { asked });
                    step.finished = lone_value(response);
                    return None;
                }
                (None, _) => {}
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
                step.oddity = open.segment(segment);
                open.toggle = !open.toggle;
                if segment.last {
                    step.finished = self.finish(Outcome::Done);
                }
            }
            Response::DownloadSegment { toggle } => {
                let open = self.at(Write, &[Phase::Segments, Phase::LastSegment])?;
                step.oddity = open.check_toggle(toggle);
                open.toggle = !open.toggle;
                if open.phase == Phase::LastSegment {
                    step.finished = self.finish(Outcome::Done);
                }
            }
            Response::BlockDownload { crc, block_size, .. } => {
                let open = self.at(Write, &[Phase::Requested])?;
                open.with_crc &= crc;
                (open.phase, open.block_size) = (Phase::InBlock, block_size);
            }
            Response::BlockDownloadAck { sequence, block_size } => {
                let open = self.at(Write, &[Phase::InBlock, Phase::BlockSent])?;
                open.confirm_block(sequence, block_size);
            }
            Response::BlockDownloadEnd => {
                self.at(Write, &[Phase::Ending])?;
                step.finished = self.finish(Outcome::Done);
            }
            Response::BlockUpload { crc, size, .. } => {
                let open = self.at(Read, &[Phase::Requested])?;
                open.with_crc &= crc;
                (open.phase, open.announced) = (Phase::BlocksOffered, size);
            }
            Response::BlockUploadEnd(end) => {
                step.oddity = self.at(Read, &[Phase::BlocksDone])?.end_blocks(end);
            }
            Response::Abort { code, .. } => step.finished = self.finish(Outcome::Refused(code)),
            Response::Unknown => {}
        }
        Some(())
    }

    fn begin(
        &mut self,
        address: Address,
        operation: Operation,
        mode: Mode,
        step: &mut SdoStep,
    ) -> &mut Progress {
        step.address = Some(address);
        if let Some(open) = self.open.take() {
            step.oddity = Some(Oddity::Overlap { open: open.transfer.address });
            if open.phase == Phase::Requested {
                if self.overtaken.len() == OVERTAKEN {
                    self.overtaken.pop_front();
                }
                self.overtaken.push_back(open);
            }
        }
        self.open.insert(Progress::new(address, operation, mode))
    }

    /// The overtaken request that an answer for `address` belongs to. Servers answer in order, so
    /// older ones are lost. A request that was repeated is a retry, and the newest counts.
    fn take_overtaken(&mut self, address: Address) -> Option<Progress> {
        if self.open.as_ref().is_some_and(|open| open.transfer.address == address) {
            let newest = self.open.as_ref().map(|open| &open.transfer);
            let differs = |earlier: &Progress| {
                earlier.transfer.address == address && Some(&earlier.transfer) != newest
            };
            if !self.overtaken.iter().any(differs) {
                self.overtaken.clear();
            }
        }
        let place = self.overtaken.iter().position(|open| open.transfer.address == address)?;
        self.overtaken.drain(..=place).next_back()
    }

    fn at(&mut self, operation: Operation, phases: &[Phase]) -> Option<&mut Progress> {
        let open = self.open.as_mut()?;
        (open.transfer.operation == operation && phases.contains(&open.phase)).then_some(open)
    }

    /// The server took the first request of a transfer that is not in blocks.
    fn accept(&mut self, step: &mut SdoStep) {
        match &mut self.open {
            Some(open) if open.transfer.mode == Mode::Segmented => open.phase = Phase::Segments,
            _ => step.finished = self.finish(Outcome::Done),
        }
    }

    fn finish(&mut self, outcome: Outcome) -> Option<Transfer> {
        self.open.take().map(|open| Transfer { outcome, ..open.transfer })
    }
}

/// An expedited answer tells its value even if the request was not seen.
fn lone_value(response: Response) -> Option<Transfer> {
    let Response::Upload { address, start } = response else {
        return None;
    };
    let mut read = Progress::new(address, Operation::Read, Mode::Expedited);
    read.initiate(start);
    (read.transfer.mode == Mode::Expedited).then_some(read.transfer)
}
