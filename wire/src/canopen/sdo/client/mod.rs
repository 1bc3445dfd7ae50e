//! An SDO client that does no I/O and reads no clock.
//!
//! An [`SdoClient`] does one transfer. Its owner repeats these steps:
//!
//! 1. Send every frame that [`poll_transmit`](SdoClient::poll_transmit) gives.
//! 2. Stop if [`poll_result`](SdoClient::poll_result) gives the result.
//! 3. Pass received frames to [`handle_frame`](SdoClient::handle_frame) until it takes one. If
//!    [`poll_timeout`](SdoClient::poll_timeout) comes first, call
//!    [`handle_timeout`](SdoClient::handle_timeout).

mod block;
mod error;
mod plain;

use super::{ABORT, Initiate, Request, Response, SEGMENT_SIZE};
use crate::canopen::{AbortCode, NodeId};
use crate::od::Address;
use crate::{Duration, Frame, Instant};
use block::{BlockDownload, BlockUpload};
pub use error::{ProtocolError, SdoError};

/// An upload of more bytes than this is given up, since the server may never end it.
const MAX_UPLOAD: usize = 16 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "a doc comment here would change the JSON schema of scenarios")]
pub enum SdoMode {
    /// Expedited up to four bytes, and segmented beyond.
    #[default]
    Auto,
    /// A write is segmented however short. The server chooses for a read.
    Segmented,
    Block,
}

/// How to do a transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SdoOptions {
    /// How long to wait for each reply.
    pub timeout: Duration,
    /// The protocol.
    pub mode: SdoMode,
    /// Segments in a block of an upload, 1 to 127.
    pub block_size: u8,
}

impl Default for SdoOptions {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(1), mode: SdoMode::Auto, block_size: 127 }
    }
}

/// The data that a transfer brought. A download brings none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Upload {
    /// The bytes as they came.
    pub data: Vec<u8>,
    /// False for an expedited reply with no size, whose four bytes may end in undefined ones.
    pub sized: bool,
}

impl Upload {
    /// The value's bytes, for an entry of `size` bytes.
    pub fn bytes(&self, size: Option<usize>) -> &[u8] {
        match size {
            Some(size) if !self.sized => self.data.get(..size).unwrap_or(&self.data),
            _ => &self.data,
        }
    }

    /// The value of an unsigned entry of `size` bytes, if that is what came.
    pub fn unsigned(&self, size: usize) -> Option<u64> {
        let bytes = self.bytes(Some(size));
        (bytes.len() == size && size <= 8)
            .then(|| bytes.iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte)))
    }
}

/// The reply that the client waits for.
#[derive(Debug, Clone, Copy)]
enum State {
    InitiateUpload,
    /// Segments are counted from 0.
    UploadSegment(usize),
    InitiateDownload(Initiate),
    DownloadSegment(usize),
    InitiateBlockUpload,
    UploadBlock(BlockUpload),
    EndBlockUpload,
    InitiateBlockDownload,
    DownloadBlock(BlockDownload),
    EndBlockDownload,
    Finished(Result<(), SdoError>),
    /// The owner has taken the result.
    Closed,
}

/// One transfer with the default SDO server of a node.
#[derive(Debug)]
pub struct SdoClient<'a> {
    node: NodeId,
    address: Address,
    options: SdoOptions,
    single_exchange: bool,
    state: State,
    /// The request that the owner has yet to send.
    request: Option<Request>,
    deadline: Option<Instant>,
    download: &'a [u8],
    upload: Upload,
    /// The size that the server gave at the start of an upload.
    announced: Option<u32>,
    /// Whether the server supports the CRC of block transfers.
    crc: bool,
}

impl<'a> SdoClient<'a> {
    /// Starts to read an entry.
    pub fn upload(node: NodeId, address: Address, options: SdoOptions) -> Self {
        let mut client = Self::new(node, address, options, &[]);
        if options.mode == SdoMode::Block {
            let block_size = options.block_size;
            let request = Request::BlockUpload { address, crc: true, block_size, threshold: 0 };
            client.send(request, State::InitiateBlockUpload);
        } else {
            client.send(Request::Upload { address }, State::InitiateUpload);
        }
        client
    }

    /// Starts to write an entry.
    pub fn download(node: NodeId, address: Address, data: &'a [u8], options: SdoOptions) -> Self {
        let mut client = Self::new(node, address, options, data);
        let size = Some(data.len() as u32);
        let start = match options.mode {
            SdoMode::Auto => Initiate::for_data(data),
            SdoMode::Segmented => Initiate::Segmented(size),
            SdoMode::Block => {
                let request = Request::BlockDownload { address, crc: true, size };
                client.send(request, State::InitiateBlockDownload);
                return client;
            }
        };
        client.send(Request::Download { address, start }, State::InitiateDownload(start));
        client
    }

