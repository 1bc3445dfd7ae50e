//! `loss_reaction`: a node that watches its master says so when it loses it, and stops if it is set to.

use canrig_wire::canopen::{CobId, DriveCommand, DriveState, NmtCommand, Service};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};

use super::settings::Settings;
use super::{Finding, Sight, Subject, Watch};
use crate::base::bus::{EventKind, Fault, FaultKind};
use crate::observe::decode::Message;

/// How long after the watching time the reaction may come.
pub(super) const GRACE: Duration = Duration::from_millis(50);
const GUARD_TIME: Address = Address::new(0x100C, 0);
const LIFE_TIME_FACTOR: Address = Address::new(0x100D, 0);
const EMCY_COB_ID: Address = Address::new(0x1014, 0);
const EMCY_INHIBIT: Address = Address::new(0x1015, 0);
const CONSUMERS: u16 = 0x1016;
const REMOTE: u16 = 0x0200;

/// One kind of sign of life that the node has surely begun to watch.
struct Vigil {
    /// A heartbeat's producer, or 0 for guarding.
    of: u8,
    /// The last that it may have heard, and the last that it surely has.
    last: Instant,
    last_sure: Instant,
    patience: Duration,
}

/// A loss whose deadline has passed, and what is still owed for it.
struct Loss {
    deadline: Instant,
    emergency: bool,
    stop: bool,
}

pub(super) struct Reaction<'a> {
    subject: Subject<'a>,
    grace: Duration,
    vigils: Vec<Vigil>,
    loss: Option<Loss>,
    settings: Settings<'a>,
    /// The node surely has no error that would make another emergency redundant.
    faultless: bool,
    maybe_stopped: bool,
    /// Since when every status has been Operation enabled, with no other command given.
    enabled: Option<Instant>,
    slowest_ppm: u64,
}

impl<'a> Reaction<'a> {
    pub(super) fn new(subject: Subject<'a>, grace: Duration) -> Self {
        Self {
            subject,
            grace,
            vigils: Vec::new(),
            loss: None,
            settings: Settings::new(subject),
            faultless: true,
            maybe_stopped: false,
            enabled: None,
            slowest_ppm: 0,
        }
    }

    fn forget(&mut self) {
        (self.enabled, self.loss) = (None, None);
        self.settings.forget();
        self.vigils.clear();
    }

    fn pass_time(&mut self, sight: &Sight<'_>) {
        let (Subject { port, id, .. }, now) = (self.subject, sight.event.time);
        // A stalled node gets its signs of life late.
        if [FaultKind::Stall, FaultKind::Overrun]
            .iter()
            .any(|kind| sight.health.suffers(port, *kind))
            || sight.event.source == port
                && matches!(
                    sight.event.kind,
                    EventKind::FaultEnded(FaultKind::Stall | FaultKind::Overrun)
                )
        {
            self.vigils.iter_mut().for_each(|vigil| vigil.last = now);
        }
        let deadline = |vigil: &Vigil| {
            vigil.last + vigil.patience * 1_000_000 / (1_000_000 - self.slowest_ppm) + self.grace
        };
        let Some(deadline) =
            self.vigils.iter().map(deadline).filter(|deadline| *deadline < now).min()
        else {
            return;
        };
        let setting = |address| sight.decoder.setting(id, address);
        let can_report = setting(EMCY_COB_ID).is_some_and(|it| CobId(it).enabled())
            && setting(EMCY_INHIBIT).unwrap_or(0) == 0
            && self.settings.must_report();
        let emergency = std::mem::take(&mut self.faultless) && can_report && !self.maybe_stopped;
        // A drive that was enabled only after the loss was told to run.
        let ran = |vigil: &Vigil| {
            self.enabled.is_some_and(|since| since <= vigil.last_sure + vigil.patience / 2)
        };
        let stop = self.vigils.iter().all(ran) && self.settings.must_stop();
        self.loss = Some(Loss { deadline, emergency, stop });
        self.vigils.clear();
    }

    /// A node may or may not count one that is not `well_formed`.
    fn sign_of_life(&mut self, sight: &Sight<'_>, of: u8, well_formed: bool) {
        let Subject { port, id, member } = self.subject;
        let setting = |address| sight.decoder.setting(id, address).map(u64::from);
        let consumers = member
            .model
            .dictionary()
            .objects
            .get(&CONSUMERS)
            .into_iter()
            .flat_map(|it| it.entries.values());
        let mut watched =
            consumers.filter(|it| it.address.sub > 0).filter_map(|it| setting(it.address));
        let millis = match of {
            // A node that produces or consumes heartbeats need not guard.
            0 if setting(Address::new(0x1017, 0)).unwrap_or(0) > 0
                || watched.any(|it| it & 0xFFFF > 0) =>
            {
                None
            }
            0 => setting(GUARD_TIME)
                .zip(setting(LIFE_TIME_FACTOR))
                .map(|(time, factor)| time * factor),
            _ if setting(GUARD_TIME).unwrap_or(0) > 0 => None,
            _ => watched.find(|it| (it >> 16) as u8 == of).map(|it| it & 0xFFFF),
        };
        let (last, sure) = (sight.event.time, well_formed && sight.health.heard(port));
        match (self.vigils.iter_mut().find(|vigil| vigil.of == of), millis) {
            (Some(vigil), _) if sure => (vigil.last, vigil.last_sure) = (last, last),
            (Some(vigil), _) if !sight.health.suffers(port, FaultKind::Disconnect) => {
                vigil.last = last
            }
            (None, Some(millis @ 1..)) if sure && self.settings.are_sure() => {
                self.vigils.push(Vigil {
                    of,
                    last,
                    last_sure: last,
                    patience: Duration::from_millis(millis),
                });
            }
            _ => {}
        }
    }

