//! The master's side of a case: the steps that cases are made of.
//!
//! Three kinds of write differ in what a refusal means. After `write` the case fails, after
//! `arrange` it is skipped, and after `prefer` it goes on.

mod drive;
mod emcy;
mod faults;
mod motion;
mod nmt;
mod pdo;
mod process_data;
mod sdo;
mod sdo_frames;
mod supervision;

use std::cell::RefCell;

use canrig_wire::canopen::NodeId;

use super::prelude::*;

use super::{Limits, Permissions, Suite};
use crate::Error;
use crate::base::bus::{Event, Port};

use crate::engine::master::{Master, StepError};
pub(super) use emcy::{ErrorSource, PreparedError, is_error, is_valid_error_register};
pub(super) use motion::{CYCLE, Mode, Rotation};
pub(super) use nmt::COMMANDS;
pub(super) use pdo::{Pdo, PdoSpec, mapping_writes};
pub(super) use process_data::{RpdoTarget, TpdoSource, one_byte_short};
pub(super) use sdo::SdoAnswer::{self, Aborted, Confirmed};
pub(super) use sdo::{EntryData, LOCKED, OUT_OF_RANGE, WRONG_LENGTH, require_code};
pub(super) use sdo_frames::{READ_DEVICE_TYPE, require_abort, response, unexpected};
pub(super) use supervision::{Monitor, Supervision};

/// The device under test is the only declared node.
const DEVICE: Port = Port::node(0);

/// The bits of the longest standard frame, with its stuff bits and the intermission.
const LONGEST_FRAME: u32 = 135;
/// In a COB-ID, this makes the device the producer of SYNC, or forbids remote requests for a PDO.
pub(super) const COB_ID_BIT_30: u32 = 1 << 30;

pub(super) const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub(super) struct Tester<'a> {
    pub(super) eds: &'a DeviceDescription,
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

impl From<Error> for CaseError {
    fn from(error: Error) -> Self {
        match error {
            Error::Unable(reason) => Self::Unable(reason),
            other => Self::Rig(other),
        }
    }
}

impl From<StepError> for CaseError {
    fn from(halt: StepError) -> Self {
        match halt {
            StepError::Failed { expected, found } => Fail(format!("{found}; expected {expected}")),
            StepError::Error(error) => error.into(),
        }
    }
}

