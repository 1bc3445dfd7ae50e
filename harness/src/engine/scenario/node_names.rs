//! Which node a step means.

use canrig_input::same_name;
use canrig_input::yaml::{OneOrMany, Spanned};
use canrig_wire::canopen::NodeId;
use canrig_wire::node::Refusal;

use super::compile::{Compiled, Compiler, NodeName};
use super::values::Text;
use crate::base::bus::Port;
use crate::observe::network::Member;

impl Compiler<'_> {
    /// The master, or a declared node.
    pub(super) fn port(&self, name: &Spanned<String>) -> Compiled<Port> {
        let ports = || self.network().ports().map(|(port, _)| port).chain([Port::MASTER]);
        ports().find(|port| same_name(self.network().name(*port), name)).ok_or_else(|| {
            let known = ports().map(|port| self.network().name(port));
            self.refused(name.span, Refusal::unknown("node", name, known))
        })
    }

    /// As [`port`](Self::port); without a name, the only declared node.
    pub(super) fn port_or_only_node(&self, name: &NodeName) -> Compiled<Port> {
        match (name, self.network().members.len()) {
            (Some(name), _) => self.port(name),
            (None, 1) => Ok(Port::node(0)),
            (None, 0) => Err(self.mistake("this step needs a node, and none is declared")),
            (None, _) => Err(self.mistake("there are several nodes: say which with `node`")),
        }
    }

    /// The declared node that a step names, or the only one.
    pub(super) fn node(&self, name: &NodeName) -> Compiled<(Port, &Member)> {
        let port = self.port_or_only_node(name)?;
        let refused = || self.mistake("this step is not for the master");
        Ok((port, self.network().member(port).ok_or_else(refused)?))
    }

    /// As [`node`](Self::node), for a step that speaks CANopen.
    pub(super) fn canopen_node(&self, name: &NodeName) -> Compiled<(NodeId, &Member)> {
        let (_, member) = self.node(name)?;
        let refused = || self.mistake(format!("`{}` does not speak CANopen", member.name));
        Ok((member.canopen_id().ok_or_else(refused)?, member))
    }

    /// The nodes that `node` names. `all` is each one that speaks CANopen.
    pub(super) fn node_list(&self, names: Option<OneOrMany<Text>>) -> Compiled<Vec<NodeName>> {
        let Some(OneOrMany(mut names)) = names else { return Ok(vec![None]) };
        if let [name] = &names[..]
            && same_name(name, "all")
            && self.port(name).is_err()
        {
            let members = self.network().members.iter().filter(|it| it.canopen_id().is_some());
            names = members.map(|it| Spanned { span: name.span, value: it.name.clone() }).collect();
        }
        self.reject_if(names.is_empty(), "the list of nodes is empty")?;
        Ok(names.into_iter().map(Some).collect())
    }

    /// The CANopen node that a step names, or else all of them.
    pub(super) fn canopen_ids(&self, name: &NodeName) -> Compiled<Vec<NodeId>> {
        let all: Vec<_> = self.network().members.iter().filter_map(Member::canopen_id).collect();
        Ok(if name.is_none() && !all.is_empty() { all } else { vec![self.canopen_node(name)?.0] })
    }
}
