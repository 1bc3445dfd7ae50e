//! A capture's times, counted from its start and never stepping back.

use canrig_wire::{Duration, Instant};

use super::journal::Journal;
use super::rules;

/// Loggers stamp sent and received frames a little out of order.
const DISORDER: Duration = Duration::from_millis(10);
/// Beyond this, the logger's clock was set, or two logs were joined.
const RESTART: Duration = Duration::from_secs(1);

pub(super) struct Clock {
    /// A time in the file, and what it is on this clock.
    origin: (Instant, Instant),
    /// The latest time in the file since then.
    latest: Instant,
}

impl Clock {
    pub(super) fn new(start: Instant) -> Self {
        Self { origin: (start, Instant::ZERO), latest: start }
    }

    fn now(&self) -> Instant {
        self.origin.1 + (self.latest - self.origin.0)
    }

    /// The time of a record that the file stamps with `time`, and how far that stepped back.
    pub(super) fn read(&mut self, time: Instant) -> (Instant, Duration) {
        let back = self.latest - time;
        if back > RESTART {
            self.origin = (time, self.now());
            self.latest = time;
        }
        self.latest = self.latest.max(time);
        (self.now(), back)
    }
}

pub(super) fn note_step_back(step: Duration, journal: &mut Journal) {
    if step > DISORDER {
        let restart = step > RESTART;
        let remedy =
            if restart { "times go on from here" } else { "it is held until it has caught up" };
        let message = || format!("the time steps back by {step}; {remedy}");
        journal.flag(rules::TIME_BACK, None, restart.into(), message);
    }
}
