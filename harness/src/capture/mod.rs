//! Logs of CAN traffic, read as a stream whatever their format, and written in a few.

mod base64;
pub(crate) mod calendar;
mod channel;
mod error_frame;
mod read;
mod record;
mod stream;
mod summary;
#[cfg(test)]
mod tests;
pub(crate) mod write;

pub(crate) use channel::{Channel, Channels};
pub(crate) use error_frame::ErrorFrame;
pub(crate) use record::{Content, Direction, FdFrame, Record};
pub(crate) use stream::{Capture, Options, Times};
pub(crate) use summary::Summary;
