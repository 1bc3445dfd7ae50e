//! The serial-line CAN protocol of Lawicel's adapters, with the additions that Linux's driver reads.

use canrig_input::hex;
use canrig_wire::node::ErrorState;
use canrig_wire::{Bitrate, CanId, Frame};

use super::stream::{Splitter, format_bytes};
use super::{LinkEvent, error_frame};
use crate::base::bus::ErrorCause;

/// The answer to a command that failed.
pub(crate) const BELL: u8 = 0x07;
/// The rates of `S0` to `S8`, in kbit/s.
const RATES: [u32; 9] = [10, 20, 50, 100, 125, 250, 500, 800, 1000];

// The status flags in the answer to `F`.
const ERROR_WARNING: u32 = 0x04;
const ERROR_PASSIVE: u32 = 0x20;
const BUS_ERROR: u32 = 0x80;
/// Receive FIFO full, transmit FIFO full, or data overrun.
const FRAMES_LOST: u32 = 0x0B;

/// A line in either direction.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Message {
    /// An empty line, or the `z` that accepts a frame.
    Accepted,
    Refused,
    Frame(Frame),
    Open,
    ListenOnly,
    Close,
    SetBitrate(Bitrate),
    Version,
    SerialNumber,
    AskFlags,
    /// The answer to `F`, or an adapter's own report of errors or state.
    Report(Vec<LinkEvent>),
    /// Filters, timestamps and the like.
    Setting,
    /// It starts as a frame, but is none.
    BrokenFrame,
    Unknown,
}

pub(crate) fn splitter() -> Splitter {
    Splitter::new(&[b'\r', BELL])
}

/// Reads one line with its ending.
pub(crate) fn parse(line: &[u8]) -> Message {
    match line.trim_ascii() {
        [.., BELL] => Message::Refused,
        [] | [b'z' | b'Z'] => Message::Accepted,
        [kind @ (b't' | b'T' | b'r' | b'R'), rest @ ..] => {
            frame(*kind, rest).map_or(Message::BrokenFrame, Message::Frame)
        }
        b"O" => Message::Open,
        b"L" => Message::ListenOnly,
        b"C" => Message::Close,
        b"V" | b"v" => Message::Version,
        b"N" => Message::SerialNumber,
        b"F" => Message::AskFlags,
        [b'S', code @ b'0'..=b'8'] => Bitrate::new(RATES[usize::from(code - b'0')] * 1000)
            .map_or(Message::Unknown, Message::SetBitrate),
        [b'F', high, low] => hex::number([*high, *low]).map_or(Message::Unknown, flags),
        [b's', letter, counters @ ..] if counters.len() == 6 => state(*letter),
        [b'e', b'1'..=b'8', letters @ ..] => Message::Report(letters.iter().map(error).collect()),
        [b'Z' | b'M' | b'm' | b'X' | b'W' | b'Q' | b'A' | b's', _, ..] => Message::Setting,
        _ => Message::Unknown,
    }
}

fn frame(kind: u8, rest: &[u8]) -> Option<Frame> {
    let extended = kind.is_ascii_uppercase();
    let (id, rest) = rest.split_at_checked(if extended { 8 } else { 3 })?;
    let id = CanId::new(hex::number(id)?, extended)?;
    let (length, rest) = rest.split_at_checked(1)?;
    let length = hex::number::<u8>(length).filter(|length| *length <= 8)?;
    let remote = kind.eq_ignore_ascii_case(&b'r');
    let bytes = hex::bytes(rest)?;
    let (data, timestamp) = bytes.split_at_checked(if remote { 0 } else { length.into() })?;
    match timestamp {
        [] | [_, _] if remote => Some(Frame::remote(id, length)),
        [] | [_, _] => Frame::new(id, data),
        _ => None,
    }
}

