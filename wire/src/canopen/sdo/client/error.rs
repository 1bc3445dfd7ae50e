//! How a transfer ends without success.

use super::MAX_UPLOAD;
use crate::canopen::AbortCode;
use crate::canopen::sdo::Response;
use crate::od::Address;
use crate::{Duration, Frame};

/// Why a transfer failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum SdoError {
    /// The server aborted it.
    #[error("SDO abort 0x{:08X}{}", .0.0, .0.meaning().map(|it| format!(", {it}")).unwrap_or_default())]
    Abort(AbortCode),
    /// The server did not reply in this time.
    #[error("no SDO reply in {0}")]
    Timeout(Duration),
    /// The server broke the protocol.
    #[error("a broken SDO transfer: {0}")]
    Protocol(ProtocolError),
    /// The transfer needs more than the [single exchange](super::SdoClient::single_exchange).
    #[error("the SDO transfer is not expedited")]
    NotExpedited,
}

/// How a server broke the protocol.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum ProtocolError {
    #[error("{0} has fewer than 8 bytes")]
    ShortFrame(Frame),
    #[error("the reply {:016X} does not answer the request", u64::from_be_bytes(.0.emit()))]
    UnexpectedReply(Response),
    #[error("the reply names {named}, not {requested}")]
    WrongEntry { named: Address, requested: Address },
    #[error("the toggle bit did not alternate")]
    WrongToggle,
    #[error("{announced} bytes were announced and {received} came")]
    WrongSize { announced: u32, received: usize },
    #[error("it went on past {} MiB", MAX_UPLOAD >> 20)]
    TooLong,
    #[error("the CRC does not fit the data")]
    WrongCrc,
    #[error("a block size of {0}")]
    InvalidBlockSize(u8),
    #[error("a block did not end")]
    EndlessBlock,
    #[error("block after block failed")]
    TooManyRetries,
}

impl ProtocolError {
    /// The code with which the client aborts.
    pub(super) fn abort_code(self) -> AbortCode {
        match self {
            Self::ShortFrame(_) | Self::UnexpectedReply(_) => AbortCode::BAD_COMMAND,
            Self::WrongEntry { .. } | Self::WrongSize { .. } => AbortCode::GENERAL,
            Self::WrongToggle => AbortCode::TOGGLE,
            Self::TooLong => AbortCode::OUT_OF_MEMORY,
            Self::WrongCrc => AbortCode::BAD_CRC,
            Self::InvalidBlockSize(_) => AbortCode::BAD_BLOCK_SIZE,
            Self::EndlessBlock | Self::TooManyRetries => AbortCode::BAD_SEQUENCE,
        }
    }
}
