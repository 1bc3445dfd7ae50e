//! Judging times. A real run drifts from its golden with every reply that it waits for, so a frame
//! is timed from what came before it, never from the start.

use canrig_wire::{Duration, Instant};

use super::samples::Sample;
use super::streams::distance;
use super::{Comparer, Mismatch};
use crate::rig::monitor::rounded;

/// One moment in the golden, and the same in the run.
pub(super) type TimePair = (Instant, Instant);

/// The part that a pair of frames has in judging times.
#[derive(Debug, Clone, Copy)]
pub(super) enum TimeRole {
    /// Not judged. It may start a timer in a device: a step's frame, a fault, a boot-up.
    Step,
    /// Not judged. It starts nothing new, but a device may react to it: a cyclic frame, a read.
    Cyclic,
    /// Timed from its request.
    Reply(TimePair),
    /// It must be in time from one of these: the last `Step`, the last `Cyclic`, or the frame
    /// before it in its own cycle. `margin` adds to the tolerance for the first two.
    Timed { margin: Duration, previous: Option<TimePair> },
}

impl TimeRole {
    pub(super) fn timed(margin: Duration) -> Self {
        Self::Timed { margin, previous: None }
    }
}

pub(super) struct Pair<'a> {
    expected: &'a Sample,
    found: &'a Sample,
    role: TimeRole,
}

fn latest(marks: &[TimePair], time: Instant) -> Option<TimePair> {
    marks[..marks.partition_point(|(own, _)| *own < time)].last().copied()
}

impl<'a> Comparer<'a> {
    pub(super) fn pair(&mut self, expected: &'a Sample, found: &'a Sample, role: TimeRole) {
        self.pairs.push(Pair { expected, found, role });
    }

    /// Faults and inputs, paired in order by their words.
    fn stimuli(&self) -> Vec<TimePair> {
        let mut found: Vec<_> = self.run.stimuli.iter().collect();
        let pair = |(time, words): &(Instant, String)| {
            let place = found.iter().position(|(_, own)| own.eq_ignore_ascii_case(words))?;
            Some((*time, found.remove(place).0))
        };
        self.golden.stimuli.iter().filter_map(pair).collect()
    }

    /// Adds the mismatches in time, and gives the largest deviation that passed.
    pub(super) fn judge_times(&mut self) -> Duration {
        let mut steps = self.stimuli();
        let mut cyclic = Vec::new();
        steps.push(TimePair::default());
        for Pair { expected, found, role } in &self.pairs {
            match role {
                TimeRole::Step => steps.push((expected.time, found.time)),
                TimeRole::Cyclic => cyclic.push((expected.time, found.time)),
                _ => {}
            }
        }
        steps.sort();
        cyclic.sort();
        let mut worst = Duration::ZERO;
        for Pair { expected, found, role } in &self.pairs {
            let step = latest(&steps, expected.time).unwrap_or_default();
            let slack = |from: TimePair| self.tolerances.slack(expected.time - from.0);
            let ways = match *role {
                TimeRole::Step | TimeRole::Cyclic => continue,
                TimeRole::Reply(request) => vec![(request, slack(request))],
                TimeRole::Timed { margin, previous } => {
                    let marks = [Some(step), latest(&cyclic, expected.time)].into_iter().flatten();
                    let marks = marks.map(|mark| (mark, slack(step) + margin));
                    marks.chain(previous.map(|own| (own, slack(own)))).collect()
                }
            };
            // Both sides are moved by the other's mark, since a duration cannot be negative.
            let off = |(golden, run): TimePair| {
                let sum = |a: Instant, b: Instant| (a - Instant::ZERO) + (b - Instant::ZERO);
                distance(sum(found.time, golden), sum(expected.time, run))
            };
            let in_time = ways.iter().filter(|(mark, allowed)| off(*mark) <= *allowed);
            let Some(deviation) = in_time.map(|(mark, _)| off(*mark)).min() else {
                let (mark, allowed) = ways[0];
                let late = found.time - mark.1 > expected.time - mark.0;
                let way = if late { "late" } else { "early" };
                let [off, allowed] = [off(mark), allowed].map(rounded);
                let how = format!("it is {off} {way}, and {allowed} is allowed");
                self.mismatches.push(Mismatch::between(expected, found, how));
                continue;
            };
            if matches!(role, TimeRole::Timed { margin: Duration::ZERO, .. } | TimeRole::Reply(_)) {
                worst = worst.max(deviation);
            }
        }
        // The golden says nothing about the time after its end, so a surplus frame there passes.
        let marks = [steps.last(), cyclic.last()].into_iter().flatten();
        let end = marks
            .map(|(golden, run)| *run + (self.golden.end - *golden))
            .fold(self.run.end, Instant::min);
        let (early, late): (Vec<&Sample>, _) =
            self.surplus.iter().partition(|frame| frame.time <= end);
        let extra = early.iter().map(|it| Mismatch::extra(it, "the golden has no such frame"));
        self.mismatches.extend(extra);
        self.relax("frames after the golden's end not compared", late.len());
        worst
    }
}
