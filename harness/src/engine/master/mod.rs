//! A CANopen master over any [`Bus`]. Its calls block in the bus's time, while its cyclic frames
//! go on and every event reaches the observer.

mod cyclic;
mod devicenet;
mod diagnosis;
mod drive_state;
mod history;
mod image;
mod inbox;
mod pdo;
mod sdo;

use std::collections::BTreeSet;

use canrig_wire::canopen::{Nmt, NmtCommand, NodeId};
use canrig_wire::{Duration, Frame, Instant};

use crate::Error;
use crate::base::bus::{Bus, Event, EventKind, Fault, FaultKind, Injection, Loss, Observer, Port};
use crate::observe::decode::Decoder;
use cyclic::Schedule;
pub(crate) use devicenet::{Reply, RequestOptions};
use diagnosis::Unanswered;
pub(crate) use diagnosis::lateness;
pub(crate) use drive_state::StateGoal;
use history::History;
use image::Image;
pub(crate) use image::{Assignment, ImageConflict, PdoFill};
pub(crate) use inbox::BusFrame;
use inbox::Inbox;
pub(crate) use pdo::PdoConfig;
pub(crate) use sdo::TransferError;

/// How long a frame of the master may take to get on the wire.
const SEND_TIMEOUT: Duration = Duration::from_secs(5);
/// A sender that nobody acknowledges counts up to error passive, and no further.
const ERROR_PASSIVE: u16 = 128;

/// Why a run cannot go on.
#[derive(Debug)]
pub(crate) enum StepError {
    /// The device did not do what it had to. This is a verdict.
    Failed {
        expected: String,
        found: String,
    },
    Error(Error),
}

type StepResult<T = ()> = Result<T, StepError>;

impl StepError {
    pub(crate) fn failed(expected: impl Into<String>, found: impl Into<String>) -> Self {
        Self::Failed { expected: expected.into(), found: found.into() }
    }
}

impl From<Error> for StepError {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(crate) struct Master<'a> {
    bus: &'a mut dyn Bus,
    observer: &'a mut dyn Observer,
    /// Follows the bus, and so knows how each PDO is set up. It starts with no nodes.
    pub(crate) decoder: Decoder,
    schedule: Schedule,
    inbox: Inbox,
    history: History,
    image: Image,
    /// A buffer of [`wait_until`](Self::wait_until), kept to avoid allocations.
    batch: Vec<Event>,
    injected: BTreeSet<FaultKind>,
    /// How many frames were ever queued. Frames are numbered in this order, from 1.
    queued: u64,
    /// The least pause between an SDO reply and the next request.
    pub(crate) sdo_gap: Duration,
    last_sdo_reply: Option<Instant>,
    /// Whether a step that fails now is the last, so that it may go on to see what comes next.
    pub(crate) failure_ends_run: bool,
    unanswered: Option<Unanswered>,
    suspect: Option<Port>,
    hold: Option<String>,
    /// When a step failed, if the master has gone on to see what came next.
    failed_at: Option<Instant>,
    /// There is none until a DeviceNet step runs.
    scanner: Option<devicenet::Scanner>,
}

impl<'a> Master<'a> {
    pub(crate) fn new(bus: &'a mut dyn Bus, observer: &'a mut dyn Observer) -> Self {
        Self {
            bus,
            observer,
            decoder: Decoder::new(),
            schedule: Schedule::default(),
            inbox: Inbox::default(),
            history: History::default(),
            image: Image::default(),
            batch: Vec::new(),
            injected: BTreeSet::new(),
            queued: 0,
            sdo_gap: Duration::ZERO,
            last_sdo_reply: None,
            failure_ends_run: false,
            unanswered: None,
            suspect: None,
            hold: None,
            failed_at: None,
            scanner: None,
        }
    }

    pub(crate) fn now(&self) -> Instant {
        self.bus.now()
    }

    /// When the steps were over, or else now.
    pub(crate) fn end(&self) -> Instant {
        self.failed_at.unwrap_or(self.now())
    }

    /// For inputs, probes and counters. Frames and faults go through the master.
    pub(crate) fn bus(&mut self) -> &mut dyn Bus {
        self.bus
    }

    /// The next event up to and including `until`; `None` says that `until` has come.
    #[inline]
    pub(crate) fn next_event(&mut self, until: Instant) -> Result<Option<Event>, Error> {
        loop {
            let due = self.schedule.next_due();
            if let Some(event) = self.bus.next_event(until.min(due))? {
                self.observer.observe(&event)?;
                if let Some(heard) = BusFrame::of(&event) {
                    self.hear(heard)?;
                    self.scan_devicenet(&heard)?;
                }
                return Ok(Some(event));
            }
            // A cyclic frame that is due exactly at `until` waits, so that the next step may stop it.
            if due >= until {
                return Ok(None);
            }
            self.send_due()?;
        }
    }

    #[inline(always)]
    fn hear(&mut self, heard: BusFrame) -> Result<(), Error> {
        if self.decoder.learns_from(&heard.frame) {
            self.follow(&heard.frame);
        }
        self.history.record(heard);
        self.inbox.record(heard)
    }

    /// The next frame by `until` that is `wanted`, from any sender.
    pub(crate) fn next_frame(
        &mut self,
        until: Instant,
        mut wanted: impl FnMut(&BusFrame) -> bool,
    ) -> Result<Option<BusFrame>, Error> {
        while let Some(event) = self.next_event(until)? {
            if let Some(heard) = BusFrame::of(&event).filter(&mut wanted) {
                return Ok(Some(heard));
            }
        }
        Ok(None)
    }

