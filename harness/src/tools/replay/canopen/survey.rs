//! A first pass over a capture, for the state of its devices at the start.

use canrig_wire::Instant;

use super::evidence::Evidence;
use crate::observe::decode::Decoder;
use crate::observe::network::Network;
use crate::tools::replay::{LogEntry, Timing};

pub(crate) struct Survey {
    decoder: Decoder,
    /// One for each member of the network; none for a DeviceNet slave.
    pub(crate) nodes: Vec<Option<Evidence>>,
}

impl Survey {
    pub(in crate::tools::replay) fn new(network: &Network, timing: Timing) -> Self {
        let nodes = network.members.iter().map(|it| Some(Evidence::new(it.canopen_id()?, timing)));
        Self { decoder: network.decoder(), nodes: nodes.collect() }
    }

    pub(crate) fn observe(&mut self, entry: &LogEntry) {
        let message = self.decoder.read(&entry.frame);
        for evidence in self.nodes.iter_mut().flatten() {
            evidence.observe(entry, &message, &self.decoder);
        }
    }

    /// The frames from now on will be replayed. Gives a decoder that has followed all before.
    pub(crate) fn open_window(&mut self, time: Instant) -> Decoder {
        self.nodes.iter_mut().flatten().for_each(|evidence| evidence.open(time));
        self.decoder.clone()
    }
}
