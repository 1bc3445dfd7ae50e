//! `loss_reaction`: a node that watches its master reports its loss, and stops if it is set to.

use canrig_wire::canopen::objects::{
    EMCY_COB_ID, EMCY_INHIBIT_TIME, GUARD_TIME, LIFE_TIME_FACTOR, PRODUCER_HEARTBEAT, index,
};
use canrig_wire::canopen::{
    CobId, Controlword, DriveCommand, DriveState, NmtCommand, NmtState, NodeId, Service, Statusword,
};
use canrig_wire::{Duration, Instant};

use super::settings::LossSettings;
use super::{Checker, Judgement, Observation, WatchedNode};
use crate::base::bus::{EventKind, Fault, FaultKind};
use crate::observe::decode::{Message, consumer_heartbeat};

/// How long after the watching time the reaction may come.
pub(super) const GRACE: Duration = Duration::from_millis(50);
const MILLION: u64 = 1_000_000;

/// Where a node's signs of life come from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Guarding,
    Heartbeat(NodeId),
}

/// A heartbeat consumer or life guarding timer that has surely started.
struct Watchdog {
    source: Source,
    /// The last sign of life that the node may have received. The deadline counts from here.
    last: Instant,
    /// The last one that it has surely received.
    last_sure: Instant,
    timeout: Duration,
}

/// A loss whose deadline has passed, and the reactions that are still due.
struct Loss {
    deadline: Instant,
    emergency: bool,
    stop: bool,
}

pub(super) struct Reaction<'a> {
    watched: WatchedNode<'a>,
    grace: Duration,
    watchdogs: Vec<Watchdog>,
    loss: Option<Loss>,
    settings: LossSettings<'a>,
    /// The node surely has no error that would make another emergency redundant.
    faultless: bool,
    /// A stopped node sends no emergency.
    maybe_stopped: bool,
    /// Since when every status has been Operation enabled, with no other command given.
    enabled: Option<Instant>,
    /// A node whose clock is slow notices the loss later.
    slowest_ppm: u64,
}

impl<'a> Reaction<'a> {
    pub(super) fn new(watched: WatchedNode<'a>, grace: Duration) -> Self {
        Self {
            watched,
            grace,
            watchdogs: Vec::new(),
            loss: None,
            settings: LossSettings::new(watched),
            faultless: true,
            maybe_stopped: false,
            enabled: None,
            slowest_ppm: 0,
        }
    }

    fn forget(&mut self) {
        self.enabled = None;
        self.loss = None;
        self.settings.forget();
        self.watchdogs.clear();
    }

    fn pass_time(&mut self, seen: &Observation<'_>) {
        let WatchedNode { port, id, .. } = self.watched;
        let now = seen.event.time;
        // A stalled node reads its signs of life when the stall ends, which restarts its timers.
        let stalled = |kind| {
            seen.health.has_fault(port, kind)
                || seen.event.source == port && seen.event.kind == EventKind::FaultEnded(kind)
        };
        if stalled(FaultKind::Stall) || stalled(FaultKind::Overrun) {
            self.watchdogs.iter_mut().for_each(|watchdog| watchdog.last = now);
        }
        let deadline = |it: &Watchdog| {
            it.last + it.timeout * MILLION / (MILLION - self.slowest_ppm) + self.grace
        };
        let earliest = self.watchdogs.iter().map(deadline).min();
        let Some(deadline) = earliest.filter(|deadline| *deadline < now) else { return };
        // An inhibit time may hold the emergency back.
        let setting = |address| seen.decoder.setting(id, address);
        let can_report = setting(EMCY_COB_ID).is_some_and(|it| CobId(it).enabled())
            && setting(EMCY_INHIBIT_TIME).unwrap_or(0) == 0
            && self.settings.must_report();
        let emergency = std::mem::take(&mut self.faultless) && can_report && !self.maybe_stopped;
        // A drive that was enabled near or after the loss may rightly run: it was told to.
        let ran = |watchdog: &Watchdog| {
            self.enabled.is_some_and(|since| since <= watchdog.last_sure + watchdog.timeout / 2)
        };
        let stop = self.watchdogs.iter().all(ran) && self.settings.must_stop();
        self.loss = Some(Loss { deadline, emergency, stop });
        self.watchdogs.clear();
    }

    /// How long the node waits for a sign of life from `source`, if it surely watches that.
    fn timeout(&self, seen: &Observation<'_>, source: Source) -> Option<Duration> {
        let WatchedNode { id, member, .. } = self.watched;
        let setting = |address| seen.decoder.setting(id, address).unwrap_or(0);
        let object = member.model.dictionary().objects.get(&index::CONSUMER_HEARTBEAT);
        let entries = object.into_iter().flat_map(|it| it.entries.values());
        let addresses = entries.map(|it| it.address).filter(|address| address.sub > 0);
        let mut consumers = addresses.map(setting).map(consumer_heartbeat);
        // A node uses either heartbeats or guarding. If both are set, it may ignore either.
        let millis = match source {
            Source::Guarding if setting(PRODUCER_HEARTBEAT) > 0 => 0,
            Source::Guarding if consumers.any(|(_, millis)| millis > 0) => 0,
            Source::Guarding => {
                u64::from(setting(GUARD_TIME)) * u64::from(setting(LIFE_TIME_FACTOR))
            }
            Source::Heartbeat(_) if setting(GUARD_TIME) > 0 => 0,
            Source::Heartbeat(node) => consumers.find(|(producer, _)| *producer == node.get())?.1,
        };
        (millis > 0 && self.settings.are_sure()).then(|| Duration::from_millis(millis))
    }

