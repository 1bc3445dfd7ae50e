//! A DeviceNet slave beside its model.
//!
//! Replies are paired one to one. Productions and heartbeats follow the slave's own clock, so they
//! must only go on while the model's do. The state in the inputs may be a little early or late.

mod replies;
mod start;
mod streams;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use canrig_wire::devicenet::{DuplicateCheck, Identifier, MacId, Path, Purpose, Service};
use canrig_wire::node::Reading;
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, Instant};
use streams::{Liveness, States};

use super::{
    Ahead, Divergence, Findings, History, Inference, LogEntry, ModelFrame, ModelRunner, NodeReplay,
    ReplayOptions, Role, Timing, Unpaired,
};
use crate::Error;
use crate::observe::decode::Message;
use crate::observe::decode::devicenet::{DeviceNetMessage, DeviceNetTracker, Meaning};
use crate::observe::network::Member;

/// The bit that marks the service code of a response.
const RESPONSE: u8 = 0x80;
/// How much longer than its model a card may take to start.
const START_TIME: Duration = Duration::from_secs(10);

struct DeviceNetReplay {
    /// Its place in the network.
    index: usize,
    mac: MacId,
    runner: ModelRunner,
    timing: Timing,
    /// For the names and types of attributes.
    names: DeviceNetTracker,
    /// A duplicate MAC id check with another vendor id comes from another device.
    vendor: Option<u16>,
    /// The serial number in the device's first duplicate check.
    serial: Option<u32>,
    /// The line and the time of the latest frame.
    last: (u64, Instant),
    /// Whether the device's next frames may answer something from before the capture.
    early_until: Instant,
    unpaired: Unpaired<()>,
    /// The attributes that the capture has set, so that their values are known.
    written: BTreeSet<Path>,
    /// The parameters that the user lets differ.
    ignored: Vec<Address>,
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

/// Builds a member's model, and brings it to the state in which the capture starts.
pub(super) fn node_replay(
    member: &Member,
    index: usize,
    timing: Timing,
    options: &ReplayOptions,
    ahead: &Ahead,
) -> Result<Box<dyn NodeReplay>, Error> {
    let own = &options.nodes[index];
    let mac = MacId::from_low_bits(member.setup.id);
    if own.nmt.is_some() || own.drive.is_some() {
        let name = &member.name;
        return Err(Error::Usage(format!("{name}: --nmt and --state are for CANopen nodes")));
    }
    let mut findings = Findings { strict: options.strict, ..Findings::default() };
    let initial = start::InitialState::survey(mac, ahead);
    let mut commissioned = member.clone();
    let mut history = History::default();
    if options.infers(Inference::Pdo)
        && let Some(param) = initial.assembly_param(member)
    {
        findings.infer("the assemblies 100/101, from the size of the inputs".into());
        history.start.params.push(param);
    }
    commissioned.setup.params.splice(0..0, history.start.params.clone());
    let last = ahead.front().map_or((0, Instant::ZERO), |entry| (entry.line, entry.time));
    let mut names = DeviceNetTracker::default();
    names.add(mac, &member.model, commissioned.assembly());
    let mut slave = DeviceNetReplay {
        index,
        mac,
        runner: ModelRunner::new(&commissioned, own.external_actions.clone(), last.1)?,
        timing,
        names,
        vendor: member.model.devicenet_card().map(|card| card.vendor_id),
        serial: None,
        last,
        early_until: Instant::ZERO,
        unpaired: Unpaired::default(),
        written: BTreeSet::new(),
        ignored: own.ignored.clone(),
        states: States::new(timing.report),
        productions: Liveness::new(timing.reply),
        heartbeats: Liveness::new(timing.reply),
        acknowledged: (Instant::ZERO, true),
        last_poll: None,
        has_moved: false,
        findings,
        history,
    };
    slave.warm_up(&initial, &member.name, options);
    if initial.boots {
        slave.collect(None, None, ahead);
    }
    Ok(Box::new(slave))
}

impl NodeReplay for DeviceNetReplay {
    fn play(&mut self, entry: &LogEntry, message: &Message, ahead: &Ahead) -> Role {
        while self.runner.step(entry.time) {
            self.collect(None, Some(entry), ahead);
        }
        self.unpaired.expire(entry.time, &mut self.findings);
        self.states.expire(entry.time, &mut self.findings);
        self.last = (entry.line, entry.time);
        let telegram = match message {
            Message::DeviceNet(telegram) if telegram.mac == Some(self.mac) => telegram,
            // A card that detects the bit rate needs some frame.
            _ => {
                self.runner.receive(&entry.frame);
                self.collect(None, None, ahead);
                return Role::Ignored;
            }
        };
        if self.is_own(telegram) {
            self.compare(entry, telegram, ahead);
            return Role::Own(self.index);
        }
        // Recorded acknowledgements belong to the device's productions; the model's get their own.
        match &telegram.meaning {
            Meaning::Io(Purpose::Acknowledge, _) => return Role::Ignored,
            Meaning::Io(Purpose::Poll, _) => self.last_poll = Some(entry.frame),
            Meaning::Request(request) if request.service == Service::SET => {
                self.written.extend(request.attribute().map(|(path, _)| path));
            }
            _ => {}
        }
        let matters = self.is_online() || matches!(telegram.meaning, Meaning::Check(_));
        self.runner.receive(&entry.frame);
        self.collect(Some(entry.frame), None, ahead);
        if matters { Role::BusFrame } else { Role::Ignored }
    }

