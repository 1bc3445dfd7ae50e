//! Simulated nodes in real time, for other software's masters.
//!
//! The virtual bus follows the wall clock. Every client, and the real bus if there is one, sends
//! through the master's port and hears all frames but its own.

mod bridge;
mod client;
pub(crate) mod dialect;
mod schedule;

use std::collections::{BTreeMap, VecDeque};
use std::io::Write;
use std::net::{SocketAddr, TcpListener};
use std::sync::mpsc::{self, Receiver, SyncSender};

use canrig_wire::{Duration, Frame, Instant};

pub(crate) use self::bridge::Bridge;
use self::client::{Client, ClientEvent, Report};
use self::dialect::{ClientCommand, Dialect};
pub(crate) use self::schedule::Schedule;
use crate::Error;
use crate::base::bus::{Bus, Event, EventKind, Observer, Port};
use crate::observe::network::{Member, Network};
use crate::rig::{Acknowledger, WallClock, interrupt, wall};
use crate::sim::Sim;

/// Every model has booted by then.
const BOOT_TIME: Duration = Duration::from_secs(3);
/// The longest sleep; with a real bus and clients at once, it is their added latency.
const SLICE: Duration = Duration::from_millis(20);
const SHARED_SLICE: Duration = Duration::from_micros(500);
/// Clients' frames wait outside while the master's port holds this many.
const MAX_BACKLOG: usize = 32;
/// How many senders of recent frames are remembered, for frames that a fault delays or takes.
const MAX_ORIGINS: usize = 1 << 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Origin {
    Client(SocketAddr),
    RealBus,
}

pub(crate) struct Server<'a> {
    network: &'a Network,
    sim: Sim,
    schedule: Schedule,
    bridge: Option<Bridge>,
    reports: (SyncSender<Report>, Receiver<Report>),
    has_ports: bool,
    clients: BTreeMap<SocketAddr, Client>,
    origins: VecDeque<(Frame, Origin)>,
}

/// Standard error may be closed, and the server must go on.
fn log(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", canrig_input::text::printable(line));
}

fn warn(line: &str) {
    log(&format!("warning: {line}"));
}

impl<'a> Server<'a> {
    pub(crate) fn new(
        network: &'a Network,
        schedule: Schedule,
        bridge: Option<Bridge>,
    ) -> Result<Self, Error> {
        let mut nodes = network.members.iter().map(Member::build).collect::<Result<Vec<_>, _>>()?;
        let boot_time = if bridge.is_some() { Duration::ZERO } else { BOOT_TIME };
        // Until then a client's frame waits for a node that has booted. Later it passes, as on a
        // bus with other devices, also while every node is off.
        nodes.push(Acknowledger::opening_at(Instant::ZERO + boot_time));
        Ok(Self {
            network,
            sim: Sim::new(network.bitrate, nodes).with_event_limit(u64::MAX),
            schedule,
            bridge,
            reports: mpsc::sync_channel(MAX_BACKLOG),
            has_ports: false,
            clients: BTreeMap::new(),
            origins: VecDeque::new(),
        })
    }

    /// Listens at `address`, and says where that is in the end.
    pub(crate) fn listen(
        &mut self,
        dialect: Dialect,
        address: SocketAddr,
    ) -> Result<String, Error> {
        let remedy = "choose another address or port";
        let failed = |cause| Error::Rig(format!("cannot listen on {address}: {cause}; {remedy}"));
        let listener = TcpListener::bind(address).map_err(failed)?;
        let address = listener.local_addr().map_err(failed)?;
        exposure(address, self.bridge.is_some()).iter().for_each(|warning| warn(warning));
        client::accept(listener, dialect, self.reports.0.clone());
        self.has_ports = true;
        Ok(format!("{dialect} on {address}"))
    }

    /// Returns once a client has opened its channel, or a signal has come.
    pub(crate) fn await_client(&mut self) -> Result<(), Error> {
        while self.clients.is_empty() && !interrupt::requested() {
            let report = self.reports.1.recv_timeout(wall(SLICE));
            report.map_or(Ok(()), |report| self.handle_report(report))?;
        }
        Ok(())
    }

    /// Powers the nodes on, and serves until `end` or a signal.
    pub(crate) fn run(&mut self, end: Instant, observer: &mut dyn Observer) -> Result<(), Error> {
        let served = self.serve(end, observer);
        self.bridge.as_mut().map_or(Ok(()), Bridge::stop).and(served)
    }

    fn serve(&mut self, end: Instant, observer: &mut dyn Observer) -> Result<(), Error> {
        let clock = WallClock::start();
        while self.sim.now() < end && !interrupt::requested() {
            let wake = end.min(self.sim.next_activity()).min(self.schedule.next_time());
            let mut timeout = (wake - clock.now()).min(SLICE);
            let mut frame = None;
            if let Some(bridge) = &mut self.bridge {
                let slice = if self.has_ports { SHARED_SLICE } else { SLICE };
                frame = bridge.receive(std::mem::take(&mut timeout).min(slice))?;
            }
            let report = if self.sim.backlog() < MAX_BACKLOG {
                self.reports.1.recv_timeout(wall(timeout)).ok()
            } else {
                std::thread::sleep(wall(timeout));
                None
            };
            // What has just arrived must not be dated back to before the sleep.
            self.advance(end.min(clock.now()), observer)?;
            frame.into_iter().try_for_each(|frame| self.submit(frame, Origin::RealBus))?;
            report.into_iter().try_for_each(|report| self.handle_report(report))?;
        }
        Ok(())
    }

