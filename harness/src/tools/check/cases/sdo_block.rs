//! SDO transfers in blocks, which a server need not offer.

use canrig_wire::canopen::sdo::{BlockEnd, BlockSegment, Chunk, crc};

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "sdo.block-offered-or-refused",
        "A block transfer is either begun or aborted, and the server goes on working.",
        "Clients try blocks first and fall back on the abort.",
        |t| {
            let (address, _) = t.scratch_entry()?;
            let download = Request::BlockDownload { address, crc: false, size: Some(2) };
            for request in [block_upload(address, false, 16, 0), download] {
                match t.sdo_ask(request)? {
                    Response::BlockUpload { .. } | Response::BlockDownload { .. } => {
                        t.abort(address)?
                    }
                    Response::Abort { .. } => {}
                    other => return Err(unexpected(other, "the start of a block transfer")),
                }
                t.read(DEVICE_TYPE)?;
            }
            Ok(())
        },
    ),
    cia301(
        "sdo.block-upload-short",
        "Reading 1000 in a block gives what a plain read gives.",
        "A client may use blocks for every entry.",
        read_device_type,
    ),
    cia301(
        "sdo.block-upload",
        "Reading a long entry in blocks gives what a read in segments gives.",
        "Logs and parameter sets are fetched this way.",
        |t| read_long(t, 5, BlockRead::PLAIN),
    ),
    cia301(
        "sdo.block-upload-crc",
        "The CRC at the end of a read in blocks fits the data.",
        "The client discards the data otherwise.",
        |t| read_long(t, 5, BlockRead { crc: true, ..BlockRead::PLAIN }),
    ),
    cia301(
        "sdo.block-upload-block-size",
        "The server sends no more segments than the client asked for, numbered from 1.",
        "The block size is the size of the client's buffer.",
        |t| read_long(t, 8, BlockRead { block_size: 1, ..BlockRead::PLAIN }),
    ),
    cia301(
        "sdo.block-upload-repeats",
        "Segments that the client does not confirm are sent again.",
        "That is how a block transfer survives a lost frame.",
        |t| read_long(t, 8, BlockRead { confirm_first_only: true, ..BlockRead::PLAIN }),
    ),
    cia301(
        "sdo.block-upload-end",
        "The client's last frame of a read in blocks is not answered.",
        "The client takes an answer for the answer to its next request.",
        |t| {
            read_device_type(t)?;
            let answer = t.answer()?.map(|it| Response::parse(&it));
            answer.map_or(t.read(DEVICE_TYPE).map(drop), |it| Err(unexpected(it, "the last frame")))
        },
    ),
    cia301(
        "sdo.block-upload-threshold",
        "Below the client's threshold, the server answers in blocks or as to a plain read.",
        "The client is ready for those two only.",
        |t| {
            start_reading(t, DEVICE_TYPE, BlockRead::PLAIN)?;
            t.abort(DEVICE_TYPE)?;
            match t.sdo_ask(block_upload(DEVICE_TYPE, false, 16, 20))? {
                Response::Upload { address: DEVICE_TYPE, .. }
                | Response::BlockUpload { address: DEVICE_TYPE, .. } => Ok(()),
                other => Err(unexpected(other, "a read in blocks with a threshold")),
            }
        },
    ),
    cia301(
        "sdo.block-size-invalid",
        "A block size of 0 or 128 is aborted with 0x05040002.",
        "Sequence numbers only reach from 1 to 127.",
        |t| {
            start_reading(t, DEVICE_TYPE, BlockRead::PLAIN)?;
            t.abort(DEVICE_TYPE)?;
            [0, 128].into_iter().try_for_each(|size| {
                let answer = match t.sdo_ask(block_upload(DEVICE_TYPE, false, size, 0))? {
                    // The server may look at the size only when it has to send.
                    Response::BlockUpload { .. } => amid_blocks(t, Request::BlockUploadStart)?,
                    other => other,
                };
                require_abort(answer, &[AbortCode::BAD_BLOCK_SIZE], &format!("block size {size}"))
            })
        },
    ),
    cia301(
        "sdo.block-sequence-invalid",
        "Confirming a segment that was never sent is aborted with 0x05040003.",
        "The server would skip data that the client never got.",
        |t| {
            start_reading(t, DEVICE_TYPE, BlockRead::PLAIN)?;
            t.sdo_ask_raw(Request::BlockUploadStart.emit())?;
            let answer = amid_blocks(t, Request::BlockUploadAck { sequence: 128, block_size: 16 })?;
            let codes = [AbortCode::BAD_SEQUENCE, AbortCode::BAD_COMMAND];
            require_abort(answer, &codes, "the confirmation of segment 128")
        },
    ),
    cia301(
        "sdo.block-download-short",
        "A 16-bit entry that was written in a block is read back.",
        "A client may use blocks for every entry.",
        |t| write_blocks(t, t.scratch_data()?, BlockWrite::Plain),
    ),
    cia301(
        "sdo.block-download",
        "A long entry that was written in blocks is read back.",
        "Firmware and parameter sets are loaded this way.",
        |t| t.long_writable().and_then(|long| write_blocks(t, long, BlockWrite::Plain)),
    ),
    cia301(
        "sdo.block-download-crc",
        "A write in blocks with the right CRC is taken.",
        "A server with another polynomial or start value refuses good data.",
        |t| write_blocks(t, t.scratch_data()?, BlockWrite::Crc),
    ),
    cia301(
        "sdo.block-download-wrong-crc",
        "A write in blocks with a wrong CRC is aborted with 0x05040004.",
        "The CRC is all that keeps corrupt firmware out.",
        |t| write_blocks(t, t.scratch_data()?, BlockWrite::WrongCrc),
    ),
    cia301(
        "sdo.block-download-lost-segment",
        "After a lost segment the server confirms only what came before it, or aborts.",
        "It would otherwise store data with a gap.",
        |t| {
            let (address, data) = t.long_writable()?;
            let block_size = start_writing(t, address, data.len(), false)?;
            let count = data.len().div_ceil(7).min(block_size.into());
            skip_if!(count < 2, "{address} or the server's block holds only one segment")?;
            send_block(t, &data, 1..count)?;
            match t.response("a block without its first segment")? {
                Response::BlockDownloadAck { sequence: 0, .. } | Response::Abort { .. } => Ok(()),
                other => Err(unexpected(other, "a block without its first segment")),
            }
        },
    ),
];

