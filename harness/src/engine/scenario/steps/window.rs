//! `after` and `within`, and the search for a frame between them.

use std::fmt;

use canrig_wire::{Duration, Instant};

use crate::engine::master::{BusFrame, Master, StepError};
use crate::engine::scenario::compile::{Compiled, Compiler};

/// How long an expectation with no `within` waits.
pub(super) const DEFAULT_WITHIN: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Copy)]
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
        self.count_time(within.or(after).unwrap_or_default())?;
        Ok(Window { after, within })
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
        master: &mut Master<'_>,
        wanted: &str,
        related: impl Fn(&BusFrame) -> bool,
        fits: impl Fn(&BusFrame) -> bool,
    ) -> Result<BusFrame, StepError> {
        let (opens, closes) = self.bounds(master);
        let mut near = None;
        let mut misses = 0_u64;
        let found = master.take(closes, |heard| {
            let is_related = related(heard);
            let is_wanted = is_related && fits(heard);
            if is_related && !is_wanted {
                near = Some(*heard);
                misses += 1;
            }
            is_wanted
        })?;
        let found = match (found, near) {
            (Some(heard), _) if heard.time >= opens => return Ok(heard),
            (Some(heard), _) => format!("too early: {}", describe(master, &heard)),
            (None, Some(heard)) if misses == 1 => describe(master, &heard),
            (None, Some(heard)) => {
                format!("{misses} others, the last being {}", describe(master, &heard))
            }
            (None, None) => format!("no such frame in {}", closes - master.mark()),
        };
        Err(StepError::failed(format!("{wanted}{self}"), found))
    }
}

/// `084#0081010000000000 (EMCY 0x8100) after 200ms`.
pub(super) fn describe(master: &Master<'_>, heard: &BusFrame) -> String {
    let meaning = master.decoder.clone().explain(&heard.frame);
    let meaning = if meaning.is_empty() { meaning } else { format!(" ({meaning})") };
    format!("{}{meaning} after {}", heard.frame, heard.time - master.mark())
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.after.iter().try_for_each(|after| write!(f, ", not before {after}"))?;
        self.within.iter().try_for_each(|within| write!(f, ", within {within}"))
    }
}
