//! Builds each simulated node: from a Rust user's code, from `--firmware`, or from its model.

use canrig_wire::{Duration, Node};

use super::is_called;
use super::limited_sim::BusLimits;
use crate::Error;
use crate::base::bus::{Fault, Injection, Need, Port};
use crate::observe::network::{Member, Network, OwnNodes};
use crate::sim::firmware::protocol::Greeting;
use crate::sim::firmware::{Firmware, Program};

pub(super) struct NodeFactory {
    pub(super) programs: Vec<Program>,
    pub(super) timeout: Duration,
    pub(super) own: OwnNodes,
}

/// The optional requests that each firmware of one run offers.
#[derive(Default)]
pub(super) struct FirmwareLimits(Vec<(Port, String, Greeting)>);

impl NodeFactory {
    pub(super) fn program(&self, member: &Member) -> Option<&Program> {
        self.programs.iter().find(|program| is_called(member, &program.node))
    }

    /// Refuses a run that does not use every program: its pass would say nothing of the firmware.
    pub(super) fn check(&self, network: &Network) -> Result<(), Error> {
        let runs = |program| network.members.iter().any(|it| self.program(it) == Some(program));
        let Some(unused) = self.programs.iter().find(|it| !runs(it)) else { return Ok(()) };
        let names: Vec<_> = network.members.iter().map(|member| member.name.as_str()).collect();
        let names = names.join(", ");
        let node = &unused.node;
        Err(Error::Unable(format!("--firmware finds no node `{node}` of its own among {names}")))
    }

    /// The member's firmware if it has any, or else its model.
    pub(super) fn build(
        &self,
        port: Port,
        member: &Member,
        limits: &mut FirmwareLimits,
    ) -> Result<Box<dyn Node>, Error> {
        if let Some(node) = self.own.build(&member.name, member.setup.id) {
            return Ok(node);
        }
        let Some(program) = self.program(member) else { return member.build() };
        let firmware = Firmware::start(program, &member.name, &member.setup, self.timeout)?;
        limits.0.push((port, member.name.clone(), firmware.greeting.clone()));
        Ok(Box::new(firmware))
    }
}

impl BusLimits for FirmwareLimits {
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
