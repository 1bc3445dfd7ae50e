//! The SDO client (CiA 301, 7.2.4).

mod block;
mod plain;

use std::fmt;

use canrig_wire::canopen::sdo::{Request, Response};
use canrig_wire::canopen::{AbortCode, NodeId};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

use super::{Master, StepError};
use crate::base::bus::Port;

/// A server that sends more than this is taken to have run away.
const MAX_UPLOAD: usize = 16 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SdoMode {
    /// Expedited up to four bytes, and segmented beyond.
    #[default]
    Auto,
    /// A write is segmented however short. The server chooses for a read.
    Segmented,
    Block,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct SdoOptions {
    /// For each reply.
    pub(crate) timeout: Duration,
    pub(crate) mode: SdoMode,
    /// Segments in a block of a read, 1 to 127.
    pub(crate) block_size: u8,
}

impl Default for SdoOptions {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(1), mode: SdoMode::Auto, block_size: 127 }
    }
}

/// How a transfer ended without success. After all but `Abort`, the client has sent an abort.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum SdoError {
    Abort(AbortCode),
    Timeout(Duration),
    /// The server broke the protocol in this way.
    Protocol(String),
}

impl fmt::Display for SdoError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Abort(code) => {
                write!(f, "SDO abort 0x{:08X}", code.0)?;
                code.meaning().iter().try_for_each(|meaning| write!(f, ", {meaning}"))
            }
            Self::Timeout(timeout) => write!(f, "no SDO reply in {timeout}"),
            Self::Protocol(how) => write!(f, "a broken SDO transfer: {how}"),
        }
    }
}

/// The outer error ends the run; the inner one is the device's answer.
pub(crate) type SdoResult<T> = Result<Result<T, SdoError>, StepError>;

/// What a read brought.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Upload {
    pub(crate) data: Vec<u8>,
    /// False for an expedited reply with no size, whose four bytes may end in undefined ones.
    pub(crate) sized: bool,
}

impl Upload {
    /// The value's bytes, for an entry of `size` bytes.
    pub(crate) fn bytes(&self, size: Option<usize>) -> &[u8] {
        size.filter(|_| !self.sized).and_then(|size| self.data.get(..size)).unwrap_or(&self.data)
    }

    /// The value of an unsigned entry of `size` bytes, if that is what came.
    pub(crate) fn unsigned(&self, size: usize) -> Option<u64> {
        let bytes =
            Some(self.bytes(Some(size))).filter(|bytes| bytes.len() == size && size <= 8)?;
        Some(bytes.iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte)))
    }
}

enum Stop {
    Run(StepError),
    Server(AbortCode),
    /// The client gives up, and says so with this code.
    Client(AbortCode, SdoError),
}

impl<E: Into<StepError>> From<E> for Stop {
    fn from(halt: E) -> Self {
        Self::Run(halt.into())
    }
}

fn broken(code: AbortCode, how: impl Into<String>) -> Stop {
    Stop::Client(code, SdoError::Protocol(how.into()))
}

fn out_of_turn(reply: Response) -> Stop {
    let bytes: String = reply.emit().iter().map(|byte| format!("{byte:02X}")).collect();
    broken(AbortCode::BAD_COMMAND, format!("the reply {bytes} does not answer the request"))
}

struct Transfer<'m, 'a> {
    master: &'m mut Master<'a>,
    node: NodeId,
    address: Address,
    options: SdoOptions,
}

impl Transfer<'_, '_> {
    fn post(&mut self, request: Request) -> Result<(), StepError> {
        if let Some(last) =
            self.master.last_sdo_reply.filter(|_| self.master.sdo_gap > Duration::ZERO)
        {
            self.master.wait_until(last + self.master.sdo_gap)?;
        }
        self.master.send(&[Frame::with(self.node.sdo_request(), request.emit())])
    }

    fn next_bytes(&mut self) -> Result<[u8; 8], Stop> {
        let (id, timeout) = (self.node.sdo_response(), self.options.timeout);
        let until = self.master.now() + timeout + self.master.bus.tolerance();
        let reply =
            self.master.next_frame(until, |it| it.frame.id() == id && it.source != Port::MASTER)?;
        let reply = reply.ok_or(Stop::Client(AbortCode::TIMEOUT, SdoError::Timeout(timeout)))?;
        self.master.last_sdo_reply = Some(reply.time);
        let short =
            || broken(AbortCode::BAD_COMMAND, format!("{} has fewer than 8 bytes", reply.frame));
        reply.frame.data().try_into().map_err(|_| short())
    }

    fn interpret(&self, bytes: &[u8; 8]) -> Result<Response, Stop> {
        let reply = Response::parse(bytes);
        match (reply, reply.address()) {
            // In the midst of a transfer, servers differ in what they name in an abort.
            (Response::Abort { code, address }, _)
                if address == self.address || address.index == 0 =>
            {
                Err(Stop::Server(code))
            }
            (_, Some(other)) if other != self.address => Err(broken(
                AbortCode::GENERAL,
                format!("the reply names {other}, not {}", self.address),
            )),
            _ => Ok(reply),
        }
    }

    fn next_reply(&mut self) -> Result<Response, Stop> {
        let bytes = self.next_bytes()?;
        self.interpret(&bytes)
    }

    fn ask(&mut self, request: Request) -> Result<Response, Stop> {
        self.post(request)?;
        self.next_reply()
    }

    fn conclude<T>(mut self, outcome: Result<T, Stop>) -> SdoResult<T> {
        match outcome {
            Ok(value) => Ok(Ok(value)),
            Err(Stop::Run(halt)) => Err(halt),
            Err(Stop::Server(code)) => Ok(Err(SdoError::Abort(code))),
            Err(Stop::Client(code, error)) => {
                self.post(Request::Abort { address: self.address, code })?;
                Ok(Err(error))
            }
        }
    }
}

impl Master<'_> {
    pub(crate) fn sdo_read(
        &mut self,
        node: NodeId,
        address: Address,
        options: SdoOptions,
    ) -> SdoResult<Upload> {
        let mut transfer = Transfer { master: self, node, address, options };
        let outcome = match options.mode {
            SdoMode::Block => transfer.upload_blocks(),
            _ => transfer.upload(),
        };
        transfer.conclude(outcome)
    }

    pub(crate) fn sdo_write(
        &mut self,
        node: NodeId,
        address: Address,
        data: &[u8],
        options: SdoOptions,
    ) -> SdoResult<()> {
        let mut transfer = Transfer { master: self, node, address, options };
        let outcome = match options.mode {
            SdoMode::Block => transfer.download_blocks(data),
            _ => transfer.download(data),
        };
        transfer.conclude(outcome)
    }

    /// Reads an unsigned entry of `size` bytes; anything else fails the run.
    pub(crate) fn read_unsigned(
        &mut self,
        node: NodeId,
        address: Address,
        size: usize,
        options: SdoOptions,
    ) -> Result<u64, StepError> {
        let failed =
            |found| StepError::failed(format!("{size} bytes from {address} of node {node}"), found);
        let upload =
            self.sdo_read(node, address, options)?.map_err(|error| failed(error.to_string()))?;
        upload.unsigned(size).ok_or_else(|| failed(format!("{} bytes", upload.data.len())))
    }

    /// Writes an entry; anything but success fails the run.
    pub(crate) fn write(
        &mut self,
        node: NodeId,
        address: Address,
        data: &[u8],
        options: SdoOptions,
    ) -> Result<(), StepError> {
        self.sdo_write(node, address, data, options)?.map_err(|error| {
            StepError::failed(
                format!("node {node} accepts the write to {address}"),
                error.to_string(),
            )
        })
    }
}
