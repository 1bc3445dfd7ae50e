//! Vector's ASCII logging format.

use canrig_wire::node::ErrorState;
use canrig_wire::{CanId, Duration, ErrorFrame, Instant};

use super::Flaw;
use super::fields::{self, BAD_ID, BAD_LENGTH, BAD_TIME, Data, Words, after, is, starts_with};
use super::text::{LineFormat, Parsed};
use crate::capture::calendar::SECOND;
use crate::capture::{Content, Direction, Record, Summary};

pub(super) const NAME: &str = "Vector ASC";

const HEADERS: [&str; 7] = [
    "date ",
    "base ",
    "internal events",
    "no internal events",
    "begin triggerblock",
    "end triggerblock",
    "//",
];

// The flags of a `CANFD` line. BLF has the same.
pub(super) const REMOTE_FLAG: u32 = 0x10;
/// The next two bits are the bit rate switch and the error state.
pub(in crate::capture) const FD_FLAG: u32 = 0x1000;

pub(super) struct Asc {
    radix: u8,
    /// The time of the last event, when each counts from the one before.
    relative: Option<Instant>,
}

impl Asc {
    /// A reader, if `line` is the header of such a file or, for an excerpt, one of its frames.
    pub(super) fn recognise(line: &[u8]) -> Option<Self> {
        let mut asc = Self { radix: 16, relative: None };
        let header = starts_with(line, "date ") && line.contains(&b':') && !line.contains(&b',')
            || ["base hex", "base dec", "begin triggerblock"].iter().any(|s| starts_with(line, s));
        (header || matches!(asc.parse(line, &mut Summary::default()), Ok(Some(_)))).then_some(asc)
    }

    fn header(&mut self, line: &[u8]) -> Parsed {
        if starts_with(line, "base ") {
            self.radix = if after(line, " dec").is_some() { 10 } else { 16 };
            self.relative = after(line, "relative").map(|_| Instant::ZERO);
        }
        if HEADERS.iter().any(|start| starts_with(line, start)) { Ok(None) } else { Err(BAD_TIME) }
    }

    fn id(word: &[u8], radix: u8) -> Result<CanId, Flaw> {
        let digits = word.strip_suffix(b"x").or(word.strip_suffix(b"X"));
        let value = fields::number(digits.unwrap_or(word), radix).ok_or(BAD_ID)?;
        fields::id(value.try_into().map_err(|_| BAD_ID)?, digits.is_some())
    }

    fn bytes(&self, words: &mut Words<'_>, count: usize) -> Result<Data, Flaw> {
        words.bytes(count, |word| match self.radix {
            16 => fields::hex_byte(word),
            _ => fields::decimal(word)?.try_into().ok(),
        })
    }

    /// `ID Rx d 2 01 02` or `ID Rx r 2`.
    fn classical(&self, mut words: Words<'_>, summary: &mut Summary) -> Result<Event, Flaw> {
        let name = words.word();
        let Some(direction) = words.take(fields::direction) else {
            return match words.word() {
                // Statistics and the like; a request to send is followed by the frame itself.
                word if name.ends_with(b":") || is(word, "TxRq") => Ok(None),
                _ if Self::id(name, self.radix).is_ok() => Err("the direction is not readable"),
                _ => Ok(None),
            };
        };
        // With a database, a name stands here and the number at the end.
        let stated = after(words.0, " ID = ").map(|rest| Words(rest).word());
        let id = Self::id(name, self.radix).or_else(|flaw| Self::id(stated.ok_or(flaw)?, 10))?;
        let kind = words.word();
        let code = words.take(|word| fields::number(word, self.radix).or(fields::number(word, 16)));
        let content = if is(kind, "r") {
            fields::remote_frame(id, code.unwrap_or(0) as usize)
        } else if is(kind, "d") {
            let code = code.ok_or(BAD_LENGTH)?;
            let data = self.bytes(&mut words, code.min(8) as usize)?;
            match self.bytes(&mut words, 1) {
                Ok(_) if code <= 8 => return Err(fields::WRONG_LENGTH),
                Ok(_) => summary.remark("classical frames hold more than 8 bytes; 8 are taken"),
                Err(_) => {}
            }
            fields::data_frame(id, data.get())
        } else {
            return Err("the frame is marked neither `d` nor `r`");
        };
        Ok(Some((content, Some(direction))))
    }

