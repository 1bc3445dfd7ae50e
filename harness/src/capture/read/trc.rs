//! PEAK's trace format, versions 1.0 to 2.1.

use canrig_wire::node::ErrorState;
use canrig_wire::{ErrorFrame, FdFrame, Instant};

use super::Flaw;
use super::fields::{self, BAD_LENGTH, BAD_TIME, Identifier, Words, after};
use super::text::{LineFormat, Parsed};
use crate::capture::calendar::{DAY, SECOND};
use crate::capture::{Content, Record, Summary};

pub(super) const NAME: &str = "PCAN TRC";

/// The columns before the data, in the letters of `$COLUMNS`: number, offset, type, bus,
/// identifier, direction, reserved, and the length in bytes (`l`) or as a code (`L`).
const LAYOUTS: [(&str, &str); 6] = [
    ("1.0", "NOIl"),
    ("1.1", "NOTIl"),
    ("1.2", "NOBTIl"),
    ("1.3", "NOBTIRl"),
    ("2.0", "NOTIdl"),
    ("2.1", "NOTBIdRL"),
];

/// `$STARTTIME` counts days from 30 December 1899.
const DAYS_BEFORE_1970: u64 = 25_569;

#[derive(Default)]
pub(super) struct Trc {
    /// Unknown until a header, or else the first frame, shows them.
    columns: Option<Vec<u8>>,
    start: u64,
    unknown_version: bool,
}

#[derive(Default)]
struct Row<'a> {
    offset: &'a [u8],
    kind: &'a [u8],
    bus: &'a [u8],
    id: &'a [u8],
    direction: &'a [u8],
    length: Option<usize>,
}

impl Trc {
    pub(super) fn recognise(line: &[u8]) -> Option<Self> {
        let header = line.starts_with(b";$") || line.starts_with(b";###");
        let mut trc = Self::default();
        (header || matches!(trc.parse(line, &mut Summary::default()), Ok(Some(_)))).then_some(trc)
    }

    fn comment(&mut self, line: &[u8], summary: &mut Summary) -> Parsed {
        if let Some(version) = after(line, "$FILEVERSION=") {
            let layout = LAYOUTS.iter().find(|(name, _)| fields::is(version.trim_ascii(), name));
            self.unknown_version = layout.is_none();
            self.columns = Some(layout.ok_or("unknown TRC version")?.1.into());
        } else if let Some(letters) = after(line, "$COLUMNS=") {
            let letters = letters.iter().take_while(|letter| **letter != b'D');
            self.columns = Some(letters.copied().filter(u8::is_ascii_alphabetic).collect());
        } else if let Some(days) = after(line, "$STARTTIME=") {
            let micros = fields::scaled(days.trim_ascii(), DAY / 1000).ok_or(BAD_TIME)?;
            self.start = micros.saturating_mul(1000).saturating_sub(DAYS_BEFORE_1970 * DAY);
        } else if let Some(bitrate) = fields::bitrate(line) {
            summary.state_bitrate(bitrate);
        }
        Ok(None)
    }

    fn record(&self, columns: &[u8], line: &[u8], summary: &mut Summary) -> Parsed {
        let mut words = Words(line);
        let mut row = Row { bus: b"1", ..Row::default() };
        for column in columns {
            // Only frames fill every column.
            if matches!(column, b'I' | b'd') && matches!(row.kind, b"ST" | b"ER" | b"EC" | b"EV") {
                break;
            }
            let word = words.word();
            match column {
                b'N' if fields::decimal(word.strip_suffix(b")").unwrap_or(word)).is_none() => {
                    return Err("it is not a numbered message");
                }
                b'O' => row.offset = word,
                b'T' => row.kind = word,
                b'B' => row.bus = word,
                b'I' => row.id = word,
                b'd' => row.direction = word,
                b'l' => row.length = fields::decimal(word).map(|length| length as usize),
                b'L' => {
                    let length =
                        fields::decimal(word).and_then(|c| FdFrame::LENGTHS.get(c as usize));
                    row.length = length.map(|length| usize::from(*length));
                }
                _ => {}
            }
        }
        let offset = fields::scaled(row.offset, SECOND / 1000).ok_or(BAD_TIME)?;
        let Some(content) = content(&row, words)? else { return Ok(None) };
        fields::decimal(row.bus).ok_or("the bus number is not readable")?;
        Ok(Some(Record {
            channel: summary.channels.named(row.bus, 1)?,
            direction: fields::direction(row.direction).or(fields::direction(row.kind)),
            ..Record::new(Some(Instant::from_nanos(self.start.saturating_add(offset))), content)
        }))
    }
}

