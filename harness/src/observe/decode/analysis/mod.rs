//! The story of a capture, a summary of each node, and findings, in constant memory.

mod clock;
mod closing;
mod devicenet;
mod errors;
mod exchanges;
mod journal;
mod life;
mod node;
mod rhythm;
mod rules;
mod summary;
#[cfg(test)]
mod tests;
mod traffic;

use std::collections::BTreeMap;

use canrig_wire::canopen::sdo::follower::{ProtocolViolation, Stamp};
use canrig_wire::canopen::{NmtCommand, NodeId};
use canrig_wire::devicenet::MacId;
use canrig_wire::od::Address;
use canrig_wire::{Bitrate, Duration, Frame, Instant};

use super::sdo::describe_transfer;
use super::{Decoder, Kind, Message, Sample};
use crate::capture::Content;
use clock::Clock;
use devicenet::SlaveWatch;
use errors::Errors;
use journal::Journal;
pub(crate) use journal::{Finding, Line, Moment, Severity};
use node::NodeWatch;
use rhythm::Rhythm;
pub(crate) use summary::{BusSummary, NodeSummary, counted};
use traffic::Traffic;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    /// The first time in the file, from which all others count.
    pub(crate) start: Instant,
    pub(crate) bitrate: Option<Bitrate>,
    /// An SDO answer that takes longer is late.
    pub(crate) sdo_timeout: Duration,
    /// Earlier records only bring the state up to date.
    pub(crate) from: Option<Instant>,
    pub(crate) telling: Verbosity,
}

/// Which frames get a line in the story.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verbosity {
    Nothing,
    /// Whole SDO transfers, and of periodic frames only those that bring a change.
    News,
    Everything,
}

/// Analyses the records of one bus.
pub(crate) struct Analyzer {
    decoder: Decoder,
    settings: Settings,
    clock: Clock,
    journal: Journal,
    nodes: BTreeMap<NodeId, NodeWatch>,
    slaves: BTreeMap<MacId, SlaveWatch>,
    sync: Rhythm,
    syncs: u64,
    errors: Errors,
    traffic: Traffic,
    /// Nothing is overdue before this.
    deadline: Instant,
}

impl Analyzer {
    pub(crate) fn new(decoder: Decoder, settings: Settings) -> Self {
        let mut journal = Journal::default();
        journal.from = settings.from;
        Self {
            decoder,
            settings,
            clock: Clock::new(settings.start),
            journal,
            nodes: BTreeMap::new(),
            slaves: BTreeMap::new(),
            sync: Rhythm::new(rules::SYNC_GAP, None, "SYNC", 5),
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

    /// The worst trouble that the last record itself showed.
    pub(crate) fn trouble(&self) -> Option<Severity> {
        self.journal.trouble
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
                journal.tell_at(journal.now, Kind::Error, None, journal.trouble, error.to_string());
            }
        }
        None
    }

    fn advance(&mut self, at: Moment) {
        let was_in_window = self.journal.in_window();
        self.journal.now = at;
        self.journal.trouble = None;
        self.decoder.now = Stamp { time: at.time, line: at.line };
        if self.journal.in_window() && !was_in_window {
            self.nodes.values_mut().for_each(NodeWatch::forget_counts);
        }
        if self.journal.now.time > Some(self.deadline) {
            let first_new = self.journal.lines.len();
            self.sync.expire(&mut self.journal);
            self.nodes
                .values_mut()
                .for_each(|node| node.expire(&mut self.decoder, &mut self.journal));
            self.slaves.values_mut().for_each(|slave| slave.expire(&mut self.journal));
            self.journal.lines[first_new..].sort_by_key(|line| line.at);
            let deadlines = self.nodes.values_mut().filter_map(|node| node.deadline(&self.decoder));
            let deadlines = deadlines.chain(self.slaves.values().filter_map(SlaveWatch::deadline));
            self.deadline = deadlines.chain(self.sync.deadline()).min().unwrap_or(Instant::NEVER);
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
        let text = match (self.settings.telling, &message) {
            _ if !self.journal.in_window() => None,
            (Verbosity::Everything, _) => Some(self.decoder.describe(frame, &message)),
            (Verbosity::News, _) if news => Some(self.narrate(frame, &message)),
            _ => None,
        };
        if let Some(text) = text {
            let (at, severity) = (self.journal.now, self.journal.trouble);
            let (node, service) = (message.station(), message.kind());
            let line = Line { at, node, service, severity, frame: Some(*frame), text };
            self.journal.lines.insert(place, line);
        }
        message
    }

    /// Hands the frame to whoever watches its kind, and says whether it is news.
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
                    self.sync.expect_anew(None, journal);
                }
                true
            }
            (Message::Sync { .. }, _) => {
                self.sync.beat(journal);
                self.deadline =
                    self.sync.deadline().map_or(self.deadline, |d| d.min(self.deadline));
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
            (Message::DeviceNet(telegram), _) => {
                let Some(mac) = telegram.mac else { return self.traffic.changed(frame) };
                let slave = self.slaves.entry(mac).or_insert_with(|| SlaveWatch::new(mac));
                let news = slave.frame(frame, telegram, &self.decoder.devicenet, journal);
                self.deadline = slave.deadline().map_or(self.deadline, |d| d.min(self.deadline));
                news
            }
            _ => true,
        }
    }

    fn value(&mut self, sample: &Sample, service: Kind) {
        watch(&mut self.nodes, sample.node, &self.settings).value(
            sample,
            service,
            &mut self.journal,
        );
        let number = sample.value.as_integer().unwrap_or(0);
        let millis = |time: u64| (time > 0).then(|| Duration::from_millis(time));
        match (sample.address.index, sample.address.sub, NodeId::new((number >> 16) as u8)) {
            (0x1016, 1.., Some(producer)) => {
                let heartbeat =
                    &mut watch(&mut self.nodes, producer, &self.settings).life.heartbeat;
                heartbeat.watched = millis(number as u64 & 0xFFFF);
            }
            (0x100C | 0x100D, 0, _) => {
                let setting = |index| {
                    let address = Address::new(index, 0);
                    u64::from(self.decoder.setting(sample.node, address).unwrap_or(0))
                };
                let life_time = millis(setting(0x100C) * setting(0x100D));
                watch(&mut self.nodes, sample.node, &self.settings).life.guarding.watched =
                    life_time;
            }
            _ => {}
        }
    }

    fn narrate(&self, frame: &Frame, message: &Message) -> String {
        let words = self.decoder.describe(frame, message);
        match message {
            Message::Sdo { node, step } => match (&step.finished, step.oddity) {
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
    nodes: &'a mut BTreeMap<NodeId, NodeWatch>,
    id: NodeId,
    settings: &Settings,
) -> &'a mut NodeWatch {
    nodes.entry(id).or_insert_with(|| NodeWatch::new(id, settings.sdo_timeout))
}
