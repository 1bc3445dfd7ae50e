//! Vector's binary logging format: a stream of objects, cut into compressed containers.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};

use canrig_input::Diagnostic;
use canrig_wire::{ErrorFrame, Instant};
use flate2::read::ZlibDecoder;

use super::asc::{FD_FLAG, REMOTE_FLAG};
use super::{Flaw, Reader, end_or_error, fields};
use crate::capture::calendar::{self, SECOND};
use crate::capture::{Content, Direction, Record, Summary};

/// Loggers write containers of 128 KiB.
const LARGEST_OBJECT: usize = 32 << 20;
const BASE_HEADER: usize = 16;

// Types of object.
const MESSAGE: u64 = 1;
const ERROR: u64 = 2;
const CONTAINER: u64 = 10;
const ERROR_EXTENDED: u64 = 73;
const MESSAGE_2: u64 = 86;
const FD_MESSAGE: u64 = 100;
const FD_MESSAGE_64: u64 = 101;
const FD_ERROR_64: u64 = 104;

// How a container is compressed.
const UNCOMPRESSED: u64 = 0;
const ZLIB: u64 = 2;

const SHORT: Flaw = "the object is too short";

struct Blf {
    objects: Unpacked,
    object: Vec<u8>,
    start: u64,
}

pub(super) fn open(source: Box<dyn Read>) -> io::Result<Box<dyn Reader>> {
    let mut file = BufReader::new(source);
    let start = start_time(&mut file)?;
    let objects = Unpacked { file, container: Vec::new(), content: Cursor::default() };
    Ok(Box::new(Blf { objects, object: Vec::new(), start }))
}

/// Reads the file's header. A file with no valid date counts from zero.
fn start_time(file: &mut impl Read) -> io::Result<u64> {
    let mut header = [0; 72];
    file.read_exact(&mut header)?;
    let field = |at, size| little_endian(&header, at, size).unwrap_or_default();
    io::copy(&mut file.take(field(4, 4).saturating_sub(72)), &mut io::sink())?;
    let [year, month, _weekday, day, hour, minute, second, milli] =
        std::array::from_fn(|index| field(40 + 2 * index, 2));
    let clock = ((hour * 60 + minute) * 60 + second) * SECOND + milli * (SECOND / 1000);
    Ok(calendar::midnight(year, month, day).map_or(0, |midnight| midnight + clock))
}

fn little_endian(bytes: &[u8], at: usize, size: usize) -> Result<u64, Flaw> {
    let field = bytes.get(at..at + size).ok_or(SHORT)?;
    Ok(field.iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte)))
}

fn damaged(cause: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("the BLF file is damaged: {cause}"))
}

/// Reads the next object into `object`, past the padding before it, and gives its type.
fn next_object(source: &mut impl Read, object: &mut Vec<u8>) -> io::Result<Option<u64>> {
    object.clear();
    source.take(BASE_HEADER as u64).read_to_end(object)?;
    let padding = match memchr::memmem::find(object, b"LOBJ") {
        Some(padding) => padding,
        None if object.len() == BASE_HEADER => return Err(damaged("an object has no signature")),
        None if object.contains(&b'L') => return Err(ErrorKind::UnexpectedEof.into()),
        None => return Ok(None),
    };
    object.drain(..padding);
    let mut fill = |object: &mut Vec<u8>, size: usize| {
        let have = object.len();
        object.resize(size, 0);
        source.read_exact(&mut object[have..])
    };
    fill(object, BASE_HEADER)?;
    match little_endian(object, 8, 4).unwrap_or_default() as usize {
        size @ BASE_HEADER..=LARGEST_OBJECT => fill(object, size)?,
        _ => return Err(damaged("an object is empty, or larger than the limit of 32 MiB")),
    }
    Ok(little_endian(object, 12, 4).ok())
}

/// The contents of all containers as one stream, since an object may span two.
struct Unpacked {
    file: BufReader<Box<dyn Read>>,
    container: Vec<u8>,
    content: Cursor<Vec<u8>>,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.content.position() == self.content.get_ref().len() as u64 {
            let Some(kind) = next_object(&mut self.file, &mut self.container)? else { break };
            self.content.set_position(0);
            let content = self.content.get_mut();
            content.clear();
            let packed = self.container.get(32..).unwrap_or_default();
            match little_endian(&self.container, BASE_HEADER, 2) {
                _ if kind != CONTAINER => content.extend_from_slice(&self.container),
                Ok(UNCOMPRESSED) => content.extend_from_slice(packed),
                Ok(ZLIB) => {
                    let limit = LARGEST_OBJECT as u64 + 1;
                    ZlibDecoder::new(packed).take(limit).read_to_end(content)?;
                }
                _ => return Err(damaged("a container's compression is unknown")),
            }
            if content.len() > LARGEST_OBJECT {
                return Err(damaged("a container unpacks to more than the limit of 32 MiB"));
            }
        }
        self.content.read(buffer)
    }
}

