//! What a capture shows of one DeviceNet node.

use std::collections::BTreeMap;

use canrig_input::text::counted;
use canrig_wire::devicenet::{
    Attribute, Choice, MacId, Path, Purpose, Request, Response, Service, ValueKind, attribute,
    class, instance,
};
use canrig_wire::{Duration, Frame};

use super::cycle::Cycle;
use super::journal::{Journal, Moment, Rule, roughly};
use super::rules;
use super::summary::NodeSummary;
use crate::observe::decode::ServiceKind;
use crate::observe::decode::devicenet::{DeviceNetMessage, DeviceNetTracker, Meaning};

const MAC_ID: Path = Path::new(class::DEVICENET, 1, 1);
const POLL_RATE: Path = Path::new(class::CONNECTION, instance::POLL, attribute::PACKET_RATE);
/// A connection times out after this many packets.
const PACKETS_MISSED: u64 = 4;
/// From this many polls in a row without an answer on, the slave counts as silent.
const SILENT_POLLS: u64 = 3;
/// A request that is this old when the capture ends will not be answered.
const REPLY_TIME: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct SlaveAnalysis {
    mac: MacId,
    sent: u64,
    received: u64,
    errors: u64,
    pub(super) polls: Cycle,
    polls_unanswered: u64,
    /// The request that awaits its reply.
    open: Option<(Moment, Request)>,
    /// Whether the slave has been working, so that a duplicate check means a restart.
    connected: bool,
    faulted: bool,
    identity: BTreeMap<Path, String>,
    /// The last frame on each I/O identifier, to tell only of changes.
    last_io: BTreeMap<Purpose, Frame>,
    last_heartbeat: Option<Frame>,
}

impl SlaveAnalysis {
    pub(super) fn new(mac: MacId) -> Self {
        let polls = Cycle::new(rules::POLL_GAP, Some(mac.get()), "poll", 3);
        Self { mac, polls, ..Self::default() }
    }

    /// Says whether the frame is news.
    pub(super) fn frame(
        &mut self,
        frame: &Frame,
        message: &DeviceNetMessage,
        tracker: &DeviceNetTracker,
        journal: &mut Journal,
    ) -> bool {
        if journal.in_window() {
            *if message.from_slave { &mut self.sent } else { &mut self.received } += 1;
        }
        let node = Some(self.mac.get());
        let flag = |journal: &mut Journal, rule: Rule, variant: u64| {
            let rule = Rule { service: ServiceKind::Devicenet, ..rule };
            journal.flag(rule, node, variant, || tracker.describe(frame, message));
        };
        match &message.meaning {
            Meaning::Check(check) if check.response => flag(journal, rules::DUPLICATE_MAC, 0),
            Meaning::Check(_) if std::mem::take(&mut self.connected) => {
                let words =
                    "a duplicate check on a MAC id in use: the node restarted, or has a double";
                journal.flag(rules::DEVICENET_RESTART, node, 0, || words.into());
            }
            Meaning::Request(request) => {
                self.give_up(tracker, journal);
                self.open = Some((journal.now, request.clone()));
                return false;
            }
            Meaning::Reply(request, response) => {
                self.open = None;
                match (request, response) {
                    (_, Response::Error(error)) => {
                        self.errors += 1;
                        flag(journal, rules::ERROR_REPLY, error.status.0.into());
                    }
                    (Some(request), Response::Success(_, data)) => {
                        self.learn(request, data, tracker, journal)
                    }
                    _ => {}
                }
            }
            Meaning::Fragment(..) | Meaning::Receipt { accepted: true, .. } => return false,
            Meaning::Receipt { .. } => flag(journal, rules::ERROR_REPLY, 0),
            Meaning::Heartbeat(_) => return self.last_heartbeat.replace(*frame) != Some(*frame),
            Meaning::Malformed(purpose) => flag(journal, rules::MALFORMED, *purpose as u64),
            Meaning::Io(purpose, _) => {
                self.io(*purpose, tracker, journal);
                let faulted = message.shows_fault(frame).unwrap_or(self.faulted);
                if faulted && !self.faulted {
                    flag(journal, rules::DRIVE_FAULT, 0);
                }
                self.faulted = faulted;
                return self.last_io.insert(*purpose, *frame) != Some(*frame);
            }
            _ => {}
        }
        true
    }

