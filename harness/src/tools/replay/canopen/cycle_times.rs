//! The cycle time of the frames on one identifier.

use std::collections::VecDeque;

use canrig_wire::{Duration, Frame, Instant};

/// The gaps that are kept, from either side of the start of the window.
const KEPT: usize = 256;

#[derive(Debug, Clone, Copy)]
struct Gap {
    time: Duration,
    syncs: u64,
    /// The data did not change, so only a timer can have sent it.
    repeated: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) struct CycleTimes {
    last: Option<(Instant, u64, Frame)>,
    gaps: VecDeque<Gap>,
    /// The least and the greatest length.
    lengths: Option<(u8, u8)>,
    pub(super) requested: bool,
}

impl CycleTimes {
    /// `syncs` counts the SYNCs so far. Before the window, the latest gaps count; in it, the first.
    pub(super) fn push(&mut self, time: Instant, syncs: u64, frame: Frame, in_window: bool) {
        let (least, greatest) = self.lengths.unwrap_or((8, 0));
        self.lengths = Some((least.min(frame.dlc()), greatest.max(frame.dlc())));
        let Some(last) = self.last.replace((time, syncs, frame)) else { return };
        if !in_window && self.gaps.len() == KEPT {
            self.gaps.pop_front();
        }
        if self.gaps.len() < 2 * KEPT {
            let repeated = frame == last.2;
            self.gaps.push_back(Gap { time: time - last.0, syncs: syncs - last.1, repeated });
        }
    }

    pub(super) fn last(&self) -> Option<(Instant, Frame)> {
        self.last.map(|(time, _, frame)| (time, frame))
    }

    /// The length, if all frames have the same.
    pub(super) fn length(&self) -> Option<u8> {
        self.lengths.filter(|(least, greatest)| least == greatest).map(|lengths| lengths.0)
    }

    /// The number of SYNCs from each frame to the next, if that is all but constant.
    pub(super) fn syncs(&self) -> Option<u8> {
        let mut counts: Vec<u64> = self.gaps.iter().map(|gap| gap.syncs).collect();
        counts.sort_unstable();
        let usual = *counts.get(counts.len() / 2)?;
        let agreeing = counts.iter().filter(|count| **count == usual).count();
        let steady = counts.len() >= 2 && agreeing * 10 >= counts.len() * 9;
        // The transmission types 1 to 240 send on every nth SYNC.
        (steady && (1..=240).contains(&usual)).then_some(usual as u8)
    }

    /// The period in milliseconds at which unchanged data comes again.
    pub(super) fn repetition(&self) -> Option<u16> {
        steady(self.gaps.iter().filter(|gap| gap.repeated).map(|gap| gap.time).collect())
    }

    /// The period in milliseconds of all frames.
    pub(super) fn period(&self) -> Option<u16> {
        steady(self.gaps.iter().map(|gap| gap.time).collect())
    }
}

/// The mean of the gaps near their median, if most are.
fn steady(mut gaps: Vec<Duration>) -> Option<u16> {
    let count = gaps.len();
    gaps.sort_unstable();
    let median = *gaps.get(count.checked_sub(1)? / 2)?;
    let spread = median / 4 + Duration::from_millis(2);
    gaps.retain(|gap| *gap + spread >= median && *gap <= median + spread);
    let mean = gaps.iter().fold(Duration::ZERO, |sum, gap| sum + *gap) / gaps.len() as u64;
    if gaps.len() * 3 >= count * 2 { round(mean) } else { None }
}

/// The roundest number of milliseconds within 3 %, as that is what people set.
pub(super) fn round(time: Duration) -> Option<u16> {
    let micros = time.as_micros();
    let nearest = |step: u64| (micros + step * 500) / (step * 1000) * step;
    let mut candidates = [1000, 500, 100, 50, 10, 5].into_iter().map(nearest);
    let millis = candidates.find(|millis| (millis * 1000).abs_diff(micros) * 33 <= micros);
    u16::try_from(millis.unwrap_or(nearest(1))).ok().filter(|millis| *millis > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_is_found_through_jitter_and_a_gap() {
        let gaps = |micros: &[u64]| micros.iter().copied().map(Duration::from_micros).collect();
        assert_eq!(steady(gaps(&[101_900, 97_000, 400_000, 104_000, 99_000])), Some(100));
        assert_eq!(steady(gaps(&[33_100, 32_900])), Some(33));
        assert_eq!(steady(gaps(&[10_000, 50_000, 200_000])), None);
        assert_eq!(steady(Vec::new()), None);
    }
}
