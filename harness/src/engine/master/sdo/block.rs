//! Block transfers, with a CRC if the server supports it.

use canrig_wire::Frame;
use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{self, BlockEnd, BlockSegment, Chunk, Request, Response};

use super::plain::{complete, endless};
use super::{MAX_UPLOAD, Stop, Transfer, Upload, broken, out_of_turn};

/// Blocks in a row that may bring nothing.
const MAX_RETRIES: u32 = 8;
const ABORT: u8 = 0x80;

impl Transfer<'_, '_> {
    pub(super) fn upload_blocks(&mut self) -> Result<Upload, Stop> {
        let (address, block_size) = (self.address, self.options.block_size);
        let (crc, size) = match self.ask(Request::BlockUpload {
            address,
            crc: true,
            block_size,
            threshold: 0,
        })? {
            Response::BlockUpload { crc, size, .. } => (crc, size),
            other => return Err(out_of_turn(other)),
        };
        self.post(Request::BlockUploadStart)?;
        let (mut data, mut retries) = (Vec::new(), 0);
        loop {
            let (sequence, finished) = self.receive_block(&mut data)?;
            retries = count_retry(retries, sequence)?;
            if data.len() > MAX_UPLOAD {
                return Err(endless());
            }
            self.post(Request::BlockUploadAck { sequence, block_size })?;
            if finished {
                break;
            }
        }
        let end = match self.next_reply()? {
            Response::BlockUploadEnd(end) => end,
            other => return Err(out_of_turn(other)),
        };
        data.truncate(data.len().saturating_sub(end.unused.into()));
        if crc && end.crc != sdo::crc(&data) {
            return Err(broken(AbortCode::BAD_CRC, "the CRC does not fit the data"));
        }
        let upload = complete(data, size)?;
        self.post(Request::BlockUploadEnd)?;
        Ok(upload)
    }

    /// Returns the last segment that came in order, and whether it ended the data.
    fn receive_block(&mut self, data: &mut Vec<u8>) -> Result<(u8, bool), Stop> {
        let mut good = 0;
        for _ in 0..2 * u32::from(self.options.block_size) {
            let bytes = self.next_bytes()?;
            if bytes[0] == ABORT {
                return Err(out_of_turn(self.interpret(&bytes)?));
            }
            let segment = BlockSegment::parse(&bytes);
            let in_order = segment.sequence == good + 1;
            if in_order {
                good += 1;
                data.extend(segment.data.bytes());
            }
            if segment.last || segment.sequence >= self.options.block_size {
                return Ok((good, segment.last && in_order));
            }
        }
        Err(broken(AbortCode::BAD_SEQUENCE, "a block did not end"))
    }

    pub(super) fn download_blocks(&mut self, data: &[u8]) -> Result<(), Stop> {
        let offer = Request::BlockDownload {
            address: self.address,
            crc: true,
            size: Some(data.len() as u32),
        };
        let (crc, mut block_size) = match self.ask(offer)? {
            Response::BlockDownload { crc, block_size, .. } => (crc, block_size),
            other => return Err(out_of_turn(other)),
        };
        let total = data.len().div_ceil(7).max(1);
        let (mut confirmed, mut retries) = (0, 0);
        while confirmed < total {
            if !(1..=127).contains(&block_size) {
                return Err(broken(
                    AbortCode::BAD_BLOCK_SIZE,
                    format!("a block size of {block_size}"),
                ));
            }
            let block: Vec<Frame> = (1..=block_size)
                .zip(confirmed..total)
                .map(|(sequence, number)| {
                    let (data, last) = (Chunk::new(&data[7 * number..]), number + 1 == total);
                    Frame::with(
                        self.node.sdo_request(),
                        BlockSegment { sequence, data, last }.emit(),
                    )
                })
                .collect();
            match self.send_block(&block)? {
                Response::BlockDownloadAck { sequence, block_size: next }
                    if usize::from(sequence) <= block.len() =>
                {
                    retries = count_retry(retries, sequence)?;
                    (confirmed, block_size) = (confirmed + usize::from(sequence), next);
                }
                other => return Err(out_of_turn(other)),
            }
        }
        match self.ask(Request::BlockDownloadEnd(BlockEnd::for_data(data, crc)))? {
            Response::BlockDownloadEnd => Ok(()),
            other => Err(out_of_turn(other)),
        }
    }

    /// The server may abort while the block is still going out.
    fn send_block(&mut self, block: &[Frame]) -> Result<Response, Stop> {
        let (id, mut early) = (self.node.sdo_response(), None);
        self.master.send_watching(block, |frame| {
            if frame.id() == id {
                early = early.or(<[u8; 8]>::try_from(frame.data()).ok());
            }
        })?;
        match early {
            Some(bytes) => self.interpret(&bytes),
            None => self.next_reply(),
        }
    }
}

fn count_retry(retries: u32, confirmed: u8) -> Result<u32, Stop> {
    match confirmed {
        0 if retries == MAX_RETRIES => {
            Err(broken(AbortCode::BAD_SEQUENCE, "block after block failed"))
        }
        0 => Ok(retries + 1),
        _ => Ok(0),
    }
}