impl Reader for Blf {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Record>, Diagnostic> {
        loop {
            let kind = match next_object(&mut self.objects, &mut self.object) {
                Ok(Some(kind)) => kind,
                Ok(None) => return Ok(None),
                Err(error) => return end_or_error(&error, summary),
            };
            let Some(record) = self.record(kind, summary).transpose() else { continue };
            summary.packets += 1;
            match record {
                Ok(record) => return Ok(Some(Record { line: summary.packets, ..record })),
                Err(flaw) => summary.skip_packet(flaw),
            }
        }
    }
}

impl Blf {
    fn record(&self, kind: u64, summary: &mut Summary) -> Result<Option<Record>, Flaw> {
        let header = little_endian(&self.object, 4, 2)? as usize;
        let body = self.object.get(header..).unwrap_or_default();
        let field = |at, size| little_endian(body, at, size);
        let error = |code: Option<u64>| {
            let known = code.map(|code| ErrorFrame::from_capture_code(code as u8));
            (Content::Error(known.unwrap_or(ErrorFrame::UNSPECIFIED)), None)
        };
        let (channel, (content, sent)) = match kind {
            MESSAGE | MESSAGE_2 | FD_MESSAGE => (field(0, 2)?, message(body, kind == FD_MESSAGE)?),
            FD_MESSAGE_64 => (field(0, 1)?, message_64(body, header)?),
            ERROR => (field(0, 2)?, error(None)),
            ERROR_EXTENDED => {
                (field(0, 2)?, error((field(4, 4)? & 1 != 0).then_some(field(8, 1)?)))
            }
            FD_ERROR_64 => (field(0, 1)?, error(None)),
            _ => return Ok(None),
        };
        // The header says whether the time counts tens of microseconds or nanoseconds.
        let tick = if little_endian(&self.object, 16, 4)? == 1 { 10_000 } else { 1 };
        let offset = little_endian(&self.object, 24, 8)?.saturating_mul(tick);
        Ok(Some(Record {
            channel: summary.channels.numbered(channel, 1)?,
            direction: sent.map(|sent| if sent { Direction::Sent } else { Direction::Received }),
            ..Record::new(Some(Instant::from_nanos(self.start.saturating_add(offset))), content)
        }))
    }
}

fn id(body: &[u8]) -> Result<canrig_wire::CanId, Flaw> {
    let raw = little_endian(body, 4, 4)? as u32;
    fields::id(raw & 0x1FFF_FFFF, raw >> 31 != 0)
}

/// The frame, and whether the logger sent it.
fn message(body: &[u8], fd: bool) -> Result<(Content, Option<bool>), Flaw> {
    let byte = |at| little_endian(body, at, 1).map(|byte| byte as u8);
    let data = |at: usize, length: u8| body.get(at..at + usize::from(length)).ok_or(SHORT);
    let [flags, code] = [byte(2)?, byte(3)?];
    let id = id(body)?;
    let content = match fd {
        true if byte(13)? & 1 != 0 => Content::fd(id, byte(13)? >> 1, data(20, byte(14)?.min(64))?),
        _ if flags & 0x80 != 0 => fields::remote_frame(id, code.into()),
        _ => fields::data_frame(id, data(if fd { 20 } else { 8 }, code.min(8))?),
    };
    Ok((content, Some(flags & 1 != 0)))
}

fn message_64(body: &[u8], header: usize) -> Result<(Content, Option<bool>), Flaw> {
    let byte = |at| little_endian(body, at, 1).map(|byte| byte as usize);
    let flags = little_endian(body, 12, 4)? as u32;
    let id = id(body)?;
    // Further fields may follow the data, and trailing zeros of the data may be left out.
    let end = byte(35)?.checked_sub(header).unwrap_or(body.len()).min(body.len());
    let mut data = body.get(40..end).ok_or(SHORT)?.to_vec();
    data.resize(byte(2)?.min(64), 0);
    let content = match flags {
        _ if flags & REMOTE_FLAG != 0 => fields::remote_frame(id, byte(1)?),
        _ if flags & FD_FLAG != 0 => Content::fd(id, (flags >> 13) as u8, &data),
        _ => fields::data_frame(id, &data),
    };
    Ok((content, Some(byte(34)? != 0)))
}
