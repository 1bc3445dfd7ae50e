//! One reader a format, and the choice among them.

mod candump;
mod fields;
mod source;
mod text;

use std::io::{self, Read};

use canrig_input::Diagnostic;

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
    let (magic, source) =
        source::unpack(source).map_err(|error| unreadable(&summary.file, &error))?;
    match &magic {
        b"PK\x03\x04" => Err(unknown_format(summary, "this is a zip archive or a workbook")),
        _ => text::open(source, times, summary),
    }
}

pub(super) fn unreadable(file: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(file, format!("cannot read the capture: {error}"))
}

fn unknown_format(summary: &Summary, cause: &str) -> Diagnostic {
    Diagnostic::new(&summary.file, format!("unknown capture format: {cause}"))
        .help(KNOWN_FORMATS.to_owned())
}
