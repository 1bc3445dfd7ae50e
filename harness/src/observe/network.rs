//! The nodes of a run, by name.

use std::path::Path;
use std::sync::Arc;

use canrig_drive_model::{Model, Network as Protocol, Setup};
use canrig_input::{Diagnostic, Source};
use canrig_reports::{NodeKind, TestedNode};
use canrig_wire::canopen::NodeId;
use canrig_wire::devicenet::{Assembly, MacId, Purpose};
use canrig_wire::node::Reading;
use canrig_wire::{Bitrate, CanId, Instant, Node};

use crate::Error;
use crate::base::bus::Port;
use crate::observe::decode::Decoder;

/// The size of an EDS or a profile file, in MiB.
const MAX_DESCRIPTION: u64 = 16;

#[derive(Debug, Clone)]
pub(crate) struct Network {
    pub(crate) bitrate: Bitrate,
    /// In the order of [`Port::node`].
    pub(crate) members: Vec<Member>,
}

#[derive(Debug, Clone)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) model: Model,
    pub(crate) setup: Setup,
}

/// Builds a node for an id.
type Builder = Arc<dyn Fn(u8) -> Box<dyn Node> + Send + Sync>;

/// The nodes that a Rust user puts in place of declared ones, by name.
#[derive(Clone, Default)]
pub(crate) struct OwnNodes(pub(crate) Vec<(String, Builder)>);

impl OwnNodes {
    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(own, _)| canrig_input::same_name(own, name))
    }

    pub(crate) fn build(&self, name: &str, id: u8) -> Option<Box<dyn Node>> {
        let found = self.0.iter().rfind(|(own, _)| canrig_input::same_name(own, name));
        found.map(|(_, build)| build(id))
    }
}

/// Reads an EDS or a profile file.
pub(crate) fn read_description(path: &Path) -> Result<Source, Diagnostic> {
    crate::base::files::read(path, MAX_DESCRIPTION)
}

impl Member {
    /// Its entry in a report, if canrig simulates it.
    pub(crate) fn simulated(&self) -> TestedNode {
        // The model of an EDS has that file as its source, is named after it, and states no facts.
        let model = &self.model;
        let is_eds = Path::new(model.source()).file_stem().is_some_and(|it| it == model.name())
            && model.facts().is_empty()
            && crate::base::files::exists(model.source().as_ref());
        let (kind, description) = match is_eds {
            true => (NodeKind::SimulatedEds, model.source().to_owned()),
            false => (NodeKind::Model, model.name().to_owned()),
        };
        TestedNode { kind, name: self.name.clone(), id: self.setup.id, description, origin: None }
    }

    /// Its node id, if it speaks CANopen.
    pub(crate) fn canopen_id(&self) -> Option<NodeId> {
        (self.model.network() == Protocol::Canopen).then_some(self.setup.id).and_then(NodeId::new)
    }

    /// Its MAC id, if it speaks DeviceNet.
    pub(crate) fn mac_id(&self) -> Option<MacId> {
        (self.model.network() == Protocol::DeviceNet).then_some(self.setup.id).and_then(MacId::new)
    }

    /// The DeviceNet assemblies that it starts with.
    pub(crate) fn assembly(&self) -> Option<Assembly> {
        let parameter = self.model.devicenet_card()?.assembly_parameter;
        match self.build().ok()?.probe(Instant::ZERO, parameter) {
            Ok(Reading::Number(output)) => Assembly::with_output(output.try_into().ok()?),
            _ => None,
        }
    }

    pub(crate) fn build(&self) -> Result<Box<dyn Node>, Error> {
        let refused = |error| Error::Usage(format!("{}: {error}", self.name));
        self.model.build(&self.setup).map_err(refused)
    }
}

impl Network {
    pub(crate) const MASTER: &str = "master";
    /// The brackets keep it apart from every declared name.
    pub(crate) const OTHER: &str = "(other)";

    pub(crate) fn member(&self, port: Port) -> Option<&Member> {
        self.members.get(port.node_index()?)
    }

    pub(crate) fn ports(&self) -> impl Iterator<Item = (Port, &Member)> {
        self.members.iter().enumerate().map(|(index, member)| (Port::node(index), member))
    }

    /// The sender's name in a trace.
    #[inline]
    pub(crate) fn name(&self, port: Port) -> &str {
        match self.member(port) {
            Some(member) => &member.name,
            None if port == Port::MASTER => Self::MASTER,
            None => Self::OTHER,
        }
    }

    /// The DeviceNet identifiers on which this sender gives its signs of life.
    pub(crate) fn polls(&self, sender: Port) -> Vec<CanId> {
        let purposes = match sender {
            Port::MASTER => [Purpose::Poll, Purpose::Acknowledge],
            _ => [Purpose::PollResponse, Purpose::Production],
        };
        let slaves = self.members.iter().filter_map(Member::mac_id);
        slaves.flat_map(|mac| purposes.map(|purpose| mac.id(purpose))).collect()
    }

    /// A decoder that knows the nodes as they start.
    pub(crate) fn decoder(&self) -> Decoder {
        let mut decoder = Decoder::new();
        for member in &self.members {
            if let Some(mac) = member.mac_id() {
                decoder.devicenet.add(mac, &member.model, member.assembly());
            }
            let Some(id) = member.canopen_id() else { continue };
            decoder.add_node(id, &member.model);
            let settings = member.setup.params.iter().filter_map(|(name, value)| {
                let address = member.model.dictionary().resolve(name).ok()?;
                Some((address, canrig_input::parse_integer(value)? as u32))
            });
            decoder.commission(id, settings);
        }
        decoder
    }

    /// Every node's model, in the order of the ports.
    pub(crate) fn build_nodes(&self) -> Result<Vec<Box<dyn Node>>, Error> {
        self.members.iter().map(Member::build).collect()
    }
}
