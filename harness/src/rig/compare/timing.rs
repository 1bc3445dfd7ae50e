//! Judging times. A real run drifts from its golden with every reply that it waits for, so a frame
//! is timed from what came before it, never from the start.

use canrig_wire::{Duration, Instant};

use super::samples::Sample;
use super::streams::distance;
use super::{Comparer, Mismatch};
use crate::rig::watch::rounded;

/// One moment in the golden, and the same in the run.
pub(super) type Mark = (Instant, Instant);

#[derive(Debug, Clone, Copy)]
pub(super) enum Role {
    /// A mark that may start something in a device: a step's frame, a fault, a boot-up.
    Step,
    /// A mark that only goes on: a cyclic frame, a read.
    Beat,
    /// Timed from its request.
    Reply(Mark),
    /// Timed from the last step, from the last beat, or from its own last `beat`.
    Timed { leeway: Duration, beat: Option<Mark> },
}

pub(super) struct Pair<'a> {
    pub(super) expected: &'a Sample,
    pub(super) found: &'a Sample,
    pub(super) role: Role,
}

fn latest(marks: &[Mark], time: Instant) -> Option<Mark> {
    marks[..marks.partition_point(|(own, _)| *own < time)].last().copied()
}

impl Comparer<'_> {
    /// Faults and inputs, paired in order by their words.
    fn deeds(&self) -> Vec<Mark> {
        let mut found = self.run.deeds.iter().map(|at| &self.run.lines[*at]).collect::<Vec<_>>();
        let expected = self.golden.deeds.iter().map(|at| &self.golden.lines[*at]);
        let pair = |line: &canrig_reports::TraceLine| {
            let own = found
                .remove(found.iter().position(|own| own.event.eq_ignore_ascii_case(&line.event))?);
            Some((Instant::from_nanos(line.time_ns), Instant::from_nanos(own.time_ns)))
        };
        expected.filter_map(pair).collect()
    }

    /// Adds the mismatches in time, and gives the largest deviation that passed.
    pub(super) fn judge_times(&mut self) -> Duration {
        let (mut steps, mut beats) = (self.deeds(), Vec::new());
        steps.push(Mark::default());
        for Pair { expected, found, role } in &self.pairs {
            match role {
                Role::Step => steps.push((expected.time, found.time)),
                Role::Beat => beats.push((expected.time, found.time)),
                _ => {}
            }
        }
        steps.sort();
        beats.sort();
        let mut worst = Duration::ZERO;
        for Pair { expected, found, role } in &self.pairs {
            let step = latest(&steps, expected.time).unwrap_or_default();
            let slack = |from: Mark| self.allowances.slack(expected.time - from.0);
            let ways = match *role {
                Role::Step | Role::Beat => continue,
                Role::Reply(request) => vec![(request, slack(request))],
                Role::Timed { leeway, beat } => {
                    let marks = [Some(step), latest(&beats, expected.time)].into_iter().flatten();
                    marks
                        .map(|mark| (mark, slack(step) + leeway))
                        .chain(beat.map(|own| (own, slack(own))))
                        .collect()
                }
            };
            let off = |(golden, run): Mark| {
                distance(
                    found.time + (golden - Instant::ZERO) - Instant::ZERO,
                    expected.time + (run - Instant::ZERO) - Instant::ZERO,
                )
            };
            match ways
                .iter()
                .filter(|(mark, allowed)| off(*mark) <= *allowed)
                .map(|(mark, _)| off(*mark))
                .min()
            {
                Some(deviation)
                    if matches!(
                        role,
                        Role::Timed { leeway: Duration::ZERO, .. } | Role::Reply(_)
                    ) =>
                {
                    worst = worst.max(deviation)
                }
                Some(_) => {}
                None => {
                    let (mark, allowed) = ways[0];
                    let side =
                        if found.time - mark.1 > expected.time - mark.0 { "late" } else { "early" };
                    let how = format!(
                        "it is {} {side}, and {} is allowed",
                        rounded(off(mark)),
                        rounded(allowed)
                    );
                    self.mismatches.push(Mismatch::between(expected, found, how));
                }
            }
        }
        // The golden cannot speak of what comes after its end.
        let marks = [steps.last(), beats.last()].into_iter().flatten();
        let end = marks
            .map(|(golden, run)| *run + (self.golden.end - *golden))
            .fold(self.run.end, Instant::min);
        let (early, late): (Vec<&Sample>, _) =
            self.surplus.iter().partition(|frame| frame.time <= end);
        self.mismatches.extend(
            early.iter().map(|frame| Mismatch::extra(frame, "the golden has no such frame")),
        );
        self.liberties.take("frames after the golden's end not compared", late.len());
        worst
    }
}
