//! After a time-out: did the frame come shortly after?

use canrig_wire::{Duration, Instant};

use super::{BusFrame, Master};
use crate::Error;

const SHORTEST_LOOK: Duration = Duration::from_millis(100);
const LONGEST_LOOK: Duration = Duration::from_secs(1);

impl Master<'_> {
    /// Ends the judged part of the run, and says until when to look for what missed `deadline`.
    /// `None` if the run goes on after this failure.
    pub(crate) fn begin_look(&mut self, deadline: Instant, waited: Duration) -> Option<Instant> {
        if !self.failure_ends_run {
            return None;
        }
        self.failed_at.get_or_insert(self.bus.now());
        self.observer.step_failed();
        // On a real bus the motor runs until the look is over.
        let longest = if self.is_real() { SHORTEST_LOOK } else { LONGEST_LOOK };
        Some(deadline + waited.clamp(SHORTEST_LOOK, longest))
    }

    /// The `wanted` frame, if it comes shortly after `deadline`.
    pub(crate) fn late_frame(
        &mut self,
        deadline: Instant,
        waited: Duration,
        wanted: impl FnMut(&BusFrame) -> bool,
    ) -> Result<Option<BusFrame>, Error> {
        let Some(until) = self.begin_look(deadline, waited) else { return Ok(None) };
        match self.take(until, wanted) {
            // A limit that only the look runs into must not hide the failure.
            Err(_) if !self.is_real() => Ok(None),
            found => found,
        }
    }

    fn is_real(&self) -> bool {
        self.bus.tolerance() > Duration::ZERO
    }
}
