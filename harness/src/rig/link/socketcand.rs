//! The raw mode of socketcand's protocol.

use canrig_input::hex;
use canrig_input::text::printable;
use canrig_wire::{CanId, Frame, Instant};

use super::stream::{Splitter, format_bytes};

/// An element in either direction.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Message {
    Hi,
    Ok,
    Open,
    RawMode,
    Echo,
    /// From a client.
    Send(Frame),
    /// From a server, with the time of the server's kernel.
    Frame(Frame, Instant),
    /// An error frame of this class.
    ErrorFrame(u32),
    /// The server's error message.
    Error(String),
    Unknown,
}

pub(crate) fn splitter() -> Splitter {
    Splitter::new(b">")
}

/// Reads one element, from `<` to `>`.
pub(crate) fn parse(element: &[u8]) -> Message {
    let inside = element.trim_ascii().strip_prefix(b"<").and_then(|rest| rest.strip_suffix(b">"));
    let text = String::from_utf8_lossy(inside.unwrap_or_default());
    let words: Vec<_> = text.split_ascii_whitespace().collect();
    let message = match words[..] {
        ["hi"] => Some(Message::Hi),
        ["ok"] => Some(Message::Ok),
        ["open", _] => Some(Message::Open),
        ["rawmode"] => Some(Message::RawMode),
        ["echo"] => Some(Message::Echo),
        ["send", id, length, ref bytes @ ..] => sent(id, length, bytes).map(Message::Send),
        ["frame", id, time, ref data @ ..] => received(id, time, &data.concat()),
        ["error", ref rest @ ..] => Some(error(rest)),
        _ => None,
    };
    message.unwrap_or(Message::Unknown)
}

/// Eight digits mean 29 bits; so does a larger number, which some clients do not pad.
fn identifier(text: &str) -> Option<CanId> {
    let value = hex::number(text)?;
    CanId::new(value, text.len() == 8 || value > 0x7FF)
}

fn sent(id: &str, length: &str, bytes: &[&str]) -> Option<Frame> {
    let data: Vec<u8> = bytes.iter().map(hex::number).collect::<Option<_>>()?;
    let frame = Frame::new(identifier(id)?, &data)?;
    (hex::number(length) == Some(frame.dlc())).then_some(frame)
}

fn received(id: &str, time: &str, data: &str) -> Option<Message> {
    let frame = Frame::new(identifier(id)?, &hex::bytes(data)?)?;
    Some(Message::Frame(frame, time.parse().ok()?))
}

fn error(words: &[&str]) -> Message {
    match words {
        [class, time] if time.parse::<Instant>().is_ok() => hex::number(class),
        _ => None,
    }
    .map_or_else(|| Message::Error(printable(&words.join(" ")).into_owned()), Message::ErrorFrame)
}

/// A client's element for a data frame.
pub(super) fn emit_send(frame: &Frame) -> String {
    format!("< send {} {}{} >", frame.id(), frame.dlc(), format_bytes(frame.data(), " "))
}

/// A server's element for a data frame. python-can needs both spaces when there is no data.
pub(crate) fn emit_frame(frame: &Frame, at: Instant) -> String {
    format!("< frame {} {} {} >", frame.id(), seconds(at), format_bytes(frame.data(), ""))
}

/// A server's element for an error frame of the class "bus error".
pub(crate) fn emit_error_frame(at: Instant) -> String {
    format!("< error 080 {} >", seconds(at))
}

fn seconds(at: Instant) -> String {
    let micros = at.as_nanos() / 1_000;
    format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frame(text: &str) -> Frame {
        text.parse().unwrap()
    }

    #[test]
    fn clients_send_unpadded_hex() {
        assert_eq!(parse(b"< send 601 3 40 0 10 >"), Message::Send(frame("601#400010")));
        assert_eq!(parse(b"< send 0 2 1 4 >"), Message::Send(frame("000#0104")));
        assert_eq!(parse(b"\n< send 80 0  >"), Message::Send(frame("080#")));
        assert_eq!(parse(b"< send 00000080 0 >"), Message::Send(frame("00000080#")));
        assert_eq!(emit_send(&frame("601#400010")), "< send 601 3 40 00 10 >");
    }

    #[test]
    fn servers_send_frames_with_their_time() {
        let at = Instant::from_nanos(1_500_000_000);
        assert_eq!(emit_frame(&frame("080#"), at), "< frame 080 1.500000  >");
        assert_eq!(parse(b"< frame 181 1.5 0102 >"), Message::Frame(frame("181#0102"), at));
        assert_eq!(parse(b"< error 040 1.5 >"), Message::ErrorFrame(0x40));
        assert_eq!(
            parse(b"< error could not open bus >"),
            Message::Error("could not open bus".into())
        );
    }

    #[test]
    fn a_length_that_disagrees_with_the_data_is_nonsense() {
        for element in
            ["< send 601 3 40 0 >", "< send 601 1 100 >", "send 601 0 >", "< frame 181 x 01 >"]
        {
            assert_eq!(parse(element.as_bytes()), Message::Unknown, "{element}");
        }
    }
}
