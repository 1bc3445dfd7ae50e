//! `expect`, `expect_none` and `expect_count`.

use std::cell::Cell;

use canrig_wire::{Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use super::window::{describe, explained};
use crate::base::bus::Port;
use crate::engine::master::{BusFrame, StepError};
use crate::engine::scenario::RunState;
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::Role;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Expect {
    frame: Pattern,
    /// Only frames of this sender count.
    from: NodeName,
    /// The least time from the mark.
    after: Option<Duration>,
    /// The most time from the mark.
    within: Option<Duration>,
}

shorthand!(Expect { frame: Pattern, from, after, within });

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectNone {
    frame: Pattern,
    /// Only frames of this sender count.
    from: NodeName,
    /// Such frames are allowed until this long after the mark.
    after: Option<Duration>,
    /// How long none may come, from the mark or from `after`.
    #[serde(rename = "for")]
    lasting: Duration,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectCount {
    frame: Pattern,
    /// Only frames of this sender count.
    from: NodeName,
    /// Exactly this many.
    count: Option<u64>,
    min: Option<u64>,
    max: Option<u64>,
    /// Frames are counted from the mark for this long.
    #[serde(rename = "for")]
    lasting: Duration,
}

/// The frames that a step means.
struct Selection {
    pattern: Pattern,
    sender: Option<Port>,
    wording: String,
}

impl Selection {
    fn new(plan: &Compiler<'_>, pattern: Pattern, from: &NodeName) -> Compiled<Self> {
        let sender = from.as_ref().map(|name| plan.port(name)).transpose()?;
        let from = sender.map(|port| format!(" from {}", plan.network().name(port)));
        Ok(Self { pattern, sender, wording: format!("{pattern}{}", from.unwrap_or_default()) })
    }

    fn is_from_sender(&self, heard: &BusFrame) -> bool {
        self.sender.is_none_or(|it| it == heard.source)
    }

    /// On a real bus the sender may be unknown. Such a frame is forbidden too, to avoid a false pass.
    fn may_be_from_sender(&self, heard: &BusFrame) -> bool {
        self.is_from_sender(heard) || heard.source == Port::OTHER
    }

    /// Whether the pattern fits. `near` gets a frame that it misses only by its length.
    fn matches(&self, heard: &BusFrame, near: &Cell<Option<BusFrame>>) -> bool {
        if near.get().is_none() && self.pattern.misses_by_length(&heard.frame) {
            near.set(Some(*heard));
        }
        self.pattern.matches(&heard.frame)
    }

    fn warn_of_length(&self, run: &mut RunState<'_>, near: Option<BusFrame>) {
        let Some(heard) = near else { return };
        let help = "a pattern fits frames of its own length; a final `*` stands for further bytes";
        run.warn("length_miss", help, |master| {
            format!("{} misses {} only by its length", self.pattern, explained(master, &heard))
        });
    }
}

impl Expect {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let window = plan.window(self.after, self.within)?;
        let frames = Selection::new(plan, self.frame, &self.from)?;
        plan.expect(&[self.frame], move |run| {
            let near = Cell::new(None);
            let same_id = |it: &BusFrame| frames.pattern.matches_id(it.frame.id());
            let fits = |it: &BusFrame| frames.is_from_sender(it) && frames.matches(it, &near);
            let taken = window.take(run, &frames.wording, same_id, fits);
            if taken.is_err() {
                frames.warn_of_length(run, near.get());
            }
            taken.map(drop)
        });
        Ok(())
    }
}

/// When frames are forbidden.
#[derive(Clone, Copy)]
pub(super) struct Ban {
    after: Option<Duration>,
    lasting: Duration,
}

impl Compiler<'_> {
    /// `patterns` cover the forbidden frames.
    pub(super) fn ban(
        &mut self,
        patterns: &[Pattern],
        after: Option<Duration>,
        lasting: Duration,
    ) -> Compiled<Ban> {
        match after {
            Some(after) => drop(self.count_time(after)?),
            None => self.forbid(patterns),
        }
        Ok(Ban { after, lasting: self.watch_time(lasting)? })
    }
}

