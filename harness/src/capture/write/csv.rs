//! The CSV of python-can, which reads exactly these seven columns and no others.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Encoder, Output, digits};
use crate::capture::{Channel, Channels, Content, Record};

pub(super) struct Csv {
    channel: Option<Channel>,
}

impl Csv {
    pub(super) fn new(out: &mut Vec<u8>) -> Self {
        out.extend_from_slice(b"timestamp,arbitration_id,extended,remote,error,dlc,data\n");
        Self { channel: None }
    }
}

impl Encoder for Csv {
    fn put(&mut self, out: &mut Output, record: &Record, _: &Channels) -> io::Result<()> {
        let Output { bytes: out, losses } = out;
        if *self.channel.get_or_insert(record.channel) != record.channel {
            let loss = "CSV has no column for the channel, so all are merged; --channel takes one";
            losses.insert(loss);
        }
        let (id, extended, remote, length, data) = match &record.content {
            Content::Frame(frame) => {
                let id = frame.id();
                (id.value(), id.is_extended(), frame.is_remote(), frame.dlc().into(), frame.data())
            }
            Content::Fd(frame) => {
                losses.insert("CSV has no CAN FD flags; only a length above 8 marks such a frame");
                (frame.id.value(), frame.id.is_extended(), false, frame.data.len(), &*frame.data)
            }
            Content::Error(error) | Content::Status(error) => {
                (error.class, false, false, 8, &error.data[..])
            }
        };
        let error = matches!(record.content, Content::Error(_));
        let [extended, remote, error] = [extended, remote, error].map(u8::from);
        digits::seconds(out, record.time.unwrap_or_default());
        write!(out, ",{id:#x},{extended},{remote},{error},{length},")?;
        // The 64 bytes of a CAN FD frame make 88 characters.
        let mut text = [0; 88];
        let length = BASE64_STANDARD.encode_slice(data, &mut text).map_err(io::Error::other)?;
        out.extend_from_slice(&text[..length]);
        out.push(b'\n');
        Ok(())
    }
}
