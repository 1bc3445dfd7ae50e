//! `after` and `within`, and the search for a frame between them.

use std::fmt;

use canrig_wire::{Duration, Instant};

use crate::engine::master::{BusFrame, Master, StepError, lateness};
use crate::engine::scenario::RunState;
use crate::engine::scenario::compile::{Compiled, Compiler};
use crate::observe::decode::Message;

/// How long an expectation with no `within` waits.
pub(super) const DEFAULT_WITHIN: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Window {
    after: Option<Duration>,
    within: Option<Duration>,
}

impl Compiler<'_> {
    pub(super) fn window(
        &mut self,
        after: Option<Duration>,
        within: Option<Duration>,
    ) -> Compiled<Window> {
        let reversed = after.zip(within).is_some_and(|(after, within)| after > within);
        self.reject_if(reversed, "`after` is later than `within`; both count from the mark")?;
        let cause = "in `until`, say with `within` how long each round waits for this";
        self.reject_if(self.context.is_condition && within.is_none(), cause)?;
        self.count_time(within.or(after).unwrap_or_default())?;
        Ok(Window { after, within })
    }

    /// The time for which a step watches frames.
    pub(super) fn watch_time(&mut self, lasting: Duration) -> Compiled<Duration> {
        let cause = "no frame can come in no time, so this checks nothing";
        self.reject_if(lasting == Duration::ZERO, cause)?;
        self.count_time(lasting)
    }
}

impl RunState<'_> {
    /// The end of a watch over the frames from the mark on.
    pub(super) fn watch_until(&mut self, lasting: Duration) -> Result<Instant, StepError> {
        self.check_event_limit(lasting)?;
        self.warn_of_shift(lasting, self.master.lead());
        Ok(self.master.mark() + lasting)
    }
}

impl Window {
    /// When it opens and when it closes. The bus's tolerance widens it at both ends.
    pub(super) fn bounds(&self, master: &mut Master<'_>) -> (Instant, Instant) {
        let tolerance = master.bus().tolerance();
        let opens = master.mark() + (self.after.unwrap_or_default() - tolerance);
        let closes = match self.within {
            Some(within) => master.mark() + within,
            None => master.now().max(opens) + DEFAULT_WITHIN,
        };
        (opens, closes + tolerance)
    }

    /// Takes the first frame since the mark that is `related` and `fits`. It must lie in the
    /// window. A failure shows the frames that are only related.
    pub(super) fn take(
        &self,
        run: &mut RunState<'_>,
        wanted: &str,
        related: impl Fn(&BusFrame) -> bool,
        fits: impl Fn(&BusFrame) -> bool,
    ) -> Result<BusFrame, StepError> {
        let (opens, closes) = self.bounds(&mut run.master);
        let earlier = run.master.last_before_mark(|it| related(it) && fits(it));
        let mut near = None;
        let mut misses = 0_u64;
        let found = run.master.take(closes, |heard| {
            let is_related = related(heard);
            let is_wanted = is_related && fits(heard);
            if is_related && !is_wanted {
                near = Some(*heard);
                misses += 1;
            }
            is_wanted
        })?;
        if let Some(heard) = found.filter(|heard| heard.time >= opens) {
            if run.master.took_earlier_frame() {
                run.warn_of_order(|master| {
                    format!(
                        "it is met by {}, before the step before it ended",
                        describe(master, &heard)
                    )
                });
            } else {
                self.warn_if_early(run, heard.time - opens);
            }
            return Ok(heard);
        }
        self.warn_of_failure(run);
        let master = &mut run.master;
        let waited = closes - master.mark();
        let mut text = match (found, near) {
            (Some(heard), _) => format!("too early: {}", describe(master, &heard)),
            (None, Some(heard)) if misses == 1 => describe(master, &heard),
            (None, Some(heard)) => {
                format!("{misses} others, the last being {}", describe(master, &heard))
            }
            (None, None) => format!("no such frame in {waited}"),
        };
        if found.is_none()
            && let Some(late) = master.late_frame(closes, waited, |it| related(it) && fits(it))?
        {
            text += &lateness(late.time - master.mark(), late.time - closes);
        } else if let Some(earlier) = earlier.filter(|_| found.is_none()) {
            text += &format!("; one came {} before this step began", master.mark() - earlier.time);
        }
        Err(StepError::failed(format!("{wanted}{self}"), text))
    }

    /// For an expectation that was met with `margin` to spare on `after`.
    pub(super) fn warn_if_early(&self, run: &mut RunState<'_>, margin: Duration) {
        let lead = run.master.lead();
        if let Some(after) = self.after.filter(|after| *after > Duration::ZERO && margin < lead) {
            run.warn_of_order(|_| {
                format!("`after: {after}` holds only since it counts from the mark, {lead} before the step before it ended")
            });
        }
    }

    pub(super) fn warn_of_failure(&self, run: &mut RunState<'_>) {
        if self.after.or(self.within).is_some() {
            run.warn_of_lead();
        }
    }
}

/// `084#0081010000000000 (EMCY 0x8100) after 200ms`.
pub(super) fn describe(master: &Master<'_>, heard: &BusFrame) -> String {
    format!("{} after {}", explained(master, heard), heard.time - master.mark())
}

/// `084#0081010000000000 (EMCY 0x8100)`.
pub(super) fn explained(master: &Master<'_>, heard: &BusFrame) -> String {
    let mut decoder = master.decoder.clone();
    let mut message = decoder.read(&heard.frame);
    // The decoder has had this frame before, so it seems out of place now.
    if let Message::Sdo { step, .. } = &mut message {
        step.violation = None;
    }
    match decoder.describe(&heard.frame, &message) {
        meaning if meaning.is_empty() => heard.frame.to_string(),
        meaning => format!("{} ({meaning})", heard.frame),
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.after.iter().try_for_each(|after| write!(f, ", not before {after}"))?;
        self.within.iter().try_for_each(|within| write!(f, ", within {within}"))
    }
}
