//! SDO transfers in segments.

use canrig_wire::canopen::sdo::{Chunk, Initiate, Segment};

use super::prelude::*;

const TOGGLE: &[AbortCode] = &[AbortCode::TOGGLE];

pub(super) const CASES: &[Case] = &[
    cia301(
        "sdo.segmented-upload",
        "A long entry comes in segments that toggle from 0 and add up to the stated size.",
        "Names, versions and 64-bit values are read this way.",
        |t| {
            let (address, data) = t.long_readable(5)?;
            let Upload { data: again, .. } = t.upload_or_fail(address)?;
            require!(again.len() == data.len(), "{address} has another length when read again")
        },
    ),
    cia301(
        "sdo.upload-first-toggle",
        "A first segment request with the toggle bit set is aborted with 0x05030000.",
        "It shows that a request was lost.",
        |t| {
            start_upload(t, 5)?;
            let answer = t.sdo_ask(Request::UploadSegment { toggle: true })?;
            require_abort(answer, TOGGLE, "a first segment request with toggle 1")
        },
    ),
    cia301(
        "sdo.upload-repeated-toggle",
        "A segment request that repeats the toggle bit does not get the next segment.",
        "CAN can deliver a frame twice, and the client would miss seven bytes.",
        |t| {
            start_upload(t, 8)?;
            let request = Request::UploadSegment { toggle: false };
            let since = t.now();
            let first = t.sdo_ask(request)?;
            t.sdo_send(request)?;
            t.wait(t.limits.sdo)?;
            // The standard lets a server ignore the repeated request.
            let second = t.seen(t.node.sdo_response(), since).get(1).map(response).transpose()?;
            let other = second.filter(|second| *second != first);
            other.map_or(Ok(()), |answer| require_abort(answer, TOGGLE, "a repeated toggle"))
        },
    ),
    cia301(
        "sdo.segmented-download",
        "A long entry that was written in segments is read back.",
        "Names and tables are written this way.",
        |t| download_long(t, true),
    ),
    cia301(
        "sdo.segmented-download-without-size",
        "A write in segments that states no size is taken.",
        "Stating the size is the client's choice.",
        |t| download_long(t, false),
    ),
    cia301(
        "sdo.segmented-download-short",
        "A 16-bit entry can be written in one segment.",
        "Some clients never use the expedited form.",
        |t| {
            let (address, data) = start_short_download(t)?;
            t.download_segments(&data)?;
            t.require_bytes(address, &data, "after it was written in a segment")
        },
    ),
    cia301(
        "sdo.download-toggle",
        "A first segment with the toggle bit set is aborted with 0x05030000.",
        "It shows that a segment was lost, and the data has a gap.",
        |t| {
            let (_, data) = start_short_download(t)?;
            let answer = t.sdo_ask(last_segment(true, &data))?;
            require_abort(answer, TOGGLE, "a first segment with toggle 1")
        },
    ),
    cia301(
        "sdo.download-more-than-stated",
        "A segment with more bytes than were announced is aborted.",
        "Taking them overruns the server's buffer.",
        |t| {
            start_short_download(t)?;
            let answer = t.sdo_ask(last_segment(false, &[1, 1, 1, 1, 1, 1, 1]))?;
            let codes = [AbortCode::WRONG_LENGTH, AbortCode::TOO_LONG, AbortCode::OUT_OF_MEMORY];
            require_abort(answer, &codes, "7 bytes where 2 were announced")
        },
    ),
    cia301(
        "sdo.download-less-than-stated",
        "A transfer that ends with fewer bytes than were announced is aborted.",
        "Half a value would be stored.",
        |t| {
            start_short_download(t)?;
            let codes = [AbortCode::WRONG_LENGTH, AbortCode::TOO_SHORT];
            let answer = t.sdo_ask(last_segment(false, &[100]))?;
            require_abort(answer, &codes, "1 byte where 2 were announced")
        },
    ),
    cia301(
        "sdo.stray-upload-segment",
        "A segment request outside a transfer gets no data.",
        "The data would be left over from an earlier transfer.",
        |t| {
            t.read(DEVICE_TYPE)?;
            not_served(t, Request::UploadSegment { toggle: false }, "outside a transfer")
        },
    ),
    cia301(
        "sdo.stray-download-segment",
        "A segment outside a transfer is not confirmed and changes nothing.",
        "It would land in the entry of the last transfer.",
        |t| {
            let (address, [kept, other, _]) = t.scratch_entry()?;
            t.write(address, kept)?;
            not_served(t, last_segment(false, &t.encode(address, other)?), "outside a transfer")?;
            t.require_value(address, kept, "after a stray segment")
        },
    ),
    cia301(
        "sdo.abort-ends-upload",
        "The client's abort ends a read, and the next request is served.",
        "A client that timed out must be able to start again.",
        |t| {
            let address = start_upload(t, 5)?;
            t.abort(address)?;
            not_served(t, Request::UploadSegment { toggle: false }, "after an abort")?;
            t.read(DEVICE_TYPE).map(drop)
        },
    ),
    cia301(
        "sdo.abort-ends-download",
        "The client's abort ends a write, and the entry keeps its value.",
        "The client believes that nothing was written.",
        |t| {
            let before = t.read(t.scratch_entry()?.0)?;
            let (address, data) = start_short_download(t)?;
            t.abort(address)?;
            not_served(t, last_segment(false, &data), "after an abort")?;
            t.require_value(address, before, "after an aborted write")
        },
    ),
    cia301(
        "sdo.new-request-mid-transfer",
        "A new request in mid-transfer is served, or aborted and then served.",
        "A master that restarted knows nothing of the transfer.",
        |t| {
            let expected = t.read(DEVICE_TYPE)?;
            start_upload(t, 5)?;
            t.sdo_ask(READ_DEVICE_TYPE)?;
            t.require_value(DEVICE_TYPE, expected, "after a transfer was left open")
        },
    ),
    cia301(
        "sdo.reset-ends-transfer",
        "Reset communication ends a transfer.",
        "A master starts afresh after the boot-up.",
        |t| {
            start_upload(t, 5)?;
            t.reset(NmtCommand::ResetCommunication)?;
            not_served(t, Request::UploadSegment { toggle: false }, "after a reset")
        },
    ),
    cia301(
        "sdo.upload-empty",
        "An empty entry is read as no bytes, or aborted.",
        "The expedited form cannot say none, and trying sets a reserved bit.",
        |t| {
            let entries = t.eds.all("readable string that starts empty", |entry| {
                let text =
                    matches!(entry.data_type, DataType::VisibleString | DataType::OctetString);
                let initial = entry.initial(t.node).and_then(|it| entry.data_type.encode(&it));
                text && entry.access.readable() && initial.is_none_or(|bytes| bytes.is_empty())
            })?;
            let address = entries[0].address;
            let answer = t.sdo_ask_raw(Request::Upload { address }.emit())?;
            let command = answer[0];
            let reserved_bit = command & 0x10 != 0;
            require!(!reserved_bit, "{address} is answered with command byte {command:#04X}")?;
            match Response::parse(&answer) {
                Response::Abort { .. } => Ok(()),
                Response::Upload {
                    start: Initiate::Segmented(size @ (None | Some(0))), ..
                } => {
                    t.abort(address)?;
                    let Upload { data, .. } = t.upload_or_fail(address)?;
                    require!(size.is_none() || data.is_empty(), "0 bytes are stated, but more come")
                }
                _ => skip!("{address} is not empty in the device"),
            }
        },
    ),
];

