//! From the frames of a capture to steps.

use std::collections::BTreeMap;

use canrig_wire::canopen::{DriveState, NmtState, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::beyond_bus;
use super::image::{Image, Place};
use super::periodic::{self, Cycle};
use super::runs::Precision;
use super::step::{Step, StepKind};
use crate::observe::decode::devicenet::Meaning;
use crate::observe::decode::{Decoder, Message};
use crate::tools::replay::{LogEntry, Played, Role};

/// In a scenario, the frames of an untimed capture get ten times the room that the replay gave them.
pub(super) fn scenario_time(played: &Played, time: Instant) -> Instant {
    Instant::ZERO + (time - Instant::ZERO) * if played.timing.timed { 1 } else { 10 }
}

/// The scenario's time of the last frame.
pub(super) fn end_time(played: &Played) -> Instant {
    played.frames.last().map_or(Instant::ZERO, |(entry, _)| scenario_time(played, entry.time))
}

/// What the steps so far have done to a node, or expected of it.
#[derive(Default)]
pub(super) struct NodeDraft {
    pub(super) booted: bool,
    pub(super) nmt: Option<NmtState>,
    pub(super) drive: Option<DriveState>,
    /// The client's frames of the SDO transfer under way.
    pub(super) request: Vec<LogEntry>,
    /// The step for the latest read of each object.
    pub(super) reads: BTreeMap<Address, String>,
}

pub(super) struct Draft<'p> {
    pub(super) played: &'p Played,
    pub(super) precision: Precision,
    pub(super) decoder: Decoder,
    pub(super) steps: Vec<Step>,
    pub(super) nodes: BTreeMap<NodeId, NodeDraft>,
    /// The content of each cyclic frame.
    pub(super) cyclic: BTreeMap<CanId, Frame>,
    pub(super) image: Image,
    /// The longest period of a cyclic frame that has ended; later times may be off by that much.
    pub(super) phase_error: Duration,
    /// Whether the frames of only one heartbeat or guarding come from the master.
    pub(super) one_error_control: bool,
    /// The state that each DeviceNet member was last expected in.
    pub(super) inputs: BTreeMap<usize, String>,
}

pub(super) fn steps(played: &Played, precision: Precision) -> Vec<Step> {
    let cycles = periodic::cycles(played, precision);
    let received = played.frames.iter().filter(|(_, role)| *role == Role::BusFrame);
    let error_control = |id: &CanId| matches!(Service::of(*id), Some(Service::ErrorControl(_)));
    let mut watches = received.map(|(entry, _)| entry.frame.id()).filter(error_control);
    let first_watch = watches.next();
    let mut draft = Draft {
        played,
        precision,
        decoder: played.decoder.clone(),
        steps: Vec::new(),
        nodes: BTreeMap::new(),
        cyclic: BTreeMap::new(),
        image: Image::default(),
        phase_error: Duration::ZERO,
        inputs: BTreeMap::new(),
        one_error_control: watches.all(|id| Some(id) == first_watch),
    };
    let prepared = beyond_bus::preparations(&mut draft);
    for (index, (entry, role)) in played.frames.iter().enumerate() {
        let entry = LogEntry { time: scenario_time(played, entry.time), ..*entry };
        let message = draft.decoder.read(&entry.frame);
        match role {
            Role::Own(member) if played.until.is_some() && index + 1 == played.frames.len() => {
                draft.goal(&entry, &message, *member);
            }
            Role::Own(member) => draft.expect(&entry, &message, *member, cycles[index]),
            Role::BusFrame => draft.act(&entry, &message, cycles[index]),
            Role::Ignored => {}
        }
    }
    let waiting: Vec<NodeId> = draft.nodes.keys().copied().collect();
    waiting.into_iter().for_each(|node| draft.send_raw(node));
    let mut steps = beyond_bus::external_actions(&draft);
    steps.append(&mut draft.steps);
    // Samples are traffic that the capture did not have.
    steps.retain(|step| precision != Precision::Exact || !step.is_optional());
    steps.sort_by_key(|step| (step.time, !step.is_boot_up()));
    drop_needless_stops(&mut steps);
    draft.image.keep_frames(&mut steps);
    // What the models did by the goal's time is all that can have led to it.
    if let Some(goal) = steps.iter().position(|step| step.fixed) {
        steps.truncate(goal + 1);
    }
    if prepared.len() > 1
        && let Some(first) = steps.first_mut()
    {
        first.comment.get_or_insert("From here on, the capture.");
    }
    prepared.into_iter().chain(steps).collect()
}

/// A cyclic frame that starts anew at once takes the place of the old by itself.
fn drop_needless_stops(steps: &mut Vec<Step>) {
    let mut restarts: BTreeMap<CanId, Instant> = BTreeMap::new();
    steps.reverse();
    steps.retain(|step| match step.kind {
        StepKind::Send { frame, every, .. } => {
            restarts.insert(frame.id(), every.map_or(Instant::NEVER, |it| step.time - it * 3 / 4));
            true
        }
        StepKind::Stop(id) => restarts.get(&id).is_none_or(|soon| *soon > step.time),
        _ => true,
    });
    steps.reverse();
}

impl Draft<'_> {
    pub(super) fn push(&mut self, time: Instant, kind: StepKind) -> &mut Step {
        self.steps.push(Step::new(time, kind));
        let last = self.steps.len() - 1;
        &mut self.steps[last]
    }

    pub(super) fn node_draft(&mut self, node: NodeId) -> &mut NodeDraft {
        self.nodes.entry(node).or_default()
    }

    pub(super) fn place(&self, node: NodeId, address: Address) -> Place {
        (node, self.decoder.model(node).map_or(address, |model| model.first_address(address)))
    }

    /// `, node: node4`, which a scenario with one node leaves out.
    pub(super) fn node_key(&self, node: NodeId) -> String {
        let members = &self.played.network.members;
        match members.iter().find(|it| it.canopen_id() == Some(node)) {
            Some(member) if members.len() > 1 => format!(", node: {}", member.name),
            _ => String::new(),
        }
    }

    /// A fault from half a period after the `last` frame of a run until just before the next.
    pub(super) fn silence(&mut self, fault: &str, last: Instant, cycle: Cycle) -> &mut Step {
        let Cycle { every, next, .. } = cycle;
        let start = last + every / 2;
        let lasting =
            next.map(|next| format!(", for: {}", self.precision.round(next - start - every / 4)));
        self.phase_error = self.phase_error.max(every);
        let text = format!("inject: {{ {fault}{} }}", lasting.unwrap_or_default());
        self.push(start, StepKind::Act(text, Duration::ZERO))
    }

    /// A frame that a model received.
    fn act(&mut self, entry: &LogEntry, message: &Message, cycle: Option<Cycle>) {
        match message {
            Message::Nmt(nmt) => self.command(entry, *nmt),
            Message::Sdo { node, step } => self.request(entry, *node, step),
            Message::DeviceNet(telegram) => match self.allocation(&entry.frame, telegram) {
                Some(allocate) => _ = self.push(entry.time, allocate),
                None if matches!(telegram.meaning, Meaning::Io(..)) => {
                    self.send(entry, message, cycle)
                }
                // Explicit requests stay single steps, even if they come evenly.
                None => self.send(entry, message, None),
            },
            _ => self.send(entry, message, cycle),
        }
    }
}