fn flags(flags: u32) -> Message {
    let state = match flags {
        _ if flags & ERROR_PASSIVE != 0 => ErrorState::Passive,
        _ if flags & ERROR_WARNING != 0 => ErrorState::Warning,
        _ => ErrorState::Active,
    };
    let error = (flags & BUS_ERROR != 0).then_some(LinkEvent::Error(ErrorCause::Unknown));
    let lost = (flags & FRAMES_LOST != 0).then(error_frame::adapter_overrun);
    Message::Report(error.into_iter().chain([LinkEvent::State(state)]).chain(lost).collect())
}

fn state(letter: u8) -> Message {
    Message::Report(vec![LinkEvent::State(match letter {
        b'a' => ErrorState::Active,
        b'w' => ErrorState::Warning,
        b'p' => ErrorState::Passive,
        b'b' => ErrorState::BusOff,
        _ => return Message::Unknown,
    })])
}

fn error(letter: &u8) -> LinkEvent {
    LinkEvent::Error(match letter {
        b'a' => ErrorCause::Ack,
        b'b' | b'B' => ErrorCause::Bit,
        b'c' => ErrorCause::Crc,
        b'f' => ErrorCause::Form,
        b's' => ErrorCause::Stuff,
        b'o' | b'O' => return error_frame::adapter_overrun(),
        _ => ErrorCause::Unknown,
    })
}

/// The line for a frame, with its ending.
pub(crate) fn emit(frame: &Frame) -> String {
    let kind = if frame.is_remote() { 'r' } else { 't' };
    let kind = if frame.id().is_extended() { kind.to_ascii_uppercase() } else { kind };
    format!("{kind}{}{}{}\r", frame.id(), frame.dlc(), format_bytes(frame.data(), ""))
}

/// The command that selects `bitrate`.
pub(super) fn bitrate_command(bitrate: Bitrate) -> Result<String, String> {
    let code = RATES.iter().position(|rate| rate * 1000 == bitrate.per_second());
    code.map(|code| format!("S{code}\r")).ok_or_else(|| {
        format!("slcan has no bit rate {bitrate}; it has 10k, 20k, 50k, 100k, 125k, 250k, 500k, 800k and 1M")
    })
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("t10021133\r", "100#1133")]
    #[case("T0000010021133\r", "00000100#1133")]
    #[case("t0800\r", "080#")]
    #[case("r7011\r", "701#R1")]
    #[case("R1FFFFFFF8\r", "1FFFFFFF#R8")]
    fn frames_go_both_ways(#[case] line: &str, #[case] frame: Frame) {
        assert_eq!(parse(line.as_bytes()), Message::Frame(frame));
        assert_eq!(emit(&frame), line);
    }

    #[test]
    fn an_adapters_timestamp_and_line_feed_are_passed_over() {
        assert_eq!(parse(b"\nt10021133EA5F\r"), parse(b"t10021133\r"));
    }

    #[test]
    fn a_damaged_frame_is_never_read_as_another() {
        for line in
            ["t100211\r", "t1002113344\r", "t8000\r", "t1009\r", "t+100\r", "t1002113\r", "t\r"]
        {
            assert_eq!(parse(line.as_bytes()), Message::BrokenFrame, "{line}");
        }
    }

    #[test]
    fn the_opening_of_python_can_is_understood_in_any_pieces() {
        let mut splitter = splitter();
        let lines = [&b"C\rS"[..], b"6\r\rO", b"\r"].map(|piece| splitter.feed(piece)).concat();
        let messages: Vec<_> = lines.iter().map(|line| parse(line)).collect();
        let rate = Message::SetBitrate(Bitrate::new(500_000).unwrap());
        assert_eq!(messages, [Message::Close, rate, Message::Accepted, Message::Open]);
    }

    #[test]
    fn reports_give_errors_and_state() {
        let report = |event| Message::Report(vec![event]);
        assert_eq!(parse(b"sb256256\r"), report(LinkEvent::State(ErrorState::BusOff)));
        assert_eq!(parse(b"e1a\r"), report(LinkEvent::Error(ErrorCause::Ack)));
        assert_eq!(parse(b"F24\r"), report(LinkEvent::State(ErrorState::Passive)));
    }
}
