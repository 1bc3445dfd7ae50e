//! `state` and `expect_state`.

use canrig_input::yaml::{OneOrMany, Spanned};
use canrig_wire::Duration;
use canrig_wire::canopen::objects::CONTROLWORD;
use canrig_wire::canopen::{Direction, DriveState, Statusword};
use schemars::JsonSchema;
use serde::Deserialize;

use super::pdo::PdoSelector;
use super::sampling::POLL;
use super::shorthand;
use super::window::DEFAULT_WITHIN;
use crate::engine::master::{Assignment, StateGoal};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Reach")]
pub(in crate::engine::scenario) struct ReachState {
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
    state: Option<DriveState>,
    /// It is in one of these states.
    one_of: Option<Vec<DriveState>>,
    /// It is in a state other than these.
    not: Option<OneOrMany<DriveState>>,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
    /// It must be so from now until this long after the mark.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
    /// The time between reads. The default is 50ms.
    every: Option<Duration>,
}

shorthand!(ReachState { to: DriveState, via, reset_fault, node, within });
shorthand!(ExpectState { state: DriveState, one_of, not, node, after, within, lasting, every });

impl ReachState {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let unreachable = self.to.is_faulty() || self.to == DriveState::NotReadyToSwitchOn;
        plan.reject_if(unreachable, format!("no command leads to {}; inject a `trip`", self.to))?;
        plan.count_time(self.within.unwrap_or_default())?;
        let within = self.within.unwrap_or(DEFAULT_WITHIN);
        let (node, member) = plan.canopen_node(&self.node)?;
        let port = Some(plan.node(&self.node)?.0);
        let goal = StateGoal { state: self.to, within, reset_fault: self.reset_fault };
        let options = plan.context.sdo;
        let name = Spanned { span: plan.span, value: CONTROLWORD.to_string() };
        let object = plan.object(member, &name, None)?;
        let selector = PdoSelector { node, direction: Direction::Receive, slot: None };
        plan.act_and_check(move |run| {
            run.master.suspect(port);
            let pdos = selector.find(&run.master, &[CONTROLWORD]);
            let cyclic = pdos.iter().any(|(id, ..)| run.master.cyclic_frame(*id).is_some());
            if !self.via.map_or(cyclic, |via| via == Via::Pdo) {
                return run.master.reach_state(node, goal, options, |master, word| {
                    master.write(node, CONTROLWORD, &word.to_le_bytes(), options)
                });
            }
            let (id, _, setup) = selector.carrier(&run.master, &[&object])?;
            let fill = run.pdo_fill();
            run.master.reach_state(node, goal, options, |master, word| {
                let values = [Assignment::whole(object.clone(), word.into())];
                let frame = master.compose_pdo(node, (id, &setup), &values, fill)?;
                master.send_in_turn(frame)
            })
        });
        Ok(())
    }
}

impl ExpectState {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let sampling =
            plan.sampling(self.after, self.within, self.lasting, self.every.unwrap_or(POLL))?;
        let (node, member) = plan.canopen_node(&self.node)?;
        let (named, is_allowed) = match (self.state, self.one_of, self.not) {
            (Some(state), None, None) => (vec![state], true),
            (None, Some(states), None) => (states, true),
            (None, None, Some(states)) => (states.0, false),
            _ => return Err(plan.mistake("give one of `state`, `one_of` and `not`")),
        };
        plan.reject_if(named.is_empty(), "the list of states is empty")?;
        let wants_fault = !is_allowed || named.iter().any(|state| state.is_faulty());
        let drive = if wants_fault { None } else { Some(plan.node(&self.node)?.0) };
        let options = plan.context.sdo;
        let names: Vec<String> = named.iter().map(ToString::to_string).collect();
        let not = if is_allowed { "" } else { "not " };
        let wanted = format!("{} {not}in {}", member.name, names.join(" or "));
        sampling.expect(plan, &wanted, move |master| {
            master.suspect(drive);
            let word = master.statusword(node, options)?;
            Ok(match Statusword(word).state() {
                Some(found) if named.contains(&found) == is_allowed => None,
                Some(found) => Some(format!("{found} (status word 0x{word:04X})")),
                None => Some(format!("the status word 0x{word:04X}")),
            })
        });
        Ok(())
    }
}
