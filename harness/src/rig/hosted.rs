//! The nodes that `--firmware` replaces.

use canrig_wire::{Duration, Node};

use super::is_called;
use super::stand_in::Limits;
use crate::Error;
use crate::base::bus::{Fault, Injection, Need, Port};
use crate::observe::network::{Member, Network, OwnNodes};
use crate::sim::firmware::protocol::Greeting;
use crate::sim::firmware::{Firmware, Program};

/// The programs of a command line.
pub(super) struct Hosting {
    pub(super) programs: Vec<Program>,
    pub(super) patience: Duration,
    pub(super) own: OwnNodes,
}

/// What the programs of one run said that they can do.
#[derive(Default)]
pub(super) struct Hosted(Vec<(Port, String, Greeting)>);

impl Hosting {
    pub(super) fn program(&self, member: &Member) -> Option<&Program> {
        self.programs.iter().find(|program| is_called(member, &program.node))
    }

    /// A run in which a program had no part would pass on the model, and say nothing of the firmware.
    pub(super) fn check(&self, network: &Network) -> Result<(), Error> {
        for program in &self.programs {
            if !network.members.iter().any(|member| self.program(member) == Some(program)) {
                let names: Vec<_> =
                    network.members.iter().map(|member| member.name.as_str()).collect();
                let (node, names) = (&program.node, names.join(", "));
                return Err(Error::Unable(format!(
                    "--firmware finds no node `{node}` of its own among {names}"
                )));
            }
        }
        Ok(())
    }

    /// The member's firmware if it has any, or else its model.
    pub(super) fn build(
        &self,
        port: Port,
        member: &Member,
        hosted: &mut Hosted,
    ) -> Result<Box<dyn Node>, Error> {
        if let Some(node) = self.own.build(&member.name, member.setup.id) {
            return Ok(node);
        }
        let Some(program) = self.program(member) else { return member.build() };
        let firmware = Firmware::start(program, &member.name, &member.setup, self.patience)?;
        hosted.0.push((port, member.name.clone(), firmware.abilities()));
        Ok(Box::new(firmware))
    }
}

impl Limits for Hosted {
    fn lacks(&self, need: &Need) -> Option<String> {
        use canrig_wire::node::Stimulus::Set;
        let (port, request) = match need {
            Need::Inject(Injection { fault: Fault::NetworkPower, port: Some(port), .. })
            | Need::Stimulate(port, Set { .. }) => (port, "set"),
            Need::Inject(Injection { fault: Fault::Trip(_), port: Some(port), .. })
            | Need::Stimulate(port, _) => (port, "cause"),
            Need::Probe(port, _) => (port, "probe"),
            _ => return None,
        };
        let (_, name, greeting) = self.0.iter().find(|(own, ..)| own == port)?;
        (!greeting.offers(request))
            .then(|| format!("the firmware of {name} does not offer `{request}`"))
    }
}
