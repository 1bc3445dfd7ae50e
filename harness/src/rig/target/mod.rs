//! Where a run takes place, and the bus that this gives.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use canrig_reports::{NodeKind, TestedNode};
use canrig_wire::Duration;

use super::compare::Tolerances;
use super::guard::{Permissions, SurveyCache};
use super::limited_sim::LimitedSim;
use super::link::BusAddress;
use super::node_factory::{FirmwareLimits, NodeFactory};
use super::nodes::RigNodes;
use super::preflight::Preflight;
use super::real_bus::RealBus;
use super::{Acknowledger, Gate, RigFile, interrupt};
use crate::Error;
use crate::base::bus::Bus;
use crate::observe::network::{Member, Network, OwnNodes};
use crate::sim::Sim;
use crate::sim::firmware::Program;

const FIRMWARE_TIMEOUT: Duration = Duration::from_secs(10);

/// The user's choice of bus and firmware.
#[derive(Debug, Clone, Default)]
pub(crate) struct TargetConfig {
    /// `None` is the virtual bus.
    pub(crate) on: Option<BusAddress>,
    pub(crate) permissions: Permissions,
    /// List what would be sent, and send nothing.
    pub(crate) dry_run: bool,
    /// Fail what cannot run here, in place of skipping it.
    pub(crate) no_skip: bool,
    pub(crate) firmware: Vec<Program>,
    pub(crate) firmware_timeout: Option<Duration>,
}

/// Where runs take place. The default is the virtual bus with models alone.
pub(crate) struct Target {
    pub(crate) config: TargetConfig,
    rig: RigFile,
    factory: NodeFactory,
    surveys: SurveyCache,
    /// Set by a failure after which no further run may touch the bus.
    locked_out: Arc<AtomicBool>,
}

impl Default for Target {
    fn default() -> Self {
        Self::new(TargetConfig::default(), RigFile::default())
    }
}

impl Target {
    /// Reads the rig file. With a real bus, Ctrl-C from now on ends a run instead of the process.
    pub(crate) fn open(config: TargetConfig, rig_file: Option<&Path>) -> Result<Self, Error> {
        let rig = rig_file.map(RigFile::read).transpose()?.unwrap_or_default();
        #[cfg(feature = "real-bus")]
        if config.on.is_some() && !config.dry_run {
            interrupt::catch()?;
        }
        Ok(Self::new(config, rig))
    }

    fn new(config: TargetConfig, rig: RigFile) -> Self {
        let timeout = config.firmware_timeout.unwrap_or(FIRMWARE_TIMEOUT);
        let programs = config.firmware.clone();
        let factory = NodeFactory { programs, timeout, own: OwnNodes::default() };
        Self { config, rig, factory, surveys: SurveyCache::default(), locked_out: Arc::default() }
    }

    /// The virtual bus, with a Rust user's nodes.
    pub(crate) fn with_nodes(own: OwnNodes) -> Self {
        let mut target = Self::default();
        target.factory.own = own;
        target
    }

    /// Whether runs share one real bus, and so must take turns.
    pub(crate) fn is_real(&self) -> bool {
        self.config.on.is_some()
    }

    /// The real bus and the firmware, for a report.
    pub(crate) fn describe(&self) -> Option<String> {
        let firmware = self.factory.programs.iter().map(|program| format!("firmware {program}"));
        let parts: Vec<_> =
            self.config.on.iter().map(BusAddress::to_string).chain(firmware).collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    }

    /// What stands behind each node here.
    pub(crate) fn tested(&self, network: &Network) -> Vec<TestedNode> {
        let rig = self.config.on.as_ref().and_then(|bus| Some((bus, self.nodes(network).ok()?)));
        let describe = |(port, member): (_, &Member)| {
            let mut node = member.simulated();
            let (kind, origin) = match (&rig, self.factory.program(member)) {
                (Some((bus, nodes)), _) if nodes.device(port).is_some() => {
                    node.id = nodes.wire_id(node.id);
                    (NodeKind::RealDevice, bus.to_string())
                }
                _ if self.factory.own.has(&member.name) => (NodeKind::Program, "Rust node".into()),
                (_, Some(it)) => (NodeKind::Program, Vec::from_iter(it.words()).join(" ")),
                _ => return node,
            };
            TestedNode { kind, origin: Some(origin), ..node }
        };
        network.ports().map(describe).collect()
    }