fn last_segment(toggle: bool, data: &[u8]) -> Request {
    Request::DownloadSegment(Segment { toggle, data: Chunk::new(data), last: true })
}

/// Opens the read of an entry of at least `length` bytes.
fn start_upload(t: &mut Tester, length: usize) -> CaseResult<Address> {
    let (address, _) = t.long_readable(length)?;
    match t.sdo_ask(Request::Upload { address })? {
        Response::Upload { start: Initiate::Segmented(_), .. } => Ok(address),
        other => Err(unexpected(other, &format!("the read of {address}"))),
    }
}

/// Opens a write in segments to a 16-bit entry, and gives data for it.
fn start_short_download(t: &mut Tester) -> CaseResult<EntryData> {
    let (address, data) = t.scratch_data()?;
    let long = |it: &Entry| it.access.writable() && it.data_type.size().is_none_or(|size| size > 4);
    match t.sdo_ask(Request::Download { address, start: Initiate::Segmented(Some(2)) })? {
        Response::Download { .. } => Ok((address, data)),
        Response::Abort { .. } if !t.eds.entries().any(long) => {
            skip!("the device takes no segments, and has no writable entry that needs them")
        }
        other => Err(unexpected(other, &format!("a write in segments to {address}"))),
    }
}

fn download_long(t: &mut Tester, sized: bool) -> CaseResult {
    let (address, data) = t.long_writable()?;
    let start = Initiate::Segmented(sized.then_some(data.len() as u32));
    match t.sdo_ask(Request::Download { address, start })? {
        Response::Download { .. } => t.download_segments(&data)?,
        other => return Err(unexpected(other, &format!("a write in segments to {address}"))),
    }
    t.require_bytes(address, &data, "after it was written in segments")
}

/// The server may abort or stay silent.
fn not_served(t: &mut Tester, request: Request, when: &str) -> CaseResult {
    t.sdo_send(request)?;
    match t.answer()?.map(|answer| Response::parse(&answer)) {
        None | Some(Response::Abort { .. }) => Ok(()),
        Some(_) => fail!("a segment is served {when}"),
    }
}