    /// `Rx ID [name] BRS ESI DLC LENGTH data.. duration bits FLAGS ..`, which may be classical.
    fn fd(&self, mut words: Words<'_>) -> Result<Event, Flaw> {
        if words.skip("TxRq") {
            return Ok(None);
        }
        let direction = Some(words.take(fields::direction).ok_or("the direction is not readable")?);
        if words.skip("ErrorFrame") {
            return Ok(Some((Content::Error(error_frame(words.0)), direction)));
        }
        let id = Self::id(words.word(), self.radix)?;
        words.take(|name| fields::decimal(name).is_none().then_some(()));
        let mut number = |radix| fields::number(words.word(), radix).ok_or(BAD_LENGTH);
        let [switch, passive] = [number(2)?, number(2)?];
        let code = number(16)?;
        let length = number(10)?;
        let data = self.bytes(&mut words, length as usize)?;
        let [_duration, _bits, flags] = [(); 3].map(|()| words.word());
        let content = match fields::hex(flags).unwrap_or(FD_FLAG) {
            flags if flags & REMOTE_FLAG != 0 && length == 0 => {
                fields::remote_frame(id, code as usize)
            }
            flags if flags & FD_FLAG == 0 && length <= 8 => fields::data_frame(id, data.get()),
            _ => Content::fd(id, (switch & 1 | (passive & 1) << 1) as u8, data.get()),
        };
        Ok(Some((content, direction)))
    }
}

type Event = Option<(Content, Option<Direction>)>;

impl LineFormat for Asc {
    fn parse(&mut self, line: &[u8], summary: &mut Summary) -> Parsed {
        let mut words = Words(line);
        let Some(nanos) = fields::scaled(words.word(), SECOND) else { return self.header(line) };
        let time = self.relative.unwrap_or_default() + Duration::from_nanos(nanos);
        self.relative = self.relative.map(|_| time);
        let kind = words.word();
        let channel = if is(kind, "CANFD") || is(kind, "CAN") { words.word() } else { kind };
        if channel.is_empty() || words.peek().is_empty() && fields::decimal(channel).is_some() {
            return Err("the line ends before its frame");
        }
        let event = match kind {
            _ if is(kind, "CANXL") => return Err(fields::NO_CAN_XL),
            // Other buses, system variables, comments.
            _ if fields::decimal(channel).is_none() => None,
            _ if is(kind, "CANFD") => self.fd(words)?,
            _ if is(kind, "CAN") => status(words.0).map(|status| (Content::Status(status), None)),
            _ if words.skip("ErrorFrame") => Some((Content::Error(error_frame(words.0)), None)),
            _ => self.classical(words, summary)?,
        };
        let Some((content, direction)) = event else { return Ok(None) };
        let channel = summary.channels.named(channel, 1)?;
        Ok(Some(Record { channel, direction, ..Record::new(Some(time), content) }))
    }
}

fn error_frame(details: &[u8]) -> ErrorFrame {
    let value = |marker, radix| {
        fields::number(fields::without_0x(Words(after(details, marker)?).word()), radix)
    };
    match value("ECC:", 2).or(value(" Code =", 16)) {
        _ if after(details, "Not Acknowledge").is_some() => ErrorFrame::UNACKNOWLEDGED,
        Some(code) => ErrorFrame::from_capture_code(code as u8),
        None => ErrorFrame::UNSPECIFIED,
    }
}

/// `Status:chip status error passive - TxErr: 132 RxErr: 0`.
fn status(text: &[u8]) -> Option<ErrorFrame> {
    let text = after(text, "Status:")?;
    let counter =
        |marker| Some(fields::decimal(Words(after(text, marker)?).word())?.min(255) as u8);
    let states = [
        ("busoff", ErrorState::BusOff),
        ("bus off", ErrorState::BusOff),
        ("passive", ErrorState::Passive),
        ("warning", ErrorState::Warning),
        ("active", ErrorState::Active),
    ];
    match states.iter().find(|(word, _)| after(text, word).is_some()) {
        Some((_, state)) => {
            Some(ErrorFrame::entering(*state, counter("TxErr:").zip(counter("RxErr:"))))
        }
        None => after(text, "overrun").map(|_| ErrorFrame::OVERRUN),
    }
}
