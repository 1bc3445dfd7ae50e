//! Frames that should come at a steady rate, and the gaps in them.

use canrig_wire::{Duration, Instant};

use super::journal::{Journal, Moment, Rule, Severity, roughly};

/// What a logger's time stamps may be off by, beyond half a period.
const JITTER: Duration = Duration::from_millis(20);
const REMEMBERED: usize = 7;

#[derive(Default)]
pub(super) struct Cycle {
    rule: Rule,
    node: Option<u8>,
    /// What a finding calls the frames.
    what: String,
    /// Intervals that must agree before the period counts as known.
    min_intervals: usize,
    /// The period that was seen being set.
    declared: Option<Duration>,
    learnt: Option<Duration>,
    /// The shortest time after which someone is known to take the silence for a loss.
    pub(super) watched: Option<Duration>,
    intervals: Vec<Duration>,
    last: Option<Moment>,
    /// The story already has a line for the overdue frame.
    overdue: bool,
}

impl Cycle {
    pub(super) fn new(rule: Rule, node: Option<u8>, what: &str, min_intervals: usize) -> Self {
        Self { rule, node, what: what.into(), min_intervals, ..Self::default() }
    }

    pub(super) fn period(&self) -> Option<Duration> {
        self.learnt.or(self.declared)
    }

    /// The silence that has begun is no gap, since a command asked for it or changed the period.
    pub(super) fn restart(&mut self, period: Option<Duration>, journal: &mut Journal) {
        self.close(journal, "until it was set up anew");
        self.intervals.clear();
        self.declared = period;
        self.learnt = None;
        self.last = None;
    }

    /// When the next frame will be overdue.
    pub(super) fn deadline(&self) -> Option<Instant> {
        if self.overdue {
            return None;
        }
        let period = self.period()?;
        let usual = period + period / 2 + JITTER;
        let allowed = self.watched.filter(|time| *time > period).map_or(usual, |t| t.min(usual));
        Some(self.last?.time? + allowed)
    }

    pub(super) fn expire(&mut self, journal: &mut Journal) {
        let due = self.deadline().filter(|time| Some(*time) < journal.now.time);
        let Some(deadline) = due else { return };
        self.overdue = true;
        let period = roughly(self.period().unwrap_or_default());
        let text = format!("{} overdue, expected every {period}", self.what);
        let at = Moment { time: Some(deadline), ..journal.now };
        journal.tell_at(at, self.rule.service, self.node, Some(Severity::Warning), text);
    }

    pub(super) fn arrive(&mut self, journal: &mut Journal) {
        let interval = self.last.and_then(|last| journal.now.since(last));
        if self.overdue
            && let Some(gap) = interval
        {
            let text = format!("{} back after {}", self.what, roughly(gap));
            journal.tell(self.rule.service, self.node, text);
            self.close(journal, "");
        }
        self.last = Some(journal.now);
        let Some(interval) = interval else { return };
        if self.intervals.len() == REMEMBERED {
            self.intervals.remove(0);
        }
        self.intervals.push(interval);
        let mut sorted = [Duration::ZERO; REMEMBERED];
        let sorted = &mut sorted[..self.intervals.len()];
        sorted.copy_from_slice(&self.intervals);
        sorted.sort_unstable();
        let median = sorted[sorted.len() / 2];
        let near = |other: &&Duration| (**other - median).max(median - **other) <= median / 4;
        if sorted.iter().filter(near).count() >= self.min_intervals && median > Duration::ZERO {
            self.learnt = Some(median);
        } else if self.overdue_often() {
            self.learnt = None;
        }
    }

    /// The frames no longer keep the period that was learnt.
    fn overdue_often(&self) -> bool {
        let Some(period) = self.learnt else { return false };
        self.intervals.iter().filter(|interval| **interval > period * 2).count() > REMEMBERED / 2
    }

    /// Makes a finding of the gap that is open, if one is.
    pub(super) fn close(&mut self, journal: &mut Journal, ending: &str) {
        if !std::mem::take(&mut self.overdue) {
            return;
        }
        let Some((last, period)) = self.last.zip(self.period()) else { return };
        let gap = journal.now.since(last).unwrap_or_default();
        let missed = self.watched.filter(|time| gap > *time);
        let grave = missed.is_some() || self.watched.is_none() && gap > period * 3 + JITTER;
        let severity =
            self.rule.severity.min(if grave { Severity::Error } else { Severity::Warning });
        let rule = self.rule.at_level(severity);
        // Gaps of about the same length are one finding.
        let variant = gap.as_nanos().max(1).ilog2() << 1 | u32::from(ending.is_empty());
        journal.find(last, rule, self.node, variant.into(), || {
            let silence = format!("no {} for {} {ending}", self.what, roughly(gap));
            let limit = missed.map(|time| format!(" and is monitored with {}", roughly(time)));
            let limit = limit.unwrap_or_default();
            format!("{}; it comes every {}{limit}", silence.trim_end(), roughly(period))
        });
    }
}
