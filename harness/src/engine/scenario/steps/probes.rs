//! `set`, `expect_probe` and `expect_controller`: what goes on beside the bus.

use canrig_input::yaml::{Entries, Shorthand};
use canrig_input::{Span, parse_integer, same_name};
use canrig_wire::canopen::DriveState;
use canrig_wire::node::{ErrorState, Reading, Stimulus};
use canrig_wire::od::Value;
use canrig_wire::{Duration, Instant};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{shorthand, split_node};
use crate::base::bus::{Counters, Need, Port};
use crate::engine::scenario::checks::{Criteria, CriteriaByName, all_of};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::values::Text;
use crate::engine::value_check::{Check, Object};

/// The default time between two samples. It can be short, since they put no frame on the bus.
const PROBE_PERIOD: Duration = Duration::from_millis(1);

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
    pub(super) fn try_stimulus(&mut self, port: Port, stimulus: &Stimulus, span: Span) -> Compiled {
        let node = port.node_index().and_then(|index| self.node_copies.get_mut(index));
        let result = node.map_or(Ok(()), |node| node.stimulate(Instant::ZERO, stimulus));
        result.map_err(|refusal| self.refused(span, refusal))
    }
}

pub(super) fn set(plan: &mut Compiler<'_>, entries: Entries<Text>) -> Compiled {
    let (node, inputs) = split_node(entries);
    let (port, _) = plan.node(&node)?;
    plan.reject_if(inputs.is_empty(), "there is no input to set")?;
    for (input, value) in inputs {
        let stimulus = Stimulus::Set { input: input.value, value: value.value };
        plan.try_stimulus(port, &stimulus, input.span)?;
        plan.needs.push(Need::Stimulate(port, stimulus.clone()));
        plan.act(move |run| Ok(run.master.bus().stimulate(port, &stimulus)?));
    }
    Ok(())
}

enum Wanted {
    /// One of these words, or else none of them.
    Words {
        words: Vec<String>,
        are_allowed: bool,
    },
    Number(Check),
}

impl Wanted {
    fn new(
        plan: &Compiler<'_>,
        name: &Text,
        criteria: &Criteria,
        reading: Option<Reading>,
    ) -> Compiled<Self> {
        let mut named = criteria.allowed().chain(criteria.forbidden());
        let is_word = |text: &Text| parse_integer(text).is_none();
        if criteria.mistake().is_some() || criteria.is_numeric() || !named.any(is_word) {
            return plan.check(Object::quantity(name), criteria).map(Self::Number);
        }
        let are_allowed = criteria.not.is_none();
        let cause = "give words either as `not`, or as `value` or `one_of`";
        plan.reject_if(!are_allowed && criteria.allowed().next().is_some(), cause)?;
        // Nothing lists a probe's words, so a misspelled one under `not` would always pass.
        let is_state =
            |word: &str| DriveState::ALL.iter().any(|it| same_name(&it.to_string(), word));
        for word in criteria.forbidden() {
            let is_sure = match &reading {
                Some(Reading::Word(first)) => {
                    same_name(first, word) || is_state(first) && is_state(word)
                }
                Some(_) => false,
                None => true,
            };
            let cause = "a probe's `not` takes a CiA 402 state or the word that it starts with; use `one_of`";
            plan.reject_at(word.span, !is_sure, cause)?;
        }
        let words = criteria.allowed().chain(criteria.forbidden());
        Ok(Self::Words { words: words.map(|word| word.value.clone()).collect(), are_allowed })
    }
}

impl ExpectProbe {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let every = self.every.unwrap_or(PROBE_PERIOD);
        let sampling = plan.sampling(self.after, self.within, self.lasting, every)?;
        let (port, _) = plan.node(&self.node)?;
        let mut probes = Vec::new();
        let mut wording = Vec::new();
        for (name, Shorthand(criteria)) in self.values.0 {
            let node = port.node_index().and_then(|index| plan.node_copies.get(index));
            let reading = node.map(|node| node.probe(Instant::ZERO, &name)).transpose();
            let reading = reading.map_err(|refusal| plan.refused(name.span, refusal))?;
            let wanted = Wanted::new(plan, &name, &criteria, reading)?;
            wording.push(format!("{} {}", name.value, criteria.wording()));
            plan.needs.push(Need::Probe(port, name.value.clone()));
            probes.push((name.value, wanted));
        }
        plan.reject_if(probes.is_empty(), "there are no values to expect")?;
        sampling.expect(plan, &all_of(&wording), move |master| {
            for (name, wanted) in &probes {
                let mismatch = match (wanted, master.bus().probe(port, name)?) {
                    (Wanted::Number(check), Reading::Number(number)) => {
                        check.mismatch(&Value::Integer(number.into()))
                    }
                    (Wanted::Words { words, are_allowed }, Reading::Word(found))
                        if words.iter().any(|word| same_name(word, &found)) == *are_allowed =>
                    {
                        None
                    }
                    (_, reading) => Some(format!("{name} is {reading}")),
                };
                if mismatch.is_some() {
                    return Ok(mismatch);
                }
            }
            Ok(None)
        });
        Ok(())
    }
}

impl ExpectController {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let mut sampling = plan.sampling(self.after, self.within, self.lasting, PROBE_PERIOD)?;
        sampling.on_events = true;
        let port = plan.port_or_only_node(&self.node)?;
        let check = |name, criteria: Option<Shorthand<Criteria>>| {
            criteria.map(|criteria| plan.check(Object::quantity(name), &criteria.0)).transpose()
        };
        let (tec, rec) = (check("tec", self.tec)?, check("rec", self.rec)?);
        let mut parts = Vec::from_iter(self.state.map(|state| format!("its state is {state}")));
        parts.extend(tec.iter().chain(&rec).map(Check::to_string));
        plan.reject_if(parts.is_empty(), "give `state`, `tec` or `rec`")?;
        let wanted = format!("the controller of {}: {}", plan.network().name(port), all_of(&parts));
        plan.needs.push(Need::Counters(port));
        sampling.expect(plan, &wanted, move |master| {
            let Counters { state, transmit, receive, .. } = master.bus().counters(port)?;
            let fits = |check: &Option<Check>, count: u16| {
                check.as_ref().is_none_or(|it| it.holds(&Value::Integer(count.into())))
            };
            let holds = self.state.is_none_or(|wanted| wanted == state)
                && fits(&tec, transmit)
                && fits(&rec, receive);
            Ok((!holds).then(|| format!("{state} with tec {transmit} and rec {receive}")))
        });
        Ok(())
    }
}
