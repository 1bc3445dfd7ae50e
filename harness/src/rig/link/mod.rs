//! Connections to a real bus. Each has a thread that turns what arrives into [`LinkEvent`]s.

mod address;
mod error_frame;
mod serial;
pub(crate) mod slcan;
#[cfg(all(feature = "real-bus", target_os = "linux"))]
mod socketcan;
pub(crate) mod socketcand;
pub(crate) mod stream;
mod tcp;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use canrig_wire::node::ErrorState;
use canrig_wire::{Bitrate, Frame};
use tracing::{debug, trace};

pub(crate) use self::address::BusAddress;
use crate::base::bus::ErrorCause;

/// The longest that a reading thread waits before it looks whether it is still wanted.
const POLL: Duration = Duration::from_millis(50);
/// Several seconds of a full bus at 1 Mbit/s.
const BACKLOG: usize = 1 << 16;

/// What a link reports.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum LinkEvent {
    /// Another node's frame.
    Frame(Frame),
    /// One of our own frames was on the wire.
    Echo(Frame),
    /// An error frame.
    Error(ErrorCause),
    /// The adapter's controller is in this state.
    State(ErrorState),
    /// The host or the adapter lost received frames; the text says which.
    Lost(String),
    /// The link is of no more use; the text gives cause and remedy.
    Broken(String),
}

/// An event and its time, which is the kernel's where there is one.
#[derive(Debug)]
pub(crate) struct Arrival {
    pub(crate) at: Instant,
    pub(crate) event: LinkEvent,
}

/// Why a frame was not taken.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum SendError {
    /// The transmit queue is full; it may work in a moment.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only SocketCAN tells"))]
    Full,
    /// Cause and remedy.
    Broken(String),
}

/// The sending half of a link.
pub(crate) trait Transmit: Send {
    fn send(&mut self, frame: &Frame) -> Result<(), SendError>;

    /// Called often, for adapters that tell their state only when asked.
    fn ask_state(&mut self) {}
}

/// What a kind of link can do.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LinkFeatures {
    /// Whether [`LinkEvent::Echo`] confirms each frame sent.
    pub(crate) echoes: bool,
    pub(crate) remote_frames: bool,
}

/// An open connection.
pub(crate) struct Link {
    pub(crate) transmit: Box<dyn Transmit>,
    pub(crate) reader_thread: LinkReader,
}

impl Link {
    /// Connects. Only slcan sets the bit rate; the others use their interface's.
    pub(crate) fn open(address: &BusAddress, bitrate: Bitrate) -> Result<Self, String> {
        debug!("opening {}", canrig_input::text::printable(&address.to_string()));
        match address {
            #[cfg(all(feature = "real-bus", target_os = "linux"))]
            BusAddress::SocketCan(interface) => socketcan::open(interface),
            #[cfg(feature = "real-bus")]
            BusAddress::SlcanSerial { path, baud } => serial::open_slcan(path, *baud, bitrate),
            BusAddress::SlcanTcp(server) => tcp::open_slcan(server, bitrate),
            BusAddress::Socketcand { server, interface } => tcp::open_socketcand(server, interface),
            // Only the command line names a bus, and it has `real-bus`: this is another system.
            #[cfg(not(all(feature = "real-bus", target_os = "linux")))]
            _ => Err("SocketCAN exists only on Linux; use slcan: or socketcand:".into()),
        }
    }
}

/// The receiving half of a link.
pub(crate) struct LinkReader {
    arrivals: Receiver<Arrival>,
    closing: Arc<AtomicBool>,
    reader: Option<JoinHandle<()>>,
}

impl LinkReader {
    /// Calls `read` on a thread until it fails or the inbox is dropped. It must return within [`POLL`].
    pub(crate) fn spawn(
        mut read: impl FnMut(&mut EventSender) -> Result<(), String> + Send + 'static,
    ) -> Self {
        let (sender, arrivals) = mpsc::sync_channel(BACKLOG);
        let closing = Arc::new(AtomicBool::new(false));
        let closed = Arc::clone(&closing);
        let reader = thread::spawn(move || {
            let mut events = EventSender { sender, overflowed: false };
            while !closed.load(Ordering::Relaxed) {
                if let Err(cause) = read(&mut events) {
                    return events.post(Instant::now(), LinkEvent::Broken(cause));
                }
            }
        });
        Self { arrivals, closing, reader: Some(reader) }
    }

    /// The next arrival within `timeout`.
    pub(crate) fn next(&self, timeout: Duration) -> Option<Arrival> {
        let next = self.arrivals.recv_timeout(timeout);
        if matches!(next, Err(mpsc::RecvTimeoutError::Disconnected)) {
            // The thread has reported why it ended. Wait as on a silent bus, so that no caller spins.
            thread::sleep(timeout);
        }
        next.ok()
    }
}

impl Drop for LinkReader {
    /// Waits for the thread, so that a serial port is free to be opened again.
    fn drop(&mut self) {
        debug!("closing the link");
        self.closing.store(true, Ordering::Relaxed);
        let _ = self.reader.take().map(JoinHandle::join);
    }
}

/// Where a reading thread leaves its events. If the queue overflows, that becomes an event.
pub(crate) struct EventSender {
    sender: SyncSender<Arrival>,
    overflowed: bool,
}

impl EventSender {
    pub(crate) fn post(&mut self, at: Instant, event: LinkEvent) {
        match &event {
            LinkEvent::Frame(frame) => trace!("in {frame}"),
            LinkEvent::Echo(frame) => trace!("echo {frame}"),
            // An slcan adapter is asked for this ten times a second.
            LinkEvent::State(ErrorState::Active) => trace!("adapter reports the state active"),
            LinkEvent::State(state) => debug!("adapter reports the state {state}"),
            LinkEvent::Error(cause) => debug!("adapter reports an error frame: {cause}"),
            LinkEvent::Lost(cause) => debug!("adapter reports lost frames: {cause}"),
            LinkEvent::Broken(cause) => debug!("the link is broken: {cause}"),
        }
        let full = |event| {
            matches!(self.sender.try_send(Arrival { at, event }), Err(TrySendError::Full(_)))
        };
        let lost = || LinkEvent::Lost("canrig did not keep up with the bus".into());
        self.overflowed = (self.overflowed && full(lost())) || full(event);
    }
}
