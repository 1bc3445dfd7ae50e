//! `expect_period`.

use canrig_wire::{Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::window::DEFAULT_WITHIN;
use crate::engine::master::{BusFrame, StepError};
use crate::engine::scenario::compile::{Compiled, Compiler};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectPeriod {
    frame: Pattern,
    /// The time from one frame to the next.
    every: Duration,
    /// How far each period may stray. The default is 5 % of `every`.
    tolerance: Option<Duration>,
    /// How many periods are measured. The default is 5.
    count: Option<u32>,
    /// The most time from the mark to the first frame.
    within: Option<Duration>,
}

impl ExpectPeriod {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let pattern = self.frame;
        let every = plan.period(self.every)?;
        let count = self.count.unwrap_or(5);
        let tolerance = self.tolerance.unwrap_or(every / 20);
        plan.reject_if(count == 0, "measuring 0 periods checks nothing")?;
        plan.count_time((every + tolerance) * count.into())?;
        // The default wait may be too short for the first frame of a long period.
        let slow = (every > DEFAULT_WITHIN / 2).then_some(every * 2);
        let first = plan.window(None, self.within.or(slow))?;
        let wanted = format!("{pattern} every {every} ± {tolerance}");
        plan.expect(&[pattern], move |run| {
            let fits = |heard: &BusFrame| pattern.matches(&heard.frame);
            let same_id = |heard: &BusFrame| pattern.matches_id(heard.frame.id());
            let start = first.take(run, &wanted, same_id, fits)?.time;
            let master = &mut run.master;
            let mut last = start;
            let slack = tolerance + master.bus().tolerance();
            for number in 1..=count {
                let length = match master.take(last + every + slack, fits)? {
                    Some(heard) if heard.time - last >= every - slack => {
                        last = heard.time;
                        continue;
                    }
                    Some(early) => (early.time - last).to_string(),
                    None => format!("over {}", every + slack),
                };
                return Err(StepError::failed(&wanted, format!("period {number} took {length}")));
            }
            // A real bus's jitter may be larger than the period, but it does not add up.
            let total = last - start;
            let due = every * count.into();
            let allowed = tolerance * count.into() + master.bus().tolerance();
            if (total - due).max(due - total) > allowed {
                return Err(StepError::failed(&wanted, format!("{count} periods took {total}")));
            }
            Ok(())
        });
        Ok(())
    }
}
