//! Ports and their clients. Each client has its own threads, so none can hold up the bus.

use std::io::{self, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::thread;
use std::time::Duration;

use super::dialect::{Dialect, Session, Wish};
use crate::rig::link::stream::Prompt;

const MAX_CLIENTS: usize = 64;
/// Messages that may wait for a client beyond the system's buffer: two seconds of a full bus.
const MAX_WAITING: usize = 16_384;
/// A client that has not opened its channel by then is dropped, so that its place is not lost.
const OPENING_TIME: Duration = Duration::from_secs(30);
/// python-can fails if a frame arrives in one read with the last reply of the opening.
const OPENING_PAUSE: Duration = Duration::from_millis(100);

/// What a client's thread tells the bus.
pub(super) enum News {
    Joined(Client),
    Wish(Wish),
}

pub(super) type Report = (SocketAddr, News);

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
                continue;
            }
            CONNECTED.fetch_add(1, Ordering::Relaxed);
            let reports = reports.clone();
            let attending = thread::Builder::new().spawn(move || {
                let stream = Arc::new(stream);
                // However it ends, the client has left.
                let _ = attend(&stream, peer, dialect, &reports);
                let _ = reports.send((peer, News::Wish(Wish::Leave)));
                CONNECTED.fetch_sub(1, Ordering::Relaxed);
            });
            if attending.is_err() {
                CONNECTED.fetch_sub(1, Ordering::Relaxed);
            }
        }
    });
}

fn attend(
    stream: &Arc<TcpStream>,
    peer: SocketAddr,
    dialect: Dialect,
    reports: &SyncSender<Report>,
) -> io::Result<()> {
    let gone = || io::Error::from(io::ErrorKind::BrokenPipe);
    let mut reader = Prompt::new(stream, Some(OPENING_TIME))?;
    stream.set_write_timeout(Some(OPENING_TIME))?;
    // A large buffer would let a slow client fall many seconds behind.
    socket2::SockRef::from(stream.as_ref()).set_send_buffer_size(1 << 16)?;
    // Probes find a client whose machine went away without a word.
    socket2::SockRef::from(stream.as_ref())
        .set_tcp_keepalive(&socket2::TcpKeepalive::new().with_time(OPENING_TIME))?;
    let (outgoing, queue) = mpsc::sync_channel(MAX_WAITING);
    let writing = Arc::clone(stream);
    thread::Builder::new().spawn(move || write_out(&writing, &queue))?;
    let say = |text: &str| outgoing.try_send(Outgoing::Text(text.to_owned())).map_err(|_| gone());
    dialect.greeting().into_iter().try_for_each(say)?;

    let (mut session, mut splitter) = (Session::new(dialect), dialect.splitter());
    let (connected, mut has_spoken) = (std::time::Instant::now(), false);
    while has_spoken || connected.elapsed() < OPENING_TIME {
        for message in splitter.read(&mut reader)? {
            let (reply, wish) = session.answer(&message);
            if !reply.is_empty() {
                say(reply)?;
            }
            let news = match wish {
                Some(Wish::Join) => {
                    if dialect == Dialect::Socketcand {
                        outgoing.try_send(Outgoing::Pause).map_err(|_| gone())?;
                    }
                    News::Joined(Client {
                        dialect,
                        outgoing: outgoing.clone(),
                        stream: Arc::clone(stream),
                    })
                }
                Some(wish) => News::Wish(wish),
                None => continue,
            };
            has_spoken = true;
            // This blocks while the bus is busy, which holds back a client that sends too fast.
            reports.send((peer, news)).map_err(|_| gone())?;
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
