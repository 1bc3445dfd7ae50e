//! A DeviceNet slave beside its model.
//!
//! Answers pair off one to one. What a slave sends by its own clock cannot, so that is only held to
//! go on while the model's does. The state in all inputs is compared with an allowance for time.

mod replies;
mod start;
mod streams;
#[cfg(test)]
mod tests;

use canrig_wire::devicenet::{DuplicateCheck, Identifier, MacId, Purpose};
use canrig_wire::node::Reading;
use canrig_wire::{Duration, Frame, Instant};
use streams::{Liveness, States};

use super::actor::Actor;
use super::exchange::Exchange;
use super::findings::{Divergence, Findings, Sent};
use super::settings::Timing;
use super::timeline::{Ahead, Entry};
use super::{History, Outside, Role, Settings, Twin};
use crate::Error;
use crate::observe::decode::Message;
use crate::observe::decode::devicenet::{DeviceNetMessage, Meaning, Tracker};
use crate::observe::network::Member;

/// Schneider's vendor id. A check with another comes from a rival for the MAC id.
const VENDOR: u16 = 243;
/// How much longer than its model a card may take to start.
const START_TIME: Duration = Duration::from_secs(10);

struct Slave {
    /// Its place in the network.
    index: usize,
    mac: MacId,
    actor: Actor,
    timing: Timing,
    /// For the names and types of attributes.
    names: Tracker,
    /// The serial number in the device's first duplicate check.
    serial: Option<u32>,
    /// The line and the time of the latest frame.
    last: (u64, Instant),
    /// Whether the device's next frames may answer something from before the capture.
    early_until: Instant,
    exchange: Exchange<()>,
    written: replies::Written,
    states: States,
    productions: Liveness,
    heartbeats: Liveness,
    /// The time of the device's latest production, and whether the master acknowledged it.
    acknowledged: (Instant, bool),
    last_poll: Option<Frame>,
    /// Whether the model has taken another MAC id.
    has_moved: bool,
    findings: Findings,
    history: History,
}

/// The twin of a member, brought to where the capture starts.
pub(super) fn twin(
    member: &Member,
    index: usize,
    (settings, timing): (&Settings, Timing),
    ahead: &Ahead,
) -> Result<Box<dyn Twin>, Error> {
    let (own, mac) = (&settings.nodes[index], MacId::from_low_bits(member.setup.id));
    if own.nmt.is_some() || own.drive.is_some() {
        return Err(Error::Usage(format!(
            "{}: --nmt and --state are for CANopen nodes",
            member.name
        )));
    }
    let mut findings = Findings { strict: settings.strict, ..Findings::default() };
    let opening = start::Opening::survey(mac, ahead);
    let (mut commissioned, mut history) = (member.clone(), History::default());
    history.start.params = opening.params(member, settings, &mut findings);
    commissioned.setup.params.splice(0..0, history.start.params.clone());
    let last = ahead.front().map_or((0, Instant::ZERO), |entry| (entry.line, entry.time));
    let mut names = Tracker::default();
    names.add(mac, &member.model, commissioned.assembly());
    let mut slave = Slave {
        index,
        mac,
        actor: Actor::new(&commissioned, own.happenings.clone(), last.1)?,
        timing,
        names,
        serial: None,
        last,
        early_until: Instant::ZERO,
        exchange: Exchange::default(),
        written: replies::Written::new(own.ignored.clone()),
        states: States::new(timing.report),
        productions: Liveness::new(timing.reply),
        heartbeats: Liveness::new(timing.reply),
        acknowledged: (Instant::ZERO, true),
        last_poll: None,
        has_moved: false,
        findings,
        history,
    };
    slave.warm_up(&opening, member, settings, ahead);
    Ok(Box::new(slave))
}

