//! Tables with a header row: IXXAT MiniMon, SavvyCAN, python-can, and plain CSV.

use base64::engine::general_purpose::{GeneralPurpose, PAD};
use base64::{Engine, alphabet};
use canrig_wire::{ErrorFrame, FdFrame, Instant};

use super::Flaw;
use super::columns::{Column, Header, Role, cells};
use super::fields::{
    self, BAD_DATA, BAD_ID, BAD_LENGTH, BAD_TIME, Data, WRONG_LENGTH, Words, after, starts_with,
};
use super::text::{LineFormat, Parsed};
use crate::capture::calendar::SECOND;
use crate::capture::{Channel, Content, Direction, Record, Summary};

const MINIMON: &str = "IXXAT MiniMon";
const SAVVYCAN: &str = "SavvyCAN CSV";
const PYTHON_CAN: &str = "python-can CSV";
const PLAIN: &str = "CSV";

/// python-can writes the data in Base64.
const BASE64: GeneralPurpose =
    GeneralPurpose::new(&alphabet::STANDARD, PAD.with_decode_allow_trailing_bits(true));

pub(super) struct Table {
    /// MiniMon has other lines above it.
    header: Option<Header>,
}

/// What the cells of one row say.
#[derive(Default)]
struct Row<'a> {
    time: Option<Instant>,
    /// The value, and whether it has eight digits.
    id: Option<(u32, bool)>,
    extended: Option<bool>,
    remote: bool,
    error: bool,
    fd: bool,
    direction: Option<Direction>,
    channel: &'a [u8],
    length: Option<usize>,
    /// All the data in one cell, and its radix.
    data: Option<(&'a [u8], Option<u64>)>,
    bytes: Data,
}

impl Table {
    pub(super) fn recognise(line: &[u8]) -> Option<(&'static str, Self)> {
        if after(line, "IXXAT MiniMon").is_some() {
            return Some((MINIMON, Self { header: None }));
        }
        let mut header = Header::parse(line)?;
        let name = if header.has_all(&["timestamp", "id", "extended", "bus", "len", "d1"]) {
            header.assume(Role::Time, SECOND / 1_000_000);
            header.assume(Role::Id, 16);
            header.assume(Role::Byte, 16);
            SAVVYCAN
        } else if header.has_all(&["arbitrationid", "extended", "remote", "error", "dlc", "data"]) {
            header.assume(Role::Time, SECOND);
            PYTHON_CAN
        } else {
            PLAIN
        };
        Some((name, Self { header: Some(header) }))
    }

    fn preamble(&mut self, line: &[u8], summary: &mut Summary) -> Parsed {
        self.header = Header::parse(line);
        let text = line.strip_prefix(b"\"").unwrap_or(line);
        if let Some(bitrate) = fields::bitrate(text) {
            summary.state_bitrate(bitrate);
        } else if starts_with(text, "Overruns:") && text.iter().any(|c| matches!(c, b'1'..=b'9')) {
            summary.remark("the logger reports overruns, so frames are missing");
        } else if text.first().is_some_and(u8::is_ascii_digit) {
            return Err("no header row stands above it");
        }
        Ok(None)
    }
}

impl LineFormat for Table {
    fn parse(&mut self, line: &[u8], summary: &mut Summary) -> Parsed {
        let Some(header) = &self.header else { return self.preamble(line, summary) };
        record(header, line, summary).map(Some).or_else(|flaw| {
            let blank = cells(line, header.separator).all(<[u8]>::is_empty);
            let no_row = blank || line.starts_with(b"#") || Header::parse(line).is_some();
            if no_row { Ok(None) } else { Err(flaw) }
        })
    }

    fn may_be_cut_short(&self, line: &[u8]) -> bool {
        self.header.as_ref().is_some_and(|header| header.count(Role::Length) == 0)
            && !line.ends_with(b"\"")
    }
}

