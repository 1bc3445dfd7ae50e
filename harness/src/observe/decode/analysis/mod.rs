//! The story of a capture, a summary of each node, and findings, in constant memory.

mod clock;
mod closing;
mod cycle;
mod devicenet;
mod error_control;
mod errors;
mod journal;
mod node;
mod rules;
mod sdo;
mod summary;
#[cfg(test)]
mod tests;
mod traffic;

use std::collections::BTreeMap;

use canrig_wire::canopen::objects::{GUARD_TIME, LIFE_TIME_FACTOR, index};
use canrig_wire::canopen::sdo::follower::{ProtocolViolation, Stamp};
use canrig_wire::canopen::{NmtCommand, NodeId};
use canrig_wire::devicenet::MacId;
use canrig_wire::{Bitrate, Content, Duration, Frame, Instant};

use super::sdo::describe_transfer;
use super::{Decoder, Message, Sample, ServiceKind, consumer_heartbeat};
use clock::Clock;
use cycle::Cycle;
use devicenet::SlaveAnalysis;
use errors::Errors;
use journal::Journal;
pub(crate) use journal::{Finding, Line, Moment, Severity};
use node::NodeAnalysis;
pub(crate) use summary::{BusSummary, NodeSummary};
use traffic::Traffic;

#[derive(Debug, Clone, Copy)]
pub(crate) struct AnalysisOptions {
    /// The first time in the file, from which all others count.
    pub(crate) start: Instant,
    pub(crate) bitrate: Option<Bitrate>,
    /// An SDO answer that takes longer is late.
    pub(crate) sdo_timeout: Duration,
    /// Earlier records only bring the state up to date.
    pub(crate) from: Option<Instant>,
    pub(crate) verbosity: Verbosity,
}

/// Which frames get a line in the story.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verbosity {
    Nothing,
    /// Whole SDO transfers, and of periodic frames only those that bring a change.
    Changes,
    Everything,
}

/// Analyses the records of one bus.
pub(crate) struct Analyzer {
    decoder: Decoder,
    settings: AnalysisOptions,
    clock: Clock,
    journal: Journal,
    nodes: BTreeMap<NodeId, NodeAnalysis>,
    slaves: BTreeMap<MacId, SlaveAnalysis>,
    sync: Cycle,
    syncs: u64,
    errors: Errors,
    traffic: Traffic,
    /// Nothing is overdue before this.
    deadline: Instant,
}

impl Analyzer {
    pub(crate) fn new(decoder: Decoder, settings: AnalysisOptions) -> Self {
        let mut journal = Journal::default();
        journal.from = settings.from;
        Self {
            decoder,
            settings,
            clock: Clock::new(settings.start),
            journal,
            nodes: BTreeMap::new(),
            slaves: BTreeMap::new(),
            sync: Cycle::new(rules::SYNC_GAP, None, "SYNC", 5),
            syncs: 0,
            errors: Errors::default(),
            traffic: Traffic::new(settings.bitrate),
            deadline: Instant::NEVER,
        }
    }

    pub(crate) fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    /// The place of the last record, on a clock that never steps back.
    pub(crate) fn now(&self) -> Moment {
        self.journal.now
    }

    /// The worst severity that the last record itself showed.
    pub(crate) fn severity(&self) -> Option<Severity> {
        self.journal.severity
    }

    /// The lines of the story since the last call.
    pub(crate) fn lines(&mut self) -> impl Iterator<Item = Line> {
        self.journal.lines.drain(..)
    }

    /// Takes the next record with its time as the file has it, and gives the meaning of a classical
    /// frame.
    pub(crate) fn record(&mut self, at: Moment, content: &Content) -> Option<Message> {
        let (time, step_back) = at.time.map(|time| self.clock.read(time)).unzip();
        self.advance(Moment { time: time.or(self.journal.now.time), ..at });
        let journal = &mut self.journal;
        clock::note_step_back(step_back.unwrap_or_default(), journal);
        match content {
            Content::Frame(frame) => return Some(self.frame(frame)),
            Content::Fd(frame) => journal.flag(rules::CAN_FD, None, 0, || {
                format!("CAN FD frames are counted but not decoded, first on {}", frame.id)
            }),
            Content::Error(error) | Content::Status(error) => {
                self.errors.error(error, journal);
                let Journal { now, severity, .. } = *journal;
                journal.tell_at(now, ServiceKind::Error, None, severity, error.to_string());
            }
        }
        None
    }

    fn advance(&mut self, at: Moment) {
        let was_in_window = self.journal.in_window();
        self.journal.now = at;
        self.journal.severity = None;
        self.decoder.now = Stamp { time: at.time, line: at.line };
        if self.journal.in_window() && !was_in_window {
            self.nodes.values_mut().for_each(NodeAnalysis::forget_counts);
        }
        if self.journal.now.time > Some(self.deadline) {
            let journal = &mut self.journal;
            let first_new = journal.lines.len();
            self.sync.expire(journal);
            self.nodes.values_mut().for_each(|node| node.expire(&mut self.decoder, journal));
            self.slaves.values_mut().for_each(|slave| slave.polls.expire(journal));
            journal.lines[first_new..].sort_by_key(|line| line.at);
            let nodes = self.nodes.values_mut().filter_map(|node| node.deadline(&self.decoder));
            let slaves = self.slaves.values().filter_map(|slave| slave.polls.deadline());
            let earliest = nodes.chain(slaves).chain(self.sync.deadline()).min();
            self.deadline = earliest.unwrap_or(Instant::NEVER);
        }
    }