    fn io(&mut self, purpose: Purpose, tracker: &DeviceNetTracker, journal: &mut Journal) {
        let choice = tracker.slave(self.mac).map(|slave| slave.choice).unwrap_or_default();
        match purpose {
            // A master's change-of-state data keeps no period.
            Purpose::Poll if choice.intersects(Choice::POLL) || !choice.produces() => {
                self.polls.arrive(journal);
                self.polls_unanswered += 1;
                if self.polls_unanswered == SILENT_POLLS + 1 {
                    let words = "the slave does not answer its polls".to_owned();
                    journal.raise(rules::POLL_UNANSWERED, Some(self.mac.get()), 0, words);
                }
            }
            Purpose::PollResponse => {
                self.polls_unanswered = 0;
                self.connected = true;
            }
            Purpose::Production => self.connected = true,
            _ => {}
        }
    }

    fn learn(
        &mut self,
        request: &Request,
        data: &[u8],
        tracker: &DeviceNetTracker,
        journal: &mut Journal,
    ) {
        let is_identity = request.class == class::IDENTITY && request.instance == 1;
        let renumbers = request.attribute().is_some_and(|(path, _)| path == MAC_ID);
        self.connected = match request.service {
            Service::RESET => !is_identity,
            Service::SET => !renumbers,
            _ => true,
        };
        match (request.service, request.attribute()) {
            // All of the identity but attribute 5, its status.
            (Service::GET, Some((path, _)))
                if is_identity && matches!(path.attribute, 1..=4 | 6 | 7) =>
            {
                self.identity.insert(path, tracker.value(self.mac, path, data));
            }
            (Service::SET, Some((POLL_RATE, _))) => {
                let rate = ValueKind::U16.number(data).filter(|rate| *rate > 0);
                self.polls.watched =
                    rate.map(|rate| Duration::from_millis(rate as u64) * PACKETS_MISSED);
            }
            (Service::RESET, _) if is_identity => self.polls.restart(None, journal),
            (Service::RELEASE, _)
                if request.choice().is_some_and(|it| it.intersects(Choice::POLL)) =>
            {
                self.polls.restart(None, journal);
            }
            _ => {}
        }
    }

    fn give_up(&mut self, tracker: &DeviceNetTracker, journal: &mut Journal) {
        if let Some((at, request)) = self.open.take() {
            let words = || format!("no reply to {}", tracker.request(self.mac, &request));
            let variant = request.service.0.into();
            journal.find(at, rules::REQUEST_UNANSWERED, Some(self.mac.get()), variant, words);
        }
    }

    pub(super) fn close(
        &mut self,
        tracker: &DeviceNetTracker,
        journal: &mut Journal,
    ) -> NodeSummary {
        self.polls.close(journal, "up to the end of the capture");
        if self.open.as_ref().is_some_and(|(at, _)| journal.now.since(*at) > Some(REPLY_TIME)) {
            self.give_up(tracker, journal);
        }
        let slave = tracker.slave(self.mac);
        let name =
            |path| Attribute::at(path).map_or("", |it| it.name.trim_start_matches("identity."));
        let identity = self.identity.iter().map(|(path, text)| (name(*path).into(), text.clone()));
        let allocated = slave.map(|it| it.choice).filter(|choice| choice.0 != 0);
        let facts = [
            ("allocated", allocated.map(|choice| choice.to_string())),
            ("polls", self.polls.period().map(|period| format!("every {}", roughly(period)))),
            ("explicit", (self.errors > 0).then(|| counted(self.errors, "error reply"))),
            ("last state", self.faulted.then(|| "faulted".to_owned())),
        ];
        NodeSummary {
            id: self.mac.get(),
            model: slave.and_then(|it| it.model.as_ref()).map(|model| model.name().to_owned()),
            sent: self.sent,
            received: self.received,
            identity: identity.collect(),
            devicenet: facts.into_iter().filter_map(|(label, text)| Some((label, text?))).collect(),
            ..NodeSummary::default()
        }
    }
}