    pub(crate) fn wait_until(&mut self, until: Instant) -> Result<(), Error> {
        // A scanner answers some frames, so it must see each before time goes on.
        if self.scanner.is_some() {
            while self.next_event(until)?.is_some() {}
            return Ok(());
        }
        loop {
            let due = self.schedule.next_due();
            self.batch.clear();
            let reached = self.bus.next_events(until.min(due), &mut self.batch)?;
            self.observer.observe_all(&self.batch)?;
            let batch = std::mem::take(&mut self.batch);
            batch.iter().filter_map(BusFrame::of).try_for_each(|heard| self.hear(heard))?;
            self.batch = batch;
            if reached && due >= until {
                return Ok(());
            } else if reached {
                self.send_due()?;
            }
        }
    }

    pub(crate) fn wait(&mut self, duration: Duration) -> Result<(), Error> {
        self.wait_until(self.now() + duration)
    }

    /// Queues a frame and returns its number, without waiting.
    pub(crate) fn queue(&mut self, frame: Frame) -> Result<u64, Error> {
        self.bus.send(frame)?;
        self.queued += 1;
        Ok(self.queued)
    }

    /// The number of the last frame that has left the transmit queue.
    fn last_dequeued(&self) -> u64 {
        self.queued.saturating_sub(self.bus.backlog() as u64)
    }

    /// Sends the frames in order, and sets the mark when the last is on the wire.
    pub(crate) fn send(&mut self, frames: &[Frame]) -> StepResult {
        self.send_watching(frames, |_| {})
    }

    /// As [`send`](Self::send); `meanwhile` sees the other nodes' frames until then.
    fn send_watching(&mut self, frames: &[Frame], meanwhile: impl FnMut(&Frame)) -> StepResult {
        for frame in frames {
            self.queue(*frame)?;
        }
        self.wait_until_sent(frames, self.queued, meanwhile)
    }

    /// Waits until the last of `frames`, which has this number, is on the wire.
    fn wait_until_sent(
        &mut self,
        frames: &[Frame],
        number: u64,
        mut meanwhile: impl FnMut(&Frame),
    ) -> StepResult {
        let Some(last) = frames.last() else { return Ok(()) };
        let unsent = |why: &str| StepError::failed(format!("{last} on the wire"), why);
        let mut deadline = self.now() + SEND_TIMEOUT;
        let mut ahead = self.bus.backlog();
        let mut end = self.now();
        loop {
            // A frame that a fault dropped has left the queue already.
            let until = if self.last_dequeued() >= number { self.now() } else { deadline };
            let Some(event) = self.next_event(until)? else {
                if self.last_dequeued() >= number {
                    break;
                }
                return Err(unsent(&self.why_unsent()));
            };
            match event.kind {
                EventKind::Frame(frame) if event.source != Port::MASTER => meanwhile(&frame),
                EventKind::Frame(_) if self.last_dequeued() >= number => {
                    end = event.time;
                    break;
                }
                // The timeout starts again with each earlier frame that gets through.
                EventKind::Frame(_) if ahead > 0 => {
                    deadline = event.time + SEND_TIMEOUT;
                    ahead -= 1;
                }
                EventKind::Lost(loss, frame) if event.source == Port::MASTER => match loss {
                    Loss::BusOff if frames.contains(&frame) => {
                        return Err(unsent("the master is bus-off"));
                    }
                    Loss::QueueFull if frames.contains(&frame) => {
                        return Err(unsent("the master's transmit queue is full"));
                    }
                    _ => end = event.time,
                },
                _ => {}
            }
        }
        self.inbox.set_mark(end);
        Ok(())
    }

    fn why_unsent(&mut self) -> String {
        let unacknowledged =
            self.bus.counters(Port::MASTER).is_ok_and(|it| it.transmit >= ERROR_PASSIVE);
        let cause = if unacknowledged { "no node acknowledged it" } else { "it never got the bus" };
        format!("{cause} in {SEND_TIMEOUT}")
    }

    /// Commands one node, or all.
    pub(crate) fn nmt(&mut self, command: NmtCommand, node: Option<NodeId>) -> StepResult {
        self.send(&[Nmt { command, node }.emit()])
    }

    pub(crate) fn inject(&mut self, injection: &Injection) -> Result<(), Error> {
        if let (Some(Port::MASTER), Fault::ClockDrift(ppm)) = (injection.port, &injection.fault) {
            let until = injection.duration.map_or(Instant::NEVER, |duration| self.now() + duration);
            self.schedule.drift(*ppm, until);
        }
        self.injected.insert(injection.fault.kind());
        self.bus.inject(injection)
    }

    pub(crate) fn clear(&mut self, kind: FaultKind, port: Option<Port>) -> Result<(), Error> {
        if kind == FaultKind::ClockDrift && port.is_none_or(|port| port == Port::MASTER) {
            self.schedule.drift(0, Instant::ZERO);
        }
        self.bus.clear(kind, port)
    }

    /// Ends every fault that was injected.
    pub(crate) fn clear_all(&mut self) -> Result<(), Error> {
        std::mem::take(&mut self.injected).into_iter().try_for_each(|kind| self.clear(kind, None))
    }

    /// Ends the run on the bus, and returns the bus's remarks. Call it whatever the verdict.
    pub(crate) fn finish(&mut self) -> Result<Vec<String>, Error> {
        self.schedule = Schedule::default();
        self.keep(&[]);
        let pending = self.wait_until(self.now());
        let remarks = self.bus.finish();
        // A real bus's stop sequence belongs in the trace, however the run ended.
        let last = self.wait_until(self.now());
        remarks.and_then(|remarks| pending.and(last).map(|()| remarks))
    }
}
