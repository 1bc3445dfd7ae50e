//! SDO frames and transfers in words.

use canrig_input::text::counted;
use canrig_wire::canopen::sdo::follower::{
    Mode, Operation, ProtocolViolation, SdoPart, SdoStep, Transfer, TransferResult,
};
use canrig_wire::canopen::sdo::{Initiate, Request, Response};

use super::Names;

/// `SDO read 6041:00 statusword`.
pub(super) fn describe_step(step: &SdoStep, names: Names<'_>) -> String {
    let object = step.address.map(|address| names.full(address)).unwrap_or_default();
    let text = match (&step.finished, step.part) {
        (_, SdoPart::Request(Request::Abort { code, .. }))
        | (_, SdoPart::Response(Response::Abort { code, .. })) => format!("abort {code} {object}"),
        (Some(transfer), _) if transfer.operation == Operation::Read => {
            format!("{object} = {}", value_text(transfer, names))
        }
        (Some(transfer), _) if transfer.mode != Mode::Expedited => {
            format!("{object} written, {}", value_text(transfer, names))
        }
        (_, SdoPart::Request(request)) => asks(request, &object, names),
        (_, SdoPart::Response(response)) => answers(response, &object, step.finished.is_some()),
        (_, SdoPart::Block { segment, .. }) => {
            format!("block segment {}{}", segment.sequence, last(segment.last))
        }
    };
    let remark = step.violation.map(|it| format!(" ({})", violation(it))).unwrap_or_default();
    format!("SDO {}{remark}", text.trim_end())
}

/// The whole transfer in a line: `SDO write 6040:00 controlword = 0x0006 Shutdown`.
pub(super) fn describe_transfer(transfer: &Transfer, names: Names<'_>) -> String {
    let Transfer { address, operation, mode, length, outcome, .. } = *transfer;
    let block = if mode == Mode::Block { "block " } else { "" };
    let verb = if operation == Operation::Read { "read" } else { "write" };
    let mut text = format!("SDO {block}{verb} {}", names.full(address));
    if outcome == TransferResult::Done || mode == Mode::Expedited && length > 0 {
        text = format!("{text} = {}", value_text(transfer, names));
    }
    match outcome {
        TransferResult::Done => text,
        TransferResult::Refused(code) => format!("{text} refused: abort {code}"),
        TransferResult::Cancelled(code) => format!("{text} given up by the client: abort {code}"),
    }
}

fn value_text(transfer: &Transfer, names: Names<'_>) -> String {
    let text = names.show(transfer.address, &names.value_of(transfer));
    match transfer.mode {
        Mode::Expedited => text,
        _ => format!("{text} ({})", bytes(transfer.length)),
    }
}

fn asks(request: Request, object: &str, names: Names<'_>) -> String {
    let value =
        |address, data: &[u8], loose| names.show(address, &names.value(address, data, loose));
    match request {
        Request::Download { address, start: Initiate::Expedited(chunk) } => {
            let data = chunk.bytes();
            let size = names.data_type(address).and_then(|t| t.size());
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

pub(super) fn bytes(count: usize) -> String {
    counted(count as u64, "byte")
}

fn violation(violation: ProtocolViolation) -> String {
    match violation {
        ProtocolViolation::Toggle => "wrong toggle bit".into(),
        ProtocolViolation::Unconfirmed => "the last block was not confirmed".into(),
        ProtocolViolation::Sequence => "out of sequence".into(),
        ProtocolViolation::Crc => "wrong CRC".into(),
        ProtocolViolation::Size { announced, carried } => {
            format!("{} carried, {announced} announced", bytes(carried))
        }
        ProtocolViolation::Padded => "padded beyond the announced size".into(),
        ProtocolViolation::Stray => "in no open transfer".into(),
        ProtocolViolation::WrongAddress { asked } => format!("the request was for {asked}"),
        ProtocolViolation::Overlap { open } => format!("while {open} is still open"),
    }
}
