//! The one place where frames leave for a real bus.

use std::collections::VecDeque;
use std::time::Instant;

use canrig_input::text::printable;
use canrig_wire::{Bitrate, Duration, Frame};
use tracing::{debug, trace};

use super::file::{RigFile, Timeouts};
use super::guard::{DirectLink, Guard, Hazard, Permissions};
use super::link::{Arrival, BusAddress, Link, LinkEvent, LinkFeatures, SendError};
use super::{interrupt, wall};
use crate::Error;

/// How long a transmit queue may stay full.
const QUEUE_TIMEOUT: Duration = Duration::from_millis(500);
const SLICE: Duration = Duration::from_millis(1);

/// A link behind its guard.
pub(crate) struct Gate {
    guard: Box<dyn Guard>,
    permissions: Permissions,
    link: LoggedLink,
}

/// The link, and what has happened on it. Only the guard's own procedures get to use it directly.
struct LoggedLink {
    link: Link,
    features: LinkFeatures,
    tolerance: Duration,
    timeouts: Timeouts,
    log: VecDeque<Arrival>,
    /// When each frame was handed over whose echo has not come.
    unconfirmed: VecDeque<Instant>,
    /// Whether the transmit queue stayed full the last time, so that waiting again is pointless.
    queue_stuck: bool,
    /// Whether a reply that was waited for stays out of the log.
    hide_replies: bool,
    /// Whether the link has failed, so that no answer can come.
    broken: bool,
}

impl Gate {
    /// The rig file's bit rate, if it has one, takes the place of `bitrate`.
    pub(crate) fn open(
        address: &BusAddress,
        bitrate: Bitrate,
        guard: Box<dyn Guard>,
        permissions: Permissions,
        rig: &RigFile,
    ) -> Result<Self, Error> {
        let link = LoggedLink {
            link: Link::open(address, rig.bitrate.unwrap_or(bitrate)).map_err(Error::Rig)?,
            features: address.features(),
            tolerance: rig.tolerance.time,
            timeouts: rig.timeouts,
            log: VecDeque::new(),
            unconfirmed: VecDeque::new(),
            queue_stuck: false,
            hide_replies: false,
            broken: false,
        };
        Ok(Self { guard, permissions, link })
    }

    /// Sends `frame` if the guard admits it; a refusal is [`Error::Unable`].
    pub(crate) fn send(&mut self, frame: Frame) -> Result<(), Error> {
        self.admit(&frame)?;
        self.link.send(frame)
    }

    fn admit(&mut self, frame: &Frame) -> Result<(), Error> {
        admit(self.guard.as_mut(), self.permissions, self.link.features, frame)
    }

    /// Sets a parameter if the guard admits that, and gives the request that puts it back; `None` if
    /// the device refuses or is silent. The replies are not logged.
    pub(super) fn set_parameter(&mut self, request: &Frame) -> Result<Option<Frame>, Error> {
        self.admit(request)?;
        self.link.hide_replies = true;
        let undo = self.with_link(|guard, link| {
            let Some(undo) = guard.undo_request(link, request)? else { return Ok(None) };
            Ok(guard.write(link, request)?.then_some(undo))
        });
        self.link.hide_replies = false;
        undo
    }

    /// The next thing that happened on the bus, waiting up to `timeout`. Our own frames come back
    /// as echoes on every kind of link.
    pub(crate) fn next(&mut self, timeout: Duration) -> Option<Arrival> {
        if self.link.log.is_empty() {
            self.link.poll(timeout);
        }
        let arrival = self.link.log.pop_front()?;
        if let LinkEvent::Frame(frame) = &arrival.event {
            self.guard.note_heard(frame);
        }
        Some(arrival)
    }

    /// Since when a frame of ours has waited for the bus, on a link that can tell.
    pub(crate) fn waiting_since(&self) -> Option<Instant> {
        self.link.unconfirmed.front().copied()
    }

    /// Whether an echo means that the frame was acknowledged, and not only handed over.
    pub(super) fn echoes(&self) -> bool {
        self.link.features.echoes
    }

    /// The next frame is not to wait for room in the transmit queue.
    pub(super) fn expect_stuck_queue(&mut self) {
        self.link.queue_stuck = true;
    }

