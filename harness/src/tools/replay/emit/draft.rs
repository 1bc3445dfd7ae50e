//! From the frames of a capture to steps.

use std::collections::BTreeMap;

use canrig_wire::canopen::{DriveState, NmtState, NodeId};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::periodic::{self, Beat};
use super::runs::Precision;
use super::step::{Kind, Step};
use super::{beyond_bus, words};
use crate::observe::decode::{Decoder, Message};
use crate::tools::replay::timeline::Entry;
use crate::tools::replay::{Played, Role};

/// An untimed capture's frames get this much room each, as a multiple of the replay's.
pub(super) const UNTIMED_SPREAD: u64 = 10;

/// What has been said of a node so far.
#[derive(Default)]
pub(super) struct Told {
    pub(super) booted: bool,
    pub(super) nmt: Option<NmtState>,
    pub(super) drive: Option<DriveState>,
    /// The client's frames of the SDO transfer under way.
    pub(super) request: Vec<Entry>,
    /// The step for the latest read of each object.
    pub(super) reads: BTreeMap<canrig_wire::od::Address, String>,
}

pub(super) struct Draft<'p> {
    pub(super) played: &'p Played,
    pub(super) precision: Precision,
    pub(super) decoder: Decoder,
    pub(super) steps: Vec<Step>,
    pub(super) nodes: BTreeMap<NodeId, Told>,
    /// The content of each cyclic frame.
    pub(super) cyclic: BTreeMap<CanId, Frame>,
    /// The longest period of a cyclic frame that has ended; its phase blurs what follows.
    pub(super) blur: Duration,
    /// Whether the frames of only one heartbeat or guarding come from the master.
    pub(super) one_watch: bool,
    /// The state that each DeviceNet member was last expected in.
    pub(super) inputs: BTreeMap<usize, String>,
}

pub(super) fn steps(played: &Played, precision: Precision) -> Vec<Step> {
    let spread = if played.timing.timed { 1 } else { UNTIMED_SPREAD };
    let time =
        |index: usize| Instant::ZERO + (played.frames[index].0.time - Instant::ZERO) * spread;
    let beats = periodic::beats(played, precision, time);
    let heard = played.frames.iter().filter(|(_, role)| *role == Role::BusFrame);
    let mut watches = heard.map(|(entry, _)| entry.frame.id()).filter(|id| id.value() >> 7 == 14);
    let first_watch = watches.next();
    let mut draft = Draft {
        played,
        precision,
        decoder: played.decoder.clone(),
        steps: Vec::new(),
        nodes: BTreeMap::new(),
        cyclic: BTreeMap::new(),
        blur: Duration::ZERO,
        inputs: BTreeMap::new(),
        one_watch: watches.all(|id| Some(id) == first_watch),
    };
    let prepared = beyond_bus::preparations(&mut draft);
    for (index, (entry, role)) in played.frames.iter().enumerate() {
        let entry = Entry { time: time(index), ..*entry };
        let message = draft.decoder.read(&entry.frame);
        match role {
            Role::Own(member) if played.until.is_some() && index + 1 == played.frames.len() => {
                draft.goal(&entry, &message, *member);
            }
            Role::Own(member) => draft.expect(&entry, &message, *member, beats[index]),
            Role::BusFrame => draft.act(&entry, &message, beats[index]),
            Role::Ignored => {}
        }
    }
    let waiting: Vec<NodeId> = draft.nodes.keys().copied().collect();
    waiting.into_iter().for_each(|node| draft.send_raw(node));
    let end = played.frames.len().checked_sub(1).map_or(Instant::ZERO, time);
    let mut steps = beyond_bus::happenings(played, end);
    steps.append(&mut draft.steps);
    // Samples are traffic that the capture did not have.
    steps.retain(|step| precision != Precision::Exact || !step.is_optional());
    steps.sort_by_key(|step| (step.time, !step.is_boot_up()));
    drop_needless_stops(&mut steps);
    // What the models did by the goal's time is all that can have led to it.
    if let Some(goal) = steps.iter().position(|step| step.fixed) {
        steps.truncate(goal + 1);
    }
    if let Some(first) = steps.first_mut().filter(|_| prepared.len() > 1) {
        first.comment.get_or_insert("From here on, the capture.");
    }
    prepared.into_iter().chain(steps).collect()
}

/// A cyclic frame that starts anew at once takes the place of the old by itself.
fn drop_needless_stops(steps: &mut Vec<Step>) {
    let mut restarts: BTreeMap<CanId, Option<Instant>> = BTreeMap::new();
    steps.reverse();
    steps.retain(|step| match step.kind {
        Kind::Send { frame, every, .. } => {
            restarts.insert(frame.id(), every.map(|every| step.time - every * 3 / 4));
            true
        }
        Kind::Stop { id, .. } => {
            restarts.get(&id).copied().flatten().is_none_or(|soon| soon > step.time)
        }
        _ => true,
    });
    steps.reverse();
}

impl Draft<'_> {
    pub(super) fn push(&mut self, time: Instant, kind: Kind) -> &mut Step {
        self.steps.push(Step::new(time, kind));
        let last = self.steps.len() - 1;
        &mut self.steps[last]
    }

    pub(super) fn told(&mut self, node: NodeId) -> &mut Told {
        self.nodes.entry(node).or_default()
    }

    pub(super) fn node_key(&self, node: NodeId) -> String {
        words::node_key(&self.played.network, node)
    }

    /// A fault from half a period after the last frame of a run until just before the `next`.
    pub(super) fn silence(
        &mut self,
        fault: &str,
        last: Instant,
        every: Duration,
        next: Option<Instant>,
    ) -> &mut Step {
        let start = last + every / 2;
        let lasting =
            next.map(|next| format!(", for: {}", self.precision.round(next - start - every / 4)));
        self.blur = self.blur.max(every);
        let text = format!("inject: {{ {fault}{} }}", lasting.unwrap_or_default());
        self.push(start, Kind::Act(text, Duration::ZERO))
    }

    /// A frame that a model heard.
    fn act(&mut self, entry: &Entry, message: &Message, beat: Option<Beat>) {
        match message {
            Message::Nmt(nmt) => self.command(entry, *nmt),
            Message::Sdo { node, step } => self.request(entry, *node, step),
            Message::DeviceNet(telegram) => self.act_on_slave(entry, (message, telegram), beat),
            _ => self.send(entry, message, beat),
        }
    }
}
