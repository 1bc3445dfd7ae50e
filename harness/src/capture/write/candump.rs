//! The log form of `candump -L`.

use std::io;

use canrig_wire::Instant;

use super::{Encoder, Losses, digits};
use crate::capture::{Channels, Content, Direction, ErrorFrame, Record};

pub(super) struct Log;

impl Encoder for Log {
    fn record(
        &mut self,
        out: &mut Vec<u8>,
        record: &Record,
        channels: &Channels,
        _: &mut Losses,
    ) -> io::Result<()> {
        // No direction letter: Wireshark takes a line with one for a broken file.
        line(
            out,
            record.time.unwrap_or_default(),
            channels.interface(record.channel),
            &record.content,
            None,
        );
        Ok(())
    }
}

/// Appends a line such as `(0.250000) can0 704#05`. A status report becomes an error frame.
#[inline]
pub(crate) fn line(
    out: &mut Vec<u8>,
    time: Instant,
    interface: &str,
    content: &Content,
    direction: Option<Direction>,
) {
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
    out.extend_from_slice(match direction {
        None => b"\n",
        Some(Direction::Received) => b" R\n",
        Some(Direction::Sent) => b" T\n",
    });
}
