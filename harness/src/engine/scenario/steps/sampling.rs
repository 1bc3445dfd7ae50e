//! Expectations on what must be asked for, again and again. Where the samples leave doubt, they fail.

use std::fmt;

use canrig_input::Diagnostic;
use canrig_wire::{Duration, Instant};

use super::window::Window;
use crate::engine::master::{Master, StepError};
use crate::engine::scenario::compile::Compiler;

/// Between two reads on the bus.
pub(super) const POLL: Duration = Duration::from_millis(50);

/// `Err` says what was there instead.
pub(super) type Sample = Result<(), String>;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sampling {
    window: Window,
    /// The condition must hold from now until this long after the mark.
    lasting: Option<Duration>,
    every: Duration,
    /// Whether every event on the bus is cause for a sample.
    eager: bool,
}

impl Compiler<'_> {
    pub(super) fn sampling(
        &mut self,
        (after, within, lasting): (Option<Duration>, Option<Duration>, Option<Duration>),
        every: Duration,
    ) -> Result<Sampling, Diagnostic> {
        if lasting.is_some() && after.or(within).is_some() {
            return Err(self.mistake("`for` does not go with `after` or `within`; use two steps"));
        }
        self.ask_for(lasting.unwrap_or_default())?;
        Ok(Sampling {
            window: self.window(after, within)?,
            lasting,
            every: self.period(every)?,
            eager: false,
        })
    }
}

impl Sampling {
    pub(super) fn eager(self) -> Self {
        Self { eager: true, ..self }
    }

    pub(super) fn run(
        &self,
        master: &mut Master<'_>,
        wanted: &dyn fmt::Display,
        mut sample: impl FnMut(&mut Master<'_>) -> Result<Sample, StepError>,
    ) -> Result<(), StepError> {
        let found = master.aside(|master| match self.lasting {
            Some(lasting) => self.hold(master, lasting, &mut sample),
            None => self.reach(master, &mut sample),
        })?;
        let lasting = self.lasting.map(|lasting| format!(", for {lasting}")).unwrap_or_default();
        found.map_err(|found| StepError::failed(format!("{wanted}{}{lasting}", self.window), found))
    }

    fn hold(
        &self,
        master: &mut Master<'_>,
        lasting: Duration,
        sample: &mut dyn FnMut(&mut Master<'_>) -> Result<Sample, StepError>,
    ) -> Result<Sample, StepError> {
        let (mark, end) = (master.mark(), master.mark() + lasting);
        if master.now() > end {
            return Ok(Err(format!(
                "it could not be watched: earlier steps took {}",
                master.now() - mark
            )));
        }
        loop {
            let began = master.now();
            match sample(master)? {
                Err(found) => return Ok(Err(format!("{found} after {}", master.now() - mark))),
                Ok(()) if began >= end => return Ok(Ok(())),
                Ok(()) => self.pause(master, end.min(began + self.every))?,
            }
        }
    }

    fn reach(
        &self,
        master: &mut Master<'_>,
        sample: &mut dyn FnMut(&mut Master<'_>) -> Result<Sample, StepError>,
    ) -> Result<Sample, StepError> {
        let (mark, opens, closes) =
            (master.mark(), self.window.opens(master), self.window.closes(master));
        // Only a sample that fails at or after the opening shows that it did not come too early.
        let mut not_early = opens == mark;
        loop {
            let began = master.now();
            let outcome = sample(master)?;
            let (now, took) = (master.now(), master.now() - began);
            let found = match outcome {
                Ok(()) if !not_early => format!("it was so already after {}", now - mark),
                Ok(()) if now > closes => format!("it was first seen after {}", now - mark),
                Ok(()) => return Ok(Ok(())),
                Err(found) if now + took > closes || now >= closes => {
                    format!("{found} after {}", now - mark)
                }
                Err(_) => {
                    not_early |= began >= opens;
                    // The last sample starts in time to end by the deadline, even if a little slower.
                    let last = closes - (took + took / 4);
                    let next = if not_early { last } else { opens };
                    self.pause(master, next.min(began + self.every))?;
                    continue;
                }
            };
            return Ok(Err(found));
        }
    }

    fn pause(&self, master: &mut Master<'_>, until: Instant) -> Result<(), StepError> {
        match self.eager {
            true => _ = master.next_event(until)?,
            false => master.wait_until(until)?,
        }
        Ok(())
    }
}
