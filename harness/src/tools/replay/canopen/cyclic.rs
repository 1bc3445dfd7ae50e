//! Heartbeats, guarding replies, SYNC and transmit PDOs.

use std::collections::VecDeque;

use canrig_wire::canopen::objects::PRODUCER_HEARTBEAT;
use canrig_wire::canopen::{Direction, Transmission};
use canrig_wire::{CanId, Duration};

use super::{CanopenReplay, Lookahead, NodeState};
use crate::tools::replay::{Divergence, LogEntry, ModelFrame};

/// The latest frames on one identifier.
#[derive(Default)]
pub(super) struct Stream {
    /// Several are kept, as the device's frame may have waited for the bus.
    pub(super) model: VecDeque<ModelFrame>,
    device: Option<LogEntry>,
    /// Whether the model's latest frame was asked for.
    asked: bool,
}

/// What makes a device send on an identifier. For PDOs, see the transmission modes in the
/// Altivar 32 CANopen manual, "PDO3 Details".
#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    /// Each SYNC or request, so that the frames are paired one to one.
    Request,
    /// A period whose phase is the device's own.
    Clock(Duration),
    /// A change, but not within `inhibit` of the last; and a timer if there is one.
    Change { inhibit: Duration, timer: Duration },
}

const RECENT: usize = 8;

impl CanopenReplay {
    fn trigger(&self, id: CanId) -> Option<Trigger> {
        if id == self.id.error_control() {
            let period = self.comm.heartbeat;
            let is_heartbeat = period > Duration::ZERO && !self.unpaired.has(id);
            return Some(if is_heartbeat { Trigger::Clock(period) } else { Trigger::Request });
        }
        if let Some((_, period)) = self.comm.sync.filter(|(sync, _)| *sync == id) {
            return Some(Trigger::Clock(period));
        }
        let (_, setup) = self.comm.pdo(Direction::Transmit, id)?;
        let millis = |value: Option<u16>| Duration::from_millis(value.unwrap_or(0).into());
        Some(match Transmission::parse(setup.transmission.unwrap_or(255))? {
            Transmission::Cyclic(every) if every > 1 || self.comm.sync.is_some() => {
                let sent = self.streams.get(&id).map(|stream| &stream.model);
                let last_two =
                    sent.and_then(|sent| sent.get(sent.len().checked_sub(2)?).zip(sent.back()));
                Trigger::Clock(last_two.map_or(Duration::ZERO, |(one, next)| next.time - one.time))
            }
            Transmission::Acyclic => {
                Trigger::Change { inhibit: Duration::ZERO, timer: Duration::ZERO }
            }
            Transmission::Event => Trigger::Change {
                inhibit: millis(setup.inhibit_time) / 10,
                timer: millis(setup.event_timer),
            },
            _ => Trigger::Request,
        })
    }

    fn is_acyclic(&self, id: CanId) -> bool {
        self.comm.pdo(Direction::Transmit, id).is_some_and(|(_, it)| it.transmission == Some(0))
    }

    pub(super) fn model_sent(&mut self, sent: ModelFrame, coming: Lookahead<'_>) {
        let id = sent.frame.id();
        let stream = self.streams.entry(id).or_default();
        let before = stream.model.back().copied();
        stream.model.drain(..stream.model.len().saturating_sub(RECENT - 1));
        stream.model.push_back(sent);
        let asked = sent.cause.is_some_and(|cause| cause.is_remote() && cause.id() == id);
        stream.asked = asked;
        match self.trigger(id).unwrap_or(Trigger::Request) {
            Trigger::Request => self.unpaired.expect(sent, self.timing.report),
            Trigger::Clock(period) => self.expect_cyclic(sent, period, coming),
            Trigger::Change { inhibit, timer } => {
                let old = before.map(|it| self.state_in_pdo(&it.frame));
                let new = self.state_in_pdo(&sent.frame);
                let known = old.is_some() || !self.start.mid_run || self.reconfigured > self.began;
                // CiA 301 does not make the start of operation an event for an acyclic PDO.
                let known = known && (old.is_some() || !self.is_acyclic(id));
                // Only a change of state must show. Other values follow the motor.
                if asked || known && old != Some(new) && new != NodeState::default() {
                    self.expect_change(sent, if asked { None } else { before }, inhibit, coming);
                } else if timer > Duration::ZERO {
                    self.expect_cyclic(sent, timer.max(inhibit), coming);
                }
            }
        }
    }

