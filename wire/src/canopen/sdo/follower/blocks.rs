//! Which frames are segments of a block. They have no command byte, so only their transfer tells.

use super::progress::Phase;
use super::{Follower, Mode, Operation, SdoPart};
use crate::canopen::sdo::{ABORT, BlockSegment, Request, Response};

impl Follower {
    pub(super) fn parse_request(&mut self, bytes: &[u8; 8]) -> SdoPart {
        let segment = BlockSegment::parse(bytes);
        if segment.sequence == 1 && self.open().is_some_and(|it| it.mode == Mode::Expedited) {
            self.resume_blocks();
        }
        let write = self.transfers.get(&self.latest).filter(|it| it.is_block(Operation::Write));
        let is_segment = write.is_some_and(|open| match open.phase {
            // A client may begin a block without waiting for the server.
            Phase::Requested | Phase::BlockSent => segment.sequence == 1,
            Phase::InBlock => open.continues(bytes) || !open.doubtful && bytes[0] != ABORT,
            _ => false,
        });
        match is_segment {
            true => SdoPart::Block { segment, from_server: false },
            false => SdoPart::Request(Request::parse(bytes)),
        }
    }

    /// A server that waits for a block skips the requests in between, so the write can go on.
    fn resume_blocks(&mut self) -> Option<()> {
        let mut writes = self.transfers.iter().filter(|(_, it)| it.is_block(Operation::Write));
        let (&number, _) = writes.next_back()?;
        let open = self.transfers.remove(&number)?;
        self.latest += 1;
        self.current = self.latest;
        self.transfers.insert(self.latest, open);
        for slot in self.slots.iter_mut().filter(|slot| slot.transfer == number) {
            slot.transfer = self.latest;
        }
        Some(())
    }

    /// Also says whether the frame may answer a request. Of a block, only the first segment does.
    pub(super) fn parse_reply(&mut self, bytes: &[u8; 8]) -> (SdoPart, bool) {
        let response = SdoPart::Response(Response::parse(bytes));
        let read =
            self.transfers.iter_mut().find(|it| it.1.accepted && it.1.is_block(Operation::Read));
        let Some((&number, open)) = read else { return (response, true) };
        let may_answer = !open.continues(bytes);
        if may_answer {
            // The client may have asked long ago, but the server comes to the request only now.
            let asked = self.slots.iter().find(|slot| slot.transfer == number).map(|slot| slot.due);
            match (asked, open.phase) {
                (Some(Request::BlockUploadStart), Phase::BlocksOffered) => {
                    open.phase = Phase::InBlock
                }
                (
                    Some(Request::BlockUploadAck { sequence, block_size }),
                    Phase::InBlock | Phase::BlockSent,
                ) => {
                    open.confirm_block(sequence, block_size);
                }
                _ => {}
            }
        }
        // Once the client has left the transfer, a frame out of sequence is an answer.
        let awaited = number == self.latest && open.phase == Phase::InBlock && bytes[0] != ABORT;
        if !awaited && !open.continues(bytes) {
            return (response, true);
        }
        self.current = number;
        (SdoPart::Block { segment: BlockSegment::parse(bytes), from_server: true }, may_answer)
    }
}
