//! What all text formats share: finding out which one it is, and warnings by line.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};

use canrig_input::{Diagnostic, Line, Lines, Span};
use canrig_wire::{Duration, Instant};

use super::asc::{self, Asc};
use super::candump::{self, Candump};
use super::table::Table;
use super::trc::{self, Trc};
use super::{Flaw, Reader, end_or_error, unknown_format, unreadable};
use crate::capture::stream::Times;
use crate::capture::{Record, Summary};

/// A format must show itself within this many lines.
const LONGEST_PREAMBLE: u64 = 1000;
/// How many records are read to tell candump's `-td` from its `-tz`.
const TIME_SAMPLE: usize = 64;

/// A record, nothing for a line that is not meant to hold one, or what is wrong with the line.
pub(super) type Parsed = Result<Option<Record>, Flaw>;

/// A format with one record a line.
pub(super) trait LineFormat {
    /// Reads a line that is trimmed and not empty.
    fn parse(&mut self, line: &[u8], summary: &mut Summary) -> Parsed;

    /// Whether a longer line that starts like this valid one would also be valid.
    fn may_be_cut_short(&self, _line: &[u8]) -> bool {
        false
    }

    /// Why the rest of the file cannot be read, once a line has shown that.
    fn refusal(&self) -> Option<String> {
        None
    }
}

struct TextReader {
    lines: Lines<'static>,
    format: Box<dyn LineFormat>,
    read_ahead: VecDeque<Record>,
    /// The sum so far, when each time counts from the one before.
    delta_clock: Option<Instant>,
}

pub(super) fn open(
    source: Box<dyn Read>,
    mut times: Option<Times>,
    summary: &mut Summary,
) -> Result<Box<dyn Reader>, Diagnostic> {
    let mut lines = Lines::new(source).map_err(|error| unreadable(&summary.file, &error))?;
    let mut cause = "the file is empty";
    let (format, first) = loop {
        let line = match lines.next_line() {
            Ok(Some(line)) if line.number <= LONGEST_PREAMBLE => line,
            Ok(_) => return Err(unknown_format(summary, cause)),
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                return Err(unknown_format(summary, &error.to_string()));
            }
            Err(error) => return Err(unreadable(&summary.file, &error)),
        };
        let text = line.bytes.trim_ascii();
        if text.is_empty() {
            continue;
        }
        cause = "no line at its start is a known header or a frame";
        if let Some(mut format) = recognise(text, summary) {
            let first = take(&mut *format, line, summary)?;
            break (format, first);
        }
        if candump::is_command_line(text) {
            times = times.or(candump::stated_times(text));
        } else if ![&b"#"[..], b";", b"//", b"sep="].iter().any(|start| text.starts_with(start)) {
            skip(line, "it is not a frame", summary);
        }
    };
    let read_ahead = first.into_iter().collect();
    let mut reader = TextReader { lines, format, read_ahead, delta_clock: None };
    if summary.format == candump::CONSOLE {
        let times = times.map_or_else(|| reader.guess_times(summary), Ok)?;
        reader.delta_clock = (times == Times::Delta).then_some(Instant::ZERO);
    }
    Ok(Box::new(reader))
}

fn recognise(line: &[u8], summary: &mut Summary) -> Option<Box<dyn LineFormat>> {
    fn boxed<F: LineFormat + 'static>((name, format): (&str, F)) -> (&str, Box<dyn LineFormat>) {
        (name, Box::new(format))
    }
    let (name, format) = (candump::recognise(line).map(|name| boxed((name, Candump))))
        .or_else(|| Trc::recognise(line).map(|format| boxed((trc::NAME, format))))
        .or_else(|| Table::recognise(line).map(boxed))
        .or_else(|| Asc::recognise(line).map(|format| boxed((asc::NAME, format))))?;
    summary.format = name;
    Some(format)
}

#[inline]
fn take(
    format: &mut dyn LineFormat,
    line: Line<'_>,
    summary: &mut Summary,
) -> Result<Option<Record>, Diagnostic> {
    let text = line.bytes.trim_ascii();
    if text.is_empty() {
        return Ok(None);
    }
    match format.parse(text, summary) {
        Ok(Some(record)) => {
            if !line.terminated && format.may_be_cut_short(text) {
                let cause = "the last line has no line ending, so its frame may be cut short";
                summary.warn(|file| at(file, line, cause.into()));
            }
            Ok(Some(Record { line: line.number, ..record }))
        }
        Ok(None) => Ok(None),
        Err(flaw) => match format.refusal() {
            Some(help) => Err(at(&summary.file, line, flaw.into()).help(help)),
            None => {
                skip(line, flaw, summary);
                Ok(None)
            }
        },
    }
}

#[cold]
fn skip(line: Line<'_>, flaw: Flaw, summary: &mut Summary) {
    let what = if line.terminated { "line skipped" } else { "cut-off last line skipped" };
    summary.skipped += 1;
    summary.warn(|file| at(file, line, format!("{what}: {flaw}")));
}

fn at(file: &str, line: Line<'_>, message: String) -> Diagnostic {
    let number = line.number.try_into().unwrap_or(u32::MAX);
    Diagnostic::new(file, message).at(Span::line(number), &line.text())
}

impl TextReader {
    #[inline]
    fn read(&mut self, summary: &mut Summary) -> Result<Option<Record>, Diagnostic> {
        loop {
            match self.lines.next_line() {
                Ok(Some(line)) => {
                    if let Some(record) = take(&mut *self.format, line, summary)? {
                        return Ok(Some(record));
                    }
                }
                Ok(None) => return Ok(None),
                Err(error) => return end_or_error(&error, summary),
            }
        }
    }

    /// The times of `-tz` and `-td` both start at zero. Only those of `-td` often fall, or repeat.
    fn guess_times(&mut self, summary: &mut Summary) -> Result<Times, Diagnostic> {
        let first = self.read_ahead.front().and_then(|record| record.time);
        if first.is_none_or(|time| time - Instant::ZERO > Duration::from_secs(1000)) {
            return Ok(Times::Absolute);
        }
        while self.read_ahead.len() < TIME_SAMPLE {
            let Some(record) = self.read(summary)? else { break };
            self.read_ahead.push_back(record);
        }
        let times: Vec<Instant> = self.read_ahead.iter().filter_map(|record| record.time).collect();
        let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let steady = times.len() > 3 && times[2..].iter().all(|time| *time == times[1]);
        if falls * 8 < times.len() && !(steady && times[1] > times[0]) {
            return Ok(Times::Absolute);
        }
        summary.remark(
            "the times do not grow, so each is taken as the gap to the frame before (candump -td); \
             `--times absolute` takes them as they are",
        );
        Ok(Times::Delta)
    }
}

impl Reader for TextReader {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Record>, Diagnostic> {
        let mut record = match self.read_ahead.pop_front() {
            None => self.read(summary)?,
            ahead => ahead,
        };
        if let Some(clock) = &mut self.delta_clock
            && let Some(Record { time: Some(time), .. }) = &mut record
        {
            *clock += *time - Instant::ZERO;
            *time = *clock;
        }
        Ok(record)
    }
}
