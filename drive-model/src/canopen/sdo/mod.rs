//! The SDO server (CiA 301, 7.2.4): expedited and segmented transfers here, blocks beside.

mod additional;
mod block;

use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{Chunk, Initiate, Request, Response, Segment};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

pub(super) use additional::AdditionalServer;

use super::Slave;
use crate::defaults::struct_with_defaults;
use crate::store::SdoResult;

/// The longest that a frame of eight bytes takes, with stuff bits.
const FRAME_BITS: u32 = 135;

struct_with_defaults! {
    pub(super) struct Server {
        /// The identifier of its answers, unless it is the first server.
        response: Option<CanId> = None,
        deadline: Instant = Instant::NEVER,
        transfer: Transfer = Transfer::Idle,
        address: Address = Address::default(),
        pub(super) data: Vec<u8> = Vec::new(),
        /// How long the present download may be.
        capacity: usize = 0,
        /// Whether its client said that it is that long.
        sized: bool = false,
        /// Whether the client of the present block transfer uses the checksum.
        crc: bool = false,
    }
}

#[derive(Debug, Clone, Copy)]
enum Transfer {
    Idle,
    Download { toggle: bool },
    Upload { toggle: bool, sent: usize },
    Block(block::Stage),
}

impl Server {
    fn abandon(&mut self) {
        self.transfer = Transfer::Idle;
        self.deadline = Instant::NEVER;
    }
}

impl Slave {
    pub(super) fn sdo_frame(&mut self, now: Instant, frame: &Frame) {
        let Ok(bytes) = <&[u8; 8]>::try_from(frame.data()) else { return };
        if !self.communicates() {
            return;
        }
        let queued = self.outputs.len();
        match self.serve(now, bytes) {
            Ok(Transfer::Idle) => self.sdo.abandon(),
            Ok(transfer) => {
                // The client cannot answer before a whole block has been on the wire.
                let sending = self.bus_rate.time(FRAME_BITS) * (self.outputs.len() - queued) as u64;
                let timeout = self.config.options.sdo.timeout;
                let no_limit = timeout == Duration::ZERO;
                self.sdo.deadline = if no_limit { Instant::NEVER } else { now + sending + timeout };
                self.sdo.transfer = transfer;
            }
            Err(code) => self.abort(code),
        }
    }

    pub(super) fn sdo_timeout(&mut self, now: Instant) {
        if self.sdo.deadline <= now {
            self.abort(AbortCode::TIMEOUT);
        }
    }

    fn abort(&mut self, code: AbortCode) {
        self.sdo.abandon();
        let code = self.config.abort_code(code);
        self.respond(Response::Abort { address: self.sdo.address, code });
    }

    fn respond(&mut self, response: Response) {
        self.answer(response.emit());
    }

    fn answer(&mut self, bytes: [u8; 8]) {
        self.send(Frame::with(self.sdo.response.unwrap_or(self.node.sdo_response()), bytes));
    }

    /// A request that starts a transfer ends any other.
    fn begin(&mut self, address: Address) {
        self.sdo.address = address;
        self.sdo.data.clear();
    }

    fn serve(&mut self, now: Instant, bytes: &[u8; 8]) -> SdoResult<Transfer> {
        if let Transfer::Block(block::Stage::Receiving { sequence }) = self.sdo.transfer {
            return self.block_segment(sequence, bytes);
        }
        match (Request::parse(bytes), self.sdo.transfer) {
            (Request::Abort { .. }, _) => Ok(Transfer::Idle),
            (Request::Download { address, start }, _) => self.start_download(now, address, start),
            (Request::Upload { address }, _) => {
                self.fetch(now, address)?;
                Ok(self.start_upload())
            }
            (Request::DownloadSegment(segment), Transfer::Download { toggle }) => {
                if segment.toggle != toggle {
                    return Err(AbortCode::TOGGLE);
                }
                self.download_segment(now, segment)
            }
            (Request::UploadSegment { toggle: asked }, Transfer::Upload { toggle, sent }) => {
                if asked != toggle {
                    return Err(AbortCode::TOGGLE);
                }
                let data = Chunk::new(&self.sdo.data[sent..]);
                let sent = sent + data.bytes().len();
                let last = sent == self.sdo.data.len();
                self.respond(Response::UploadSegment(Segment { toggle, data, last }));
                Ok(if last { Transfer::Idle } else { Transfer::Upload { toggle: !toggle, sent } })
            }
            (Request::Unknown { address }, _) => {
                self.begin(address);
                Err(AbortCode::BAD_COMMAND)
            }
            (request, transfer) => {
                if matches!(transfer, Transfer::Idle) {
                    self.begin(Address::default());
                }
                self.block_request(now, request)
            }
        }
    }

    fn fetch(&mut self, now: Instant, address: Address) -> SdoResult {
        self.begin(address);
        self.upload(now, address)
    }

    fn start_upload(&mut self) -> Transfer {
        let start = match Initiate::for_data(&self.sdo.data) {
            start if self.config.options.sdo.sized_replies => start,
            Initiate::Segmented(_) => Initiate::Segmented(None),
            _ => {
                let mut bytes = [0; 4];
                bytes[..self.sdo.data.len()].copy_from_slice(&self.sdo.data);
                Initiate::ExpeditedUnsized(bytes)
            }
        };
        self.respond(Response::Upload { address: self.sdo.address, start });
        match start {
            Initiate::Segmented(_) => Transfer::Upload { toggle: false, sent: 0 },
            _ => Transfer::Idle,
        }
    }

    fn expect_download(&mut self, address: Address, size: Option<u32>) -> SdoResult {
        self.begin(address);
        let size = size.map(|size| size as usize);
        self.sdo.capacity = size.unwrap_or(self.download_capacity(address, size)?);
        self.sdo.sized = size.is_some();
        Ok(())
    }

    fn start_download(
        &mut self,
        now: Instant,
        address: Address,
        start: Initiate,
    ) -> SdoResult<Transfer> {
        self.begin(address);
        let mut transfer = Transfer::Idle;
        match start {
            Initiate::Expedited(data) => self.download(now, address, data.bytes(), true)?,
            Initiate::ExpeditedUnsized(data) => self.download(now, address, &data, false)?,
            Initiate::Segmented(size) => {
                self.expect_download(address, size)?;
                transfer = Transfer::Download { toggle: false };
            }
        }
        self.respond(Response::Download { address });
        Ok(transfer)
    }

    fn download_segment(&mut self, now: Instant, segment: Segment) -> SdoResult<Transfer> {
        let Segment { toggle, data, last } = segment;
        self.sdo.data.extend(data.bytes());
        if last {
            self.finish_download(now)?;
        } else if self.sdo.data.len() > self.sdo.capacity {
            return Err(AbortCode::TOO_LONG);
        }
        self.respond(Response::DownloadSegment { toggle });
        Ok(if last { Transfer::Idle } else { Transfer::Download { toggle: !toggle } })
    }

    fn finish_download(&mut self, now: Instant) -> SdoResult {
        if self.sdo.data.len() > self.sdo.capacity {
            return Err(AbortCode::TOO_LONG);
        }
        if self.sdo.sized && self.sdo.data.len() < self.sdo.capacity {
            return Err(AbortCode::TOO_SHORT);
        }
        let data = std::mem::take(&mut self.sdo.data);
        let result = self.download(now, self.sdo.address, &data, true);
        self.sdo.data = data;
        result
    }
}
