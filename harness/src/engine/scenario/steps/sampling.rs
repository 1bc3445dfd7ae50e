//! Expectations that poll. If the samples do not prove that the timing was right, they fail.

use canrig_wire::{Duration, Instant};

use super::window::Window;
use crate::Error;
use crate::engine::master::{Master, StepError};
use crate::engine::scenario::compile::{Compiled, Compiler};

/// The default time between two reads on the bus.
pub(super) const POLL: Duration = Duration::from_millis(50);
pub(super) const FOR_STANDS_ALONE: &str =
    "`for` does not go with `after` or `within`; use two steps";

/// What was found instead; `None` if the condition holds.
type Mismatch = Result<Option<String>, StepError>;
type Sampler = dyn Fn(&mut Master<'_>) -> Mismatch;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sampling {
    window: Window,
    /// The condition must hold from now until this long after the mark.
    lasting: Option<Duration>,
    every: Duration,
    /// Also take a sample after every event on the bus.
    pub(super) on_events: bool,
}

impl Compiler<'_> {
    pub(super) fn sampling(
        &mut self,
        after: Option<Duration>,
        within: Option<Duration>,
        lasting: Option<Duration>,
        every: Duration,
    ) -> Compiled<Sampling> {
        self.reject_if(lasting.is_some() && after.or(within).is_some(), FOR_STANDS_ALONE)?;
        self.count_time(lasting.unwrap_or_default())?;
        let window = self.window(after, within)?;
        Ok(Sampling { window, lasting, every: self.period(every)?, on_events: false })
    }
}

impl Sampling {
    /// Adds the expectation that `sample` finds no mismatch.
    pub(super) fn expect(
        self,
        plan: &mut Compiler<'_>,
        wanted: &str,
        sample: impl Fn(&mut Master<'_>) -> Mismatch + Send + Sync + 'static,
    ) {
        let lasting = self.lasting.map(|lasting| format!(", for {lasting}")).unwrap_or_default();
        let expected = format!("{wanted}{}{lasting}", self.window);
        plan.expect(&[], move |run| {
            let mismatch = run.master.keeping_mark(|master| match self.lasting {
                Some(lasting) => self.hold(master, lasting, &sample),
                None => self.reach(master, &sample),
            })?;
            mismatch.map_or(Ok(()), |found| Err(StepError::failed(&expected, found)))
        });
    }

    fn hold(&self, master: &mut Master<'_>, lasting: Duration, sample: &Sampler) -> Mismatch {
        let mark = master.mark();
        let end = mark + lasting;
        if master.now() > end {
            let late = master.now() - mark;
            return Ok(Some(format!("it could not be watched: earlier steps took {late}")));
        }
        loop {
            let began = master.now();
            match sample(master)? {
                Some(found) => return Ok(Some(format!("{found} after {}", master.now() - mark))),
                None if began >= end => return Ok(None),
                None => self.pause(master, end.min(began + self.every))?,
            }
        }
    }

    fn reach(&self, master: &mut Master<'_>, sample: &Sampler) -> Mismatch {
        let mark = master.mark();
        let (opens, closes) = self.window.bounds(master);
        // Only a sample that fails at or after the opening shows that it did not come too early.
        let mut not_early = opens == mark;
        loop {
            let began = master.now();
            let mismatch = sample(master)?;
            let now = master.now();
            let took = master.now() - began;
            let found = match mismatch {
                None if !not_early => format!("it was so already after {}", now - mark),
                None if now > closes => format!("it was first seen after {}", now - mark),
                None => return Ok(None),
                Some(found) if now + took > closes || now >= closes => {
                    format!("{found} after {}", now - mark)
                }
                Some(_) => {
                    not_early |= began >= opens;
                    // The last sample starts in time to end by the deadline, even if a little slower.
                    let last = closes - (took + took / 4);
                    let next = if not_early { last } else { opens };
                    self.pause(master, next.min(began + self.every))?;
                    continue;
                }
            };
            return Ok(Some(found));
        }
    }

    fn pause(&self, master: &mut Master<'_>, until: Instant) -> Result<(), Error> {
        if self.on_events { master.next_event(until).map(drop) } else { master.wait_until(until) }
    }
}