impl Ban {
    /// Fails on a frame that is `forbidden`; `what` names such frames.
    pub(super) fn enforce(
        self,
        run: &mut RunState<'_>,
        what: &str,
        forbidden: impl Fn(&BusFrame) -> bool,
    ) -> Result<(), StepError> {
        let grace = self.after.unwrap_or_default();
        let begins = run.master.mark() + grace;
        let until = run.watch_until(grace + self.lasting)?;
        if let Some(heard) = run.master.take(until, |it| it.time >= begins && forbidden(it))? {
            if run.master.took_earlier_frame() {
                run.warn_of_lead();
            }
            let after = self.after.map(|after| format!(" after {after},")).unwrap_or_default();
            let expected = format!("no {what}{after} for {}", self.lasting);
            return Err(StepError::failed(expected, describe(&run.master, &heard)));
        }
        if self.after.is_none() {
            warn_of_earlier(run, forbidden);
        }
        Ok(())
    }
}

fn warn_of_earlier(run: &mut RunState<'_>, forbidden: impl Fn(&BusFrame) -> bool) {
    let recalled = run.master.recalled().filter(|heard| forbidden(heard));
    let Some(heard) = recalled.max_by_key(|heard| heard.time).copied() else { return };
    let help = "remove the `wait` or use `any_order`; if the frame may come at first, give this step `after`";
    run.warn("came_before", help, |master| {
        let frame = explained(master, &heard);
        format!(
            "{frame} came {} before this step began, and no step looked at it",
            master.mark() - heard.time
        )
    });
}

impl ExpectNone {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let ban = plan.ban(&[self.frame], self.after, self.lasting)?;
        let frames = Selection::new(plan, self.frame, &self.from)?;
        plan.expect(&[self.frame], move |run| {
            let near = Cell::new(None);
            let forbidden =
                |it: &BusFrame| frames.may_be_from_sender(it) && frames.matches(it, &near);
            ban.enforce(run, &frames.wording, forbidden)?;
            frames.warn_of_length(run, near.get());
            Ok(())
        });
        plan.set_role(Role::Passive);
        Ok(())
    }
}

impl ExpectCount {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let lasting = plan.watch_time(self.lasting)?;
        let frames = Selection::new(plan, self.frame, &self.from)?;
        let (min, max, number) = match (self.count, self.min.unwrap_or(0), self.max) {
            (Some(count), _, None) if self.min.is_none() => (count, count, count.to_string()),
            (Some(_), ..) => return Err(plan.mistake("give either `count`, or `min` and `max`")),
            (None, 0, None) => {
                return Err(plan.mistake("say how many, with `count`, `min` or `max`"));
            }
            (None, min, None) => (min, u64::MAX, format!("at least {min}")),
            (None, 0, Some(max)) => (0, max, format!("at most {max}")),
            (None, min, Some(max)) => (min, max, format!("{min} to {max}")),
        };
        plan.reject_if(min > max, "`min` is above `max`")?;
        if max == 0 {
            plan.forbid(&[self.frame]);
        }
        let expected = format!("{number} of {} in {lasting}", frames.wording);
        plan.expect(&[self.frame], move |run| {
            let until = run.watch_until(lasting)?;
            let near = Cell::new(None);
            // A frame whose sender is not known counts against `max`, and not towards `min`.
            let mut sure = 0;
            let mut possible = 0;
            run.master.scan(until, |heard| {
                if frames.may_be_from_sender(heard) && frames.matches(heard, &near) {
                    possible += 1;
                    sure += u64::from(frames.is_from_sender(heard));
                }
                false
            })?;
            frames.warn_of_length(run, near.get());
            if max == 0 {
                warn_of_earlier(run, |it| {
                    frames.may_be_from_sender(it) && frames.pattern.matches(&it.frame)
                });
            }
            match (sure, possible) {
                (count, _) if count < min => Err(StepError::failed(&expected, count.to_string())),
                (_, count) if count > max => Err(StepError::failed(&expected, count.to_string())),
                _ => Ok(()),
            }
        });
        plan.set_role(Role::Counts(self.frame));
        Ok(())
    }
}
