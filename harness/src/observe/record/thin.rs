//! Histories that stay within a fixed size however long a run is.

use std::ops::Range;

use canrig_reports::{Mark, Series};
use canrig_wire::{Duration, Instant};

/// Stretches of time into which a history is cut when it grows too long: two or three pixels each.
const BINS: u64 = 400;
const MOST_POINTS: usize = 3000;

/// Which of the [`BINS`] between `first` and `last` a time lies in.
fn binning(first: Instant, last: Instant) -> impl Fn(Instant) -> u64 {
    let width = (last - first).as_nanos() / BINS + 1;
    move |time| (time - first).as_nanos() / width
}

/// A value against time. Thinning keeps each stretch's lowest, highest and last point, so no peak
/// is lost.
#[derive(Default)]
pub(super) struct Curve {
    points: Vec<(Instant, f64)>,
    pub(super) thinned: bool,
}

impl Curve {
    pub(super) fn push(&mut self, time: Instant, value: f64) {
        match &mut self.points[..] {
            [.., before, last] if before.1 == value && last.1 == value => last.0 = time,
            _ => self.points.push((time, value)),
        }
        if self.points.len() > MOST_POINTS {
            self.thin();
        }
    }

    pub(super) fn last(&self) -> Option<f64> {
        self.points.last().map(|point| point.1)
    }

    pub(super) fn varies(&self) -> bool {
        self.points.windows(2).any(|pair| pair[0].1 != pair[1].1)
    }

    fn thin(&mut self) {
        let [(first, _), .., (last, _)] = self.points[..] else { return };
        let bin = binning(first, last);
        let mut kept = vec![self.points[0]];
        for stretch in self.points[1..].chunk_by(|a, b| bin(a.0) == bin(b.0)) {
            let order = |a: &usize, b: &usize| stretch[*a].1.total_cmp(&stretch[*b].1);
            let all = 0..stretch.len();
            let chosen = [all.clone().min_by(order), all.clone().max_by(order), all.clone().last()];
            kept.extend(all.filter(|place| chosen.contains(&Some(*place))).map(|at| stretch[at]));
        }
        self.points = kept;
        self.thinned = true;
    }

    pub(super) fn points(&self) -> &[(Instant, f64)] {
        &self.points
    }

    pub(super) fn series(&self, name: impl Into<String>, held: bool) -> Series {
        Series { name: name.into(), held, points: self.points.clone() }
    }
}

/// Events on a lane. Thinning keeps the most severe of each stretch.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) marks: Vec<Mark>,
    pub(super) thinned: bool,
}

impl Marks {
    pub(super) fn push(&mut self, mark: Mark) {
        self.marks.push(mark);
        if let [first, .., last] = &self.marks[..]
            && self.marks.len() > 2 * BINS as usize
        {
            let bin = binning(first.time, last.time);
            let stretches = self.marks.chunk_by(|a, b| bin(a.time) == bin(b.time));
            let worst = stretches.filter_map(|marks| marks.iter().rev().max_by_key(|m| m.level));
            self.marks = worst.cloned().collect();
            self.thinned = true;
        }
    }
}

/// Counts in stretches of time that double in length as the run goes on.
#[derive(Default)]
pub(super) struct Activity {
    start: Instant,
    width: u64,
    counts: Vec<u64>,
}

impl Activity {
    pub(super) fn new(start: Instant, finest: Duration) -> Self {
        Self { start, width: finest.as_nanos(), counts: Vec::new() }
    }

    pub(super) fn count(&mut self, time: Instant) {
        let place = self.cover(time);
        self.counts.resize(self.counts.len().max(place + 1), 0);
        self.counts[place] += 1;
    }

    /// Makes the stretches long enough to cover `time`, and gives the one that holds it.
    fn cover(&mut self, time: Instant) -> usize {
        let offset = (time - self.start).as_nanos();
        while offset / self.width >= 2 * BINS {
            self.counts = self.counts.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.width *= 2;
        }
        (offset / self.width) as usize
    }

    /// The stretches with traffic. Lanes with the same `end` get stretches of the same length.
    pub(super) fn finish(mut self, end: Instant) -> Vec<(Range<Instant>, u64)> {
        self.cover(end);
        let edge = |place: usize| self.start + Duration::from_nanos(self.width) * place as u64;
        let busy = self.counts.iter().enumerate().filter(|(_, count)| **count > 0);
        busy.map(|(place, count)| (edge(place)..edge(place + 1), *count)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_spike_outlives_any_thinning() {
        let mut curve = Curve::default();
        for step in 0..50_000 {
            let value = if step == 12_345 { -99.0 } else { (step % 7) as f64 };
            curve.push(Instant::from_nanos(step * 1000), value);
        }
        assert!(curve.thinned && curve.points().len() <= MOST_POINTS);
        assert!(curve.points().contains(&(Instant::from_nanos(12_345_000), -99.0)));
        assert!(curve.points().is_sorted_by_key(|point| point.0));
    }

    #[test]
    fn no_frame_is_lost_from_the_activity() {
        let mut activity = Activity::new(Instant::ZERO, Duration::from_micros(1));
        (0..5000).for_each(|step: u64| activity.count(Instant::from_nanos(step.pow(3))));
        let stretches = activity.finish(Instant::NEVER);
        assert_eq!(stretches.iter().map(|stretch| stretch.1).sum::<u64>(), 5000);
    }
}