#[derive(Clone, Copy)]
struct BlockRead {
    crc: bool,
    block_size: u8,
    confirm_first_only: bool,
}

impl BlockRead {
    const PLAIN: Self = Self { crc: false, block_size: 16, confirm_first_only: false };
}

#[derive(Clone, Copy, PartialEq)]
enum BlockWrite {
    Plain,
    Crc,
    WrongCrc,
}

fn block_upload(address: Address, crc: bool, block_size: u8, threshold: u8) -> Request {
    Request::BlockUpload { address, crc, block_size, threshold }
}

/// The answer where a segment may come. A segment's first byte can look like any command, so
/// only an abort (0x80) is parsed.
fn amid_blocks(t: &mut Tester, request: Request) -> CaseResult<Response> {
    let answer = t.sdo_ask_raw(request.emit())?;
    Ok(if answer[0] == 0x80 { Response::parse(&answer) } else { Response::Unknown })
}

/// Gives the size that the server states.
fn start_reading(t: &mut Tester, address: Address, how: BlockRead) -> CaseResult<Option<u32>> {
    match t.sdo_ask(block_upload(address, how.crc, how.block_size, 0))? {
        Response::BlockUpload { crc: false, .. } if how.crc => skip!("the server offers no CRC"),
        Response::BlockUpload { address: named, size, .. } if named == address => Ok(size),
        Response::Abort { code, .. } => skip!("the server refuses to read in blocks, with {code}"),
        other => Err(unexpected(other, "the start of a read in blocks")),
    }
}

fn read_device_type(t: &mut Tester) -> CaseResult {
    let Upload { data, .. } = t.upload_or_fail(DEVICE_TYPE)?;
    read_blocks(t, (DEVICE_TYPE, data), BlockRead::PLAIN)
}

fn read_long(t: &mut Tester, length: usize, how: BlockRead) -> CaseResult {
    t.long_readable(length).and_then(|long| read_blocks(t, long, how))
}