    fn finish(&mut self) {
        let end = self.last.1;
        self.unpaired.close(end - self.timing.tolerance, &mut self.findings);
        // The model may be a little behind, which one more poll would have shown.
        while self.runner.step(end + self.timing.tolerance) {}
        self.last_poll.inspect(|poll| _ = self.runner.receive(poll));
        for frame in std::mem::take(&mut self.runner.sent) {
            self.states.excuse(self.state_in(&frame));
        }
        self.states.close(end, &mut self.findings);
    }

    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn history(&self) -> History {
        History { external_actions: self.runner.applied.clone(), ..self.history.clone() }
    }
}

impl DeviceNetReplay {
    fn is_own(&mut self, telegram: &DeviceNetMessage) -> bool {
        match telegram.meaning {
            // Before the device's first request, a response comes from another device too.
            Meaning::Check(DuplicateCheck { response, vendor, serial })
                if self.vendor == Some(vendor) =>
            {
                let expected = self.unpaired.has(self.mac.id(Purpose::DuplicateCheck));
                self.serial = self.serial.or((expected || !response).then_some(serial));
                self.serial == Some(serial)
            }
            Meaning::Check(_) => false,
            _ => telegram.from_slave,
        }
    }

    fn is_online(&self) -> bool {
        self.runner.probe("ns_led").is_some_and(|led| led != Reading::Word("off".into()))
    }

    fn is_heartbeat(&self, frame: &Frame) -> bool {
        frame.id() == self.mac.id(Purpose::Response)
            && frame.data().starts_with(&[self.mac.get(), Service::HEARTBEAT.0 | RESPONSE])
    }

