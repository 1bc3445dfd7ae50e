//! Logs of CAN traffic, read as a stream whatever their format, and written in a few.

pub(crate) mod calendar;
mod channel;
mod read;
mod record;
mod socketcan;
mod stream;
mod summary;
#[cfg(test)]
mod tests;
pub(crate) mod write;

pub(crate) use canrig_wire::{Content, ErrorFrame};
pub(crate) use channel::{Channel, Channels};
pub(crate) use read::unreadable;
pub(crate) use record::{Direction, Record};
pub(crate) use stream::{Capture, CaptureOptions, Times};
pub(crate) use summary::Summary;