impl Twin for Slave {
    fn play(&mut self, entry: &Entry, message: &Message, ahead: &Ahead) -> Role {
        while self.actor.step(entry.time) {
            self.collect(None, Some(entry), ahead);
        }
        self.exchange.expire(entry.time, &mut self.findings);
        self.states.expire(entry.time, &mut self.findings);
        self.last = (entry.line, entry.time);
        let telegram = match message {
            Message::DeviceNet(telegram) if telegram.mac == Some(self.mac) => telegram,
            // A card that detects the bit rate needs some frame.
            _ => {
                self.actor.hear(&entry.frame);
                self.collect(None, None, ahead);
                return Role::Ignored;
            }
        };
        if self.is_own(telegram) {
            self.compare(entry, telegram, ahead);
            return Role::Own(self.index);
        }
        // Recorded acknowledgements belong to the device's productions; the model's get their own.
        if matches!(telegram.meaning, Meaning::Io(Purpose::Acknowledge, _)) {
            return Role::Ignored;
        }
        if matches!(telegram.meaning, Meaning::Io(Purpose::Poll, _)) {
            self.last_poll = Some(entry.frame);
        }
        self.written.note(telegram);
        let matters = self.is_online() || matches!(telegram.meaning, Meaning::Check(_));
        self.actor.hear(&entry.frame);
        self.collect(Some(entry.frame), None, ahead);
        if matters { Role::BusFrame } else { Role::Ignored }
    }

    fn finish(&mut self) {
        let end = self.last.1;
        self.exchange.close(end - self.timing.tolerance, &mut self.findings);
        // The model may be a little behind, which one more poll would have shown.
        while self.actor.step(end + self.timing.tolerance) {}
        self.last_poll.inspect(|poll| _ = self.actor.hear(poll));
        for frame in std::mem::take(&mut self.actor.sent) {
            self.states.excuse(self.state_in(&frame));
        }
        self.states.close(end, &mut self.findings);
    }

    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn history(&self) -> History {
        History { happenings: self.actor.happened.clone(), ..self.history.clone() }
    }
}

impl Slave {
    fn is_own(&mut self, telegram: &DeviceNetMessage) -> bool {
        match telegram.meaning {
            // Before its first request, a response is a rival's too.
            Meaning::Check(DuplicateCheck { response, vendor: VENDOR, serial }) => {
                let expected = self.exchange.has(self.mac.id(Purpose::DuplicateCheck));
                self.serial = self.serial.or((expected || !response).then_some(serial));
                self.serial == Some(serial)
            }
            Meaning::Check(_) => false,
            _ => telegram.from_slave,
        }
    }

    fn is_online(&self) -> bool {
        self.actor.probe("ns_led").is_some_and(|led| led != Reading::Word("off".into()))
    }

    fn is_heartbeat(&self, frame: &Frame) -> bool {
        frame.id() == self.mac.id(Purpose::Response)
            && frame.data().starts_with(&[self.mac.get(), 0xCD])
    }