fn record(header: &Header, line: &[u8], summary: &mut Summary) -> Result<Record, Flaw> {
    let mut row = Row::default();
    let cells: Vec<&[u8]> = cells(line, header.separator).collect();
    for column in &header.columns {
        row.take(column, cells.get(column.place).copied().unwrap_or_default(), summary)?;
    }
    // Some loggers put each byte in a cell of its own under a single heading.
    let named = header.columns.iter().filter(|column| !column.name.is_empty());
    let last = named.max_by_key(|column| column.place);
    for cell in cells.iter().skip(header.columns.len()).filter(|cell| !cell.is_empty()) {
        let column = last.filter(|column| matches!(column.role, Some(Role::Data | Role::Byte)));
        let unit = column.ok_or("the row has more cells than the header")?.unit;
        if let Some((first, _)) = row.data.take() {
            row.bytes.push(byte(first, unit, summary)?)?;
        }
        row.bytes.push(byte(cell, unit, summary)?)?;
    }
    let channel = match row.channel {
        [] => Channel::FIRST,
        name => summary.channels.named(name, 0)?,
    };
    let Row { time, direction, .. } = row;
    Ok(Record { channel, direction, ..Record::new(time, row.content(summary)?) })
}

impl<'a> Row<'a> {
    fn take(&mut self, column: &Column, cell: &'a [u8], summary: &mut Summary) -> Result<(), Flaw> {
        let Some(role) = column.role else { return Ok(()) };
        match role {
            Role::Time if self.time.is_none() => {
                self.time = Some(time(cell, column.unit, summary)?)
            }
            Role::Id if self.id.is_none() && !cell.is_empty() => {
                let value = number(cell, column.unit, summary);
                self.id = value.map(|value| (value, fields::without_0x(cell).len() == 8));
            }
            Role::Time | Role::Id => {}
            Role::Extended => self.extended = Some(boolean(cell)?),
            Role::Remote => self.remote |= boolean(cell)?,
            Role::Error => self.error |= boolean(cell)?,
            Role::Fd => self.fd |= boolean(cell)?,
            Role::Flags => {
                let says = |words: &[&str]| words.iter().any(|word| after(cell, word).is_some());
                let extended = says(&["ext", "xtd"]);
                self.extended =
                    (extended || says(&["std", "standard"])).then_some(extended).or(self.extended);
                self.remote |= says(&["rtr", "remote"]);
                self.error |= says(&["err"]);
                self.fd |= says(&["fd"]);
            }
            Role::Direction => self.direction = fields::direction(cell),
            Role::Channel => self.channel = cell,
            Role::Length if cell.is_empty() => {}
            Role::Length => {
                let length = fields::decimal(without_point_zero(cell)).ok_or(BAD_LENGTH)? as usize;
                self.length = self.length.max(Some(length));
            }
            Role::Data => self.data = Some((cell, column.unit)),
            Role::Byte if cell.is_empty() => {}
            Role::Byte => self.bytes.push(byte(cell, column.unit, summary)?)?,
        }
        Ok(())
    }

    fn content(mut self, summary: &mut Summary) -> Result<Content, Flaw> {
        if let Some((cell, _)) = self.data {
            // MiniMon: `Remote request  DLC = 1`.
            self.remote |= starts_with(cell, "remote") || fields::is(cell, "rtr");
            let stated = after(cell, "DLC =").and_then(|rest| fields::decimal(Words(rest).word()));
            self.length = self.length.or(stated.map(|length| length as usize));
        }
        let data = self.data(summary);
        if self.error {
            // The identifier is SocketCAN's class of error, or that of the destroyed frame.
            let parts = self.id.zip(data.ok());
            let detailed = parts.and_then(|(id, data)| ErrorFrame::if_plausible(id.0, data.get()));
            return Ok(Content::Error(detailed.unwrap_or(ErrorFrame::UNSPECIFIED)));
        }
        let (value, eight_digits) = self.id.ok_or(BAD_ID)?;
        let id = fields::id(value, self.extended.unwrap_or(eight_digits))?;
        match self.remote {
            true => Ok(fields::remote_frame(id, self.length.unwrap_or(0))),
            false if self.fd => Ok(Content::fd(id, 0, data?.get())),
            false => Ok(fields::data_frame(id, data?.get())),
        }
    }

