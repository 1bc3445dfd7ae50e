//! Heartbeats, guarding replies, SYNC and transmit PDOs.

use std::collections::VecDeque;

use canrig_wire::canopen::{Direction, Transmission};
use canrig_wire::{CanId, Duration};

use super::wiring::HEARTBEAT;
use super::{Device, Future, Shown};
use crate::tools::replay::findings::{Divergence, Sent};
use crate::tools::replay::timeline::Entry;

/// The latest frames on one identifier.
#[derive(Default)]
pub(super) struct Stream {
    /// Several, as the device's frame may have waited for the bus.
    pub(super) model: VecDeque<Sent>,
    device: Option<Entry>,
    /// Whether the model's latest frame was asked for.
    asked: bool,
}

/// What makes a device send on an identifier.
#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    /// Each SYNC or request, so that the frames pair off.
    Request,
    /// A period whose phase is the device's own.
    Clock(Duration),
    /// A change, but not within `inhibit` of the last; and a timer if there is one.
    Change { inhibit: Duration, timer: Duration },
}

const RECENT: usize = 8;

impl Device {
    fn trigger(&self, id: CanId) -> Option<Trigger> {
        if id == self.id.error_control() {
            let beats = self.wiring.heartbeat > Duration::ZERO && !self.exchange.has(id);
            return Some(if beats {
                Trigger::Clock(self.wiring.heartbeat)
            } else {
                Trigger::Request
            });
        }
        if let Some((_, period)) = self.wiring.sync.filter(|(sync, _)| *sync == id) {
            return Some(Trigger::Clock(period));
        }
        let (_, setup) = self.wiring.pdo(Direction::Transmit, id)?;
        let millis = |value: Option<u16>| Duration::from_millis(value.unwrap_or(0).into());
        Some(match Transmission::parse(setup.transmission.unwrap_or(255))? {
            Transmission::Cyclic(every) if every > 1 || self.wiring.sync.is_some() => {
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
        self.wiring.pdo(Direction::Transmit, id).is_some_and(|(_, it)| it.transmission == Some(0))
    }

    pub(super) fn model_sent(&mut self, sent: Sent, future: Future<'_>) {
        let id = sent.frame.id();
        let stream = self.streams.entry(id).or_default();
        let before = stream.model.back().copied();
        stream.model.drain(..stream.model.len().saturating_sub(RECENT - 1));
        stream.model.push_back(sent);
        stream.asked = sent.cause.is_some_and(|cause| cause.is_remote() && cause.id() == id);
        let asked = stream.asked;
        match self.trigger(id).unwrap_or(Trigger::Request) {
            Trigger::Request => {
                _ = self.exchange.offer(sent, sent.time + self.timing.report, |_| false)
            }
            Trigger::Clock(period) => self.expect_beat(sent, period, future),
            Trigger::Change { inhibit, timer } => {
                let (old, new) =
                    (before.map(|it| self.shown_by_pdo(&it.frame)), self.shown_by_pdo(&sent.frame));
                let known = old.is_some() || !self.start.mid_run || self.disturbed > self.began;
                // CiA 301 does not make the start of operation an event for an acyclic PDO.
                let known = known && (old.is_some() || !self.is_acyclic(id));
                if asked || known && old != Some(new) && new != Shown::default() {
                    self.expect_news(sent, before.filter(|_| !asked), inhibit, future);
                } else {
                    self.expect_beat(
                        sent,
                        timer.max(inhibit) * u64::from(timer > Duration::ZERO),
                        future,
                    );
                }
            }
        }
    }

    /// Whatever its phase, a device with this period sends within half of it.
    fn expect_beat(&mut self, sent: Sent, period: Duration, future: Future<'_>) {
        let (id, slack) = (sent.frame.id(), period / 2 + period / 50 + self.timing.tolerance);
        let last = self.streams.get(&id).and_then(|stream| stream.device).map(|entry| entry.time);
        let since = last.unwrap_or(self.began).max(self.disturbed);
        if !self.timing.timed || period == Duration::ZERO || since + slack >= sent.time {
            return;
        }
        let ends = |entry: &&Entry| {
            let own = entry.frame.id() == id && !entry.frame.is_remote();
            own || entry.time > sent.time + slack || self.disturbs(&entry.frame)
        };
        if future.iter().find(ends).is_some_and(|entry| entry.time > sent.time + slack) {
            self.history.fell_silent |= id == self.id.error_control();
            let help = (last.is_none() && id == self.id.error_control())
                .then(|| self.param_help(HEARTBEAT, "0"));
            self.findings.diverge(Divergence::missing(sent).help(help));
        }
    }

    /// The model's PDO has left the state that it showed `before`, so the device's must too.
    fn expect_news(
        &mut self,
        sent: Sent,
        before: Option<Sent>,
        inhibit: Duration,
        future: Future<'_>,
    ) {
        let (id, Sent { time, .. }) = (sent.frame.id(), sent);
        let old = before.map(|it| self.shown_by_pdo(&it.frame));
        let is_news = |entry: &Entry| Some(self.shown_by_pdo(&entry.frame)) != old;
        let last = self.streams.get(&id).and_then(|stream| stream.device);
        let told = |last: Entry| {
            let same =
                old.is_some() && self.shown_by_pdo(&last.frame) == self.shown_by_pdo(&sent.frame);
            same || is_news(&last) && last.time + self.timing.tolerance >= time
        };
        let end = time + self.timing.report + inhibit;
        let within = || future.iter().take_while(|entry| entry.time <= end);
        let own = || within().filter(|entry| entry.frame.id() == id && !entry.frame.is_remote());
        if last.is_some_and(told) || own().any(is_news) {
            return;
        }
        let visible = if self.timing.timed { end } else { time + self.timing.tolerance };
        let cut_short = future.iter().all(|entry| entry.time <= visible)
            || within().any(|entry| {
                entry.time <= time + self.timing.tolerance && self.disturbs(&entry.frame)
            });
        // The frame before may still have been waiting for the bus.
        let queued = before.filter(|it| last.is_none_or(|last| last.time < it.time)).is_some();
        match own().nth(queued.into()) {
            Some(stale) => {
                self.findings.diverge(Divergence::at(*stale, "the state differs", Some(sent)));
            }
            None if !cut_short => self.findings.diverge(Divergence::missing(sent)),
            None => {}
        }
    }

    pub(super) fn device_sent(&mut self, entry: &Entry, future: Future<'_>) {
        let id = entry.frame.id();
        let stream = self.streams.entry(id).or_default();
        let (before, latest) = (stream.device.replace(*entry), stream.model.back().copied());
        let recently = |sent: &Sent| sent.time + self.timing.report >= entry.time;
        let shortest = match self.trigger(id) {
            None | Some(Trigger::Request) if self.exchange.has(id) => {
                let sent = self.exchange.take(id, |frame| u8::from(*frame == entry.frame));
                return self.compare_content(entry, sent, true, future);
            }
            // It was under way when the capture began, or when it was switched off.
            _ if latest.is_none() && before.is_none() && self.is_early(entry) => Duration::ZERO,
            None if latest.as_ref().is_some_and(recently) => Duration::ZERO,
            Some(Trigger::Request)
                if id == self.id.error_control() && self.just_disturbed(entry) =>
            {
                Duration::ZERO
            }
            None | Some(Trigger::Request) => {
                let help =
                    (id == self.id.error_control()).then(|| self.param_help(HEARTBEAT, "MS"));
                return self.findings.diverge(Divergence::surplus(*entry).help(help));
            }
            Some(Trigger::Clock(period)) => period - period / 10,
            Some(Trigger::Change { inhibit, .. }) => inhibit - inhibit / 10,
        };
        if let Some(before) = before
            .filter(|it| self.timing.timed && it.time > self.disturbed + self.timing.tolerance)
            && entry.time - before.time + self.timing.tolerance < shortest
        {
            let detail = format!("none as soon as {} after the last", entry.time - before.time);
            self.findings.diverge(Divergence::at(*entry, "it comes too soon", None).detail(detail));
        }
        self.compare_content(entry, latest, false, future);
    }

    fn just_disturbed(&self, entry: &Entry) -> bool {
        self.disturbed > self.began
            && entry.time - self.disturbed <= self.timing.tolerance
            && self
                .streams
                .get(&entry.frame.id())
                .is_some_and(|it| !it.asked && !it.model.is_empty())
    }
}
