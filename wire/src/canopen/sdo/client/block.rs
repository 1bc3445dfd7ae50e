//! Block transfers, with a CRC if the server supports it.

use super::{MAX_UPLOAD, ProtocolError, SEGMENT_SIZE, SdoClient, State};
use crate::canopen::sdo::{BlockEnd, BlockSegment, Chunk, Request, Response, crc};

/// How many blocks in a row may fail with no segment confirmed.
const MAX_RETRIES: u32 = 8;

/// The block that is coming in.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct BlockUpload {
    /// The last sequence number that came in order.
    sequence: u8,
    /// The segments that came, in order or not.
    received: u32,
    retries: u32,
}

/// The block that is going out.
#[derive(Debug, Clone, Copy)]
pub(super) struct BlockDownload {
    /// The segments that the server confirmed in earlier blocks.
    confirmed: usize,
    length: u8,
    sent: u8,
    retries: u32,
}

impl SdoClient<'_> {
    /// Whether the next frames to send are the segments of a block. They need no pause between
    /// them, and the server may abort before the last.
    pub fn is_sending_block(&self) -> bool {
        matches!(self.state, State::DownloadBlock(block) if block.sent < block.length)
    }

    pub(super) fn handle_block_reply(&mut self, reply: Response) -> Result<(), ProtocolError> {
        match (self.state, reply) {
            (State::InitiateBlockUpload, Response::BlockUpload { crc, size, .. }) => {
                self.crc = crc;
                self.announced = size;
                self.send(Request::BlockUploadStart, State::UploadBlock(BlockUpload::default()));
            }
            (State::EndBlockUpload, Response::BlockUploadEnd(end)) => {
                let data = &mut self.upload.data;
                data.truncate(data.len().saturating_sub(end.unused.into()));
                if self.crc && end.crc != crc(data) {
                    return Err(ProtocolError::WrongCrc);
                }
                self.check_upload_size()?;
                self.send(Request::BlockUploadEnd, State::Finished(Ok(())));
            }
            (State::InitiateBlockDownload, Response::BlockDownload { crc, block_size, .. }) => {
                self.crc = crc;
                self.send_block(0, block_size, 0)?;
            }
            (State::DownloadBlock(block), Response::BlockDownloadAck { sequence, block_size })
                if sequence <= block.sent =>
            {
                let retries = count_retry(block.retries, sequence)?;
                self.send_block(block.confirmed + usize::from(sequence), block_size, retries)?;
            }
            (State::EndBlockDownload, Response::BlockDownloadEnd) => {
                self.state = State::Finished(Ok(()));
            }
            _ => return Err(ProtocolError::UnexpectedReply(reply)),
        }
        Ok(())
    }

    pub(super) fn handle_block_segment(
        &mut self,
        mut block: BlockUpload,
        bytes: &[u8; 8],
    ) -> Result<(), ProtocolError> {
        let segment = BlockSegment::parse(bytes);
        let in_order = segment.sequence == block.sequence + 1;
        block.received += 1;
        if in_order {
            block.sequence += 1;
            self.upload.data.extend(segment.data.bytes());
        }
        let block_size = self.options.block_size;
        if !segment.last && segment.sequence < block_size {
            // The bus may repeat each frame once; more frames than that are no block.
            if block.received >= 2 * u32::from(block_size) {
                return Err(ProtocolError::EndlessBlock);
            }
            self.state = State::UploadBlock(block);
            return Ok(());
        }
        let retries = count_retry(block.retries, block.sequence)?;
        if self.upload.data.len() > MAX_UPLOAD {
            return Err(ProtocolError::TooLong);
        }
        let next = if segment.last && in_order {
            State::EndBlockUpload
        } else {
            State::UploadBlock(BlockUpload { retries, ..BlockUpload::default() })
        };
        self.send(Request::BlockUploadAck { sequence: block.sequence, block_size }, next);
        Ok(())
    }

    /// Starts the block after the `confirmed` segments, or ends the download if none is left.
    fn send_block(
        &mut self,
        confirmed: usize,
        size: u8,
        retries: u32,
    ) -> Result<(), ProtocolError> {
        let left = self.download_segments() - confirmed;
        if left == 0 {
            let end = BlockEnd::for_data(self.download, self.crc);
            self.send(Request::BlockDownloadEnd(end), State::EndBlockDownload);
        } else if (1..=127).contains(&size) {
            let length = left.min(size.into()) as u8;
            self.state =
                State::DownloadBlock(BlockDownload { confirmed, length, sent: 0, retries });
        } else {
            return Err(ProtocolError::InvalidBlockSize(size));
        }
        Ok(())
    }

    pub(super) fn next_block_segment(&mut self) -> Option<BlockSegment> {
        let total = self.download_segments();
        let State::DownloadBlock(block) = &mut self.state else { return None };
        if block.sent == block.length {
            return None;
        }
        let number = block.confirmed + usize::from(block.sent);
        block.sent += 1;
        let data = Chunk::new(&self.download[SEGMENT_SIZE * number..]);
        Some(BlockSegment { sequence: block.sent, data, last: number + 1 == total })
    }
}

fn count_retry(retries: u32, confirmed: u8) -> Result<u32, ProtocolError> {
    match confirmed {
        0 if retries == MAX_RETRIES => Err(ProtocolError::TooManyRetries),
        0 => Ok(retries + 1),
        _ => Ok(0),
    }
}
