//! What `candump` prints: the `-L` log form, and the console form with any of its options.

use canrig_wire::{CanId, Frame, Instant};

use super::Flaw;
use super::fields::{self, BAD_LENGTH, BAD_TIME, DIGITS, Data, Identifier, WRONG_LENGTH, Words};
use super::text::{LineFormat, Parsed};
use crate::capture::calendar::SECOND;
use crate::capture::stream::Times;
use crate::capture::{Channels, Content, Direction, Record, Summary};

const LOG: &str = "candump log";
pub(super) const CONSOLE: &str = "candump console output";

/// Starts a colour code.
const ESCAPE: u8 = 0x1B;

/// The starts of the lines with which `-e` explains an error frame.
const EXPLANATIONS: [&str; 11] = [
    "tx-timeout",
    "lost-arbitration",
    "controller-problem",
    "protocol-violation",
    "transceiver-status",
    "no-acknowledgement-on-tx",
    "bus-off",
    "bus-error",
    "restarted-after-bus-off",
    "error-counter-tx-rx",
    "interface = ",
];

/// Both forms; a file may even mix them.
pub(super) struct Candump;

/// The name of the form, if `line` is a frame in one.
pub(super) fn recognise(line: &[u8]) -> Option<&'static str> {
    Candump.parse(line, &mut Summary::default()).ok()??;
    Some(if is_log_form(line) { LOG } else { CONSOLE })
}

/// Whether `line` is the shell command above the output.
pub(super) fn is_command_line(line: &[u8]) -> bool {
    fields::after(line, "candump ").is_some()
}

/// What the option `-t` in that command says about the times.
pub(super) fn stated_times(line: &[u8]) -> Option<Times> {
    let arguments = fields::after(line, "candump ")?.split(u8::is_ascii_whitespace);
    let mut words = arguments.filter(|word| !word.is_empty());
    let (_, mode) = words.find_map(|word| fields::split_once(word.strip_prefix(b"-")?, b't'))?;
    let mode = if mode.is_empty() { words.next().unwrap_or_default() } else { mode };
    Some(if mode.starts_with(b"d") { Times::Delta } else { Times::Absolute })
}

fn is_log_form(line: &[u8]) -> bool {
    line.iter().find(|byte| matches!(byte, b'#' | b']' | b'}')) == Some(&b'#')
}

impl LineFormat for Candump {
    #[inline]
    fn parse(&mut self, line: &[u8], summary: &mut Summary) -> Parsed {
        if let Some(record) = common_log_line(line, &mut summary.channels) {
            return Ok(Some(record));
        }
        let parsed = match line.contains(&ESCAPE) {
            true => any_line(without_colour(line).trim_ascii(), &mut summary.channels),
            false => any_line(line, &mut summary.channels),
        };
        match parsed {
            Ok(record) => Ok(Some(record)),
            Err(_) if line.starts_with(b"DROPCOUNT") => Err("candump reports lost frames here"),
            Err(_) if holds_no_frame(line) => Ok(None),
            Err(flaw) => Err(flaw),
        }
    }

    fn may_be_cut_short(&self, line: &[u8]) -> bool {
        let body = line.rsplit(|byte| *byte == b'#').next().unwrap_or_default();
        // Two digits a byte, and one more for the flags of a CAN FD frame.
        let longest = if fields::after(line, "##").is_some() { 129 } else { 16 };
        is_log_form(line) && !body.contains(&b' ') && body.len() < longest
    }
}

fn holds_no_frame(line: &[u8]) -> bool {
    line.starts_with(b"#")
        || line == b"^C"
        || is_command_line(line)
        || EXPLANATIONS.iter().any(|start| line.starts_with(start.as_bytes()))
}

/// `(1754539198.238103) can0 1FF#4A0D`, in one pass. Anything unusual is left to [`any_line`].
#[inline]
fn common_log_line(line: &[u8], channels: &mut Channels) -> Option<Record> {
    let (seconds, _, rest) = digits_before::<10>(line.strip_prefix(b"(")?, b'.', 10)?;
    let (fraction, places, rest) = digits_before::<10>(rest, b')', 9)?;
    let scale = if places == 6 { 1000 } else { 10u64.pow(9 - places as u32) };
    let time = Instant::from_nanos(seconds * SECOND + fraction * scale);
    let (name, rest) = fields::split_once(rest.strip_prefix(b" ")?, b' ')?;
    let (value, width, mut rest) = digits_before::<16>(rest, b'#', 8)?;
    if name.is_empty() {
        return None;
    }
    let id = CanId::new(value as u32, width > 3)?;
    let mut word = 0;
    let mut length = 0;
    while let [high, low, tail @ ..] = rest
        && let Some(byte) = fields::hex_byte(&[*high, *low])
        && length < 8
    {
        word |= u64::from(byte) << (8 * length);
        length += 1;
        rest = tail;
    }
    let direction = match rest {
        [] => None,
        b" R" => Some(Direction::Received),
        b" T" => Some(Direction::Sent),
        _ => return None,
    };
    let content = Content::Frame(Frame::from_word(id, word, length));
    let channel = channels.named(name, 0).ok()?;
    Some(Record { channel, direction, ..Record::new(Some(time), content) })
}

/// The value and the count of 1 to `most` digits, and what follows the `end` behind them.
#[inline]
fn digits_before<const RADIX: u64>(
    text: &[u8],
    end: u8,
    most: usize,
) -> Option<(u64, usize, &[u8])> {
    let mut value = 0;
    for (count, byte) in text.iter().take(most + 1).enumerate() {
        let digit = u64::from(DIGITS[usize::from(*byte)]);
        if digit >= RADIX {
            return (*byte == end && count > 0).then(|| (value, count, &text[count + 1..]));
        }
        value = value * RADIX + digit;
    }
    None
}

