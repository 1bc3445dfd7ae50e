//! A CANopen device beside its model.
//!
//! Replies and emergencies pair off one to one. Heartbeats and PDOs that a device sends by its own
//! clock cannot, so they are held against the model's states and rhythm instead.

mod cadence;
mod changes;
mod content;
mod events;
mod evidence;
mod facts;
mod rhythm;
mod sdo;
mod start;
mod states;
mod survey;
mod warm_up;
mod wiring;

use std::collections::{BTreeMap, BTreeSet};

use canrig_drive_model::Model;
use canrig_wire::canopen::{NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};
pub(super) use start::{Preparation, Start};
use states::Shown;
pub(super) use survey::Survey;

use super::actor::Actor;
use super::exchange::Exchange;
use super::findings::{Findings, Sent};
use super::settings::Timing;
use super::timeline::{Ahead, Entry};
use super::{History, Inference, Role, Settings, Twin};
use crate::Error;
use crate::observe::decode::{Message, SdoStep};
use crate::observe::network::Member;
use evidence::Evidence;
use wiring::Wiring;

struct Device {
    /// Its place in the network.
    index: usize,
    id: NodeId,
    model: Model,
    actor: Actor,
    timing: Timing,
    start: Start,
    /// The time of the first frame.
    began: Instant,
    /// The line and the time of the latest.
    last: (u64, Instant),
    wiring: Wiring,
    states: states::States,
    streams: BTreeMap<CanId, rhythm::Stream>,
    /// The latest command or set-up after which a rhythm may start anew.
    disturbed: Instant,
    exchange: Exchange<Option<SdoStep>>,
    /// The transfer under way is not compared, since the model is not in it.
    detached: bool,
    written: BTreeSet<Address>,
    ignored: Vec<Address>,
    trips: events::Trips,
    /// Whether the model may still be given time that an untimed capture does not show.
    stretches: bool,
    /// When the model last got each identifier of such a capture, by its own clock.
    paced: BTreeMap<CanId, Instant>,
    findings: Findings,
    /// Without the start and the happenings.
    history: History,
}

/// The twin of a member, brought to where the capture starts.
pub(super) fn twin(
    member: &Member,
    index: usize,
    evidence: &Evidence,
    settings: &Settings,
    ahead: &Ahead,
) -> Result<Box<dyn Twin>, Error> {
    let (own, timing) = (&settings.nodes[index], evidence.timing);
    let mut findings = Findings { strict: settings.strict, ..Findings::default() };
    let start = Start::infer(member, evidence, settings, own, &mut findings)?;
    let mut commissioned = member.clone();
    commissioned.setup.params.splice(0..0, start.params.clone());
    let began = ahead.front().map_or(Instant::ZERO, |entry| entry.time);
    let actor = Actor::new(&commissioned, own.happenings.clone(), began)?;
    let (id, model) = (evidence.id, member.model.clone());
    let mut device = Device {
        wiring: Wiring::read(&actor, id, &model),
        index,
        id,
        model,
        actor,
        timing,
        detached: start.mid_run,
        start,
        began,
        last: (ahead.front().map_or(0, |entry| entry.line), began),
        states: states::States::default(),
        streams: BTreeMap::new(),
        disturbed: Instant::ZERO,
        exchange: Exchange::default(),
        written: BTreeSet::new(),
        ignored: own.ignored.clone(),
        trips: events::Trips::new(settings.infers(Inference::Trips)),
        stretches: !timing.timed,
        paced: BTreeMap::new(),
        findings,
        history: History::default(),
    };
    device.warm_up(ahead);
    Ok(Box::new(device))
}

/// The present frame, if there is one, and those after it.
#[derive(Clone, Copy)]
struct Future<'a>(Option<&'a Entry>, &'a Ahead);

impl<'a> Future<'a> {
    fn iter(self) -> impl Iterator<Item = &'a Entry> {
        self.0.into_iter().chain(self.1)
    }
}

impl Twin for Device {
    fn play(&mut self, entry: &Entry, message: &Message, ahead: &Ahead) -> Role {
        let future = Future(Some(entry), ahead);
        self.release_causes(future);
        while self.actor.step(entry.time) {
            self.collect(None, future);
        }
        self.exchange.expire(entry.time, &mut self.findings);
        self.judge_states(entry.time);
        self.last = (entry.line, entry.time);
        if self.is_own(&entry.frame, message) {
            self.compare(entry, message, future);
            return Role::Own(self.index);
        }
        if self.pass_on(entry, message, Future(None, ahead)) {
            Role::BusFrame
        } else {
            Role::Ignored
        }
    }

