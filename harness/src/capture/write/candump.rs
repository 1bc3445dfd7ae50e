//! The log form of `candump -L`.

use std::io;

use canrig_wire::{ErrorFrame, Instant};

use super::{Encoder, Output, digits};
use crate::capture::{Channels, Content, Record};

pub(super) struct Log;

impl Encoder for Log {
    fn put(&mut self, out: &mut Output, record: &Record, channels: &Channels) -> io::Result<()> {
        let time = record.time.unwrap_or_default();
        line(&mut out.bytes, time, channels.interface(record.channel), &record.content);
        Ok(())
    }
}

/// Appends a line such as `(0.250000) can0 704#05`. It has no direction letter, for which
/// Wireshark would refuse the file.
#[inline]
pub(crate) fn line(out: &mut Vec<u8>, time: Instant, interface: &str, content: &Content) {
    out.push(b'(');
    digits::seconds(out, time);
    out.extend_from_slice(b") ");
    out.extend_from_slice(interface.as_bytes());
    out.push(b' ');
    match content {
        Content::Frame(frame) => frame.write_text(out),
        Content::Fd(frame) => {
            out.extend_from_slice(format!("{}##{}", frame.id, frame.flags()).as_bytes());
            digits::hex(out, &frame.data, b"");
        }
        Content::Error(error) | Content::Status(error) => {
            digits::hex(out, &(error.class | ErrorFrame::FLAG).to_be_bytes(), b"");
            out.push(b'#');
            digits::hex(out, &error.data, b"");
        }
    }
    out.push(b'\n');
}
