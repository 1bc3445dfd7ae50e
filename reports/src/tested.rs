//! What stood behind each node.

use std::collections::BTreeSet;
use std::fmt;

use canrig_input::text::{excerpt, legible};
use serde::Serialize;

use crate::Report;

/// A summary lists this many items of a sort, and counts the rest.
const LISTED: usize = 8;

/// A node that took part in a case.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct TestedNode {
    /// What stood behind it.
    pub kind: NodeKind,
    /// Its name in the run.
    pub name: String,
    /// Its node id or MAC id; for a real device, the one on the wire.
    pub id: u8,
    /// The model's name or the EDS file that describes it.
    pub description: String,
    /// The program, the bus or the capture, if it was not simulated.
    pub origin: Option<String>,
}

/// What can stand behind a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeKind {
    /// Whatever answered on a real bus.
    RealDevice,
    /// A device as a capture shows it.
    RecordedDevice,
    /// Firmware in lock step, or a Rust user's node.
    Program,
    /// A built-in model or a profile.
    Model,
    /// A generic device that is built from an EDS.
    SimulatedEds,
}

impl NodeKind {
    /// Whether it is canrig's own work, so that a verdict says nothing of the user's.
    pub fn is_simulated(self) -> bool {
        matches!(self, Self::Model | Self::SimulatedEds)
    }
}

/// Such as `drive is the model atv32`.
impl fmt::Display for TestedNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, id, description, .. } = self;
        let (name, description) = (excerpt(name), legible(description));
        let origin = legible(self.origin.as_deref().unwrap_or_default());
        write!(f, "{name} is ")?;
        match self.kind {
            NodeKind::RealDevice => write!(f, "a real device ({description}, id {id}) on {origin}"),
            NodeKind::RecordedDevice => {
                write!(f, "the device recorded in {origin}, compared with a model of {description}")
            }
            NodeKind::Program => write!(f, "the program `{origin}`, described by {description}"),
            NodeKind::Model => write!(f, "the model {description}"),
            NodeKind::SimulatedEds => write!(f, "a simulation of the EDS {description}"),
        }
    }
}

impl Report {
    /// What stood behind the nodes of all cases, on one line. Simulated nodes go unnamed if
    /// they are many, or if a name stands for several.
    pub fn tested(&self) -> Option<String> {
        let nodes: BTreeSet<&TestedNode> = self.cases.iter().flat_map(|it| &it.nodes).collect();
        let sentences = |simulated| {
            let nodes = nodes.iter().filter(|it| it.kind.is_simulated() == simulated);
            let mut sentences: Vec<String> = nodes.map(ToString::to_string).collect();
            let mut seen = BTreeSet::new();
            sentences.retain(|it| seen.insert(it.clone()));
            sentences
        };
        let mut parts = sentences(false);
        let only_simulated = parts.is_empty();
        let names = nodes.iter().filter(|it| it.kind.is_simulated()).map(|it| &it.name);
        let names = names.collect::<BTreeSet<_>>().len();
        match sentences(true) {
            few if few.len() <= LISTED && few.len() == names => {
                let scope = self.scope_of_simulated(&nodes).unwrap_or_default();
                parts.extend((!few.is_empty()).then(|| scope + &few.join("; ")));
            }
            _ => {
                let sorts =
                    [(NodeKind::Model, "models"), (NodeKind::SimulatedEds, "simulated EDS")];
                parts.extend(sorts.into_iter().filter_map(|(kind, sort)| {
                    let nodes = nodes.iter().filter(|it| it.kind == kind);
                    Some(format!("{sort} {}", list(nodes.map(|it| &*it.description).collect())?))
                }));
            }
        }
        let caveat = if only_simulated { "; no real device took part" } else { "" };
        (!parts.is_empty()).then(|| parts.join("; ") + caveat)
    }

    /// Where the simulated nodes ran, if one has the name of a node that was not simulated.
    fn scope_of_simulated(&self, nodes: &BTreeSet<&TestedNode>) -> Option<String> {
        let (simulated, others): (Vec<&TestedNode>, Vec<_>) =
            nodes.iter().partition(|it| it.kind.is_simulated());
        others.iter().find(|other| simulated.iter().any(|it| it.name == other.name))?;
        let cases = self.cases.iter().filter(|it| it.nodes.iter().any(|it| it.kind.is_simulated()));
        Some(match cases.collect::<Vec<_>>()[..] {
            [case] => format!("in {}, ", excerpt(&case.name)),
            _ => "in other cases, ".into(),
        })
    }
}

fn list(items: BTreeSet<&str>) -> Option<String> {
    let shown = items.iter().copied().map(legible).take(LISTED).collect::<Vec<_>>().join(", ");
    match items.len() {
        0 => None,
        1..=LISTED => Some(shown),
        count => Some(format!("{shown} and {} more", count - LISTED)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;

    #[test]
    fn among_many_simulated_nodes_a_real_one_is_still_named() {
        let node = |kind, name: String, origin| TestedNode {
            kind,
            name,
            id: 4,
            description: "act".into(),
            origin,
        };
        let mut nodes: Vec<_> =
            (0..9).map(|number| node(NodeKind::Model, format!("n{number}"), None)).collect();
        nodes.push(node(NodeKind::RealDevice, "fan".into(), Some("socketcan:can0".into())));
        let report = Report { cases: vec![Case { nodes, ..Case::default() }], ..Report::default() };
        let expected = "fan is a real device (act, id 4) on socketcan:can0; models act";
        assert_eq!(report.tested().unwrap(), expected);
    }
}
