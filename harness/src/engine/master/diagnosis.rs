//! What a failed step can still find out: whether its frame comes late, and what holds the drive.

use canrig_wire::{CanId, Duration, Instant};

use super::{BusFrame, Master};
use crate::Error;
use crate::base::bus::Port;

const SHORTEST_LOOK: Duration = Duration::from_millis(100);
const LONGEST_LOOK: Duration = Duration::from_secs(1);

/// A request whose reply did not come in time.
#[derive(Clone, Copy)]
pub(super) struct Unanswered {
    pub(super) reply_id: CanId,
    pub(super) deadline: Instant,
    pub(super) waited: Duration,
}

/// The end of a failure's text, for what came `after` some time and so was `late`.
pub(crate) fn lateness(after: Duration, late: Duration) -> String {
    format!("; it came after {after}, {late} too late")
}

impl Master<'_> {
    /// For a step that has failed: says so if its last request is answered late.
    pub(crate) fn late_reply(&mut self) -> Result<Option<String>, Error> {
        let Some(Unanswered { reply_id, deadline, waited }) = self.unanswered.take() else {
            return Ok(None);
        };
        let is_reply = |it: &BusFrame| {
            it.frame.id() == reply_id && it.source != Port::MASTER && it.time >= deadline
        };
        let late = self.late_frame(deadline, waited, is_reply)?.map(|it| it.time - deadline);
        Ok(late.map(|late| lateness(waited + late, late)))
    }

    /// What an earlier step left behind explains no later failure.
    pub(crate) fn forget_clues(&mut self) {
        self.unanswered = None;
        self.suspect = None;
    }

    /// If the present step fails, this drive is asked what holds it.
    pub(crate) fn suspect(&mut self, drive: Option<Port>) {
        self.suspect = drive;
    }

    /// What held the suspected drive when the step failed, as the end of a failure's text.
    pub(crate) fn hold(&mut self) -> Option<String> {
        if let Some(port) = self.suspect.take().filter(|_| self.failed_at.is_none()) {
            self.hold = self.bus.held_by(port).map(|reason| format!("; {reason}"));
        }
        self.hold.clone()
    }

    /// Ends the judged part of the run, and says until when to look for what missed `deadline`.
    /// `None` if the run goes on after this failure.
    pub(crate) fn begin_look(&mut self, deadline: Instant, waited: Duration) -> Option<Instant> {
        if !self.failure_ends_run {
            return None;
        }
        self.hold();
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