impl LineFormat for Trc {
    fn parse(&mut self, line: &[u8], summary: &mut Summary) -> Parsed {
        if line.starts_with(b";") {
            return self.comment(line, summary);
        }
        if self.columns.is_none() {
            let fits = |columns: &&str| {
                let parsed = self.record(columns.as_bytes(), line, &mut Summary::default());
                let numbered = columns.contains('d') || Words(line).word().ends_with(b")");
                numbered && matches!(parsed, Ok(Some(_)))
            };
            self.columns = LAYOUTS.iter().map(|layout| layout.1).find(fits).map(Vec::from);
        }
        self.record(self.columns.as_deref().ok_or("it is not a frame")?, line, summary)
    }

    fn refusal(&self) -> Option<String> {
        self.unknown_version.then(|| "the known versions are 1.0 to 1.3, 2.0 and 2.1".into())
    }
}

fn content(row: &Row<'_>, mut words: Words<'_>) -> Result<Option<Content>, Flaw> {
    let fd_flags = match row.kind {
        b"EV" => return Ok(None),
        kind if kind == b"ST" || row.id == b"FFFFFFFF" => {
            return Ok(Some(Content::Status(status(u32::from_be_bytes(last_bytes(words)?)))));
        }
        b"EC" => {
            let [receive, transmit] = last_bytes(words)?;
            let counters = ErrorFrame::new(0, &[]).with_counters(transmit, receive);
            return Ok(Some(Content::Status(counters)));
        }
        b"ER" => {
            let [kind, details @ ..] = last_bytes::<5>(words)?;
            return Ok(Some(error(kind.into(), details)));
        }
        kind if kind == b"Error" || fields::is(words.peek(), "ERROR") => {
            let details = last_bytes(words).unwrap_or_default();
            return Ok(Some(error(fields::hex(row.id).unwrap_or(0), details)));
        }
        b"FD" => Some(0),
        b"FB" => Some(1),
        b"FE" => Some(2),
        b"BI" => Some(3),
        b"" | b"DT" | b"RR" => None,
        kind => fields::direction(kind).map(|_| None).ok_or("the type of message is unknown")?,
    };
    let id = Identifier::parse(row.id, 4)?.of_frame()?;
    let length = row.length.ok_or(BAD_LENGTH)?;
    if row.kind == b"RR" || words.skip("RTR") {
        return Ok(Some(fields::remote_frame(id, length)));
    }
    let length = if fd_flags.is_some() { length } else { length.min(8) };
    let data = words.bytes(length, fields::hex_byte)?;
    Ok(Some(match fd_flags {
        _ if fields::hex_byte(words.word()).is_some() => return Err(fields::WRONG_LENGTH),
        Some(flags) => Content::fd(id, flags, data.get()),
        None => fields::data_frame(id, data.get()),
    }))
}

/// The last bytes of a line whose earlier columns may be blank.
fn last_bytes<const N: usize>(words: Words<'_>) -> Result<[u8; N], Flaw> {
    let bytes: Vec<u8> =
        words.0.split(u8::is_ascii_whitespace).filter_map(fields::hex_byte).collect();
    bytes.last_chunk().copied().ok_or(fields::WRONG_LENGTH)
}

fn error(kind: u32, [_direction, place, receive, transmit]: [u8; 4]) -> Content {
    let kind = [1, 2, 4].iter().position(|bit| kind == *bit).unwrap_or(3) as u8;
    let error = ErrorFrame::from_capture_code(kind << 6 | place & 0x1F);
    Content::Error(error.with_counters(transmit, receive))
}

/// From a status code of the PCAN driver.
fn status(code: u32) -> ErrorFrame {
    const BUS_OFF: u32 = 0x10;
    const BUS_PASSIVE: u32 = 0x4_0000;
    const BUS_LIGHT_OR_HEAVY: u32 = 0x0C;
    const CONTROLLER_OR_QUEUE_OVERRUN: u32 = 0x42;
    let state = match code {
        _ if code & BUS_OFF != 0 => ErrorState::BusOff,
        _ if code & BUS_PASSIVE != 0 => ErrorState::Passive,
        _ if code & BUS_LIGHT_OR_HEAVY != 0 => ErrorState::Warning,
        _ if code & CONTROLLER_OR_QUEUE_OVERRUN != 0 => return ErrorFrame::OVERRUN,
        _ => ErrorState::Active,
    };
    ErrorFrame::entering(state, None)
}