    fn data(&mut self, summary: &mut Summary) -> Result<Data, Flaw> {
        let mut data = std::mem::take(&mut self.bytes);
        match self.data {
            Some((cell, radix)) if data.get().is_empty() => {
                let decoded = (summary.format == PYTHON_CAN).then(|| BASE64.decode(cell).ok());
                match decoded.flatten().filter(|bytes| Some(bytes.len()) == self.length) {
                    Some(bytes) => bytes.into_iter().try_for_each(|byte| data.push(byte))?,
                    None => data = data_cell(cell, radix, summary)?,
                }
            }
            // Columns of single bytes are padded.
            _ => data.truncate(self.length.filter(|length| *length <= 8).unwrap_or(64)),
        }
        let found = data.get().len();
        let fits = |stated: usize| {
            let coded = FdFrame::LENGTHS.get(stated).map(|length| usize::from(*length));
            stated == found || coded == Some(found) || stated > 8 && stated < 16 && found == 8
        };
        if self.length.is_none_or(fits) { Ok(data) } else { Err(WRONG_LENGTH) }
    }
}

/// `0A0B`, `0A 0B`, `0x0A,0x0B`, or a list in brackets.
fn data_cell(cell: &[u8], radix: Option<u64>, summary: &mut Summary) -> Result<Data, Flaw> {
    let mut data = Data::default();
    let groups = || cell.split(|byte| b" ,;:-.[]".contains(byte)).filter(|group| !group.is_empty());
    let whole_bytes = groups().all(|group| group.len().is_multiple_of(2));
    for group in groups() {
        match radix {
            Some(16) | None if whole_bytes => data.push_hex(fields::without_0x(group))?,
            _ => data.push(byte(group, radix, summary)?)?,
        }
    }
    Ok(data)
}

/// A data frame library writes `8.0` for 8 in a column with gaps.
fn without_point_zero(cell: &[u8]) -> &[u8] {
    cell.strip_suffix(b".0").unwrap_or(cell)
}

fn byte(cell: &[u8], radix: Option<u64>, summary: &mut Summary) -> Result<u8, Flaw> {
    number(cell, radix, summary).and_then(|value| value.try_into().ok()).ok_or(BAD_DATA)
}

fn number(cell: &[u8], radix: Option<u64>, summary: &mut Summary) -> Option<u32> {
    let cell = without_point_zero(cell);
    let digits = fields::without_0x(cell);
    let digits = digits.strip_suffix(b"h").unwrap_or(digits);
    let radix = if digits.len() < cell.len() { Some(16) } else { radix };
    let value = fields::number(digits, radix.unwrap_or(16) as u8)?;
    if radix.is_none() && value > 9 && digits.iter().all(u8::is_ascii_digit) {
        summary.remark(
            "numbers are taken as hex, as the header names no base; end a column's name with \
             `(hex)` or `(dec)` to settle it",
        );
    }
    value.try_into().ok()
}

fn time(cell: &[u8], unit: Option<u64>, summary: &mut Summary) -> Result<Instant, Flaw> {
    let number = fields::scaled(cell, unit.unwrap_or(SECOND));
    if unit.is_none() && cell.iter().all(u8::is_ascii_digit) && cell.iter().any(|c| *c > b'0') {
        summary.remark(
            "times are taken as seconds, as the header names no unit; end the column's name with \
             `(s)`, `(ms)`, `(us)` or `(ns)` to settle it",
        );
    }
    let nanos = number.or_else(|| fields::clock(cell)).or_else(|| fields::date_and_clock(cell));
    nanos.map(Instant::from_nanos).ok_or(BAD_TIME)
}

fn boolean(cell: &[u8]) -> Result<bool, Flaw> {
    let among =
        |words: &str| words.split(' ').any(|word| fields::is(without_point_zero(cell), word));
    match among("1 true yes y x wahr vrai") {
        true => Ok(true),
        false if cell.is_empty() || among("0 false no n - falsch faux") => Ok(false),
        false => Err("a flag is neither true nor false"),
    }
}