impl<'a> Tester<'a> {
    /// `log` is where the master's observer puts every event.
    pub(super) fn new(
        mut master: Master<'a>,
        log: &'a RefCell<Vec<Event>>,
        suite: &'a Suite,
    ) -> Self {
        let Suite { ref eds, mut limits, permissions } = *suite;
        // A frame may have to wait for two others, and the rig has a jitter of its own.
        let slack = master.bus().tolerance() + master.bus().bitrate().time(3 * LONGEST_FRAME);
        limits.jitter = limits.jitter + slack;
        limits.reaction = limits.reaction + slack;
        Self {
            eds,
            node: eds.node,
            limits,
            sync_id: Service::SYNC_ID,
            emcy_id: eds.node.emcy(),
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

    /// How long two frames take at most.
    pub(super) fn two_frames(&mut self) -> Duration {
        self.master.bus().bitrate().time(1) * u64::from(2 * LONGEST_FRAME)
    }

    /// How far a period or a timeout may be off.
    pub(super) fn margin(&self, nominal: Duration) -> Duration {
        nominal / 10 + self.limits.jitter
    }

    /// The id of a node that is not there. The first stands for the master.
    pub(super) fn other_node(&self, number: usize) -> NodeId {
        let mut others = (1..=127).rev().filter_map(NodeId::new).filter(|id| *id != self.node);
        others.nth(number).unwrap_or(self.node)
    }

    pub(super) fn send(&mut self, frame: Frame) -> CaseResult {
        Ok(self.master.send(&[frame])?)
    }

    /// Sends the frame now and then in the background, until the case ends or resets the device.
    pub(super) fn repeat(&mut self, frame: Frame, every: Duration) -> CaseResult {
        Ok(self.master.start_cyclic(frame, every)?)
    }

    pub(super) fn wait(&mut self, duration: Duration) -> CaseResult {
        Ok(self.master.wait(duration)?)
    }

    /// Gives the device time to act on the last frame.
    pub(super) fn settle(&mut self) -> CaseResult {
        self.wait(self.limits.reaction)
    }

    pub(super) fn send_and_settle(&mut self, frame: Frame) -> CaseResult {
        self.send(frame)?;
        self.settle()
    }

    /// What `try_one` gives for the first choice that does not skip, or else the first skip.
    fn first_of<C, T>(
        &mut self,
        choices: impl IntoIterator<Item = C>,
        mut try_one: impl FnMut(&mut Self, C) -> CaseResult<T>,
    ) -> CaseResult<T> {
        let mut first_reason = None;
        for choice in choices {
            match try_one(self, choice) {
                Err(Skip(reason)) => first_reason = first_reason.or(Some(reason)),
                other => return other,
            }
        }
        Err(Skip(first_reason.unwrap_or_else(|| "the device offers nothing to try".into())))
    }

    /// Whether `done` comes true in time.
    pub(super) fn poll(
        &mut self,
        within: Duration,
        mut done: impl FnMut(&mut Self) -> CaseResult<bool>,
    ) -> CaseResult<bool> {
        let start = self.now();
        while !done(self)? {
            let elapsed = self.now() - start;
            if elapsed >= within {
                return Ok(false);
            }
            // Longer and longer pauses keep a long wait from filling the log.
            self.wait((elapsed / 8).max(ms(10)).min(within - elapsed))?;
        }
        Ok(true)
    }

    fn heard_since(&self, since: Instant, wanted: impl Fn(&BusFrame) -> bool) -> Vec<BusFrame> {
        let log = self.log.borrow();
        let start = log.iter().rposition(|event| event.time <= since).map_or(0, |last| last + 1);
        log[start..].iter().filter_map(BusFrame::of).filter(wanted).collect()
    }

    /// What the device has sent on `id` after `since`.
    pub(super) fn seen(&self, id: CanId, since: Instant) -> Vec<BusFrame> {
        self.heard_since(since, |heard| from_device(heard) && heard.frame.id() == id)
    }

    pub(super) fn first_frame(&self, since: Instant) -> Option<Frame> {
        self.heard_since(since, |heard| heard.source == DEVICE).first().map(|seen| seen.frame)
    }

    /// What the device sends on `id` while `step` runs.
    pub(super) fn during<T>(
        &mut self,
        id: CanId,
        step: impl FnOnce(&mut Self) -> CaseResult<T>,
    ) -> CaseResult<Vec<BusFrame>> {
        let since = self.now();
        step(self)?;
        Ok(self.seen(id, since))
    }

    pub(super) fn listen(&mut self, id: CanId, duration: Duration) -> CaseResult<Vec<BusFrame>> {
        self.during(id, |t| t.wait(duration))
    }

    /// The first `wanted` frame on `id` after `since`, waiting from now for `within` if need be.
    pub(super) fn next(
        &mut self,
        id: CanId,
        since: Instant,
        within: Duration,
        wanted: impl Fn(&Frame) -> bool,
    ) -> CaseResult<Option<BusFrame>> {
        let fits = |it: &BusFrame| from_device(it) && it.frame.id() == id && wanted(&it.frame);
        if let Some(seen) = self.heard_since(since, fits).first() {
            return Ok(Some(*seen));
        }
        Ok(self.master.next_frame(self.now() + within, fits)?)
    }

    pub(super) fn expect(
        &mut self,
        id: CanId,
        since: Instant,
        within: Duration,
        what: &str,
    ) -> CaseResult<Frame> {
        let seen = self.next(id, since, within, |_| true)?;
        seen.map(|seen| seen.frame).ok_or_else(|| Fail(format!("no {what} comes on {id}")))
    }

    pub(super) fn require_silence(&mut self, id: CanId, time: Duration, when: &str) -> CaseResult {
        require_none(&self.listen(id, time)?, when)
    }
}

pub(super) fn require_none(sent: &[BusFrame], when: &str) -> CaseResult {
    require!(sent.is_empty(), "{} is sent {when}", sent[0].frame)
}

fn from_device(heard: &BusFrame) -> bool {
    heard.source != Port::MASTER && !heard.frame.is_remote()
}
