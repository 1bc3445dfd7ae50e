//! A CANopen device beside its model.
//!
//! Replies and emergencies are paired one to one. Heartbeats and PDOs follow the device's own
//! clock, so they are compared with the model's states and periods instead.

mod changes;
mod comm_setup;
mod content;
mod cycle_times;
mod cyclic;
mod events;
mod evidence;
mod facts;
mod sdo;
mod start;
mod states;
mod survey;
mod warm_up;

use std::collections::{BTreeMap, BTreeSet};

use canrig_drive_model::Model;
use canrig_wire::canopen::objects::COMMUNICATION_AREA;
use canrig_wire::canopen::sdo::Request;
use canrig_wire::canopen::sdo::follower::{SdoPart, SdoStep};
use canrig_wire::canopen::{Direction, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};
pub(super) use sdo::expedited_value;
pub(super) use start::{Preparation, Start};
use states::NodeState;
pub(super) use survey::Survey;

use super::{
    Ahead, Findings, History, Inference, LogEntry, ModelFrame, ModelRunner, NodeReplay,
    ReplayOptions, Role, Timing, Unpaired,
};
use crate::Error;
use crate::observe::decode::{Decoder, Message};
use crate::observe::network::Member;
use comm_setup::CommSetup;
use evidence::Evidence;

struct CanopenReplay {
    /// Its place in the network.
    index: usize,
    id: NodeId,
    model: Model,
    runner: ModelRunner,
    timing: Timing,
    start: Start,
    /// The time of the first frame.
    began: Instant,
    /// The line and the time of the latest.
    last: (u64, Instant),
    comm: CommSetup,
    states: states::States,
    streams: BTreeMap<CanId, cyclic::Stream>,
    /// The time of the latest NMT command or change of set-up, which may restart a timer.
    reconfigured: Instant,
    unpaired: Unpaired<Option<SdoStep>>,
    /// Follows the model's side of the SDO transfers, as the capture's decoder does the device's.
    decoder: Decoder,
    /// The transfer under way is not compared, since the model is not in it.
    detached: bool,
    /// The model has sent an SDO reply.
    has_replied: bool,
    /// The latest segment of a block upload, from the device and from the model.
    last_segments: Option<[Frame; 2]>,
    written: BTreeSet<Address>,
    ignored: Vec<Address>,
    trips: events::Trips,
    infers_trips: bool,
    /// Whether the model may still be given time that an untimed capture does not show.
    may_catch_up: bool,
    /// When the model last got each identifier of such a capture, by its own clock.
    paced: BTreeMap<CanId, Instant>,
    findings: Findings,
    /// Without the start and the external actions.
    history: History,
}

/// Builds a member's model, and brings it to the state in which the capture starts.
pub(super) fn node_replay(
    member: &Member,
    index: usize,
    evidence: &Evidence,
    options: &ReplayOptions,
    ahead: &Ahead,
) -> Result<Box<dyn NodeReplay>, Error> {
    let own = &options.nodes[index];
    let Evidence { id, timing, .. } = *evidence;
    let mut findings = Findings { strict: options.strict, ..Findings::default() };
    let start = Start::infer(member, evidence, options, own, &mut findings)?;
    let mut commissioned = member.clone();
    commissioned.setup.params.splice(0..0, start.params.clone());
    let began = ahead.front().map_or(Instant::ZERO, |entry| entry.time);
    let runner = ModelRunner::new(&commissioned, own.external_actions.clone(), began)?;

    let mut decoder = Decoder::new();
    decoder.add_node(id, &member.model);
    let mut device = CanopenReplay {
        comm: CommSetup::read(&runner, id, &member.model),
        index,
        id,
        model: member.model.clone(),
        runner,
        timing,
        decoder,
        detached: start.mid_run,
        has_replied: false,
        last_segments: None,
        start,
        began,
        last: (ahead.front().map_or(0, |entry| entry.line), began),
        states: states::States::default(),
        streams: BTreeMap::new(),
        reconfigured: Instant::ZERO,
        unpaired: Unpaired::default(),
        written: BTreeSet::new(),
        ignored: own.ignored.clone(),
        trips: events::Trips::default(),
        infers_trips: options.infers(Inference::Trips),
        may_catch_up: !timing.timed,
        paced: BTreeMap::new(),
        findings,
        history: History::default(),
    };
    device.warm_up(ahead);
    Ok(Box::new(device))
}

/// The present frame, if there is one, and those after it.
#[derive(Clone, Copy)]
struct Lookahead<'a>(Option<&'a LogEntry>, &'a Ahead);

impl<'a> Lookahead<'a> {
    fn iter(self) -> impl Iterator<Item = &'a LogEntry> {
        self.0.into_iter().chain(self.1)
    }
}

impl NodeReplay for CanopenReplay {
    fn play(&mut self, entry: &LogEntry, message: &Message, ahead: &Ahead) -> Role {
        let coming = Lookahead(Some(entry), ahead);
        self.release_causes(coming);
        while self.runner.step(entry.time) {
            self.collect(None, coming);
        }
        self.unpaired.expire(entry.time, &mut self.findings);
        self.judge_states(entry.time);
        self.last = (entry.line, entry.time);
        if self.is_own(&entry.frame, message) {
            self.compare(entry, message, coming);
            return Role::Own(self.index);
        }
        let for_this_node = self.pass_on(entry, message, Lookahead(None, ahead));
        if for_this_node { Role::BusFrame } else { Role::Ignored }
    }

