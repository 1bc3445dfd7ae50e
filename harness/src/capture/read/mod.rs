//! One reader a format, and the choice among them.

pub(super) mod asc;
mod blf;
mod candump;
mod columns;
mod fields;
mod pcap;
mod table;
mod text;
mod trc;

use std::io::{self, Cursor, Read};

use canrig_input::Diagnostic;
use flate2::read::MultiGzDecoder;

use super::stream::Times;
use super::{Record, Summary};

const KNOWN_FORMATS: &str = "known formats: candump (-L and console output), Vector ASC and BLF, \
PCAN TRC 1.0 to 2.1, pcap and pcapng (SocketCAN, Linux cooked), IXXAT MiniMon, SavvyCAN CSV, \
python-can CSV, CSV with identifier and data columns; each also gzipped";

/// A format's records.
pub(super) trait Reader {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Record>, Diagnostic>;
}

/// Why a line or packet cannot be read.
type Flaw = &'static str;

/// The reader for what `source` holds.
pub(super) fn open(
    source: Box<dyn Read>,
    times: Option<Times>,
    summary: &mut Summary,
) -> Result<Box<dyn Reader>, Diagnostic> {
    let (magic, source) = unpack(source).map_err(|error| unreadable(&summary.file, &error))?;
    let (format, reader) = match &magic {
        b"LOGG" => ("Vector BLF", blf::open(source)),
        b"\n\r\r\n" => ("pcapng", pcap::open_pcapng(source)),
        // Microseconds or nanoseconds, each in both byte orders.
        [0xA1, 0xB2, 0xC3, 0xD4]
        | [0xD4, 0xC3, 0xB2, 0xA1]
        | [0xA1, 0xB2, 0x3C, 0x4D]
        | [0x4D, 0x3C, 0xB2, 0xA1] => ("pcap", pcap::open_pcap(source)),
        b"PK\x03\x04" => {
            return Err(unknown_format(summary, "this is a zip archive or a workbook"));
        }
        _ => return text::open(source, times, summary),
    };
    summary.format = format;
    reader.map_err(|error| unreadable(&summary.file, &error))
}

/// The stream without any gzip around it, and its first four bytes.
fn unpack(source: Box<dyn Read>) -> io::Result<([u8; 4], Box<dyn Read>)> {
    match peek(source)? {
        ([0x1F, 0x8B, ..], packed) => peek(Box::new(MultiGzDecoder::new(packed))),
        plain => Ok(plain),
    }
}

fn peek(mut source: Box<dyn Read>) -> io::Result<([u8; 4], Box<dyn Read>)> {
    let mut head = Vec::new();
    let mut magic = [0; 4];
    source.by_ref().take(4).read_to_end(&mut head)?;
    magic[..head.len()].copy_from_slice(&head);
    Ok((magic, Box::new(Cursor::new(head).chain(source))))
}

pub(crate) fn unreadable(file: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(file, format!("cannot read the capture: {error}"))
}

/// A file that is only cut off ends with a warning. Any other failed read is an error.
fn end_or_error(error: &io::Error, summary: &mut Summary) -> Result<Option<Record>, Diagnostic> {
    if error.kind() != io::ErrorKind::UnexpectedEof {
        return Err(unreadable(&summary.file, error));
    }
    summary.remark("the file is cut off; its end is missing");
    Ok(None)
}

fn unknown_format(summary: &Summary, cause: &str) -> Diagnostic {
    Diagnostic::new(&summary.file, format!("unknown capture format: {cause}"))
        .help(KNOWN_FORMATS.to_owned())
}