    pub(super) fn guard(&self) -> &dyn Guard {
        self.guard.as_ref()
    }

    /// Runs one of the guard's procedures.
    pub(crate) fn with_link<T>(
        &mut self,
        procedure: impl FnOnce(&mut dyn Guard, &mut dyn DirectLink) -> T,
    ) -> T {
        procedure(self.guard.as_mut(), &mut self.link)
    }
}

/// Judges a frame, and lets the guard follow it if it may leave. A pre-flight run does the same.
pub(super) fn admit(
    guard: &mut dyn Guard,
    permissions: Permissions,
    link: LinkFeatures,
    frame: &Frame,
) -> Result<(), Error> {
    if frame.is_remote() && !link.remote_frames {
        return Err(Error::Unable(format!(
            "socketcand cannot carry the remote frame {frame}; slcan and SocketCAN can"
        )));
    }
    let hazards = guard.hazards(frame);
    permissions
        .admit(frame, &hazards)
        .inspect_err(|why| debug!("guard refuses: {}", printable(&why.to_string())))?;
    if !hazards.is_empty() {
        let effects =
            hazards.iter().map(|(Hazard::Motion(what) | Hazard::Store(what))| printable(what));
        debug!("guard admits {frame}, which {}", Vec::from_iter(effects).join(" and "));
    }
    guard.note_sent(frame);
    Ok(())
}

impl LoggedLink {
    /// Logs the next arrival, and returns it if it is another node's frame.
    fn poll(&mut self, timeout: Duration) -> Option<Frame> {
        self.link.transmit.ask_state();
        let arrival = self.link.reader_thread.next(wall(timeout))?;
        let mut frame = None;
        match &arrival.event {
            LinkEvent::Frame(received) => frame = Some(*received),
            LinkEvent::Echo(_) => _ = self.unconfirmed.pop_front(),
            LinkEvent::Broken(_) => self.broken = true,
            _ => {}
        }
        self.log.push_back(arrival);
        frame
    }
}

impl DirectLink for LoggedLink {
    fn send(&mut self, frame: Frame) -> Result<(), Error> {
        trace!("out {frame}");
        let began = Instant::now();
        loop {
            let at = Instant::now();
            match self.link.transmit.send(&frame) {
                Ok(()) if self.features.echoes => break self.unconfirmed.push_back(at),
                Ok(()) => break self.log.push_back(Arrival { at, event: LinkEvent::Echo(frame) }),
                Err(SendError::Broken(cause)) => return Err(Error::Rig(cause)),
                Err(SendError::Full) if !self.queue_stuck && at - began < wall(QUEUE_TIMEOUT) => {
                    self.poll(SLICE);
                }
                Err(SendError::Full) => {
                    self.queue_stuck = true;
                    return Err(Error::Rig(format!(
                        "the interface's transmit queue stays full (ENOBUFS), so {frame} was not \
                         sent. Usually no node acknowledges: check the device's power, the bit rate \
                         and the termination. On a busy bus, `ip link set IFACE txqueuelen 1000`"
                    )));
                }
            }
        }
        self.queue_stuck = false;
        Ok(())
    }

    fn receive(&mut self, time: Duration, wanted: &mut dyn FnMut(&Frame) -> bool) -> Option<Frame> {
        let began = Instant::now();
        loop {
            let late = began.elapsed() >= wall(time);
            let logged = self.log.len();
            let frame = self.poll(if late { Duration::ZERO } else { SLICE });
            if let Some(frame) = frame.filter(|frame| wanted(frame)) {
                self.log.truncate(self.log.len() - usize::from(self.hide_replies));
                return Some(frame);
            }
            // If the host ran late, what arrived in time still counts.
            let drained = self.log.len() == logged
                || self.log.back().is_some_and(|last| last.at > began + wall(time));
            if self.broken || late && drained {
                return None;
            }
        }
    }

    fn interrupted_again(&self) -> bool {
        interrupt::signalled_anew()
    }

    fn tolerance(&self) -> Duration {
        self.tolerance
    }

    fn timeouts(&self) -> Timeouts {
        self.timeouts
    }
}
