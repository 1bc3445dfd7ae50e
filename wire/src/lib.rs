//! What travels on a CAN bus, and the interface of anything that sits on one.
//!
//! This crate does no I/O and has no clock. It holds time, frames, bit timing, typed codecs, the
//! state of single transfers, the object dictionary and the [`Node`] trait.
//!
//! It serves the `canrig` crate; only what that crate re-exports is a stable interface.

mod bitrate;
pub mod bits;
pub mod canopen;
mod content;
pub mod devicenet;
pub mod eds;
mod error;
mod error_frame;
mod frame;
pub mod node;
pub mod od;
mod pattern;
mod time;

pub use bitrate::Bitrate;
pub use content::{Content, FdFrame};
pub use error::ParseError;
pub use error_frame::{ErrorCause, ErrorFrame};
pub use frame::{CanId, Frame};
pub use node::Node;
pub use pattern::Pattern;
pub use time::{Duration, Instant};