    fn advance(&mut self, now: Instant, observer: &mut dyn Observer) -> Result<(), Error> {
        loop {
            let due = self.schedule.next_time();
            while let Some(event) = self.sim.next_event(now.min(due))? {
                observer.observe(&event)?;
                self.forward(&event);
            }
            let Some(action) = self.schedule.pop_due(now) else { return Ok(()) };
            action.perform(&mut self.sim)?;
        }
    }

    fn handle_report(&mut self, (peer, event): Report) -> Result<(), Error> {
        let bitrate = self.network.bitrate;
        match event {
            ClientEvent::Joined(client) => {
                log(&format!("{peer} joined by {}", client.dialect));
                self.clients.insert(peer, client);
            }
            ClientEvent::Command(ClientCommand::Leave) if self.clients.remove(&peer).is_some() => {
                log(&format!("{peer} left"))
            }
            ClientEvent::Command(ClientCommand::Send(frame)) => {
                return self.submit(frame, Origin::Client(peer));
            }
            ClientEvent::Command(ClientCommand::Bitrate(asked)) if asked != bitrate => {
                warn(&format!("{peer} asks for {asked}; the bus runs at {bitrate} (--bitrate)"));
            }
            ClientEvent::Command(_) => {}
        }
        Ok(())
    }

    fn submit(&mut self, frame: Frame, origin: Origin) -> Result<(), Error> {
        if self.sim.backlog() >= MAX_ORIGINS / 2 {
            let cause = format!("the real bus is faster than {}", self.network.bitrate);
            return Err(Error::Rig(format!("{cause}; give its rate with --bitrate")));
        }
        if self.origins.len() == MAX_ORIGINS {
            self.origins.pop_front();
        }
        self.origins.push_back((frame, origin));
        let before = self.sim.backlog();
        self.sim.send(frame)?;
        // A fault has dropped or delayed the frame. Keep one entry for it, or the list fills up.
        if self.sim.backlog() == before {
            self.origins.retain(|(own, from)| (*own, *from) != (frame, origin));
            self.origins.push_back((frame, origin));
        }
        Ok(())
    }

    /// Who sent a frame of the master's port; nobody, if a fault altered or repeated it.
    fn origin(&mut self, frame: &Frame) -> Option<Origin> {
        let place = self.origins.iter().position(|(own, _)| own == frame);
        Some(self.origins.remove(place?)?.1)
    }

    fn forward(&mut self, event: &Event) {
        match &event.kind {
            EventKind::Frame(frame) => {
                let origin = (event.source == Port::MASTER).then(|| self.origin(frame)).flatten();
                self.broadcast(origin, |dialect| dialect.frame(frame, event.time));
                let from_here =
                    event.source != Port::MASTER || matches!(origin, Some(Origin::Client(_)));
                if from_here && let Some(bridge) = &mut self.bridge {
                    bridge.send(*frame);
                }
            }
            EventKind::Error { .. } => {
                self.broadcast(None, |dialect| dialect.error_frame(event.time))
            }
            EventKind::FaultBegan(_) | EventKind::FaultEnded(_) | EventKind::Input(_) => {
                log(&format!("{} {} {}", event.time, self.network.name(event.source), event.kind));
            }
            _ => {}
        }
    }

    fn broadcast(&mut self, origin: Option<Origin>, format: impl Fn(Dialect) -> Option<String>) {
        self.clients.retain(|peer, client| {
            let is_own = origin == Some(Origin::Client(*peer));
            let keeps_up = is_own || format(client.dialect).is_none_or(|it| client.deliver(it));
            if !keeps_up {
                warn(&format!("{peer} does not read its frames, and was disconnected"));
            }
            keeps_up
        });
    }
}

/// The warning for a port that other machines can reach.
fn exposure(address: SocketAddr, bridged: bool) -> Option<String> {
    let reach =
        if bridged { "the simulated nodes and the real bus" } else { "the simulated nodes" };
    let risk = format!("whoever can reach it controls {reach}, without a password");
    let is_exposed = !address.ip().to_canonical().is_loopback();
    is_exposed.then(|| format!("{address} is not loopback: {risk}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_goes_without_a_warning() {
        let warns = |address: &str| exposure(address.parse().unwrap(), false).is_some();
        assert_eq!(
            ["127.0.0.1:1", "[::1]:1", "0.0.0.0:1", "[::]:1", "192.0.2.1:1"].map(warns),
            [false, false, true, true, true]
        );
    }
}
