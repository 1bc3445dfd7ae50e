//! The master's side of a case: the words in which the dialogues are written.
//!
//! Three kinds of write differ in what a refusal means. After `write` the case fails, after
//! `arrange` it is skipped, and after `prefer` it goes on.

mod drive;
mod faults;
mod motion;
mod nmt;
mod pdo;
mod process_data;
mod sdo;
mod sdo_frames;
mod supervision;
mod trouble;

use std::cell::RefCell;

use canrig_wire::canopen::{NodeId, Service};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::case::{Step, Stop, fail};
use super::{Claims, Limits, Permissions};
use crate::Error;
use crate::base::bus::{Event, Port};
pub(super) use crate::engine::master::Upload;
use crate::engine::master::{BusFrame, Master, StepError};
pub(super) use motion::{CYCLE, MODE_BIT_12, MODE_BIT_13, Mode, Spin, TARGET_REACHED};
pub(super) use nmt::COMMANDS;
pub(super) use pdo::{Pdo, Setup};
pub(super) use process_data::Knob;
pub(super) use sdo::{LOCKED, OUT_OF_RANGE, WRONG_LENGTH, require_code};
pub(super) use sdo_frames::{require_abort, response, unexpected};
pub(super) use supervision::{Supervision, Watch};
pub(super) use trouble::{Cause, Trouble};

/// The device under test is the only declared node.
const DEVICE: Port = Port::node(0);

pub(super) const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// A data frame from the device.
#[derive(Debug, Clone, Copy)]
pub(super) struct Seen {
    pub(super) at: Instant,
    pub(super) frame: Frame,
}

pub(super) struct Tester<'a> {
    pub(super) claims: &'a Claims,
    pub(super) node: NodeId,
    pub(super) limits: Limits,
    pub(super) sync_id: CanId,
    pub(super) emcy_id: CanId,
    /// The period of the heartbeat by which the NMT state is seen; with none, guarding shows it.
    pub(super) heartbeat: Option<Duration>,
    pub(super) findings: Vec<Finding>,
    master: Master<'a>,
    log: &'a RefCell<Vec<Event>>,
    permissions: Permissions,
    /// The place in the log from which the next SDO answer is looked for.
    sdo_cursor: usize,
    started: bool,
    controlword: u16,
}

/// Something that the device did wrong.
#[derive(Debug, Clone)]
pub(super) struct Finding {
    pub(super) text: String,
    /// How many events the log held when it was found.
    pub(super) events: usize,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::Unable(reason) => Self::Unable(reason),
            other => Self::Rig(other),
        }
    }
}

impl From<StepError> for Stop {
    fn from(halt: StepError) -> Self {
        match halt {
            StepError::Failed { expected, found } => {
                Self::Fail(format!("{found}; expected {expected}"))
            }
            StepError::Error(error) => error.into(),
        }
    }
}

impl<'a> Tester<'a> {
    /// `log` is where the master's observer puts every event.
    pub(super) fn new(
        mut master: Master<'a>,
        log: &'a RefCell<Vec<Event>>,
        claims: &'a Claims,
        limits: Limits,
        permissions: Permissions,
    ) -> Self {
        // A frame may have to wait for two others, and the rig has a jitter of its own.
        let slack = master.bus().tolerance() + master.bus().bitrate().time(3 * 135);
        let (jitter, reaction) = (limits.jitter + slack, limits.reaction + slack);
        Self {
            claims,
            node: claims.node,
            limits: Limits { jitter, reaction, ..limits },
            sync_id: Service::SYNC_ID,
            emcy_id: claims.node.emcy(),
            heartbeat: None,
            findings: Vec::new(),
            master,
            log,
            permissions,
            sdo_cursor: 0,
            started: false,
            controlword: 0,
        }
    }

    /// Ends the run on the bus, and gives the bus's remarks.
    pub(super) fn finish(&mut self) -> Result<Vec<String>, Error> {
        self.master.finish()
    }

    /// Records a finding, and lets the case go on to look for more.
    pub(super) fn note(&mut self, text: String) {
        self.findings.push(Finding { text, events: self.log.borrow().len() });
    }

    pub(super) fn now(&self) -> Instant {
        self.master.now()
    }

    pub(super) fn bit_time(&mut self) -> Duration {
        self.master.bus().bitrate().time(1)
    }

