//! NMT, SYNC, heartbeat and guarding.

use canrig_input::same_name;
use canrig_input::yaml::OneOrMany;
use canrig_wire::canopen::{self, NmtCommand, NmtState, NodeId, Service};
use canrig_wire::{Duration, Frame, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Optional, raw, shorthand};
use crate::base::bus::Port;
use crate::engine::master::BusFrame;
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::values::Text;

const MASTER_ID: NodeId = NodeId::new(127).unwrap();

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Nmt {
    command: NmtCommand,
    /// A node or a list; `all` broadcasts. The default is each declared node in turn.
    node: Option<OneOrMany<Text>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Sync {
    /// Without it, one SYNC is sent.
    every: Option<Duration>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Heartbeat {
    every: Duration,
    /// The master's node id. The default is 127.
    id: Option<NodeId>,
    /// The default is `operational`.
    state: Option<NmtState>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Guarding {
    every: Duration,
    /// The default is every declared node.
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectBoot {
    /// The default is every declared node.
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectNmt {
    state: NmtState,
    /// The default is every declared node.
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
}

shorthand!(Nmt { command: NmtCommand, node });
shorthand!(Sync { every: Optional<Duration> });
shorthand!(Heartbeat { every: Duration, id, state });
shorthand!(Guarding { every: Duration, node });
shorthand!(ExpectBoot { node: Optional<Text>, after, within });
shorthand!(ExpectNmt { state: NmtState, node, after, within });

impl Nmt {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let frame = |node| canopen::Nmt { command: self.command, node }.emit();
        let names = self.node.as_ref().map_or(&[][..], |it| &it.0);
        if matches!(names, [name] if same_name(name, "all") && plan.port(name).is_err()) {
            return raw::send(plan, vec![frame(None)]);
        }
        let mut nodes = Vec::new();
        for name in plan.node_list(self.node)? {
            nodes.extend(plan.canopen_ids(&name)?);
        }
        raw::send(plan, nodes.into_iter().map(Some).map(frame).collect())
    }
}

impl Sync {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let frames = vec![Frame::with(Service::SYNC_ID, [])];
        match self.every {
            Some(every) => plan.start_cyclic(frames, every),
            None => raw::send(plan, frames),
        }
    }
}

impl Heartbeat {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let state = self.state.unwrap_or(NmtState::Operational);
        plan.start_cyclic(vec![state.heartbeat(self.id.unwrap_or(MASTER_ID))], self.every)
    }
}

impl Guarding {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let request = |node: NodeId| Frame::remote(node.error_control(), 1);
        let requests = plan.canopen_ids(&self.node)?.into_iter().map(request);
        plan.start_cyclic(requests.collect(), self.every)
    }
}

impl ExpectBoot {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let Self { node, after, within } = self;
        ExpectNmt { state: NmtState::BootUp, node, after, within }.compile(plan)
    }
}

impl ExpectNmt {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let window = plan.window(self.after, self.within)?;
        let state = self.state;
        let toggle = if state == NmtState::BootUp { 0 } else { NmtState::TOGGLE };
        let shows_state = move |data: &[u8]| matches!(data, [it] if it & !toggle == state as u8);
        let nodes = plan.canopen_ids(&self.node)?;
        plan.together(|plan| {
            for node in nodes {
                let pattern = Pattern::any_data(node.error_control());
                let wanted = format!("node {node} reports {state}");
                plan.expect(&[pattern], move |run| {
                    let related =
                        |it: &BusFrame| pattern.matches(&it.frame) && it.source != Port::MASTER;
                    let fits = |it: &BusFrame| shows_state(it.frame.data());
                    window.take(run, &wanted, related, fits).map(drop)
                });
            }
            Ok(())
        })
    }
}