fn any_line(line: &[u8], channels: &mut Channels) -> Result<Record, Flaw> {
    let (time, mut words) = leading_time(line.strip_prefix(b"^C").unwrap_or(line).trim_ascii())?;
    let unnamed = words.peek().contains(&b'#') || {
        let mut ahead = words.clone();
        ahead.word();
        ahead.word().starts_with(b"[")
    };
    let name = if unnamed { Channels::DEFAULT.as_bytes() } else { words.word() };
    let (content, direction) = match fields::split_once(words.peek(), b'#') {
        Some((id, body)) => {
            words.word();
            let content = log_frame(id, body)?;
            let direction = words.take(fields::direction);
            if !matches!(words.word(), [] | [b'#' | b';', ..]) {
                return Err("there is more text after the frame");
            }
            (content, direction)
        }
        None => console_frame(words)?,
    };
    Ok(Record { channel: channels.named(name, 0)?, direction, ..Record::new(time, content) })
}

fn leading_time(line: &[u8]) -> Result<(Option<Instant>, Words<'_>), Flaw> {
    let Some(rest) = line.strip_prefix(b"(") else {
        let mut words = Words(line);
        let has_point = |word: &&[u8]| word.contains(&b'.') || word.contains(&b',');
        let time = words.take(|word| fields::scaled(Some(word).filter(has_point)?, SECOND));
        return Ok((time.map(Instant::from_nanos), words));
    };
    let (text, rest) = fields::split_once(rest, b')').ok_or(BAD_TIME)?;
    let text = text.trim_ascii();
    let nanos = fields::scaled(text, SECOND).or_else(|| fields::date_and_clock(text));
    Ok((Some(Instant::from_nanos(nanos.ok_or(BAD_TIME)?)), Words(rest)))
}

fn log_frame(id: &[u8], body: &[u8]) -> Result<Content, Flaw> {
    let id = Identifier::parse(id, 3)?;
    // `_D` gives a length code above 8, which still means 8 bytes.
    let body = fields::split_once(body, b'_').map_or(body, |(body, _)| body);
    let bytes = |digits: &[u8]| -> Result<Data, Flaw> {
        let mut data = Data::default();
        digits.split(|byte| *byte == b'.').try_for_each(|group| data.push_hex(group))?;
        Ok(data)
    };
    match body {
        [b'R' | b'r'] => Ok(fields::remote_frame(id.of_frame()?, 0)),
        [b'R' | b'r', length @ ..] => {
            let length = fields::decimal(length).ok_or(BAD_LENGTH)?;
            Ok(fields::remote_frame(id.of_frame()?, length as usize))
        }
        [b'#', flags, digits @ ..] => {
            let flags = fields::hex(&[*flags]).ok_or("the CAN FD flags are not readable")?;
            Ok(Content::fd(id.of_frame()?, flags as u8, bytes(digits)?.get()))
        }
        _ if body.contains(&b':') => Err(fields::NO_CAN_XL),
        _ => match bytes(body)? {
            data if data.get().len() > 8 => Err("a classical frame holds at most 8 bytes"),
            data => Ok(id.with_data(data.get())),
        },
    }
}

fn console_frame(mut words: Words<'_>) -> Result<(Content, Option<Direction>), Flaw> {
    let direction = words.take(fields::direction);
    let mut flags = 0;
    if direction.is_some() {
        for (bit, letter) in ["B", "E"].into_iter().enumerate() {
            flags |= u8::from(!words.skip("-") && words.skip(letter)) << bit;
        }
    }
    let id = match words.word() {
        [b'<', inner @ .., b'>'] => fields::without_0x(inner),
        plain => fields::without_0x(plain),
    };
    let (length, fd) = match words.word() {
        [b'[', digits @ .., b']'] => (fields::decimal(digits), digits.len() > 1),
        [b'{', digits @ .., b'}'] => (fields::hex(digits).map(|code| code.min(8).into()), false),
        _ => return Err("it is not a frame"),
    };
    let id = Identifier::parse(id, 3)?;
    let length = length.ok_or(BAD_LENGTH)? as usize;
    if words.skip("remote") {
        return Ok((fields::remote_frame(id.of_frame()?, length), direction));
    }
    let data = console_data(&mut words, length)?;
    let content = match fd {
        true => Content::fd(id.of_frame()?, flags, data.get()),
        false => id.with_data(data.get()),
    };
    Ok((content, direction))
}

fn console_data(words: &mut Words<'_>, length: usize) -> Result<Data, Flaw> {
    // `-i` prints bits.
    let byte = |word: &[u8]| match word.len() {
        8 => fields::number(word, 2).map(|bits| bits as u8),
        _ => fields::hex_byte(word),
    };
    // `-S` prints the bytes last first, joined by backticks.
    if length > 1 && words.peek().contains(&b'`') {
        let mut data = Data::default();
        for word in words.word().split(|byte| *byte == b'`') {
            data.push(byte(word).ok_or(fields::BAD_DATA)?)?;
        }
        data.reverse();
        return if data.get().len() == length { Ok(data) } else { Err(WRONG_LENGTH) };
    }
    let data = words.bytes(length, byte)?;
    if byte(words.word()).is_some() { Err(WRONG_LENGTH) } else { Ok(data) }
}

/// `-c` colours the interface and the data.
fn without_colour(line: &[u8]) -> Vec<u8> {
    let mut pieces = line.split(|byte| *byte == ESCAPE);
    let mut plain = pieces.next().unwrap_or_default().to_vec();
    pieces.for_each(|piece| plain.extend(fields::split_once(piece, b'm').unwrap_or_default().1));
    plain
}