fn read_blocks(t: &mut Tester, (address, expected): EntryData, how: BlockRead) -> CaseResult {
    let size = start_reading(t, address, how)?;
    let length = expected.len();
    require!(size.is_none_or(|it| it as usize == length), "the stated size is not {length}")?;
    t.sdo_send(Request::BlockUploadStart)?;
    let mut data = Vec::new();
    let mut complete = false;
    while !complete {
        require!(data.len() < length, "no segment is marked as the last after {length} bytes")?;
        let mut block = read_block(t, how.block_size)?;
        block.truncate(if how.confirm_first_only { 1 } else { block.len() });
        complete = block.iter().any(|segment| segment.last);
        data.extend(block.iter().flat_map(|segment| segment.data.bytes()));
        let sequence = block.len() as u8;
        t.sdo_send(Request::BlockUploadAck { sequence, block_size: how.block_size })?;
    }
    let end = match t.response("the confirmation of the last block")? {
        Response::BlockUploadEnd(end) => end,
        other => return Err(unexpected(other, "the confirmation of the last block")),
    };
    t.sdo_send(Request::BlockUploadEnd)?;
    data.truncate(data.len() - usize::from(end.unused));
    require!(data == expected, "{address} reads {data:02X?} in blocks, not {expected:02X?}")?;
    let right = crc(&data);
    require!(!how.crc || end.crc == right, "the CRC is {:#06X}, not {right:#06X}", end.crc)
}

fn read_block(t: &mut Tester, block_size: u8) -> CaseResult<Vec<BlockSegment>> {
    let mut block: Vec<BlockSegment> = Vec::new();
    for due in 1..=block_size {
        let Some(frame) = t.answer()? else { fail!("segment {due} of a block does not come") };
        let segment = BlockSegment::parse(&frame);
        require!(segment.sequence == due, "segment {} comes where {due} is due", segment.sequence)?;
        block.push(segment);
        if segment.last {
            break;
        }
    }
    // A surplus segment would follow at once, and servers time out within milliseconds.
    let two_frames = t.two_frames();
    t.require_silence(t.node.sdo_response(), two_frames, "after the end of a block")?;
    Ok(block)
}

/// Gives the server's block size.
fn start_writing(t: &mut Tester, address: Address, size: usize, crc: bool) -> CaseResult<u8> {
    match t.sdo_ask(Request::BlockDownload { address, crc, size: Some(size as u32) })? {
        Response::BlockDownload { crc: offered, block_size: size @ 1..=127, .. } => {
            skip_if!(crc && !offered, "the server offers no CRC").map(|()| size)
        }
        Response::Abort { code, .. } => skip!("the server refuses to write in blocks, with {code}"),
        other => Err(unexpected(other, "the start of a write in blocks")),
    }
}

/// Sends those segments of `rest` whose places in the block, counted from 0, are in `places`.
fn send_block(t: &mut Tester, rest: &[u8], places: std::ops::Range<usize>) -> CaseResult {
    for place in places {
        let data = Chunk::new(&rest[7 * place..]);
        let last = rest.len() <= 7 * (place + 1);
        t.sdo_send_raw(BlockSegment { sequence: place as u8 + 1, data, last }.emit())?;
    }
    Ok(())
}

fn write_blocks(t: &mut Tester, (address, data): EntryData, how: BlockWrite) -> CaseResult {
    let with_crc = how != BlockWrite::Plain;
    let mut block_size = start_writing(t, address, data.len(), with_crc)?;
    let mut rest = &data[..];
    while !rest.is_empty() {
        let count = rest.len().div_ceil(7).min(block_size.into());
        send_block(t, rest, 0..count)?;
        // A server that lost segments confirms fewer, and gets the others again.
        match t.response("a block")? {
            Response::BlockDownloadAck { sequence, block_size: next @ 1..=127 }
                if (1..=count).contains(&sequence.into()) =>
            {
                rest = rest.get(7 * usize::from(sequence)..).unwrap_or_default();
                block_size = next;
            }
            other => return Err(unexpected(other, &format!("a block of {count} segments"))),
        }
    }
    let mut end = BlockEnd::for_data(&data, with_crc);
    end.crc ^= u16::from(how == BlockWrite::WrongCrc);
    match t.sdo_ask(Request::BlockDownloadEnd(end))? {
        answer if how == BlockWrite::WrongCrc => {
            require_abort(answer, &[AbortCode::BAD_CRC], "a wrong CRC")
        }
        Response::BlockDownloadEnd => t.require_bytes(address, &data, "after a write in blocks"),
        other => Err(unexpected(other, "the end of a write in blocks")),
    }
}
