//! Buses behind a TCP server.

use std::io::{self, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use canrig_wire::{Bitrate, ErrorFrame, Frame};

use super::socketcand::{self, Message};
use super::stream::NoDelayReader;
use super::{Link, LinkEvent, LinkReader, POLL, SendError, Transmit, error_frame, serial};

const TIMEOUT: Duration = Duration::from_secs(5);

fn connect(server: &str) -> Result<(NoDelayReader, TcpStream), String> {
    let attempt = || {
        let mut result = Err(io::ErrorKind::AddrNotAvailable.into());
        for address in server.to_socket_addrs()? {
            result = result.or_else(|_: io::Error| TcpStream::connect_timeout(&address, TIMEOUT));
        }
        let stream = result?;
        stream.set_write_timeout(Some(Duration::from_secs(1)))?;
        Ok((NoDelayReader::new(&stream, Some(POLL))?, stream))
    };
    attempt().map_err(|error: io::Error| {
        format!("cannot connect to {server}: {error}; see that the server runs and listens there")
    })
}

fn gone(server: &str) -> String {
    format!("the connection to {server} is lost; see that the server and its adapter still run")
}

pub(super) fn open_slcan(server: &str, bitrate: Bitrate) -> Result<Link, String> {
    let (reader, writer) = connect(server)?;
    serial::start(reader, writer, bitrate, gone(server))
}

pub(super) fn open_socketcand(server: &str, interface: &str) -> Result<Link, String> {
    let (mut reader, stream) = connect(server)?;
    let gone = gone(server);
    let mut client = Client { stream, gone: gone.clone() };
    let failed = move |error: io::Error| format!("{gone} ({error})");
    let mut splitter = socketcand::splitter();
    let open = format!("< open {interface} >");
    for (request, wanted) in [("", Message::Hi), (&open, Message::Ok), ("< rawmode >", Message::Ok)]
    {
        client.stream.write_all(request.as_bytes()).map_err(&failed)?;
        let start = Instant::now();
        let mut elements = Vec::new();
        while elements.is_empty() && start.elapsed() < TIMEOUT {
            elements = splitter.read(&mut reader).map_err(&failed)?;
        }
        let answer = elements.first().map(|element| socketcand::parse(element));
        let reply = elements.first().map_or(&[][..], |element| element).escape_ascii();
        tracing::debug!("socketcand command `{}` gets `{reply}`", request.escape_default());
        match answer {
            Some(message) if message == wanted => {}
            Some(Message::Error(why)) => {
                return Err(format!(
                    "socketcand at {server} refuses {interface}: {why}; see that the interface is \
                     up and named in its -i option"
                ));
            }
            _ => {
                return Err(format!("{server} does not answer as socketcand does; check the port"));
            }
        }
    }

    let mut clock = ServerClock::default();
    let reader_thread = LinkReader::spawn(move |events| {
        let elements = splitter.read(&mut reader).map_err(&failed)?;
        let now = Instant::now();
        for element in elements {
            match socketcand::parse(&element) {
                Message::Frame(frame, stamp) => {
                    events.post(clock.local(stamp, now), LinkEvent::Frame(frame))
                }
                Message::ErrorFrame(class) => {
                    let reported = error_frame::link_events(ErrorFrame::new(class, &[]));
                    reported.into_iter().for_each(|event| events.post(now, event));
                }
                Message::Error(why) => return Err(format!("socketcand reports: {why}")),
                Message::Unknown => {
                    events.post(now, LinkEvent::Lost("socketcand sent a damaged message".into()))
                }
                _ => {}
            }
        }
        Ok(())
    });
    Ok(Link { transmit: Box::new(client), reader_thread })
}

/// Turns the server's timestamps into ours, by the frame that came soonest after its stamp.
#[derive(Default)]
struct ServerClock(Option<(canrig_wire::Instant, Instant)>);

impl ServerClock {
    fn local(&mut self, stamp: canrig_wire::Instant, arrived: Instant) -> Instant {
        let earlier = self.0.filter(|(earlier, _)| *earlier <= stamp);
        let estimate = earlier.and_then(|(earlier, local)| {
            let elapsed = crate::rig::wall(stamp - earlier);
            // Adds 200 ppm. If the server's clock runs slow, the estimate would else fall behind.
            local.checked_add(elapsed + elapsed / 5_000)
        });
        // A server whose stamps stand still must not date frames back without end.
        let plausible =
            |local: &Instant| *local <= arrived && arrived - *local < Duration::from_secs(1);
        let local = estimate.filter(plausible).unwrap_or(arrived);
        self.0 = Some((stamp, local));
        local
    }
}

struct Client {
    stream: TcpStream,
    gone: String,
}

impl Transmit for Client {
    fn send(&mut self, frame: &Frame) -> Result<(), SendError> {
        if frame.is_remote() {
            return Err(SendError::Broken(format!(
                "socketcand cannot carry the remote frame {frame}; use slcan or SocketCAN"
            )));
        }
        let sent = self.stream.write_all(socketcand::emit_send(frame).as_bytes());
        sent.map_err(|error| SendError::Broken(format!("{} ({error})", self.gone)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_that_the_network_held_up_keeps_the_servers_spacing() {
        let mut clock = ServerClock::default();
        let start = Instant::now();
        let mut local = |stamp: &str, arrived| {
            (clock.local(stamp.parse().unwrap(), start + Duration::from_millis(arrived)) - start)
                .as_millis()
        };
        assert_eq!([local("7.0", 2), local("7.1", 140), local("7.2", 201)], [2, 102, 201]);
    }
}