    fn new(node: NodeId, address: Address, options: SdoOptions, download: &'a [u8]) -> Self {
        Self {
            node,
            address,
            options,
            single_exchange: false,
            state: State::Closed,
            request: None,
            deadline: None,
            download,
            upload: Upload { data: Vec::new(), sized: true },
            announced: None,
            crc: false,
        }
    }

    /// Limits the transfer to one request and one reply, for a server whose state is not known.
    ///
    /// A reply that does not name the entry is ignored, since it may answer an earlier request.
    /// A short reply is filled with zeros. The client sends no abort.
    pub fn single_exchange(self) -> Self {
        Self { single_exchange: true, ..self }
    }

    /// The next frame to send.
    pub fn poll_transmit(&mut self) -> Option<Frame> {
        let data = match self.request.take() {
            Some(request) => request.emit(),
            None => self.next_block_segment()?.emit(),
        };
        Some(Frame::with(self.node.sdo_request(), data))
    }

    /// When to give up waiting for the next reply. The time counts from the first call after the
    /// last reply, so call this once the request is on the wire.
    pub fn poll_timeout(&mut self, now: Instant) -> Instant {
        *self.deadline.get_or_insert(now + self.options.timeout)
    }

    /// The result, once: when the transfer has ended and no frame is left to send.
    pub fn poll_result(&mut self) -> Option<Result<Upload, SdoError>> {
        let State::Finished(result) = self.state else { return None };
        if self.request.is_some() {
            return None;
        }
        self.state = State::Closed;
        let data = std::mem::take(&mut self.upload.data);
        Some(result.map(|()| Upload { data, sized: self.upload.sized }))
    }

    /// Takes any frame from the bus, and says whether it was the server's reply.
    pub fn handle_frame(&mut self, frame: &Frame) -> bool {
        if frame.id() != self.node.sdo_response() || !self.is_waiting() {
            return false;
        }
        let bytes = frame.word().to_le_bytes();
        if self.single_exchange && Response::parse(&bytes).address() != Some(self.address) {
            return false;
        }
        self.deadline = None;
        let handled = if frame.data().len() == 8 || self.single_exchange {
            self.handle_reply(&bytes)
        } else {
            Err(ProtocolError::ShortFrame(*frame))
        };
        match handled {
            Err(error) => self.abort(error.abort_code(), SdoError::Protocol(error)),
            Ok(()) if self.single_exchange && !matches!(self.state, State::Finished(_)) => {
                self.request = None;
                self.state = State::Finished(Err(SdoError::NotExpedited));
            }
            Ok(()) => {}
        }
        true
    }

    /// Gives up, because no reply came by [`poll_timeout`](Self::poll_timeout).
    pub fn handle_timeout(&mut self) {
        if self.is_waiting() {
            self.abort(AbortCode::TIMEOUT, SdoError::Timeout(self.options.timeout));
        }
    }

    fn is_waiting(&self) -> bool {
        self.request.is_none() && !matches!(self.state, State::Finished(_) | State::Closed)
    }

    fn handle_reply(&mut self, bytes: &[u8; 8]) -> Result<(), ProtocolError> {
        if let State::UploadBlock(block) = self.state
            && bytes[0] != ABORT
        {
            return self.handle_block_segment(block, bytes);
        }
        let reply = Response::parse(bytes);
        match (reply, reply.address()) {
            // In the middle of a transfer, some servers name no entry in an abort.
            (Response::Abort { code, address }, _)
                if address == self.address || address.index == 0 =>
            {
                self.state = State::Finished(Err(SdoError::Abort(code)));
                Ok(())
            }
            (_, Some(named)) if named != self.address => {
                Err(ProtocolError::WrongEntry { named, requested: self.address })
            }
            _ if self.options.mode == SdoMode::Block => self.handle_block_reply(reply),
            _ => self.handle_plain_reply(reply),
        }
    }

    fn send(&mut self, request: Request, next: State) {
        self.request = Some(request);
        self.state = next;
    }

    fn abort(&mut self, code: AbortCode, error: SdoError) {
        let abort = Request::Abort { address: self.address, code };
        self.request = (!self.single_exchange).then_some(abort);
        self.state = State::Finished(Err(error));
    }

    /// An empty download still has one segment.
    fn download_segments(&self) -> usize {
        self.download.len().div_ceil(SEGMENT_SIZE).max(1)
    }

    fn check_upload_size(&self) -> Result<(), ProtocolError> {
        let received = self.upload.data.len();
        match self.announced {
            Some(announced) if announced as usize != received => {
                Err(ProtocolError::WrongSize { announced, received })
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests;
