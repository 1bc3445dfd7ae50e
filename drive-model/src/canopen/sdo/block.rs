//! SDO block transfer (CiA 301, 7.2.4.3.8 to 7.2.4.3.16).

use canrig_wire::Instant;
use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{self, BlockEnd, BlockSegment, Chunk, Request, Response};

use super::{Slave, Transfer};
use crate::store::SdoResult;

/// The most segments in a block.
const BLOCK_SIZE: u8 = 127;
/// Byte 0 of an abort, which no segment can have.
const ABORT: u8 = 0x80;

/// `sequence` is the last segment of this block that came in order. `count` segments are out, after
/// `confirmed` that the client has.
#[derive(Debug, Clone, Copy)]
pub(super) enum Stage {
    Receiving { sequence: u8 },
    Received,
    Offered { block_size: u8 },
    Sending { confirmed: usize, count: u8 },
    Sent,
}

fn checked_block_size(size: u8) -> SdoResult<u8> {
    if (1..=BLOCK_SIZE).contains(&size) { Ok(size) } else { Err(AbortCode::BAD_BLOCK_SIZE) }
}

impl Slave {
    pub(super) fn block_request(&mut self, now: Instant, request: Request) -> SdoResult<Transfer> {
        let stage = match (request, self.sdo.transfer) {
            (Request::BlockDownload { address, .. } | Request::BlockUpload { address, .. }, _)
                if !self.config.options.sdo.block =>
            {
                self.begin(address);
                return Err(AbortCode::BAD_COMMAND);
            }
            (Request::BlockDownload { address, crc, size }, _) => {
                self.expect_download(address, size)?;
                self.sdo.crc = crc;
                let block_size = BLOCK_SIZE;
                self.respond(Response::BlockDownload { address, crc: true, block_size });
                Stage::Receiving { sequence: 0 }
            }
            (Request::BlockDownloadEnd(end), Transfer::Block(Stage::Received)) => {
                let data = &mut self.sdo.data;
                data.truncate(data.len().saturating_sub(end.unused.into()));
                if self.sdo.crc && sdo::crc(data) != end.crc {
                    return Err(AbortCode::BAD_CRC);
                }
                self.finish_download(now)?;
                self.respond(Response::BlockDownloadEnd);
                return Ok(Transfer::Idle);
            }
            (Request::BlockUpload { address, crc, block_size, threshold }, _) => {
                self.fetch(now, address)?;
                let block_size = checked_block_size(block_size)?;
                let size = self.sdo.data.len();
                if threshold > 0 && size <= threshold.into() {
                    return Ok(self.start_upload());
                }
                self.respond(Response::BlockUpload { address, crc: true, size: Some(size as u32) });
                self.sdo.crc = crc;
                Stage::Offered { block_size }
            }
            (Request::BlockUploadStart, Transfer::Block(Stage::Offered { block_size })) => {
                self.send_block(0, block_size)
            }
            (
                Request::BlockUploadAck { sequence, block_size },
                Transfer::Block(Stage::Sending { confirmed, count }),
            ) => {
                if sequence > count {
                    return Err(AbortCode::BAD_SEQUENCE);
                }
                let confirmed = confirmed + usize::from(sequence);
                if confirmed < self.segments() {
                    self.send_block(confirmed, checked_block_size(block_size)?)
                } else {
                    let end = BlockEnd::for_data(&self.sdo.data, self.sdo.crc);
                    self.respond(Response::BlockUploadEnd(end));
                    Stage::Sent
                }
            }
            (Request::BlockUploadEnd, Transfer::Block(Stage::Sent)) => return Ok(Transfer::Idle),
            _ => return Err(AbortCode::BAD_COMMAND),
        };
        Ok(Transfer::Block(stage))
    }

    fn segments(&self) -> usize {
        self.sdo.data.len().div_ceil(7).max(1)
    }

    fn send_block(&mut self, confirmed: usize, block_size: u8) -> Stage {
        let total = self.segments();
        let count = (total - confirmed).min(block_size.into()) as u8;
        for (sequence, position) in (1..=count).zip(confirmed..) {
            let data = Chunk::new(&self.sdo.data[7 * position..]);
            let segment = BlockSegment { sequence, data, last: position + 1 == total };
            self.answer(segment.emit());
        }
        Stage::Sending { confirmed, count }
    }

    /// A segment out of order is dropped; the confirmation makes the client repeat it.
    pub(super) fn block_segment(
        &mut self,
        mut sequence: u8,
        bytes: &[u8; 8],
    ) -> SdoResult<Transfer> {
        let segment = BlockSegment::parse(bytes);
        match segment.sequence {
            _ if bytes[0] == ABORT => return Ok(Transfer::Idle),
            0 => return Err(AbortCode::BAD_SEQUENCE),
            _ => {}
        }
        let in_order = segment.sequence == sequence + 1;
        if in_order {
            if self.sdo.data.len() > self.sdo.capacity {
                return Err(AbortCode::TOO_LONG);
            }
            self.sdo.data.extend(segment.data.bytes());
            sequence = segment.sequence;
        }
        if segment.last || segment.sequence == BLOCK_SIZE {
            let sequence = std::mem::take(&mut sequence);
            self.respond(Response::BlockDownloadAck { sequence, block_size: BLOCK_SIZE });
        }
        let complete = in_order && segment.last;
        Ok(Transfer::Block(if complete { Stage::Received } else { Stage::Receiving { sequence } }))
    }
}
