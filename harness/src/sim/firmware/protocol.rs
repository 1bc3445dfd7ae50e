//! The lines that canrig and a lock-step program exchange; `docs/firmware.md` is their reference.

use std::fmt;
use std::str::FromStr;

use canrig_input::text::printable;
use canrig_wire::node::{ControllerEvent, ControllerSetup, Output, Reading, Stimulus};
use canrig_wire::{Frame, Instant};

/// The version of the protocol.
pub(super) const VERSION: &str = "1";
const GREETING: &str = "canrig-firmware";

/// The optional requests that a program understands, from its first line. Unknown ones do no
/// harm, so that a program can offer those of a later canrig.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Greeting(Vec<String>);

impl Greeting {
    pub(crate) fn offers(&self, request: &str) -> bool {
        self.0.iter().any(|offered| offered == request)
    }
}

/// A line to the program.
#[derive(Debug, Clone, Copy)]
pub(super) enum Request<'a> {
    Param(&'a str, &'a str),
    Power,
    Frame(&'a Frame),
    Timeout,
    Event(ControllerEvent),
    Stimulus(&'a Stimulus),
    Probe(&'a str),
}

impl Request<'_> {
    /// The line without its ending, or `None` for what the protocol has no word for.
    pub(super) fn line(self, now: Instant) -> Option<String> {
        let now = now.as_nanos();
        let event = |what: &dyn fmt::Display| format!("event {now} {what}");
        let word = |text: &str| printable(text).replace(char::is_whitespace, "_");
        Some(match self {
            Self::Param(code, value) => format!("param {now} {} {}", word(code), word(value)),
            Self::Power => format!("power {now}"),
            Self::Frame(frame) => format!("frame {now} {frame}"),
            Self::Timeout => format!("timeout {now}"),
            Self::Event(ControllerEvent::State(state)) => event(&state),
            Self::Event(ControllerEvent::TransmitError) => event(&"transmit_error"),
            Self::Event(ControllerEvent::ReceiveError) => event(&"receive_error"),
            Self::Event(ControllerEvent::Overrun) => event(&"overrun"),
            Self::Event(ControllerEvent::QueueFull(frame)) => event(&format!("queue_full {frame}")),
            Self::Event(ControllerEvent::Sent(frame)) => event(&format!("sent {frame}")),
            Self::Stimulus(Stimulus::Set { input, value }) => {
                format!("set {now} {} {}", word(input), word(value))
            }
            Self::Stimulus(Stimulus::Cause { code, present }) => {
                format!("cause {now} {} {}", word(code), if *present { "on" } else { "off" })
            }
            Self::Probe(name) => format!("probe {now} {}", word(name)),
            Self::Event(_) | Self::Stimulus(_) => return None,
        })
    }
}

/// A line from the program.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Reply {
    /// An empty line or a comment.
    Nothing,
    Greeting(Greeting),
    Output(Output),
    /// What a probe shows.
    Value(Reading),
    /// The input, cause or probe is not known.
    Refuse(String),
    /// The end of the answer to the request of time `now`.
    Done {
        now: Instant,
        deadline: Option<Instant>,
    },
}

impl Reply {
    /// Reads one line; the error is the cause alone.
    pub(crate) fn parse(line: &str) -> Result<Self, String> {
        let mut words = line.split_whitespace();
        let reply = match words.next() {
            None => Self::Nothing,
            Some(comment) if comment.starts_with('#') => return Ok(Self::Nothing),
            Some(GREETING) => match words.next() {
                Some(VERSION) => Self::Greeting(Greeting(words.by_ref().map(Into::into).collect())),
                _ => return Err(format!("this canrig speaks version {VERSION} of the protocol")),
            },
            Some("send") => Self::Output(Output::Frame(parse(words.next().unwrap_or_default())?)),
            Some("listen") => {
                let ids = words.by_ref().map(|id| Ok(parse::<Frame>(&format!("{id}#"))?.id()));
                Self::Output(Output::Listen(ids.collect::<Result<_, String>>()?))
            }
            Some("open") => Self::Output(Output::Open(setup(words.by_ref())?)),
            Some("close") => Self::Output(Output::Close),
            Some("flush") => Self::Output(Output::Flush),
            Some("recover") => Self::Output(Output::Recover),
            Some("value") => {
                let word = words.next().ok_or("`value` needs a number or a word")?;
                let named = |_| Reading::Word(printable(word).into_owned());
                Self::Value(word.parse().map_or_else(named, Reading::Number))
            }
            Some("refuse") => {
                Self::Refuse(printable(&words.by_ref().collect::<Vec<_>>().join(" ")).into_owned())
            }
            Some("done") => Self::Done {
                now: time(words.next().ok_or("`done` must repeat the time of the request")?)?,
                deadline: words.next().map(time).transpose()?,
            },
            Some(_) => {
                return Err("no answer starts with this word; print logs to standard error".into());
            }
        };
        words.next().map_or(Ok(reply), |extra| Err(format!("`{extra}` is one word too many")))
    }
}