    /// Takes in what the model has just done. `present` is a frame that has not been played yet.
    fn collect(&mut self, cause: Option<Frame>, present: Option<&LogEntry>, ahead: &Ahead) {
        while !self.runner.sent.is_empty() {
            let frame = self.runner.sent.remove(0);
            let line = self.last.0;
            let sent = ModelFrame { time: self.runner.now, frame, line, cause, request: None };
            let coming = present.into_iter().chain(ahead);
            self.states.model_showed(self.state_in(&frame), sent);
            let reserved = Identifier::reserved(frame.id());
            match reserved.map(|(purpose, _)| purpose) {
                _ if reserved.is_some_and(|(_, mac)| mac != self.mac) => {
                    if !std::mem::replace(&mut self.has_moved, true) {
                        let what = format!(
                            "a new MAC id after line {line}, under which nothing is compared"
                        );
                        let help = "replay the rest with --from and the new id";
                        self.findings.infer_and_warn("not_compared", what, help);
                    }
                }
                Some(Purpose::Production) => {
                    self.productions.sent(Divergence::missing(sent), &mut self.findings);
                    // It is acknowledged if the device's nearest production is.
                    let (produced, last) = self.acknowledged;
                    let until = sent.time + (sent.time - produced).min(self.timing.tolerance);
                    let mut soon = coming.clone().take_while(|it| it.time <= until);
                    let next = soon.position(|it| it.frame.id() == frame.id());
                    if next.map_or(last, |place| self.is_acknowledged(coming.skip(place + 1))) {
                        self.runner.receive(&Frame::with(self.mac.id(Purpose::Acknowledge), []));
                    }
                }
                Some(Purpose::DuplicateCheck) if cause.is_none() => {
                    // The model waits for a device that takes longer to start.
                    let mut soon = coming.take_while(|it| it.time <= sent.time + START_TIME);
                    let theirs = soon.find(|it| it.frame.id() == frame.id());
                    let time = theirs.map_or(sent.time, |it| it.time);
                    self.runner.held_until = time;
                    self.unpaired.expect(ModelFrame { time, ..sent }, self.timing.reply);
                }
                _ if self.is_heartbeat(&frame) => {
                    self.heartbeats.sent(Divergence::missing(sent), &mut self.findings)
                }
                _ => {
                    let waiting = self.unpaired.offer(sent, self.timing.reply, |_| true);
                    if let Some((entry, ())) = waiting
                        && entry.frame != frame
                    {
                        let differs = Divergence::at(entry, "the reply differs", Some(sent));
                        self.findings.diverge(differs);
                    }
                }
            }
        }
    }

    /// Whether an acknowledgement comes before the next production. The capture's end counts as one.
    fn is_acknowledged<'a>(&self, later: impl Iterator<Item = &'a LogEntry>) -> bool {
        let ids = [Purpose::Acknowledge, Purpose::Production].map(|purpose| self.mac.id(purpose));
        let mut later = later.map(|it| it.frame.id()).peekable();
        later.peek().is_none() || later.find(|id| ids.contains(id)) == Some(ids[0])
    }

    fn compare(&mut self, entry: &LogEntry, telegram: &DeviceNetMessage, ahead: &Ahead) {
        self.findings.compared += 1;
        self.states.device_showed(self.state_in(&entry.frame), *entry);
        match &telegram.meaning {
            Meaning::Check(check) if !check.response => self.device_started(entry, ahead),
            Meaning::Io(Purpose::Production, _) => {
                self.acknowledged = (entry.time, self.is_acknowledged(ahead.iter()));
                self.productions.sent(Divergence::surplus(*entry), &mut self.findings);
            }
            Meaning::Heartbeat(_) => {
                self.heartbeats.sent(Divergence::surplus(*entry), &mut self.findings)
            }
            _ => match self.unpaired.take(entry.frame.id(), |_| 0) {
                Some(sent) => self.judge(entry, &telegram.meaning, sent),
                None if entry.time < self.early_until => {}
                // A fragment that is sent again, perhaps a little sooner than by the model.
                None => self.unpaired.wait(*entry, (), entry.time + self.timing.report),
            },
        }
    }

    /// The device sends a request of its duplicate check.
    fn device_started(&mut self, entry: &LogEntry, ahead: &Ahead) {
        let id = entry.frame.id();
        if self.unpaired.take(id, |_| 0).is_some() {
            return;
        }
        if self.is_online() || !self.runner.powered {
            let help = format!("if it lost its supply, say so: --set {}:power=off@TIME", self.mac);
            self.findings.diverge(Divergence::at(*entry, "the device restarts", None).help(help));
            // What follows is compared with a model that has restarted too.
            self.runner.power_cycle();
        }
        let limit = self.runner.model_time + DuplicateCheck::WAIT;
        while !self.runner.sent.iter().any(|frame| frame.id() == id) && self.runner.advance(limit) {
        }
        if self.runner.sent.is_empty() {
            // A card that detects the bit rate has received a frame, which may precede the capture.
            self.runner.receive(&Frame::with(start::ANY_FRAME, []));
        }
        if self.runner.sent.extract_if(.., |frame| frame.id() == id).count() == 0 {
            self.findings.diverge(Divergence::surplus(*entry));
        }
        self.collect(None, None, ahead);
    }
}