    fn follow(&mut self, sight: &Sight<'_>) {
        let Subject { port, id, .. } = self.subject;
        if sight.restarts(self.subject) {
            self.forget();
        }
        if self.settings.follow(sight) {
            self.vigils.clear();
        }
        if let EventKind::FaultBegan(injection) = &sight.event.kind {
            match injection.fault {
                _ if injection.port.is_some_and(|other| other != port) => {}
                Fault::ClockDrift(ppm) => {
                    self.slowest_ppm = self.slowest_ppm.max(ppm.min(0).unsigned_abs().into())
                }
                Fault::PowerCycle => self.forget(),
                Fault::Babble { .. } | Fault::HeartbeatLoss { .. } => {}
                _ => self.excuse_emergency(),
            }
        }
        if sight.event.source == port
            && matches!(sight.event.kind, EventKind::State(_) | EventKind::Lost(..))
        {
            self.excuse_emergency();
        }
        if sight.command(self.subject).is_some_and(|word| {
            DriveCommand::from_controlword(word) != DriveCommand::EnableOperation
        }) {
            self.enabled = None;
            self.loss.iter_mut().for_each(|loss| loss.stop = false);
        }
        let Some((frame, message)) = sight.frame else { return };
        if let Some(Service::ErrorControl(node)) = Service::of(frame.id()) {
            match (node == id, frame.is_remote(), frame.data()) {
                (true, true, _) => self.sign_of_life(sight, 0, frame.dlc() == 1),
                // A consumer may stop watching a producer that boots.
                (false, false, [0, ..]) => self.vigils.retain(|vigil| vigil.of != node.get()),
                (false, false, data) => {
                    self.sign_of_life(sight, node.get(), matches!(data, [0x04 | 0x05 | 0x7F]))
                }
                _ => {}
            }
        }
        match message {
            Message::Nmt(nmt) if nmt.addresses(id) && nmt.command == NmtCommand::Stop => {
                self.maybe_stopped = true
            }
            Message::Nmt(nmt)
                if nmt.addresses(id) && sight.health.heard(port) && self.vigils.is_empty() =>
            {
                self.maybe_stopped = false
            }
            Message::Emergency { node, emergency } if *node == id => {
                self.faultless =
                    emergency.code == 0 && emergency.register == 0 && self.vigils.is_empty();
            }
            _ => {}
        }
    }

    fn excuse_emergency(&mut self) {
        self.faultless = false;
        self.loss.iter_mut().for_each(|loss| loss.emergency = false);
    }
}

impl Watch for Reaction<'_> {
    fn see(&mut self, sight: &Sight<'_>) -> Finding {
        let watching = !self.vigils.is_empty();
        self.pass_time(sight);
        let expired = watching && self.vigils.is_empty();
        let Subject { port, member, .. } = self.subject;
        let status = sight.status(self.subject);
        let running = status.map(|word| {
            DriveState::from_statusword(word) == Some(DriveState::OperationEnabled)
                && word & REMOTE != 0
        });
        let reported = sight.event.source == port
            && matches!(sight.frame, Some((_, Message::Emergency { .. })));
        if let Some(loss) = &mut self.loss {
            let overdue = sight.health.drained(port) > loss.deadline;
            let found = match running {
                _ if overdue && loss.emergency => {
                    Some(if reported { "its emergency came later" } else { "it sent no emergency" })
                }
                Some(true) if overdue && loss.stop => Some("it is still in Operation enabled"),
                _ => None,
            };
            if let Some(found) = found {
                let expected = format!(
                    "{} reacts to the loss of its master by {} s",
                    member.name, loss.deadline
                );
                return Finding::Broken { expected, found: found.into() };
            }
            loss.emergency &= !reported;
            loss.stop &= running != Some(false);
        }
        if let Some(running) = running {
            self.enabled = running.then(|| self.enabled.unwrap_or(sight.event.time));
        }
        self.follow(sight);
        if expired { Finding::Held } else { Finding::Nothing }
    }
}
