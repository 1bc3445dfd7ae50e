//! Expectations that poll. If the samples do not prove that the timing was right, they fail.

use canrig_wire::{Duration, Instant};

use super::window::Window;
use crate::engine::master::{Master, StepError, lateness};
use crate::engine::scenario::RunState;
use crate::engine::scenario::compile::{Compiled, Compiler};
use crate::engine::scenario::file::Version;
use crate::engine::scenario::plan::{Expectation, Origin, Role, Test};

/// The default time between two reads on the bus.
pub(super) const POLL: Duration = Duration::from_millis(50);
pub(super) const FOR_STANDS_ALONE: &str =
    "`for` does not go with `after` or `within`; use two steps";

/// What was found instead; `None` if the condition holds.
pub(super) type Mismatch = Result<Option<String>, StepError>;
type Sampler = dyn Fn(&mut Master<'_>) -> Mismatch + Send + Sync;

#[derive(Debug, Clone, Copy)]
enum Goal {
    /// The condition must come to hold.
    Reach(Window),
    /// It must hold until this long after the mark.
    Hold(Duration),
    /// It must hold now.
    Now,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Sampling {
    goal: Goal,
    every: Duration,
    /// Also take a sample after every event on the bus.
    pub(super) on_events: bool,
}

pub(in crate::engine::scenario) struct Sampled {
    sampling: Sampling,
    expected: String,
    sample: Box<Sampler>,
}

impl Compiler<'_> {
    pub(super) fn sampling(
        &mut self,
        after: Option<Duration>,
        within: Option<Duration>,
        lasting: Option<Duration>,
        every: Duration,
    ) -> Compiled<Sampling> {
        let is_bounded = after.or(within).is_some();
        self.reject_if(lasting.is_some() && is_bounded, FOR_STANDS_ALONE)?;
        let goal = match lasting {
            Some(lasting) => Goal::Hold(self.count_time(lasting)?),
            None if self.context.is_condition && !is_bounded => Goal::Now,
            None => Goal::Reach(self.window(after, within)?),
        };
        Ok(Sampling { goal, every: self.period(every)?, on_events: false })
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
        let expected = match self.goal {
            Goal::Reach(window) => format!("{wanted}{window}"),
            Goal::Hold(lasting) => format!("{wanted}, for {lasting}"),
            Goal::Now => wanted.to_owned(),
        };
        plan.add_test(Test::Samples(Sampled {
            sampling: self,
            expected,
            sample: Box::new(sample),
        }));
        if matches!(self.goal, Goal::Hold(_)) {
            plan.set_role(Role::Passive);
        }
    }
}

/// Meets those of the expectations that take samples, side by side.
pub(in crate::engine::scenario) fn take_samples(
    run: &mut RunState<'_>,
    group: &[Expectation],
) -> Result<(), StepError> {
    let mut watches = Vec::new();
    for Expectation { origin, test } in group {
        if let Test::Samples(sampled) = test {
            run.origin.clone_from(origin);
            watches.push(Watch::new(run, origin, sampled)?);
        }
    }
    let on_events = |watch: &Watch<'_>| watch.sampled.sampling.on_events;
    // The time that has come, unless an event came first.
    let mut reached = Some(Instant::NEVER);
    loop {
        for watch in watches.iter_mut().filter(|watch| on_events(watch) || watch.due <= reached) {
            let due = watch.sample(run);
            if due.is_err() {
                run.origin.clone_from(watch.origin);
            }
            watch.due = due?;
        }
        watches.retain(|watch| watch.due.is_some());
        let Some(until) = watches.iter().filter_map(|watch| watch.due).min() else { return Ok(()) };
        let has_come = match watches.iter().any(on_events) {
            true => run.master.next_event(until)?.is_none(),
            false => run.master.wait_until(until).map(|()| true)?,
        };
        reached = has_come.then(|| run.master.now().max(until));
    }
}

/// An expectation under way.
struct Watch<'a> {
    origin: &'a Origin,
    sampled: &'a Sampled,
    opens: Instant,
    closes: Instant,
    /// Only a sample that fails at or after the opening shows that it did not come too early.
    not_early: bool,
    /// When the next sample is taken; `None` once it is met.
    due: Option<Instant>,
}

