//! The output frequency, on ramps in closed form.

use canrig_wire::{Duration, Instant};

use crate::cia402::{Ramp, Rate, rounded, scale};

/// The counts in 0.01 Hz, chosen so that every whole rpm is a whole number of them.
pub(super) const CENTIHERTZ: i64 = 60_000;
/// The counts in 1 rpm, for each pole pair.
pub(super) const RPM: i64 = CENTIHERTZ * 100 / 60;

const SECOND: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Default)]
pub(super) struct Motor {
    pub(super) ramp: Ramp,
    /// The counts a second of speeding up and of slowing down.
    slopes: [u64; 2],
}

impl Motor {
    /// The gradients are in 0.01 Hz a second.
    pub(super) fn aim(&mut self, now: Instant, target: i64, speeding: i64, slowing: i64) {
        let slopes = [speeding, slowing].map(|slope| (slope.max(1) * CENTIHERTZ).unsigned_abs());
        if (target, slopes) != (self.ramp.target(), self.slopes) {
            self.slopes = slopes;
            let [speeding, slowing] = slopes.map(|slope| Rate::new(slope, SECOND));
            self.ramp.aim(now, target, speeding, slowing);
        }
    }

    #[inline]
    pub(super) fn rpm(&self, now: Instant, pole_pairs: i64) -> i64 {
        rounded(self.ramp.at(now), RPM * pole_pairs).clamp(i16::MIN.into(), i16::MAX.into())
    }

    pub(super) fn centihertz(&self, now: Instant) -> i64 {
        rounded(self.ramp.at(now), CENTIHERTZ)
    }

    /// Whether the frequency is within `tolerance` of where it is heading.
    pub(super) fn is_within(&self, now: Instant, tolerance: i64) -> bool {
        (self.ramp.at(now) - self.ramp.target()).abs() <= tolerance
    }

    /// When the frequency next comes within `tolerance` of its target, passes zero or arrives.
    pub(super) fn next_event(&self, now: Instant, tolerance: i64) -> Instant {
        let present = self.ramp.at(now);
        let target = self.ramp.target();
        let gap = (present - target).abs() - tolerance;
        if gap <= 0 {
            return self.ramp.next_event(now);
        }
        let slowing = present != 0 && (target > present) == (present < 0);
        let nanos = scale(gap.unsigned_abs(), SECOND.as_nanos(), self.slopes[usize::from(slowing)]);
        self.ramp.next_event(now).min(now + Duration::from_nanos(nanos.max(1)))
    }
}
