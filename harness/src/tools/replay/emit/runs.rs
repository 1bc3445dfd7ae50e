//! Runs of periodic frames.

use std::ops::Range;

use canrig_wire::{Duration, Instant};

/// Fewer frames are a coincidence.
const SHORTEST: usize = 3;
/// Frames that are closer are a burst.
const QUICKEST: Duration = Duration::from_micros(450);

/// How closely a scenario follows the capture's times.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// The capture has none, so that only the order of the frames counts.
    Loose,
    /// Round numbers, and no jitter.
    Tidy,
    /// For an event that depends on a millisecond.
    Exact,
}

impl Precision {
    pub(super) fn round(self, time: Duration) -> Duration {
        match self {
            Self::Exact => Duration::from_micros(time.as_micros()),
            _ => tidy(time),
        }
    }

    /// How far a gap may be from the period of a run of so many frames.
    fn spread(self, period: Duration, frames: usize) -> Duration {
        match self {
            Self::Loose => period * 4,
            // Once the period is clear, a frame that is late but not lost belongs to it.
            Self::Tidy if frames > 4 => period * 3 / 4,
            Self::Tidy => period / 4,
            Self::Exact => period / 200,
        }
    }
}

/// The runs among the times of one identifier's frames, each with its period.
pub(super) fn runs(times: &[Instant], precision: Precision) -> Vec<(Range<usize>, Duration)> {
    let mut runs = Vec::new();
    let mut first = 0;
    while first + SHORTEST <= times.len() {
        let mean = |end: usize| (times[end - 1] - times[first]) / (end - 1 - first) as u64;
        let fits = |next: &usize| {
            let period = mean(*next);
            let gap = times[*next] - times[*next - 1];
            let spread = precision.spread(period, next - first);
            gap + spread >= period && gap <= period + spread
        };
        let end = (first + 2..times.len()).find(|next| !fits(next)).unwrap_or(times.len());
        if end - first >= SHORTEST && mean(end) >= QUICKEST {
            runs.push((first..end, precision.round(mean(end))));
            first = end;
        } else {
            first += 1;
        }
    }
    runs
}

/// The roundest duration within 2 %.
pub(super) fn tidy(time: Duration) -> Duration {
    let micros = time.as_micros();
    let steps = (0..10).rev().flat_map(|power| [5, 1].map(|digit| digit * 10u64.pow(power)));
    let mut nearest = steps.map(|step| (micros + step / 2) / step * step);
    let round = nearest.find(|round| round.abs_diff(micros) * 50 <= micros);
    Duration::from_micros(round.unwrap_or(micros))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_silence_and_a_new_period_each_start_a_run() {
        let millis = [0, 101, 199, 300, 900, 1000, 1100, 1700, 1720, 1740, 1760];
        let times = millis.map(|millis| Instant::ZERO + Duration::from_millis(millis));
        let every = Duration::from_millis;
        assert_eq!(
            runs(&times, Precision::Tidy),
            [(0..4, every(100)), (4..7, every(100)), (7..11, every(20))]
        );
    }

    #[test]
    fn durations_are_rounded_as_people_write_them() {
        for (measured, written) in [(2_497, "2.5ms"), (99_100, "100ms"), (1_234_567, "1.25s")] {
            assert_eq!(tidy(Duration::from_micros(measured)).to_string(), written);
        }
    }
}