    /// A node may or may not count one that is not `well_formed`.
    fn sign_of_life(&mut self, seen: &Observation<'_>, source: Source, well_formed: bool) {
        let now = seen.event.time;
        let sure = well_formed && seen.health.heard(self.watched.port);
        if let Some(watchdog) = self.watchdogs.iter_mut().find(|it| it.source == source) {
            if sure {
                watchdog.last_sure = now;
            }
            if !seen.health.has_fault(self.watched.port, FaultKind::Disconnect) {
                watchdog.last = now;
            }
        } else if sure && let Some(timeout) = self.timeout(seen, source) {
            // The timer only starts with the first sign of life.
            self.watchdogs.push(Watchdog { source, last: now, last_sure: now, timeout });
        }
    }

    fn follow(&mut self, seen: &Observation<'_>) {
        let WatchedNode { port, id, .. } = self.watched;
        if seen.restarts(self.watched) {
            self.forget();
        }
        if self.settings.follow(seen) {
            self.watchdogs.clear();
        }
        if let EventKind::FaultBegan(injection) = &seen.event.kind {
            match injection.fault {
                _ if injection.port.is_some_and(|other| other != port) => {}
                Fault::ClockDrift(ppm) => {
                    self.slowest_ppm = self.slowest_ppm.max(ppm.min(0).unsigned_abs().into())
                }
                Fault::PowerCycle => self.forget(),
                Fault::Babble { .. } | Fault::HeartbeatLoss { .. } => {}
                // Any other fault can destroy the emergency, or cause another one first.
                _ => self.excuse_emergency(),
            }
        }
        if seen.event.source == port
            && matches!(seen.event.kind, EventKind::State(_) | EventKind::Lost(..))
        {
            self.excuse_emergency();
        }
        // The master has ended the run itself, and may start a new one.
        let command = seen.controlword(self.watched).map(Controlword::command);
        if command.is_some_and(|command| command != DriveCommand::EnableOperation) {
            self.enabled = None;
            self.loss.iter_mut().for_each(|loss| loss.stop = false);
        }
        let Some((frame, message)) = seen.frame else { return };
        if let Some(Service::ErrorControl(node)) = Service::of(frame.id()) {
            let producer = Source::Heartbeat(node);
            match (node == id, frame.is_remote(), frame.data()) {
                (true, true, _) => self.sign_of_life(seen, Source::Guarding, frame.dlc() == 1),
                // A consumer may stop watching a producer that boots.
                (false, false, [0, ..]) => {
                    self.watchdogs.retain(|watchdog| watchdog.source != producer)
                }
                (false, false, data) => {
                    let is_state =
                        |byte| byte < NmtState::TOGGLE && NmtState::parse(byte).is_some();
                    self.sign_of_life(seen, producer, matches!(*data, [byte] if is_state(byte)));
                }
                _ => {}
            }
        }
        match message {
            Message::Nmt(nmt) if nmt.addresses(id) && nmt.command == NmtCommand::Stop => {
                self.maybe_stopped = true
            }
            // While a timer runs, the node may have stopped itself for a loss just now.
            Message::Nmt(nmt)
                if nmt.addresses(id) && seen.health.heard(port) && self.watchdogs.is_empty() =>
            {
                self.maybe_stopped = false
            }
            Message::Emergency { node, emergency } if *node == id => {
                self.faultless =
                    emergency.code == 0 && emergency.register == 0 && self.watchdogs.is_empty();
            }
            _ => {}
        }
    }

    fn excuse_emergency(&mut self) {
        self.faultless = false;
        self.loss.iter_mut().for_each(|loss| loss.emergency = false);
    }
}

impl Checker for Reaction<'_> {
    fn check(&mut self, seen: &Observation<'_>) -> Judgement {
        let watching = !self.watchdogs.is_empty();
        self.pass_time(seen);
        let expired = watching && self.watchdogs.is_empty();
        let port = self.watched.port;
        let name = &self.watched.member.name;
        // A drive under local control need not react to the bus.
        let running = seen.statusword(self.watched).map(|word| {
            word.state() == Some(DriveState::OperationEnabled) && word.has(Statusword::REMOTE)
        });
        let reported =
            seen.event.source == port && matches!(seen.frame, Some((_, Message::Emergency { .. })));
        if let Some(loss) = &mut self.loss {
            // A reaction may wait in the transmit queue until that has been empty.
            let overdue = seen.health.drained(port) > loss.deadline;
            let found = match running {
                _ if overdue && loss.emergency => {
                    Some(if reported { "its emergency came later" } else { "it sent no emergency" })
                }
                Some(true) if overdue && loss.stop => Some("it is still in Operation enabled"),
                _ => None,
            };
            if let Some(found) = found {
                let Loss { deadline, .. } = loss;
                let expected = format!("{name} reacts to the loss of its master by {deadline} s");
                return Judgement::Broken { expected, found: found.into() };
            }
            loss.emergency &= !reported;
            loss.stop &= running != Some(false);
        }
        if let Some(running) = running {
            self.enabled = running.then(|| self.enabled.unwrap_or(seen.event.time));
        }
        self.follow(seen);
        if expired { Judgement::Held } else { Judgement::Unrelated }
    }
}
