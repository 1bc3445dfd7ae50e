//! SDO frames and transfers in words.

use std::fmt;

use canrig_wire::canopen::sdo::{Initiate, Request, Response};

use super::{Mode, Oddity, Operation, Outcome, SdoPart, SdoStep, Transfer};
use crate::observe::decode::Names;

impl SdoStep {
    /// `SDO read 6041:00 statusword`.
    pub(crate) fn describe(&self, names: Names<'_>) -> String {
        let object = self.address.map(|address| names.full(address)).unwrap_or_default();
        let text = match (&self.finished, self.part) {
            (_, SdoPart::Request(Request::Abort { code, .. }))
            | (_, SdoPart::Response(Response::Abort { code, .. })) => {
                format!("abort {code} {object}")
            }
            (Some(transfer), _) if transfer.operation == Operation::Read => {
                format!("{object} = {}", transfer.value_text(names))
            }
            (Some(transfer), _) if transfer.mode != Mode::Expedited => {
                format!("{object} written, {}", transfer.value_text(names))
            }
            (_, SdoPart::Request(request)) => asks(request, &object, names),
            (_, SdoPart::Response(response)) => answers(response, &object, self.finished.is_some()),
            (_, SdoPart::Block { segment, .. }) => {
                format!("block segment {}{}", segment.sequence, last(segment.last))
            }
        };
        let oddity = self.oddity.map(|oddity| format!(" ({oddity})")).unwrap_or_default();
        format!("SDO {}{oddity}", text.trim_end())
    }
}

impl Transfer {
    /// The whole transfer in a line: `SDO write 6040:00 controlword = 0x0006 Shutdown`.
    pub(crate) fn describe(&self, names: Names<'_>) -> String {
        let block = if self.mode == Mode::Block { "block " } else { "" };
        let verb = if self.operation == Operation::Read { "read" } else { "write" };
        let mut text = format!("SDO {block}{verb} {}", names.full(self.address));
        if self.outcome == Outcome::Done || self.mode == Mode::Expedited && self.length > 0 {
            text = format!("{text} = {}", self.value_text(names));
        }
        match self.outcome {
            Outcome::Done => text,
            Outcome::Refused(code) => format!("{text} refused: abort {code}"),
            Outcome::Cancelled(code) => format!("{text} given up by the client: abort {code}"),
        }
    }

    fn value_text(&self, names: Names<'_>) -> String {
        let text = names.show(self.address, &names.value_of(self));
        match self.mode {
            Mode::Expedited => text,
            _ => format!("{text} ({})", bytes(self.length)),
        }
    }
}

fn asks(request: Request, object: &str, names: Names<'_>) -> String {
    let value =
        |address, data: &[u8], loose| names.show(address, &names.value(address, data, loose));
    match request {
        Request::Download { address, start: Initiate::Expedited(chunk) } => {
            let (data, size) = (chunk.bytes(), names.data_type(address).and_then(|t| t.size()));
            let misfit = size.is_some_and(|size| size != data.len());
            let length = if misfit { format!(" in {}", bytes(data.len())) } else { String::new() };
            format!("write {object} = {}{length}", value(address, data, false))
        }
        Request::Download { address, start: Initiate::ExpeditedUnsized(data) } => {
            format!("write {object} = {}", value(address, &data, true))
        }
        Request::Download { start: Initiate::Segmented(size), .. } => {
            format!("write {object}{} in segments", announced(size))
        }
        Request::DownloadSegment(segment) => {
            format!("segment of {}{}", bytes(segment.data.bytes().len()), last(segment.last))
        }
        Request::Upload { .. } => format!("read {object}"),
        Request::UploadSegment { .. } => "next segment".into(),
        Request::BlockDownload { size, .. } => format!("block write {object}{}", announced(size)),
        Request::BlockDownloadEnd(end) => format!("end of blocks, CRC 0x{:04X}", end.crc),
        Request::BlockUpload { .. } => format!("block read {object}"),
        Request::BlockUploadStart => "first block".into(),
        Request::BlockUploadAck { sequence, .. } => confirmed(sequence),
        Request::BlockUploadEnd => "end of blocks confirmed".into(),
        Request::Abort { .. } | Request::Unknown { .. } => format!("unknown command for {object}"),
    }
}

fn answers(response: Response, object: &str, finished: bool) -> String {
    match response {
        Response::Upload { start: Initiate::Segmented(size), .. } => {
            format!("{object}{} in segments", announced(size))
        }
        Response::Upload { .. } => format!("answer for {object}"),
        Response::UploadSegment(segment) => {
            format!("segment of {}{}", bytes(segment.data.bytes().len()), last(segment.last))
        }
        Response::Download { .. } if finished => format!("{object} written"),
        Response::Download { .. } => format!("write of {object} accepted"),
        Response::DownloadSegment { .. } => "segment confirmed".into(),
        Response::BlockDownload { block_size, .. } => {
            format!("block write of {object} accepted, {block_size} segments a block")
        }
        Response::BlockDownloadAck { sequence, .. } => confirmed(sequence),
        Response::BlockDownloadEnd => "end of blocks confirmed".into(),
        Response::BlockUpload { size, .. } => format!("{object}{} in blocks", announced(size)),
        Response::BlockUploadEnd(end) => format!("end of blocks, CRC 0x{:04X}", end.crc),
        Response::Abort { .. } | Response::Unknown => "unknown answer".into(),
    }
}

fn confirmed(sequence: u8) -> String {
    format!("block confirmed up to segment {sequence}")
}

fn announced(size: Option<u32>) -> String {
    size.map(|size| format!(", {}", bytes(size as usize))).unwrap_or_default()
}

fn last(last: bool) -> &'static str {
    if last { ", the last" } else { "" }
}

pub(in crate::observe::decode) fn bytes(count: usize) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

impl fmt::Display for Oddity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Toggle => f.write_str("wrong toggle bit"),
            Self::Sequence => f.write_str("out of sequence"),
            Self::Crc => f.write_str("wrong CRC"),
            Self::Size { announced, carried } => {
                write!(f, "{} carried, {announced} announced", bytes(*carried))
            }
            Self::Padded => f.write_str("padded beyond the announced size"),
            Self::Stray => f.write_str("in no open transfer"),
            Self::WrongAddress { asked } => write!(f, "the request was for {asked}"),
            Self::Overlap { open } => write!(f, "while {open} is still open"),
        }
    }
}