fn parse<T: FromStr<Err: fmt::Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error| format!("{error}"))
}

fn time(text: &str) -> Result<Instant, String> {
    let nanos = text.parse().map_err(|_| format!("`{text}` is not a time in whole nanoseconds"));
    nanos.map(Instant::from_nanos)
}

fn setup<'a>(options: impl Iterator<Item = &'a str>) -> Result<ControllerSetup, String> {
    let depth = |text: &str| {
        let depth = text.parse().ok().filter(|depth| *depth > 0);
        depth.ok_or_else(|| format!("`{text}` is not a depth from 1 to 65535"))
    };
    let mut setup = ControllerSetup::default();
    for option in options {
        match option.split_once('=').unwrap_or((option, "")) {
            ("bitrate", rate) => setup.bitrate = Some(parse(rate)?),
            ("transmit_queue", frames) => setup.transmit_queue = depth(frames)?,
            ("receive_fifo", frames) => setup.receive_fifo = depth(frames)?,
            ("manual_recovery", "") => setup.auto_recover = false,
            ("confirm_sent", "") => setup.confirm_sent = true,
            _ => return Err(format!("`{option}` is not an option of `open`")),
        }
    }
    Ok(setup)
}

#[cfg(test)]
mod tests {
    use canrig_wire::CanId;
    use canrig_wire::node::ErrorState;

    use super::*;

    #[test]
    fn requests_are_spelled_as_documented() {
        let line = |request: Request<'_>| request.line(Instant::from_nanos(1500)).unwrap();
        assert_eq!(line(Request::Frame(&"704#R1".parse().unwrap())), "frame 1500 704#R1");
        let bus_off = ControllerEvent::State(ErrorState::BusOff);
        assert_eq!(line(Request::Event(bus_off)), "event 1500 bus_off");
    }

    #[test]
    fn a_users_text_cannot_start_a_second_request() {
        let set = Stimulus::Set { input: "LI 1".into(), value: "on\npower 0".into() };
        let line = Request::Stimulus(&set).line(Instant::ZERO).unwrap();
        assert_eq!((line.lines().count(), line.split(' ').count()), (1, 4));
    }

    #[test]
    fn replies_are_read() {
        let ids = vec![CanId::standard(0), CanId::extended(0x604)];
        assert_eq!(Reply::parse("listen 000 00000604\r"), Ok(Reply::Output(Output::Listen(ids))));
        let done = Reply::Done { now: Instant::ZERO, deadline: Some(Instant::from_nanos(7)) };
        assert_eq!(Reply::parse("done 0 7"), Ok(done));
        let Ok(Reply::Output(Output::Open(setup))) =
            Reply::parse("open receive_fifo=3 manual_recovery")
        else {
            panic!("`open` was not read");
        };
        assert_eq!((setup.receive_fifo, setup.auto_recover), (3, false));
    }

    #[test]
    fn nonsense_is_refused() {
        let nonsense =
            ["hello", "send", "send 604#4", "done", "done 1.5", "close now", "open receive_fifo=0"];
        for line in nonsense.into_iter().chain(["canrig-firmware 2", "listen 800"]) {
            assert!(Reply::parse(line).is_err(), "{line}");
        }
    }
}
