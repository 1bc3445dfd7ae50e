//! `-v`: the events of a run on standard error, as they happen.

use std::io::{self, Write};

use canrig_input::text::legible;
use canrig_reports::TraceLine;

use super::{is_traced, recent};
use crate::base::bus::Event;
use crate::observe::decode::Decoder;
use crate::observe::network::Network;

pub(crate) struct Live<'a> {
    network: &'a Network,
    decoder: Decoder,
    name_width: usize,
}

impl<'a> Live<'a> {
    /// Prints the heading of a run.
    pub(crate) fn begin(title: &str, network: &'a Network) -> Self {
        print(&format!("--- {title}"));
        let names = network.members.iter().map(|it| it.name.chars().count());
        let name_width = names.fold(Network::OTHER.len(), usize::max);
        Self { network, decoder: network.decoder(), name_width }
    }

    pub(crate) fn event(&mut self, event: &Event) {
        if is_traced(event) {
            let TraceLine { sender, event: what, meaning, .. } =
                recent::line(self.network, &mut self.decoder, event);
            let width = self.name_width;
            print(&format!("{:>13}  {sender:width$}  {what:20}  {meaning}", event.time));
        }
    }
}

/// One write a line, so that diagnostics do not split it. A closed pipe never changes a verdict.
fn print(line: &str) {
    let _ = io::stderr().write_all(format!("{}\n", legible(line.trim_end())).as_bytes());
}
