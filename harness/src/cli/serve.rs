//! `canrig serve`.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::process::ExitCode;

use canrig_wire::{Bitrate, Duration, Instant};

use super::node_arg::NodeArg;
use super::outputs::{self, Output};
use super::stdout;
use super::target_args::PermissionArgs;
use crate::Error;
use crate::base::bus::{Event, Observer};
use crate::engine::scenario::{Models, Scenario};
use crate::observe::network::Network;
use crate::observe::trace::{Export, Live};
use crate::rig::interrupt;
use crate::rig::link::BusAddress;
use crate::tools::serve::dialect::Dialect;
use crate::tools::serve::{Bridge, Schedule, Server};

/// Offer simulated nodes in real time to other software
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("nodes").required(true),
    group = clap::ArgGroup::new("where").required(true).multiple(true),
    after_help = "\
Examples:
  canrig serve --node 4=atv32 --slcan 127.0.0.1:5000
  canrig serve --node 1=lxm23a --node 2=lxm23a --bitrate 1M --on socketcan:vcan0
  canrig serve --scenario faults.yaml --socketcand 127.0.0.1:29536 --trace served.log"
)]
pub(super) struct Args {
    /// A node to simulate: 4=atv32, 4=device.eds or 4=my.profile.yaml
    #[arg(long, value_name = "ID=MODEL", group = "nodes")]
    node: Vec<NodeArg>,
    /// Serve this scenario's nodes, and play its faults and inputs at their times
    #[arg(long, value_name = "FILE", group = "nodes")]
    scenario: Option<PathBuf>,
    /// The rate of the simulated bus [default: 250k]
    #[arg(long, value_name = "RATE", conflicts_with = "scenario")]
    bitrate: Option<Bitrate>,
    /// Listen for slcan clients; port 0 takes a free one
    #[arg(long, value_name = "HOST:PORT", group = "where", value_parser = socket_address)]
    slcan: Vec<SocketAddr>,
    /// Listen for socketcand clients
    #[arg(long, value_name = "HOST:PORT", group = "where", value_parser = socket_address)]
    socketcand: Vec<SocketAddr>,
    /// Put the nodes on a real bus, such as socketcan:can0
    #[arg(long, value_name = "BUS", group = "where")]
    on: Option<BusAddress>,
    #[command(flatten)]
    permissions: PermissionArgs,
    /// Keep the nodes off until the first client is there, so that it sees them boot
    #[arg(long, conflicts_with = "on")]
    wait_for_client: bool,
    /// End after this time [default: at Ctrl-C]
    #[arg(long = "for", value_name = "DURATION")]
    duration: Option<Duration>,
    /// Record a trace; .log, .asc, .csv and .pcapng give a capture
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

/// A name with several addresses, such as `localhost`, means its IPv4 one.
fn socket_address(text: &str) -> Result<SocketAddr, String> {
    let addresses =
        text.to_socket_addrs().map_err(|cause| format!("{cause}; write it as 127.0.0.1:5000"))?;
    addresses.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| "the name has no address".into())
}

struct Recorder<'a> {
    trace: Option<Export>,
    live: Option<Live<'a>>,
    network: &'a Network,
    last_event: Instant,
    has_frames: bool,
}

impl Observer for Recorder<'_> {
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        self.last_event = event.time;
        self.has_frames |= event.frame().is_some();
        self.live.iter_mut().for_each(|live| live.event(event));
        self.trace.iter_mut().try_for_each(|export| export.event(event, self.network))
    }
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let (network, schedule) = args.load()?;
    interrupt::catch()?;
    let mut trace = args.trace.as_deref().map(Export::create).transpose()?;
    trace.iter_mut().try_for_each(|export| export.begin(None, &network))?;
    let live = super::is_verbose().then(|| Live::begin("the served bus", &network));
    let mut recorder =
        Recorder { trace, live, network: &network, last_event: Instant::ZERO, has_frames: false };
    let open = |bus| Bridge::open(bus, &network, args.permissions.into());
    let bridge = args.on.as_ref().map(open).transpose()?;
    let mut server = Server::new(&network, schedule, bridge)?;
    let mut places: Vec<_> = args.on.iter().map(|bus| format!("on {bus}")).collect();
    let listeners = [(Dialect::Slcan, &args.slcan), (Dialect::Socketcand, &args.socketcand)];
    for (dialect, addresses) in listeners {
        for address in addresses {
            places.push(server.listen(dialect, *address)?);
        }
    }
    stdout::print(|out| places.iter().try_for_each(|place| writeln!(out, "serving {place}")))?;
    if args.wait_for_client {
        server.await_client()?;
    }
    let served =
        server.run(args.duration.map_or(Instant::NEVER, |it| Instant::ZERO + it), &mut recorder);
    if let Some((mut export, path)) = recorder.trace.zip(args.trace.as_deref()) {
        export.end(recorder.last_event)?;
        outputs::commit_trace(path, !recorder.has_frames, export)?;
    }
    served.map(|()| ExitCode::SUCCESS)
}

impl Args {
    fn load(&self) -> Result<(Network, Schedule), Error> {
        let Some(path) = &self.scenario else {
            outputs::claim(self.node.iter().flat_map(NodeArg::files), Output::trace(&self.trace))?;
            let network = NodeArg::network(&self.node, self.bitrate.unwrap_or(Bitrate::DEFAULT))?;
            return Ok((network, Schedule::default()));
        };
        let scenario = Scenario::read(path, &Models::default())?;
        outputs::claim(outputs::files_of(&scenario), Output::trace(&self.trace))?;
        let [plan] = &scenario.plans[..] else {
            let cause = "has a matrix; serve takes a scenario of one case";
            return Err(Error::Usage(format!("{} {cause}", path.display())));
        };
        Ok((plan.network.clone(), Schedule::of(plan)?))
    }
}
