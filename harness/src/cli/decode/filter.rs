//! The part of the traffic that the user wants to see.

use crate::observe::decode::ServiceKind;

#[derive(clap::Args)]
pub(super) struct Filter {
    /// Show only these nodes, with what concerns all nodes
    #[arg(long, value_name = "IDS", value_delimiter = ',', value_parser = node_id)]
    only: Vec<u8>,
    /// Show only these services
    #[arg(long, value_enum, value_name = "NAMES", value_delimiter = ',', ignore_case = true)]
    service: Vec<ServiceKind>,
}

fn node_id(text: &str) -> Result<u8, &'static str> {
    let id = canrig_input::parse_integer(text).and_then(|id| u8::try_from(id).ok());
    id.filter(|id| *id < 128).ok_or("a node id is a number up to 127")
}

impl Filter {
    pub(super) fn is_active(&self) -> bool {
        !self.only.is_empty() || !self.service.is_empty()
    }

    pub(super) fn takes_node(&self, node: u8) -> bool {
        self.only.is_empty() || self.only.contains(&node)
    }

    pub(super) fn takes(&self, node: Option<u8>, service: ServiceKind) -> bool {
        let for_all = self.only.is_empty() || service != ServiceKind::Other;
        node.map_or(for_all, |node| self.takes_node(node))
            && (self.service.is_empty() || self.service.contains(&service))
    }
}
