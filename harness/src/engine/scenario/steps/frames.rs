//! `expect` and `expect_none`.

use canrig_wire::{Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use super::window::describe;
use crate::base::bus::Port;
use crate::engine::master::{BusFrame, StepError};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};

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
    /// Until this long after the mark.
    #[serde(rename = "for")]
    lasting: Duration,
}

fn sender(plan: &Compiler<'_>, from: &NodeName) -> Compiled<(Option<Port>, String)> {
    let port = from.as_ref().map(|name| plan.port(name)).transpose()?;
    Ok((port, port.map(|port| format!(" from {}", plan.network.name(port))).unwrap_or_default()))
}

impl Expect {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let Self { frame: pattern, from, after, within } = self;
        let window = plan.window(after, within)?;
        let (port, from) = sender(plan, &from)?;
        let wanted = format!("{pattern}{from}");
        plan.expect(&[pattern], move |run| {
            let same_id = |it: &BusFrame| pattern.matches_id(it.frame.id());
            let sent = |heard: &BusFrame| port.is_none_or(|it| it == heard.source);
            let fits = |it: &BusFrame| pattern.matches(&it.frame) && sent(it);
            window.take(&mut run.master, &wanted, same_id, fits).map(drop)
        });
        Ok(())
    }
}

impl ExpectNone {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let Self { frame: pattern, from, lasting } = self;
        plan.count_time(lasting)?;
        let cause = "no frame can come in no time, so this checks nothing";
        plan.reject_if(lasting == Duration::ZERO, cause)?;
        let (port, from) = sender(plan, &from)?;
        plan.expect(&[pattern], move |run| {
            run.check_event_limit(lasting)?;
            let master = &mut run.master;
            // On a real bus the sender may be unknown. Such a frame counts, to avoid a false pass.
            let sent =
                |heard: &BusFrame| port.is_none_or(|it| [it, Port::OTHER].contains(&heard.source));
            let unwanted = |heard: &BusFrame| pattern.matches(&heard.frame) && sent(heard);
            let Some(heard) = master.take(master.mark() + lasting, unwanted)? else {
                return Ok(());
            };
            let expected = format!("no {pattern}{from} for {lasting}");
            Err(StepError::failed(expected, describe(master, &heard)))
        });
        Ok(())
    }
}
