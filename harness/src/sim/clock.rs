//! A node's own idea of the time.

use canrig_wire::{Duration, Instant};

const MILLION: u128 = 1_000_000;

/// A clock that read `local` at the bus's time `since`, and has run at one rate from then on.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Clock {
    since: Instant,
    local: Instant,
    ppm: i32,
    ever_drifted: bool,
}

impl Clock {
    pub(super) fn set_drift(&mut self, now: Instant, ppm: i32) {
        if ppm != self.ppm {
            *self = Self { since: now, local: self.local(now), ppm, ever_drifted: true };
        }
    }

    #[inline]
    pub(super) fn local(&self, now: Instant) -> Instant {
        if !self.ever_drifted {
            return now;
        }
        let elapsed = u128::from((now - self.since).as_nanos());
        self.local + nanos(elapsed * self.rate() / MILLION)
    }

    /// The first moment at which the clock reads `local` or later.
    #[inline]
    pub(super) fn global(&self, local: Instant) -> Instant {
        if !self.ever_drifted || local == Instant::NEVER {
            return local;
        }
        let elapsed = u128::from((local - self.local).as_nanos());
        self.since + nanos((elapsed * MILLION).div_ceil(self.rate()))
    }

    fn rate(&self) -> u128 {
        MILLION.saturating_add_signed(self.ppm.into()).max(1)
    }
}

fn nanos(count: u128) -> Duration {
    Duration::from_nanos(u64::try_from(count).unwrap_or(u64::MAX))
}