    /// A bus at time 0, with every node just reset. [`Error::Unable`], from this or from the bus,
    /// says that the run is to be skipped.
    pub(crate) fn bus(&self, network: &Network, event_limit: u64) -> Result<Box<dyn Bus>, Error> {
        self.factory.check(network)?;
        let nodes = self.is_real().then(|| self.nodes(network)).transpose()?;
        let mut limits = FirmwareLimits::default();
        let build = |(port, member)| match nodes.as_ref().and_then(|it| it.device(port)) {
            Some(_) => Ok(Acknowledger::for_real_node()),
            None => self.factory.build(port, member, &mut limits),
        };
        let built = network.ports().map(build).collect::<Result<_, _>>()?;
        let sim = Sim::new(network.bitrate, built).with_event_limit(event_limit);
        let Some((address, nodes)) = self.config.on.as_ref().zip(nodes) else {
            let plain = self.factory.programs.is_empty();
            return Ok(if plain { Box::new(sim) } else { Box::new(LimitedSim::new(sim, limits)) });
        };
        if self.config.dry_run {
            return Err(Error::Unable("a dry run sends nothing".into()));
        }
        if self.locked_out.load(Ordering::Relaxed) {
            // The run that locked the bus has reported the cause.
            return Err(Error::Unable("not run, because of the trouble before".into()));
        }
        let connect = || {
            interrupt::check()?;
            let guard = nodes.guard()?;
            let gate = Gate::open(address, network.bitrate, guard, nodes.permissions, &self.rig)?;
            let mut bus = RealBus::new(gate, sim, nodes, limits, &self.rig, &self.locked_out);
            bus.reset_devices(&self.surveys).map(|()| bus)
        };
        let bus = connect();
        self.locked_out.fetch_or(matches!(bus, Err(Error::Rig(_))), Ordering::Relaxed);
        Ok(Box::new(bus?))
    }

    /// Says on a terminal which run is next, since on a real bus each takes its time.
    pub(crate) fn announce(&self, title: &str) {
        let will_run = self.is_real() && !self.locked_out.load(Ordering::Relaxed);
        if will_run && std::io::stderr().is_terminal() {
            anstream::eprintln!("running {}", canrig_input::text::printable(title));
        }
    }

    /// What a comparison with a golden allows for on this rig.
    pub(crate) fn tolerances(&self, network: &Network) -> Result<Tolerances, Error> {
        let nodes = self.nodes(network)?;
        let mut measured = BTreeMap::new();
        for (_, member, device) in nodes.real() {
            for (name, margin) in &device.measured.0 {
                let line = name.span.line;
                let address = member.model.dictionary().resolve(&name.value).map_err(|why| {
                    Error::Usage(format!("`measured` on line {line} of the rig file: {why}"))
                })?;
                measured.insert((member.setup.id, address), *margin);
            }
        }
        let other_nodes = nodes.undeclared_ids.iter().map(|id| nodes.scenario_id(*id)).collect();
        let ignore = self.rig.ignore.clone();
        Ok(Tolerances { tolerance: self.rig.tolerance, ignore, other_nodes, measured })
    }

    /// Before a run on a real bus, plays it on models, checked by the guard and the rig's
    /// limits, so that [`Error::Unable`] comes before the first frame. `play` does the run and may
    /// ignore its verdict. In a dry run, the result is the list to print.
    pub(crate) fn preflight(
        &self,
        network: &Network,
        play: impl FnOnce(&mut dyn Bus),
    ) -> Result<Vec<String>, Error> {
        let Some(address) = &self.config.on else { return Ok(Vec::new()) };
        self.factory.check(network)?;
        let _span = tracing::debug_span!("preflight").entered();
        let preflight =
            Preflight::new(self.nodes(network)?, address.features(), self.config.dry_run)?;
        let mut bus = LimitedSim::new(Sim::new(network.bitrate, network.build_nodes()?), preflight);
        play(&mut bus);
        match bus.refusal {
            // That is no skip: `bus` opens no link after a signal, and reports it.
            Some(_) if interrupt::requested() => Ok(Vec::new()),
            Some(reason) => Err(Error::Unable(reason)),
            None => Ok(bus.limits.into_listing()),
        }
    }

    fn nodes(&self, network: &Network) -> Result<RigNodes, Error> {
        let has_firmware = |member: &_| self.factory.program(member).is_some();
        RigNodes::new(&self.rig, &network.members, has_firmware, self.config.permissions)
    }
}

#[cfg(test)]
mod tests;
