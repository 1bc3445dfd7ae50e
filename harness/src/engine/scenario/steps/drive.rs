//! `state` and `expect_state`.

use canrig_input::Diagnostic;
use canrig_input::yaml::Spanned;
use canrig_wire::canopen::standard_names::CONTROLWORD;
use canrig_wire::canopen::{Direction, DriveState};
use canrig_wire::{Duration, Frame};
use schemars::JsonSchema;
use serde::Deserialize;

use super::pdo::Carrier;
use super::sampling::POLL;
use super::shorthand;
use super::window::PATIENCE;
use crate::engine::master::StateGoal;
use crate::engine::scenario::compile::{Compiler, NodeName};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Reach {
    to: DriveState,
    /// How the control word travels. The default is a cyclic RPDO that carries it, or else SDO.
    via: Option<Via>,
    /// Reset the drive if it is in Fault. Without this, Fault fails the step.
    #[serde(default)]
    reset_fault: bool,
    node: NodeName,
    /// The default is 5s.
    within: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Via {
    Sdo,
    Pdo,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectState {
    state: DriveState,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
    /// It must be so from now until this long after the mark.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
    /// The time between reads. The default is 50ms.
    every: Option<Duration>,
}

shorthand!(Reach { to: DriveState, via, reset_fault, node, within });
shorthand!(ExpectState { state: DriveState, node, after, within, lasting, every });

impl Reach {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        use DriveState::{Fault, FaultReactionActive, NotReadyToSwitchOn};
        if matches!(self.to, NotReadyToSwitchOn | FaultReactionActive | Fault) {
            return Err(plan.mistake(format!("no command leads to {}; inject a `trip`", self.to)));
        }
        plan.ask_for(self.within.unwrap_or_default())?;
        let goal = StateGoal {
            state: self.to,
            within: self.within.unwrap_or(PATIENCE),
            reset_fault: self.reset_fault,
        };
        let ((node, member), options, via) = (plan.canopen_node(&self.node)?, plan.sdo, self.via);
        let name = Spanned { span: plan.span, value: CONTROLWORD.to_string() };
        let object = plan.object(member, &name, None)?;
        let carrier = Carrier { node, direction: Direction::Receive, slot: None };
        plan.demand(move |stage| {
            let pdos = carrier.find(stage, &[CONTROLWORD]);
            let cyclic = pdos.iter().any(|(id, ..)| stage.master.cyclic_frame(*id).is_some());
            if !via.map_or(cyclic, |via| via == Via::Pdo) {
                return stage.master.reach_state(node, goal, options, |master, word| {
                    master.write(node, CONTROLWORD, &word.to_le_bytes(), options)
                });
            }
            let cleared = carrier.compose(stage, &[(object.clone(), 0)])?;
            let lowest_bit =
                carrier.compose(stage, &[(object.clone(), 1)])?.word() ^ cleared.word();
            let mut last = None;
            let outcome = stage.master.reach_state(node, goal, options, |master, word| {
                let data = cleared.word() | lowest_bit.wrapping_mul(word.into());
                master.send_in_turn(*last.insert(Frame::from_word(
                    cleared.id(),
                    data,
                    cleared.dlc(),
                )))
            });
            stage.remember(last.as_slice());
            outcome
        });
        Ok(())
    }
}

impl ExpectState {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let sampling =
            plan.sampling((self.after, self.within, self.lasting), self.every.unwrap_or(POLL))?;
        let ((node, member), options, state) =
            (plan.canopen_node(&self.node)?, plan.sdo, self.state);
        let wanted = format!("{} in {state}", member.name);
        plan.expect(&[], move |stage| {
            sampling.run(&mut stage.master, &wanted, |master| {
                let word = master.statusword(node, options)?;
                Ok(match DriveState::from_statusword(word) {
                    Some(found) if found == state => Ok(()),
                    Some(found) => Err(format!("{found} (status word 0x{word:04X})")),
                    None => Err(format!("the status word 0x{word:04X}")),
                })
            })
        });
        Ok(())
    }
}
