//! An slcan adapter, on a serial port or any other byte stream.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use canrig_wire::{Bitrate, Frame};
use tracing::debug;

use super::slcan::{self, Message};
use super::stream::Splitter;
use super::{Link, LinkEvent, LinkReader, SendError, Transmit};

/// Some adapters answer no command at all, so silence for this long counts as success.
const ANSWER_TIME: Duration = Duration::from_millis(300);
const STATE_PERIOD: Duration = Duration::from_millis(100);

#[cfg(feature = "real-bus")]
pub(super) fn open_slcan(path: &str, baud: u32, bitrate: Bitrate) -> Result<Link, String> {
    use io::ErrorKind::{NotFound, PermissionDenied};
    use serialport::ErrorKind::Io;
    let explain = |error: serialport::Error| {
        let remedy = match error.kind() {
            Io(PermissionDenied) => "join the group that owns the port, usually dialout",
            Io(NotFound) => "plug the adapter in, and look for its name in /dev/serial/by-id",
            _ => {
                "see that it is the adapter's port, and that no other program such as slcand has it"
            }
        };
        format!("cannot open the serial port {path}: {error}; {remedy}")
    };
    let reader = serialport::new(path, baud).timeout(super::POLL).open().map_err(explain)?;
    let mut writer = reader.try_clone().map_err(explain)?;
    writer.set_timeout(Duration::from_secs(1)).map_err(explain)?;
    let _ = reader.clear(serialport::ClearBuffer::Input);
    let gone = format!("the adapter on {path} was unplugged or failed; check its USB cable");
    start(reader, writer, bitrate, gone)
}

/// Sets the adapter up and opens its channel. `gone` explains a failure of the stream.
pub(super) fn start(
    mut reader: impl Read + Send + 'static,
    writer: impl Write + Send + 'static,
    bitrate: Bitrate,
    gone: String,
) -> Result<Link, String> {
    let mut adapter = Adapter { writer, gone: gone.clone(), next_poll: None };
    let mut splitter = slcan::splitter();
    let failed = move |error: io::Error| format!("{gone} ({error})");
    let mut command = |line: &str| {
        adapter.writer.write_all(line.as_bytes()).map_err(&failed)?;
        let answer = answer(&mut reader, &mut splitter).map_err(&failed);
        answer.inspect(|answer| {
            let outcome = match answer {
                None => "is not answered",
                Some(Message::Refused) => "is refused",
                Some(_) => "is accepted",
            };
            debug!("slcan command `{}` {outcome}", line.trim().escape_default());
        })
    };
    let select = slcan::bitrate_command(bitrate)?;
    // The empty line ends whatever an earlier program left unfinished. Both may be refused.
    command("\r")?;
    command("C\r")?;
    if command(&select)? == Some(Message::Refused) {
        return Err(format!(
            "the slcan adapter refuses the bit rate {bitrate}; choose one that it has"
        ));
    }
    if command("O\r")? == Some(Message::Refused) {
        return Err("the slcan adapter refuses to open its channel; unplug it and try again".into());
    }
    let has_flags = matches!(command("F\r")?, Some(Message::Report(_)));
    adapter.next_poll = has_flags.then(Instant::now);

    let reader_thread = LinkReader::spawn(move |events| {
        let lines = splitter.read(&mut reader).map_err(&failed)?;
        let at = Instant::now();
        let messages = lines.iter().map(|line| slcan::parse(line));
        messages.flat_map(link_events).for_each(|event| events.post(at, event));
        Ok(())
    });
    Ok(Link { transmit: Box::new(adapter), reader_thread })
}

fn answer(reader: &mut impl Read, splitter: &mut Splitter) -> io::Result<Option<Message>> {
    use Message::{Accepted, Refused, Report};
    let start = Instant::now();
    while start.elapsed() < ANSWER_TIME {
        let mut messages = splitter.read(reader)?.into_iter().map(|line| slcan::parse(&line));
        if let Some(answer) = messages.find(|it| matches!(it, Accepted | Refused | Report(_))) {
            return Ok(Some(answer));
        }
    }
    Ok(None)
}

fn link_events(message: Message) -> Vec<LinkEvent> {
    match message {
        Message::Frame(frame) => vec![LinkEvent::Frame(frame)],
        Message::Report(link_events) => link_events,
        Message::Refused => vec![LinkEvent::Lost(
            "the slcan adapter refused a frame: its transmit queue is full, as when no node \
             acknowledges; check the device's power, the bit rate and the termination"
                .into(),
        )],
        Message::BrokenFrame => vec![LinkEvent::Lost(
            "a frame came damaged from the slcan adapter; its serial line may be too slow for this bus"
                .into(),
        )],
        _ => Vec::new(),
    }
}

struct Adapter<W: Write> {
    writer: W,
    gone: String,
    /// When to ask for the status flags, if the adapter has them.
    next_poll: Option<Instant>,
}

impl<W: Write + Send> Transmit for Adapter<W> {
    fn send(&mut self, frame: &Frame) -> Result<(), SendError> {
        let sent = self.writer.write_all(slcan::emit(frame).as_bytes());
        sent.map_err(|error| SendError::Broken(format!("{} ({error})", self.gone)))
    }

    fn ask_state(&mut self) {
        if self.next_poll.is_some_and(|due| due <= Instant::now()) {
            self.next_poll = Some(Instant::now() + STATE_PERIOD);
            // The reading thread reports a stream that has failed.
            let _ = self.writer.write_all(b"F\r");
        }
    }
}

impl<W: Write> Drop for Adapter<W> {
    fn drop(&mut self) {
        let _ = self.writer.write_all(b"C\r");
    }
}
