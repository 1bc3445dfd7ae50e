//! A scenario's `invariants`, and the `recover` step.

use canrig_input::yaml::Spanned;
use canrig_wire::{Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::checks::CriteriaByName;
use super::compile::{Compiled, Compiler, NodeName};
use crate::engine::invariants::{Invariant, Rule, Standard, recovery};

/// What must hold throughout the run.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum InvariantText {
    /// A drive rises through the CiA 402 states only on command.
    LegalTransitions,
    /// A node sends PDOs only in Operational; it may take 2ms to obey.
    PdoOnlyOperational(Deadline),
    /// No SDO request gets two answers.
    SdoAnsweredOnce,
    /// A node reacts to the loss of its master, at most 50ms after its watching time.
    LossReaction(Deadline),
    /// No such frame is ever sent.
    Never(Pattern),
    /// While no fault is active, each such frame is followed by another.
    Whenever { frame: Pattern, expect: Pattern, within: Duration },
    /// Objects have such values whenever the bus shows them.
    Always { values: CriteriaByName, node: NodeName },
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Deadline {
    /// In place of the default.
    within: Option<Duration>,
}

impl Compiler<'_> {
    pub(super) fn invariant(&mut self, text: Spanned<InvariantText>) -> Compiled<Invariant> {
        self.span = text.span;
        let standard =
            |standard, within| self.canopen_ids(&None).map(|_| Rule::Standard(standard, within));
        let rule = match text.value {
            InvariantText::LegalTransitions => standard(Standard::LegalTransitions, None)?,
            InvariantText::PdoOnlyOperational(it) => {
                standard(Standard::PdoOnlyOperational, it.within)?
            }
            InvariantText::SdoAnsweredOnce => standard(Standard::SdoAnsweredOnce, None)?,
            InvariantText::LossReaction(it) => standard(Standard::LossReaction, it.within)?,
            InvariantText::Never(pattern) => Rule::Never(pattern),
            InvariantText::Whenever { frame, expect, within } => {
                Rule::Whenever { trigger: frame, answer: expect, within }
            }
            InvariantText::Always { values, node } => {
                let (id, member) = self.canopen_node(&node)?;
                Rule::Always(id, self.checks(member, None, &values)?)
            }
        };
        self.mode_bits.take();
        Ok(Invariant { rule, place: Some(self.place()) })
    }

    pub(super) fn recover(&mut self, Deadline { within }: Deadline) -> Compiled {
        self.canopen_ids(&None)?;
        let network = self.network().clone();
        let timeout = self.count_time(within.unwrap_or(recovery::DEFAULT_TIMEOUT))?;
        self.act_and_check(move |run| recovery::recover(&mut run.master, &network, timeout));
        Ok(())
    }
}
