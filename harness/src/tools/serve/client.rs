//! Ports and their clients. Each client has its own threads, so none can hold up the bus.

use std::io::{self, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::thread;
use std::time::Duration;

use tracing::{debug, trace};

use super::dialect::{ClientCommand, ClientSession, Dialect};
use crate::rig::link::stream::NoDelayReader;

const MAX_CLIENTS: usize = 64;
/// Messages that may wait for a client beyond the system's buffer: two seconds of a full bus.
const MAX_WAITING: usize = 16_384;
/// A client that has not opened its channel by then is dropped, so that its place is not lost.
const OPENING_TIME: Duration = Duration::from_secs(30);
/// python-can fails if a frame arrives in one read with the last reply of the opening.
const OPENING_PAUSE: Duration = Duration::from_millis(100);

/// What a client's thread tells the bus.
pub(super) enum ClientEvent {
    Joined(Client),
    Command(ClientCommand),
}

pub(super) type Report = (SocketAddr, ClientEvent);

enum Outgoing {
    Text(String),
    Pause,
}

/// The way to a client whose channel is open.
pub(super) struct Client {
    pub(super) dialect: Dialect,
    outgoing: SyncSender<Outgoing>,
    stream: Arc<TcpStream>,
}

impl Client {
    /// Queues `text`. A client that is too far behind is cut off, since one that silently missed
    /// frames would be misled; the result then is false.
    pub(super) fn deliver(&self, text: String) -> bool {
        let behind =
            matches!(self.outgoing.try_send(Outgoing::Text(text)), Err(TrySendError::Full(_)));
        if behind {
            let _ = self.stream.shutdown(Shutdown::Both);
        }
        !behind
    }
}

/// Serves the port from a thread, for as long as the process lives.
pub(super) fn accept(listener: TcpListener, dialect: Dialect, reports: SyncSender<Report>) {
    static CONNECTED: AtomicUsize = AtomicUsize::new(0);
    thread::spawn(move || {
        loop {
            let Ok((stream, peer)) = listener.accept() else {
                // Out of file descriptors, or the client is gone already.
                thread::sleep(Duration::from_millis(50));
                continue;
            };
            if CONNECTED.load(Ordering::Relaxed) >= MAX_CLIENTS {
                debug!("client {peer} is refused: there are {MAX_CLIENTS} already");
                continue;
            }
            CONNECTED.fetch_add(1, Ordering::Relaxed);
            let reports = reports.clone();
            let spawned = thread::Builder::new().spawn(move || {
                debug!("client {peer} connected by {dialect}");
                match serve_client(&Arc::new(stream), peer, dialect, &reports) {
                    Ok(()) => debug!("client {peer} did not open its channel in time"),
                    Err(cause) => debug!("client {peer} disconnected: {cause}"),
                }
                let _ = reports.send((peer, ClientEvent::Command(ClientCommand::Leave)));
                CONNECTED.fetch_sub(1, Ordering::Relaxed);
            });
            if spawned.is_err() {
                CONNECTED.fetch_sub(1, Ordering::Relaxed);
            }
        }
    });
}

fn serve_client(
    stream: &Arc<TcpStream>,
    peer: SocketAddr,
    dialect: Dialect,
    reports: &SyncSender<Report>,
) -> io::Result<()> {
    let gone = || io::Error::from(io::ErrorKind::BrokenPipe);
    let mut reader = NoDelayReader::new(stream, Some(OPENING_TIME))?;
    stream.set_write_timeout(Some(OPENING_TIME))?;
    let socket = socket2::SockRef::from(stream.as_ref());
    // A large buffer would let a slow client fall many seconds behind.
    socket.set_send_buffer_size(1 << 16)?;
    // Keep-alive finds a client whose machine went away without closing the connection.
    socket.set_tcp_keepalive(&socket2::TcpKeepalive::new().with_time(OPENING_TIME))?;
    let (outgoing, queue) = mpsc::sync_channel(MAX_WAITING);
    let writing = Arc::clone(stream);
    thread::Builder::new().spawn(move || write_out(&writing, &queue))?;
    let send = |text: &str| outgoing.try_send(Outgoing::Text(text.to_owned())).map_err(|_| gone());
    if dialect == Dialect::Socketcand {
        send("< hi >")?;
    }

    let mut session = ClientSession::new(dialect);
    let mut splitter = dialect.splitter();
    let connected = std::time::Instant::now();
    let mut is_active = false;
    while is_active || connected.elapsed() < OPENING_TIME {
        for message in splitter.read(&mut reader)? {
            let (reply, command) = session.answer(&message);
            trace!(
                "client {peer} sends `{}`, gets `{}`",
                message.escape_ascii(),
                reply.as_bytes().escape_ascii()
            );
            if !reply.is_empty() {
                send(reply)?;
            }
            let event = match command {
                Some(ClientCommand::Join) => {
                    if dialect == Dialect::Socketcand {
                        outgoing.try_send(Outgoing::Pause).map_err(|_| gone())?;
                    }
                    let stream = Arc::clone(stream);
                    ClientEvent::Joined(Client { dialect, outgoing: outgoing.clone(), stream })
                }
                Some(command) => ClientEvent::Command(command),
                None => continue,
            };
            is_active = true;
            // This blocks while the bus is busy, which holds back a client that sends too fast.
            reports.send((peer, event)).map_err(|_| gone())?;
        }
    }
    Ok(())
}

fn write_out(mut stream: &TcpStream, queue: &Receiver<Outgoing>) {
    for outgoing in queue {
        match outgoing {
            Outgoing::Pause => thread::sleep(OPENING_PAUSE),
            Outgoing::Text(text) if stream.write_all(text.as_bytes()).is_ok() => {}
            Outgoing::Text(_) => break,
        }
    }
    let _ = stream.shutdown(Shutdown::Both);
}