    /// Whatever the phase of its timer, the device sends within half a period of the model.
    /// Its clock may be 2 % off.
    fn expect_cyclic(&mut self, sent: ModelFrame, period: Duration, coming: Lookahead<'_>) {
        let id = sent.frame.id();
        let slack = period / 2 + period / 50 + self.timing.tolerance;
        let last = self.streams.get(&id).and_then(|stream| stream.device).map(|entry| entry.time);
        let since = last.unwrap_or(self.began).max(self.reconfigured);
        if !self.timing.timed || period == Duration::ZERO || since + slack >= sent.time {
            return;
        }
        let ends = |entry: &&LogEntry| {
            let own = entry.frame.id() == id && !entry.frame.is_remote();
            own || entry.time > sent.time + slack || self.reconfigures(&entry.frame)
        };
        if coming.iter().find(ends).is_some_and(|entry| entry.time > sent.time + slack) {
            self.history.fell_silent |= id == self.id.error_control();
            let help = (last.is_none() && id == self.id.error_control())
                .then(|| self.param_help(PRODUCER_HEARTBEAT, "0"));
            self.findings.diverge(Divergence::missing(sent).help(help));
        }
    }

    /// The model's PDO has left the state that it showed `before`, so the device's must too.
    fn expect_change(
        &mut self,
        sent: ModelFrame,
        before: Option<ModelFrame>,
        inhibit: Duration,
        coming: Lookahead<'_>,
    ) {
        let id = sent.frame.id();
        let time = sent.time;
        let old = before.map(|it| self.state_in_pdo(&it.frame));
        let is_change = |entry: &LogEntry| Some(self.state_in_pdo(&entry.frame)) != old;
        let last = self.streams.get(&id).and_then(|stream| stream.device);
        let told = |last: LogEntry| {
            let same =
                old.is_some() && self.state_in_pdo(&last.frame) == self.state_in_pdo(&sent.frame);
            same || is_change(&last) && last.time + self.timing.tolerance >= time
        };
        let end = time + self.timing.report + inhibit;
        let within = || coming.iter().take_while(|entry| entry.time <= end);
        let own = || within().filter(|entry| entry.frame.id() == id && !entry.frame.is_remote());
        if last.is_some_and(told) || own().any(is_change) {
            return;
        }
        let visible = if self.timing.timed { end } else { time + self.timing.tolerance };
        // The capture may end, or the master may change the set-up, before the PDO is due.
        let cut_short = coming.iter().all(|entry| entry.time <= visible)
            || within().any(|entry| {
                entry.time <= time + self.timing.tolerance && self.reconfigures(&entry.frame)
            });
        // The frame before may still have been waiting for the bus.
        let queued = before.is_some_and(|it| last.is_none_or(|last| last.time < it.time));
        match own().nth(queued.into()) {
            Some(&stale) => {
                self.findings.diverge(Divergence::at(stale, "the state differs", Some(sent)))
            }
            None if !cut_short => self.findings.diverge(Divergence::missing(sent)),
            None => {}
        }
    }

    pub(super) fn device_sent(&mut self, entry: &LogEntry, coming: Lookahead<'_>) {
        let id = entry.frame.id();
        let stream = self.streams.entry(id).or_default();
        let before = stream.device.replace(*entry);
        let latest = stream.model.back().copied();
        let recently = |sent: &ModelFrame| sent.time + self.timing.report >= entry.time;
        let shortest = match self.trigger(id) {
            None | Some(Trigger::Request) if self.unpaired.has(id) => {
                let sent = self.unpaired.take(id, |sent| sent.frame == entry.frame);
                return self.compare_content(entry, sent, true, coming);
            }
            // It was under way when the capture began, or when it was switched off.
            _ if latest.is_none() && before.is_none() && self.is_early(entry) => Duration::ZERO,
            None if latest.as_ref().is_some_and(recently) => Duration::ZERO,
            Some(Trigger::Request)
                if id == self.id.error_control() && self.just_reconfigured(entry) =>
            {
                Duration::ZERO
            }
            None | Some(Trigger::Request) => {
                let help = (id == self.id.error_control())
                    .then(|| self.param_help(PRODUCER_HEARTBEAT, "MS"));
                return self.findings.diverge(Divergence::surplus(*entry).help(help));
            }
            // A device's timer may run 10 % fast.
            Some(Trigger::Clock(period)) => period - period / 10,
            Some(Trigger::Change { inhibit, .. }) => inhibit - inhibit / 10,
        };
        // A new set-up restarts the timer, so the gap across it says nothing.
        if let Some(before) = before
            && self.timing.timed
            && before.time > self.reconfigured + self.timing.tolerance
            && entry.time - before.time + self.timing.tolerance < shortest
        {
            let detail = format!("none as soon as {} after the last", entry.time - before.time);
            self.findings.diverge(Divergence::at(*entry, "it comes too soon", None).detail(detail));
        }
        self.compare_content(entry, latest, false, coming);
    }

    /// A heartbeat may still be under way when the master switches it off.
    fn just_reconfigured(&self, entry: &LogEntry) -> bool {
        let stream = self.streams.get(&entry.frame.id());
        self.reconfigured > self.began
            && entry.time - self.reconfigured <= self.timing.tolerance
            && stream.is_some_and(|it| !it.asked && !it.model.is_empty())
    }
}
