//! Where a run takes place, and the bus that this gives.

use std::collections::{BTreeMap, BTreeSet};
use std::io::IsTerminal;
use std::path::Path;

use canrig_wire::Duration;

use super::bench::Bench;
use super::compare::Tolerances;
use super::file::RigFile;
use super::guard::{Memory, Permissions};
use super::hosted::{Hosted, Hosting};
use super::latch::Latch;
use super::link::BusAddress;
use super::real_bus::{Placeholder, RealBus};
use super::rehearsal::Rehearsal;
use super::stand_in::StandIn;
use super::{Gate, interrupt};
use crate::Error;
use crate::base::bus::Bus;
use crate::observe::network::{Network, OwnNodes};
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
    config: TargetConfig,
    rig: RigFile,
    hosting: Hosting,
    memory: Memory,
    latch: Latch,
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
        let patience = config.firmware_timeout.unwrap_or(FIRMWARE_TIMEOUT);
        let hosting =
            Hosting { programs: config.firmware.clone(), patience, own: OwnNodes::default() };
        Self { config, rig, hosting, memory: Memory::default(), latch: Latch::default() }
    }

    /// The virtual bus, with a Rust user's nodes.
    pub(crate) fn with_nodes(own: OwnNodes) -> Self {
        let mut target = Self::default();
        target.hosting.own = own;
        target
    }

    /// Whether runs share one real bus, and so must take turns.
    pub(crate) fn is_real(&self) -> bool {
        self.config.on.is_some()
    }

    pub(crate) fn dry_run(&self) -> bool {
        self.config.dry_run
    }

    pub(crate) fn allows_motion(&self) -> bool {
        !self.is_real() || self.config.permissions.allow_motion
    }

    pub(crate) fn allows_store(&self) -> bool {
        !self.is_real() || self.config.permissions.allow_store
    }

    pub(crate) fn no_skip(&self) -> bool {
        self.config.no_skip
    }

    /// The real bus and the firmware, for a report.
    pub(crate) fn describe(&self) -> Option<String> {
        let firmware = self.hosting.programs.iter().map(|program| format!("firmware {program}"));
        let parts: Vec<_> =
            self.config.on.iter().map(BusAddress::to_string).chain(firmware).collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    }

    /// A bus at time 0, with every node just reset. [`Error::Unable`], from this or from the bus,
    /// says that the run is to be skipped.
    pub(crate) fn bus(&self, network: &Network, event_limit: u64) -> Result<Box<dyn Bus>, Error> {
        self.hosting.check(network)?;
        let bench = self.config.on.as_ref().map(|_| self.bench(network)).transpose()?;
        let mut hosted = Hosted::default();
        let nodes = network.ports().map(|(port, member)| {
            match bench.as_ref().and_then(|it| it.device(port)) {
                Some(_) => Ok(Placeholder::boxed()),
                None => self.hosting.build(port, member, &mut hosted),
            }
        });
        let sim = Sim::new(network.bitrate, nodes.collect::<Result<_, _>>()?)
            .with_event_limit(event_limit);
        let Some((address, bench)) = self.config.on.as_ref().zip(bench) else {
            let plain = self.hosting.programs.is_empty();
            return Ok(if plain { Box::new(sim) } else { Box::new(StandIn::new(sim, hosted)) });
        };
        if self.config.dry_run {
            return Err(Error::Unable("a dry run sends nothing".into()));
        }
        self.latch.check()?;
        let connect = || {
            interrupt::check()?;
            let (permissions, bitrate) =
                (self.config.permissions, self.rig.bitrate.unwrap_or(network.bitrate));
            let gate =
                Gate::open(address, bitrate, bench.guard()?, permissions, self.rig.tolerance.time)?;
            let mut bus = RealBus::new(gate, sim, bench, hosted, &self.rig, self.latch.clone());
            bus.reset_devices(&self.rig, &self.memory).map(|()| bus)
        };
        Ok(Box::new(connect().inspect_err(|error| {
            if matches!(error, Error::Rig(_)) {
                self.latch.trip();
            }
        })?))
    }

    /// Says on a terminal which run is next, since on a real bus each takes its time.
    pub(crate) fn announce(&self, title: &str) {
        if self.is_real() && std::io::stderr().is_terminal() && self.latch.check().is_ok() {
            anstream::eprintln!("running {}", canrig_input::text::printable(title));
        }
    }

    /// What a comparison with a golden allows for on this rig.
    pub(crate) fn allowances(&self, network: &Network) -> Result<Tolerances, Error> {
        let bench = self.bench(network)?;
        let mut measured = BTreeMap::new();
        for (_, member, device) in bench.real() {
            for (name, margin) in &device.measured.0 {
                let address =
                    member.model.dictionary().resolve(&name.value).map_err(|refusal| {
                        Error::Usage(format!(
                            "`measured` on line {} of the rig file: {refusal}",
                            name.span.line
                        ))
                    })?;
                measured.insert((member.setup.id, address), *margin);
            }
        }
        let bystanders = bench.bystanders.iter().map(|id| bench.scenario_id(*id)).collect();
        Ok(Tolerances {
            tolerance: self.rig.tolerance,
            ignore: self.rig.ignore.clone(),
            bystanders,
            measured,
        })
    }

    /// Before a run on a real bus, plays it on models with the guard and the rig's limits looking
    /// on, so that [`Error::Unable`] comes before the first frame. `play` does the run and may
    /// ignore its verdict. In a dry run, the result is the list to print.
    pub(crate) fn rehearse(
        &self,
        network: &Network,
        play: impl FnOnce(&mut dyn Bus),
    ) -> Result<Vec<String>, Error> {
        let Some(address) = &self.config.on else { return Ok(Vec::new()) };
        self.hosting.check(network)?;
        let bench = self.bench(network)?;
        let resets = bench
            .real()
            .map(|(_, member, _)| format!("reset node {}", bench.wire_id(member.setup.id)));
        let survey = ["reset each real node and read its set-up, unless that is known".into()];
        let listing = self.config.dry_run.then(|| survey.into_iter().chain(resets).collect());
        let (permissions, link) = (self.config.permissions, address.abilities());
        let rehearsal = Rehearsal {
            guard: bench.guard()?,
            bench,
            permissions,
            link,
            listing,
            refusal: None,
            started: BTreeSet::new(),
        };
        let mut bus = StandIn::new(Sim::new(network.bitrate, network.build_nodes()?), rehearsal);
        play(&mut bus);
        if let Some(reason) = bus.refusal {
            return Err(Error::Unable(reason));
        }
        let Rehearsal { listing, guard, refusal, .. } = bus.limits;
        let skip =
            refusal.map(|reason| format!("would be skipped, with none of this sent: {reason}"));
        Ok(listing
            .map(|lines| skip.into_iter().chain(lines).chain(guard.describe_stop()).collect())
            .unwrap_or_default())
    }

    fn bench(&self, network: &Network) -> Result<Bench, Error> {
        let hosted = |member: &_| self.hosting.program(member).is_some();
        Bench::new(&self.rig, &network.members, hosted, self.config.permissions)
    }
}

#[cfg(test)]
mod tests;