    fn finish(&mut self) {
        let (end, nothing) = (self.last.1, Ahead::new());
        while self.actor.step(end + self.timing.report) {
            self.collect(None, Future(None, &nothing));
        }
        self.judge_states(Instant::NEVER);
        self.exchange.close(end - self.timing.tolerance, &mut self.findings);
    }

    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn history(&self) -> History {
        let (start, happenings) = (self.start.clone(), self.actor.happened.clone());
        History { start, happenings, ..self.history.clone() }
    }
}

impl Device {
    fn is_own(&self, frame: &Frame, message: &Message) -> bool {
        let id = frame.id();
        let named = message.node() == Some(self.id) && message.sent_by_node();
        match id == self.id.error_control() {
            true => !frame.data().is_empty(),
            false if frame.is_remote() => false,
            false => self.wiring.sends(id) || named && !self.wiring.takes(id),
        }
    }

    /// Lets the model hear a frame that its device did not send, and says whether it was for it.
    fn pass_on(&mut self, entry: &Entry, message: &Message, future: Future<'_>) -> bool {
        if let Message::Sdo { node, step } = message
            && *node == self.id
            && !self.follows_request(step)
        {
            return true;
        }
        self.release_causes(future);
        if !self.timing.timed && matches!(message, Message::Pdo { .. } | Message::Sync { .. }) {
            self.pace(entry.frame.id(), future);
        }
        let heard = self.actor.hear(&entry.frame);
        if !heard {
            return false;
        }
        match message {
            Message::Nmt(nmt) if !nmt.addresses(self.id) => return false,
            Message::Nmt(_) => self.disturbed = entry.time,
            _ if self.disturbs(&entry.frame) => self.rewire(),
            _ => {}
        }
        self.collect(Some(entry.frame), future);
        true
    }

    /// Without times, takes a master to repeat a frame no faster than any drive can follow.
    fn pace(&mut self, id: CanId, future: Future<'_>) {
        const CYCLE: Duration = Duration::from_millis(1);
        let due = self.paced.get(&id).map_or(Instant::ZERO, |last| *last + CYCLE);
        while self.actor.hurry(due) {
            self.collect(None, future);
        }
        self.paced.insert(id, self.actor.age());
    }

    /// Whether the frame may change what the device sends by itself, or when.
    fn disturbs(&self, frame: &Frame) -> bool {
        match *frame.data() {
            [_, node] if frame.id() == Service::NMT_ID => node == 0 || node == self.id.get(),
            // A write to the communication area, or the last segment of any.
            [command, _, page, ..] if frame.id() == self.id.sdo_request() => {
                command >> 5 == 1 && page >> 4 == 1
                    || command & 0xE1 == 0x01
                    || command & 0xE1 == 0xC1
            }
            _ => false,
        }
    }

    fn rewire(&mut self) {
        self.wiring = Wiring::read(&self.actor, self.id, &self.model);
        self.disturbed = self.actor.now();
    }

    /// Takes in what the model has just done.
    fn collect(&mut self, cause: Option<Frame>, future: Future<'_>) {
        let mut time = self.actor.now();
        for frame in std::mem::take(&mut self.actor.sent) {
            // It starts under a node id that it was given before.
            if let (Some(Service::ErrorControl(id)), [0]) = (Service::of(frame.id()), frame.data())
            {
                self.id = id;
            }
            let mut sent = Sent { time, frame, line: self.last.0, cause };
            if self.is_boot_up(&frame) {
                time = self.await_boot_up(future);
                sent.time = time;
                self.exchange.offer(sent, time + self.timing.report, |_| false);
            } else if frame.id() == self.id.sdo_response() {
                self.model_replied(sent);
            } else if frame.id() == self.wiring.emcy {
                self.model_reported(sent);
            } else {
                self.model_sent(sent, future);
            }
        }
        self.note_state();
    }

    fn compare(&mut self, entry: &Entry, message: &Message, future: Future<'_>) {
        let id = entry.frame.id();
        self.findings.compared += 1;
        if self.is_boot_up(&entry.frame) {
            self.device_booted(entry, future);
        } else if id == self.id.sdo_response() {
            self.device_replied(entry, message, future);
        } else if id == self.wiring.emcy {
            self.device_reported(entry, future);
        } else {
            self.device_sent(entry, future);
        }
    }

    fn is_boot_up(&self, frame: &Frame) -> bool {
        frame.id() == self.id.error_control() && frame.data() == [0]
    }

    /// Whether the frame may answer something from before the capture.
    fn is_early(&self, entry: &Entry) -> bool {
        self.start.mid_run && entry.time - self.began <= self.timing.tolerance
    }
}
