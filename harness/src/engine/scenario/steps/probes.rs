//! `set`, `expect_probe` and `expect_controller`: what goes on beside the bus.

use canrig_input::yaml::{Entries, Shorthand};
use canrig_input::{Diagnostic, same_name};
use canrig_wire::node::{ErrorState, Reading, Stimulus};
use canrig_wire::od::Value;
use canrig_wire::{Duration, Instant};
use schemars::JsonSchema;
use serde::Deserialize;

use super::sampling::Sample;
use super::shorthand;
use crate::base::bus::{Need, Port};
use crate::engine::scenario::checks::{Check, Criteria, CriteriaByName, all_of};
use crate::engine::scenario::compile::{Compiler, NodeName};
use crate::engine::scenario::values::{Object, Text};

/// Between two looks, which cost the bus nothing.
const GLANCE: Duration = Duration::from_millis(1);

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectProbe {
    /// Probes, each with its value or with `value`, `mask`, `min` and `max`.
    values: CriteriaByName,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
    /// It must be so from now until this long after the mark.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
    /// The time between looks. The default is 1ms.
    every: Option<Duration>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectController {
    state: Option<ErrorState>,
    /// The transmit error counter.
    tec: Option<Shorthand<Criteria>>,
    /// The receive error counter.
    rec: Option<Shorthand<Criteria>>,
    /// A declared node, or `master`.
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
    /// It must be so from now until this long after the mark.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
}

shorthand!(ExpectController { state: ErrorState, tec, rec, node, after, within, lasting });

impl Compiler<'_> {
    /// Tries a stimulus on a copy of the node.
    pub(super) fn try_stimulus(
        &mut self,
        port: Port,
        stimulus: &Stimulus,
        text: &Text,
    ) -> Result<(), Diagnostic> {
        let specimen = port.node_index().and_then(|index| self.specimens.get_mut(index));
        let outcome =
            specimen.map_or(Ok(()), |specimen| specimen.stimulate(Instant::ZERO, stimulus));
        outcome.map_err(|refusal| self.refused(text.span, refusal))
    }
}

pub(super) fn set(
    plan: &mut Compiler<'_>,
    Entries(entries): Entries<Text>,
) -> Result<(), Diagnostic> {
    let (node, inputs): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|(key, _)| same_name(key, "node"));
    let (port, _) = plan.node(&node.into_iter().next().map(|(_, name)| name))?;
    if inputs.is_empty() {
        return Err(plan.mistake("there is no input to set"));
    }
    for (input, value) in inputs {
        let stimulus = Stimulus::Set { input: input.value.clone(), value: value.value };
        plan.try_stimulus(port, &stimulus, &input)?;
        plan.needs.push(Need::Stimulate(port, stimulus.clone()));
        plan.act(move |stage| Ok(stage.master.bus().stimulate(port, &stimulus)?));
    }
    Ok(())
}

enum Wanted {
    Word(String),
    Number(Check),
}

fn judge(check: &Check, number: i64) -> Sample {
    let value = Value::Integer(number.into());
    if check.holds(&value) { Ok(()) } else { Err(check.show(&value)) }
}

impl ExpectProbe {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let sampling =
            plan.sampling((self.after, self.within, self.lasting), self.every.unwrap_or(GLANCE))?;
        let (port, _) = plan.node(&self.node)?;
        let (mut probes, mut wording) = (Vec::new(), Vec::new());
        for (name, Shorthand(criteria)) in self.values.0 {
            let specimen = &plan.specimens[port.node_index().unwrap_or_default()];
            specimen
                .probe(Instant::ZERO, &name)
                .map_err(|refusal| plan.refused(name.span, refusal))?;
            let wanted = match &criteria {
                Criteria { value: Some(word), mask: None, min: None, max: None }
                    if canrig_input::parse_integer(word).is_none() =>
                {
                    wording.push(format!("{} is {}", name.value, word.value));
                    Wanted::Word(word.value.clone())
                }
                _ => {
                    let check = plan.check(Object::quantity(&name), &criteria)?;
                    wording.push(check.to_string());
                    Wanted::Number(check)
                }
            };
            plan.needs.push(Need::Probe(port, name.value.clone()));
            probes.push((name.value, wanted));
        }
        if probes.is_empty() {
            return Err(plan.mistake("there are no values to expect"));
        }
        let wording = all_of(&wording);
        plan.expect(&[], move |stage| {
            sampling.run(&mut stage.master, &wording, |master| {
                for (name, wanted) in &probes {
                    let sample = match (wanted, master.bus().probe(port, name)?) {
                        (Wanted::Number(check), Reading::Number(number)) => judge(check, number),
                        (Wanted::Word(wanted), Reading::Word(word)) if same_name(wanted, &word) => {
                            Ok(())
                        }
                        (_, reading) => Err(format!("{name} is {reading}")),
                    };
                    if sample.is_err() {
                        return Ok(sample);
                    }
                }
                Ok(Ok(()))
            })
        });
        Ok(())
    }
}

impl ExpectController {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let sampling = plan.sampling((self.after, self.within, self.lasting), GLANCE)?.eager();
        let port = match &self.node {
            Some(name) => plan.port(name)?,
            None => plan.node(&None)?.0,
        };
        let check = |name, criteria: Option<Shorthand<Criteria>>| {
            criteria.map(|criteria| plan.check(Object::quantity(name), &criteria.0)).transpose()
        };
        let (state, tec, rec) = (self.state, check("tec", self.tec)?, check("rec", self.rec)?);
        let mut parts: Vec<String> =
            state.iter().map(|state| format!("its state is {state}")).collect();
        parts.extend(tec.iter().chain(&rec).map(Check::to_string));
        if parts.is_empty() {
            return Err(plan.mistake("give `state`, `tec` or `rec`"));
        }
        let wanted = format!("the controller of {}: {}", plan.network.name(port), all_of(&parts));
        plan.needs.push(Need::Counters(port));
        plan.expect(&[], move |stage| {
            sampling.run(&mut stage.master, &wanted, |master| {
                let found = master.bus().counters(port)?;
                let counts = |check: &Option<Check>, count: u16| {
                    check.as_ref().is_none_or(|it| judge(it, count.into()).is_ok())
                };
                let holds = state.is_none_or(|it| it == found.state)
                    && counts(&tec, found.transmit)
                    && counts(&rec, found.receive);
                Ok(if holds {
                    Ok(())
                } else {
                    Err(format!(
                        "{} with tec {} and rec {}",
                        found.state, found.transmit, found.receive
                    ))
                })
            })
        });
        Ok(())
    }
}