    fn frame(&mut self, frame: &Frame) -> Message {
        let mut message = self.decoder.read(frame);
        if let Message::Pdo { node, slot, in_use: ref mut in_use @ false } = message
            && self.decoder.assume_in_use(node, slot)
        {
            *in_use = true;
            let variant = slot.communication(0).index.into();
            self.journal.flag(rules::PDO_ASSUMED, Some(node.get()), variant, || {
                format!("{slot} is off in the node's description, but is taken to be enabled")
            });
        }
        let place = self.journal.lines.len();
        if self.journal.in_window() {
            self.traffic.count(frame, &mut self.journal);
        }
        self.errors.good_frame();
        let news = self.dispatch(frame, &message);
        if matches!(message, Message::Pdo { .. } if news) || matches!(message, Message::Sdo { .. })
        {
            let samples: Vec<Sample> = self.decoder.values(frame, &message).collect();
            samples.iter().for_each(|sample| self.value(sample, message.kind()));
        }
        let text = match (self.settings.verbosity, &message) {
            _ if !self.journal.in_window() => None,
            (Verbosity::Everything, _) => Some(self.decoder.describe(frame, &message)),
            (Verbosity::Changes, _) if news => Some(self.narrate(frame, &message)),
            _ => None,
        };
        if let Some(text) = text {
            let Journal { now: at, severity, .. } = self.journal;
            let node = message.station();
            let line =
                Line { at, node, service: message.kind(), severity, frame: Some(*frame), text };
            self.journal.lines.insert(place, line);
        }
        message
    }

    /// Hands the frame to the analysis of its service, and says whether it brings a change.
    fn dispatch(&mut self, frame: &Frame, message: &Message) -> bool {
        let journal = &mut self.journal;
        match (message, message.node()) {
            (Message::Nmt(nmt), target) => {
                if let Some(id) = target {
                    watch(&mut self.nodes, id, &self.settings).received += 1;
                }
                for node in self.nodes.values_mut().filter(|node| nmt.addresses(node.id)) {
                    node.command(nmt.command, journal);
                }
                if target.is_none() && nmt.command != NmtCommand::Start {
                    self.sync.restart(None, journal);
                }
                true
            }
            (Message::Sync { .. }, _) => {
                self.sync.arrive(journal);
                self.deadline = self.deadline.min(self.sync.deadline().unwrap_or(Instant::NEVER));
                self.syncs += 1;
                self.syncs == 1
            }
            (Message::Malformed(_), node) => {
                let words = || format!("{}: {frame}", self.decoder.describe(frame, message));
                let rule = journal::Rule { service: message.kind(), ..rules::MALFORMED };
                journal.flag(rule, node.map(NodeId::get), frame.id().value().into(), words);
                self.traffic.changed(frame)
            }
            (_, Some(id)) => {
                let node = watch(&mut self.nodes, id, &self.settings);
                let news = node.frame(frame, message, &self.decoder, journal);
                self.deadline =
                    node.deadline(&self.decoder).map_or(self.deadline, |d| d.min(self.deadline));
                news
            }
            (Message::Unknown, _) => {
                let words =
                    || format!("some identifiers belong to no CANopen service, first {frame}");
                journal.flag(rules::FOREIGN, None, 0, words);
                self.traffic.changed(frame)
            }
            (Message::DeviceNet(message), _) => {
                let Some(mac) = message.mac else { return self.traffic.changed(frame) };
                let slave = self.slaves.entry(mac).or_insert_with(|| SlaveAnalysis::new(mac));
                let news = slave.frame(frame, message, &self.decoder.devicenet, journal);
                self.deadline = self.deadline.min(slave.polls.deadline().unwrap_or(Instant::NEVER));
                news
            }
            _ => true,
        }
    }

    fn value(&mut self, sample: &Sample, service: ServiceKind) {
        let node = watch(&mut self.nodes, sample.node, &self.settings);
        node.value(sample, service, &mut self.journal);
        let timeout = |millis: u64| (millis > 0).then(|| Duration::from_millis(millis));
        let address = sample.address;
        if [GUARD_TIME, LIFE_TIME_FACTOR].contains(&address) {
            let setting =
                |address| u64::from(self.decoder.setting(sample.node, address).unwrap_or(0));
            node.nmt.guarding.watched = timeout(setting(GUARD_TIME) * setting(LIFE_TIME_FACTOR));
        } else if address.index == index::CONSUMER_HEARTBEAT && address.sub > 0 {
            let entry = sample.value.as_integer().unwrap_or(0) as u32;
            let (producer, millis) = consumer_heartbeat(entry);
            let Some(producer) = NodeId::new(producer) else { return };
            let producer = watch(&mut self.nodes, producer, &self.settings);
            producer.nmt.heartbeat.watched = timeout(millis);
        }
    }

    fn narrate(&self, frame: &Frame, message: &Message) -> String {
        let words = self.decoder.describe(frame, message);
        match message {
            Message::Sdo { node, step } => match (&step.finished, step.violation) {
                (Some(transfer), None | Some(ProtocolViolation::Padded)) => {
                    describe_transfer(transfer, self.decoder.names(*node))
                }
                _ => words,
            },
            Message::Pdo { .. } if self.decoder.signals(frame).next().is_some() => words,
            Message::Pdo { .. } | Message::Emergency { .. } | Message::Unknown => {
                format!("{words}: {frame}")
            }
            _ => words,
        }
    }
}

fn watch<'a>(
    nodes: &'a mut BTreeMap<NodeId, NodeAnalysis>,
    id: NodeId,
    settings: &AnalysisOptions,
) -> &'a mut NodeAnalysis {
    nodes.entry(id).or_insert_with(|| NodeAnalysis::new(id, settings.sdo_timeout))
}