impl<'a> Watch<'a> {
    fn new(
        run: &mut RunState<'_>,
        origin: &'a Origin,
        sampled: &'a Sampled,
    ) -> Result<Self, StepError> {
        let mark = run.master.mark();
        let now = run.master.now();
        let (opens, closes) = match sampled.sampling.goal {
            Goal::Reach(window) => window.bounds(&mut run.master),
            Goal::Now => (mark, now),
            Goal::Hold(lasting) => {
                // Samples cannot look back. After a slow reply, the watch would be much too short.
                let missed = now - mark;
                let starts_anew = missed > lasting / 10;
                run.warn_of_shift(lasting, if starts_anew { missed } else { run.master.lead() });
                match run.version {
                    Version::Two if starts_anew => (now, now + lasting),
                    Version::One if missed > lasting => {
                        let found = format!("it could not be watched: earlier steps took {missed}");
                        return Err(StepError::failed(&sampled.expected, found));
                    }
                    _ => (mark, mark + lasting),
                }
            }
        };
        Ok(Self { origin, sampled, opens, closes, not_early: opens == mark, due: Some(now) })
    }

    /// Takes one sample, and says when the next is due.
    fn sample(&mut self, run: &mut RunState<'_>) -> Result<Option<Instant>, StepError> {
        let Self { opens, closes, sampled, .. } = *self;
        let began = run.master.now();
        run.master.forget_clues();
        let (mismatch, position) = run.master.sample(&sampled.sample);
        run.master.reach(position);
        let now = run.master.now();
        let took = now - began;
        let elapsed = now - run.master.mark();
        let next = began + sampled.sampling.every;
        let found = match (sampled.sampling.goal, mismatch?) {
            (Goal::Now, None) => return Ok(None),
            (Goal::Now, Some(found)) => found,
            (Goal::Hold(_), None) => return Ok((began < closes).then(|| closes.min(next))),
            (Goal::Hold(_), Some(found)) => format!("{found} after {elapsed}"),
            (Goal::Reach(_), None) if !self.not_early => {
                format!("it was so already after {elapsed}")
            }
            (Goal::Reach(_), None) if now > closes => format!("it was first seen after {elapsed}"),
            (Goal::Reach(window), None) => {
                run.origin.clone_from(self.origin);
                window.warn_if_early(run, position.time - opens);
                return Ok(None);
            }
            (Goal::Reach(_), Some(found)) if now + took > closes || now >= closes => {
                let late = self.look_on(&mut run.master).unwrap_or_default();
                format!("{found} after {elapsed}{late}")
            }
            (Goal::Reach(_), Some(_)) => {
                self.not_early |= began >= opens;
                // The last sample starts in time to end by the deadline, even if a little slower.
                let last = closes - (took + took / 4);
                return Ok(Some(next.min(if self.not_early { last } else { opens })));
            }
        };
        run.origin.clone_from(self.origin);
        if let Goal::Reach(window) = sampled.sampling.goal {
            window.warn_of_failure(run);
        }
        Err(StepError::failed(&sampled.expected, found))
    }

    /// Says so if the condition holds shortly after the deadline.
    fn look_on(&self, master: &mut Master<'_>) -> Option<String> {
        let mark = master.mark();
        let until = master.begin_look(self.closes, self.closes - mark)?;
        // An error of a real bus comes again when the run ends.
        while master.now() < until {
            master.wait_until(until.min(master.now() + self.sampled.sampling.every)).ok()?;
            if master.keeping_mark(&self.sampled.sample).ok()?.is_none() {
                return Some(lateness(master.now() - mark, master.now() - self.closes));
            }
        }
        None
    }
}