    /// How far a period or a timeout may be off.
    pub(super) fn margin(&self, nominal: Duration) -> Duration {
        nominal / 10 + self.limits.jitter
    }

    /// The id of a node that is not there. The first stands for the master.
    pub(super) fn stranger(&self, number: usize) -> NodeId {
        let others = (1..=127).rev().filter_map(NodeId::new).filter(|id| *id != self.node);
        others.into_iter().nth(number).unwrap_or(self.node)
    }

    pub(super) fn send(&mut self, frame: Frame) -> Step {
        Ok(self.master.send(&[frame])?)
    }

    /// Sends the frame now and then in the background, until the case ends or resets the device.
    pub(super) fn repeat(&mut self, frame: Frame, every: Duration) -> Step {
        Ok(self.master.start_cyclic(frame, every)?)
    }

    pub(super) fn wait(&mut self, duration: Duration) -> Step {
        Ok(self.master.wait(duration)?)
    }

    /// Gives the device time to act on the last frame.
    pub(super) fn settle(&mut self) -> Step {
        self.wait(self.limits.reaction)
    }

    /// Whether `done` comes true in time.
    pub(super) fn poll(
        &mut self,
        within: Duration,
        mut done: impl FnMut(&mut Self) -> Step<bool>,
    ) -> Step<bool> {
        let start = self.now();
        while !done(self)? {
            let elapsed = self.now() - start;
            if elapsed >= within {
                return Ok(false);
            }
            self.wait((elapsed / 8).max(ms(10)).min(within - elapsed))?;
        }
        Ok(true)
    }

    fn heard_since(&self, since: Instant, wanted: impl Fn(&BusFrame) -> bool) -> Vec<Seen> {
        let log = self.log.borrow();
        let start = log.iter().rposition(|event| event.time <= since).map_or(0, |last| last + 1);
        let heard = log[start..].iter().filter_map(BusFrame::of).filter(wanted);
        heard.map(|BusFrame { time, frame, .. }| Seen { at: time, frame }).collect()
    }

    /// What the device has sent on `id` after `since`.
    pub(super) fn seen(&self, id: CanId, since: Instant) -> Vec<Seen> {
        self.heard_since(since, |heard| from_device(heard) && heard.frame.id() == id)
    }

    pub(super) fn first_frame(&self, since: Instant) -> Option<Frame> {
        self.heard_since(since, |heard| heard.source == DEVICE).first().map(|seen| seen.frame)
    }

    /// What the device sends on `id` from now on.
    pub(super) fn listen(&mut self, id: CanId, duration: Duration) -> Step<Vec<Seen>> {
        let since = self.now();
        self.wait(duration)?;
        Ok(self.seen(id, since))
    }

    /// The first `wanted` frame on `id` after `since`, waiting from now for `within` if need be.
    pub(super) fn next(
        &mut self,
        id: CanId,
        since: Instant,
        within: Duration,
        wanted: impl Fn(&Frame) -> bool,
    ) -> Step<Option<Seen>> {
        let fits = |it: &BusFrame| from_device(it) && it.frame.id() == id && wanted(&it.frame);
        if let Some(seen) = self.heard_since(since, fits).first() {
            return Ok(Some(*seen));
        }
        let heard = self.master.next_frame(self.now() + within, fits)?;
        Ok(heard.map(|BusFrame { time, frame, .. }| Seen { at: time, frame }))
    }

    pub(super) fn expect(
        &mut self,
        id: CanId,
        since: Instant,
        within: Duration,
        what: &str,
    ) -> Step<Seen> {
        let seen = self.next(id, since, within, |_| true)?;
        seen.ok_or_else(|| Stop::Fail(format!("no {what} comes on {id}")))
    }

    pub(super) fn require_none(&self, id: CanId, since: Instant, when: &str) -> Step {
        match self.seen(id, since).first() {
            Some(Seen { frame, .. }) => fail!("{frame} is sent {when}"),
            None => Ok(()),
        }
    }

    pub(super) fn require_silence(&mut self, id: CanId, duration: Duration, when: &str) -> Step {
        let since = self.now();
        self.wait(duration)?;
        self.require_none(id, since, when)
    }
}

fn from_device(heard: &BusFrame) -> bool {
    heard.source != Port::MASTER && !heard.frame.is_remote()
}
