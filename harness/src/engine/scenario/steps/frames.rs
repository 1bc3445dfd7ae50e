//! `expect` and `expect_none`.

use canrig_input::Diagnostic;
use canrig_wire::{Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use super::window::{Fit, describe};
use crate::base::bus::Port;
use crate::engine::master::{BusFrame, StepError};
use crate::engine::scenario::compile::{Compiler, NodeName};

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

fn sender(plan: &Compiler<'_>, from: &NodeName) -> Result<(Option<Port>, String), Diagnostic> {
    let port = from.as_ref().map(|name| plan.port(name)).transpose()?;
    Ok((port, port.map(|port| format!(" from {}", plan.network.name(port))).unwrap_or_default()))
}

impl Expect {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let (window, pattern) = (plan.window(self.after, self.within)?, self.frame);
        let (port, from) = sender(plan, &self.from)?;
        let wanted = format!("{pattern}{from}");
        plan.expect(&[pattern], move |stage| {
            let judge = |heard: &BusFrame| {
                let fits =
                    pattern.matches(&heard.frame) && port.is_none_or(|it| it == heard.source);
                Fit::of(pattern.matches_id(heard.frame.id()), fits)
            };
            window.take(&mut stage.master, &wanted, judge).map(drop)
        });
        Ok(())
    }
}

impl ExpectNone {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let (pattern, lasting) = (self.frame, plan.ask_for(self.lasting)?);
        if lasting == Duration::ZERO {
            return Err(plan.mistake("no frame can come in no time, so this checks nothing"));
        }
        let (port, from) = sender(plan, &self.from)?;
        plan.expect(&[pattern], move |stage| {
            stage.afford(lasting)?;
            let master = &mut stage.master;
            // On a real bus, a sender that could not be told may be the one meant.
            let sent =
                |heard: &BusFrame| port.is_none_or(|it| [it, Port::OTHER].contains(&heard.source));
            let unwanted = master
                .take(master.mark() + lasting, |it| pattern.matches(&it.frame) && sent(it))?;
            unwanted.map_or(Ok(()), |heard| {
                Err(StepError::failed(
                    format!("no {pattern}{from} for {lasting}"),
                    describe(master, &heard),
                ))
            })
        });
        Ok(())
    }
}