    /// Takes in what the model has just done. `present` is a frame that has not been played yet.
    fn collect(&mut self, cause: Option<Frame>, present: Option<&Entry>, ahead: &Ahead) {
        while !self.actor.sent.is_empty() {
            let frame = self.actor.sent.remove(0);
            let sent = Sent { time: self.actor.now(), frame, line: self.last.0, cause };
            let future = present.into_iter().chain(ahead);
            self.states.model_showed(self.state_in(&frame), sent);
            let reserved = Identifier::reserved(frame.id());
            match reserved.map(|(purpose, _)| purpose) {
                _ if reserved.is_some_and(|(_, mac)| mac != self.mac) => {
                    if !std::mem::replace(&mut self.has_moved, true) {
                        self.findings.infer(format!(
                            "a new MAC id after line {}, under which nothing is compared",
                            sent.line
                        ));
                    }
                }
                Some(Purpose::Production) => {
                    self.productions.model_sent(sent, &mut self.findings);
                    // It is acknowledged if the device's nearest production is.
                    let (since, last) = (sent.time - self.acknowledged.0, self.acknowledged.1);
                    let until = sent.time + since.min(self.timing.tolerance);
                    let soon = future.clone().take_while(|it| it.time <= until);
                    let next = soon.clone().position(|it| it.frame.id() == frame.id());
                    if next.map_or(last, |place| self.is_acknowledged(future.skip(place + 1))) {
                        self.actor.hear(&Frame::with(self.mac.id(Purpose::Acknowledge), []));
                    }
                }
                Some(Purpose::DuplicateCheck) if cause.is_none() => {
                    // The model waits for a device that takes longer to start.
                    let soon = future.take_while(|it| it.time <= sent.time + START_TIME);
                    let theirs = soon.into_iter().find(|it| it.frame.id() == frame.id());
                    let time = theirs.map_or(sent.time, |it| it.time);
                    self.actor.hold(time);
                    self.exchange.offer(Sent { time, ..sent }, time + self.timing.reply, |_| false);
                }
                _ if self.is_heartbeat(&frame) => {
                    self.heartbeats.model_sent(sent, &mut self.findings)
                }
                _ => {
                    if let Some((entry, ())) =
                        self.exchange.offer(sent, sent.time + self.timing.reply, |_| true)
                        && entry.frame != frame
                    {
                        self.findings.diverge(Divergence::at(
                            entry,
                            "the reply differs",
                            Some(sent),
                        ));
                    }
                }
            }
        }
    }

    /// Whether an acknowledgement comes before the next production. The capture's end counts as one.
    fn is_acknowledged<'a>(&self, later: impl Iterator<Item = &'a Entry>) -> bool {
        let ids = [Purpose::Acknowledge, Purpose::Production].map(|purpose| self.mac.id(purpose));
        let mut later = later.map(|it| it.frame.id()).peekable();
        later.peek().is_none() || later.find(|id| ids.contains(id)) == Some(ids[0])
    }

    fn compare(&mut self, entry: &Entry, telegram: &DeviceNetMessage, ahead: &Ahead) {
        self.findings.compared += 1;
        self.states.device_showed(self.state_in(&entry.frame), *entry);
        match &telegram.meaning {
            Meaning::Check(check) if !check.response => self.device_started(entry, ahead),
            Meaning::Io(Purpose::Production, _) => {
                self.acknowledged = (entry.time, self.is_acknowledged(ahead.iter()));
                self.productions.device_sent(*entry, &mut self.findings);
            }
            Meaning::Heartbeat(_) => self.heartbeats.device_sent(*entry, &mut self.findings),
            _ => match self.exchange.take(entry.frame.id(), |_| 0) {
                Some(sent) => self.judge(entry, telegram, sent),
                None if entry.time < self.early_until => {}
                // A fragment that is sent again, perhaps a little sooner than by the model.
                None => self.exchange.wait(*entry, (), entry.time + self.timing.report),
            },
        }
    }

    /// The device sends a request of its duplicate check.
    fn device_started(&mut self, entry: &Entry, ahead: &Ahead) {
        let id = entry.frame.id();
        if self.exchange.take(id, |_| 0).is_some() {
            return;
        }
        if self.is_online() || !self.actor.is_powered() {
            let help = format!("if it lost its supply, say so: --set {}:power=off@TIME", self.mac);
            self.findings.diverge(Divergence::at(*entry, "the device restarts", None).help(help));
            // What follows is compared with a model that has restarted too.
            _ = self.actor.undergo(Outside::Power { on: false });
            _ = self.actor.undergo(Outside::Power { on: true });
        }
        let limit = self.actor.age() + DuplicateCheck::WAIT;
        while !self.actor.sent.iter().any(|frame| frame.id() == id) && self.actor.hurry(limit) {}
        if self.actor.sent.is_empty() {
            // A card that detects the bit rate has heard a frame, which may precede the capture.
            self.actor.hear(&Frame::with(start::ANY_FRAME, []));
        }
        if self.actor.sent.extract_if(.., |frame| frame.id() == id).count() == 0 {
            self.findings.diverge(Divergence::surplus(*entry));
        }
        self.collect(None, None, ahead);
    }
}