    fn finish(&mut self) {
        let end = self.last.1;
        while self.runner.step(end + self.timing.report) {
            self.collect(None, Lookahead(None, &Ahead::new()));
        }
        self.judge_states(Instant::NEVER);
        self.unpaired.close(end - self.timing.tolerance, &mut self.findings);
    }

    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn history(&self) -> History {
        let external_actions = self.runner.applied.clone();
        History { start: self.start.clone(), external_actions, ..self.history.clone() }
    }
}

impl CanopenReplay {
    fn is_own(&self, frame: &Frame, message: &Message) -> bool {
        let id = frame.id();
        if id == self.id.error_control() {
            return !frame.data().is_empty();
        }
        // A receive PDO may have been moved to an identifier that the node sends by default.
        let named = message.node() == Some(self.id) && message.sent_by_node();
        let by_default = || named && self.comm.pdo(Direction::Receive, id).is_none();
        !frame.is_remote() && (id == self.id.sdo_response() || self.comm.sends(id) || by_default())
    }

    /// Gives the model a frame that its device did not send, and says whether it was for it.
    fn pass_on(&mut self, entry: &LogEntry, message: &Message, coming: Lookahead<'_>) -> bool {
        if let Message::Sdo { node, step } = message
            && *node == self.id
        {
            self.detached &= !step.starts_transfer()
                && !matches!(step.part, SdoPart::Request(Request::Unknown { .. }));
            if self.detached {
                return true;
            }
        }
        self.release_causes(coming);
        if !self.timing.timed && matches!(message, Message::Pdo { .. } | Message::Sync { .. }) {
            self.pace(entry.frame.id(), coming);
        }
        if !self.runner.receive(&entry.frame) {
            return false;
        }
        self.decoder.follow(&entry.frame);
        match message {
            Message::Nmt(nmt) if !nmt.addresses(self.id) => return false,
            Message::Nmt(_) => self.reconfigured = entry.time,
            _ if self.reconfigures(&entry.frame) => self.reread_setup(),
            _ => {}
        }
        self.collect(Some(entry.frame), coming);
        true
    }

    /// A capture without times: gives the model at least 1 ms between two frames of one identifier.
    fn pace(&mut self, id: CanId, coming: Lookahead<'_>) {
        const CYCLE: Duration = Duration::from_millis(1);
        let due = self.paced.get(&id).map_or(Instant::ZERO, |last| *last + CYCLE);
        while self.runner.advance(due) {
            self.collect(None, coming);
        }
        self.paced.insert(id, self.runner.model_time);
    }

    /// Whether the frame may change what the device sends by itself, or when.
    fn reconfigures(&self, frame: &Frame) -> bool {
        match *frame.data() {
            [_, node] if frame.id() == Service::NMT_ID => node == 0 || node == self.id.get(),
            // A write to the communication area, or the end of a longer write to any entry.
            [_, _, _, ..] if frame.id() == self.id.sdo_request() => {
                match Request::parse(&frame.word().to_le_bytes()) {
                    Request::Download { address, .. } => {
                        COMMUNICATION_AREA.contains(&address.index)
                    }
                    Request::DownloadSegment(segment) => segment.last,
                    request => matches!(request, Request::BlockDownloadEnd(_)),
                }
            }
            _ => false,
        }
    }

    fn reread_setup(&mut self) {
        self.comm = CommSetup::read(&self.runner, self.id, &self.model);
        self.reconfigured = self.runner.now;
    }

    /// Takes in what the model has just done.
    fn collect(&mut self, cause: Option<Frame>, coming: Lookahead<'_>) {
        let mut time = self.runner.now;
        for frame in std::mem::take(&mut self.runner.sent) {
            // It starts under a node id that it was given before.
            if let (Some(Service::ErrorControl(id)), [0]) = (Service::of(frame.id()), frame.data())
            {
                self.id = id;
            }
            let sent = ModelFrame { time, frame, line: self.last.0, cause, request: None };
            if self.is_boot_up(&frame) {
                self.decoder.follow(&frame);
                time = self.await_boot_up(coming);
                self.unpaired.expect(ModelFrame { time, ..sent }, self.timing.report);
            } else if frame.id() == self.id.sdo_response() {
                self.model_replied(sent);
            } else if frame.id() == self.comm.emcy {
                self.model_reported(sent);
            } else {
                self.model_sent(sent, coming);
            }
        }
        self.note_state();
    }

    fn compare(&mut self, entry: &LogEntry, message: &Message, coming: Lookahead<'_>) {
        let id = entry.frame.id();
        self.findings.compared += 1;
        if self.is_boot_up(&entry.frame) {
            self.device_booted(entry, coming);
        } else if id == self.id.sdo_response() {
            self.device_replied(entry, message, coming);
        } else if id == self.comm.emcy {
            self.device_reported(entry, coming);
        } else {
            self.device_sent(entry, coming);
        }
    }

    fn is_boot_up(&self, frame: &Frame) -> bool {
        frame.id() == self.id.error_control() && frame.data() == [0]
    }

    /// Whether the frame may answer something from before the capture.
    fn is_early(&self, entry: &LogEntry) -> bool {
        self.start.mid_run && entry.time - self.began <= self.timing.tolerance
    }
}
