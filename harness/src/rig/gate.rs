//! The one place where frames leave for a real bus.

use std::collections::VecDeque;
use std::time::Instant;

use canrig_wire::{Bitrate, Duration, Frame};

use super::guard::{Dialogue, Guard, Permissions};
use super::link::{Abilities, Arrival, BusAddress, Link, Notice, SendError};
use super::{interrupt, wall};
use crate::Error;

/// How long a transmit queue may stay full.
const QUEUE_PATIENCE: Duration = Duration::from_millis(500);
const SLICE: Duration = Duration::from_millis(1);

/// A link behind its guard.
pub(crate) struct Gate {
    guard: Box<dyn Guard>,
    permissions: Permissions,
    line: Line,
}

/// The link, and what has happened on it. Only the guard's own procedures get to use it directly.
struct Line {
    link: Link,
    abilities: Abilities,
    tolerance: Duration,
    log: VecDeque<Arrival>,
    /// When each frame was handed over whose echo has not come.
    unconfirmed: VecDeque<Instant>,
    /// Whether the transmit queue stayed full the last time, so that waiting again is pointless.
    jammed: bool,
    /// Whether an answer that was waited for stays out of the log.
    discreet: bool,
    /// Whether the link has failed, so that no answer can come.
    broken: bool,
}

impl Gate {
    pub(crate) fn open(
        address: &BusAddress,
        bitrate: Bitrate,
        guard: Box<dyn Guard>,
        permissions: Permissions,
        tolerance: Duration,
    ) -> Result<Self, Error> {
        let link = Link::open(address, bitrate).map_err(Error::Rig)?;
        Ok(Self::on(link, address.abilities(), guard, permissions, tolerance))
    }

    pub(super) fn on(
        link: Link,
        abilities: Abilities,
        guard: Box<dyn Guard>,
        permissions: Permissions,
        tolerance: Duration,
    ) -> Self {
        let line = Line {
            link,
            abilities,
            tolerance,
            log: VecDeque::new(),
            unconfirmed: VecDeque::new(),
            jammed: false,
            discreet: false,
            broken: false,
        };
        Self { guard, permissions, line }
    }

    /// Sends `frame` if the guard admits it; a refusal is [`Error::Unable`].
    pub(crate) fn send(&mut self, frame: Frame) -> Result<(), Error> {
        admit(self.guard.as_mut(), self.permissions, self.line.abilities, &frame)?;
        self.line.say(frame)
    }

    /// Sets a parameter if the guard admits that, and gives the request that puts it back; `None` if
    /// the device does not go along. The replies are not logged.
    pub(super) fn set_parameter(&mut self, request: &Frame) -> Result<Option<Frame>, Error> {
        admit(self.guard.as_mut(), self.permissions, self.line.abilities, request)?;
        self.line.discreet = true;
        let outcome = self.converse(|guard, line| match guard.undoing(line, request)? {
            Some(undo) => Ok(guard.apply(line, request)?.then_some(undo)),
            None => Ok(None),
        });
        self.line.discreet = false;
        outcome
    }

    /// The next thing that happened on the bus, waiting up to `timeout`. Our own frames come back
    /// as echoes on every kind of link.
    pub(crate) fn next(&mut self, timeout: Duration) -> Option<Arrival> {
        if self.line.log.is_empty() {
            self.line.receive(timeout);
        }
        let arrival = self.line.log.pop_front()?;
        if let Notice::Frame(frame) = &arrival.notice {
            self.guard.note_heard(frame);
        }
        Some(arrival)
    }

    /// Since when a frame of ours has waited for the bus, on a link that can tell.
    pub(crate) fn waiting_since(&self) -> Option<Instant> {
        self.line.unconfirmed.front().copied()
    }

    /// Whether an echo means that the frame was acknowledged, and not only handed over.
    pub(super) fn echoes(&self) -> bool {
        self.line.abilities.echoes
    }

    /// The next frame is not to wait for room in the transmit queue.
    pub(super) fn expect_jam(&mut self) {
        self.line.jammed = true;
    }

    pub(super) fn guard(&self) -> &dyn Guard {
        self.guard.as_ref()
    }

    /// Runs one of the guard's procedures.
    pub(crate) fn converse<T>(
        &mut self,
        procedure: impl FnOnce(&mut dyn Guard, &mut dyn Dialogue) -> T,
    ) -> T {
        procedure(self.guard.as_mut(), &mut self.line)
    }
}

/// Judges a frame, and lets the guard follow it if it may leave. A rehearsal does the same.
pub(super) fn admit(
    guard: &mut dyn Guard,
    permissions: Permissions,
    link: Abilities,
    frame: &Frame,
) -> Result<(), Error> {
    if frame.is_remote() && !link.remote_frames {
        return Err(Error::Unable(format!(
            "socketcand cannot carry the remote frame {frame}; slcan and SocketCAN can"
        )));
    }
    permissions.admit(frame, &guard.hazards(frame))?;
    guard.note_sent(frame);
    Ok(())
}

impl Line {
    /// Logs the next arrival, and returns it if it is another node's frame.
    fn receive(&mut self, timeout: Duration) -> Option<Frame> {
        self.link.transmit.ask_state();
        let arrival = self.link.inbox.next(wall(timeout))?;
        let frame = match arrival.notice {
            Notice::Frame(frame) => Some(frame),
            Notice::Echo(_) => self.unconfirmed.pop_front().and(None),
            _ => None,
        };
        self.broken |= matches!(arrival.notice, Notice::Broken(_));
        self.log.push_back(arrival);
        frame
    }
}

impl Dialogue for Line {
    fn say(&mut self, frame: Frame) -> Result<(), Error> {
        let began = Instant::now();
        loop {
            let at = Instant::now();
            match self.link.transmit.send(&frame) {
                Ok(()) if self.abilities.echoes => break self.unconfirmed.push_back(at),
                Ok(()) => break self.log.push_back(Arrival { at, notice: Notice::Echo(frame) }),
                Err(SendError::Broken(cause)) => return Err(Error::Rig(cause)),
                Err(SendError::Full) if !self.jammed && at - began < wall(QUEUE_PATIENCE) => {
                    self.receive(SLICE);
                }
                Err(SendError::Full) => {
                    self.jammed = true;
                    return Err(Error::Rig(format!(
                        "the interface's transmit queue stays full (ENOBUFS), so {frame} was not \
                         sent. Usually no node acknowledges: check the device's power, the bit rate \
                         and the termination. On a busy bus, `ip link set IFACE txqueuelen 1000`"
                    )));
                }
            }
        }
        self.jammed = false;
        Ok(())
    }

    fn hear(&mut self, time: Duration, wanted: &mut dyn FnMut(&Frame) -> bool) -> Option<Frame> {
        let began = Instant::now();
        loop {
            let (late, logged) = (began.elapsed() >= wall(time), self.log.len());
            let frame = self.receive(if late { Duration::ZERO } else { SLICE });
            if let Some(frame) = frame.filter(|frame| wanted(frame)) {
                self.log.truncate(self.log.len() - usize::from(self.discreet));
                return Some(frame);
            }
            // What arrived while the host was away is still looked at, unless it never ends.
            let drained = self.log.len() == logged
                || self.log.back().is_some_and(|last| last.at > began + wall(time));
            if self.broken || late && drained {
                return None;
            }
        }
    }

    fn hurried(&self) -> bool {
        interrupt::signalled_anew()
    }

    fn tolerance(&self) -> Duration {
        self.tolerance
    }
}
