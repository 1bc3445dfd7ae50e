//! The steps for what the devices sent.

use canrig_wire::canopen::standard_names::STATUSWORD;
use canrig_wire::canopen::{DriveState, NodeId};
use canrig_wire::{Instant, Pattern};

use super::draft::Draft;
use super::periodic::Beat;
use super::runs::Precision;
use super::step::{Expectation, Kind, Step};
use super::words;
use crate::observe::decode::{Message, Mode, Operation, Outcome, SdoStep};
use crate::tools::replay::timeline::Entry;
use crate::tools::replay::{History, Until};

/// Longer values stay in the capture.
const LONGEST_CHECKED: usize = 64;

impl Draft<'_> {
    fn history(&self, node: NodeId) -> Option<&History> {
        let mut members = self.played.network.members.iter();
        self.played.histories.get(members.position(|it| it.canopen_id() == Some(node))?)
    }

    pub(super) fn expectation(
        &mut self,
        time: Instant,
        verb: &'static str,
        keys: String,
        optional: bool,
    ) -> &mut Step {
        let timing = self.played.timing;
        let slack = timing.timed.then_some(timing.report + self.blur);
        let early = slack.filter(|_| !optional).map(|_| timing.tolerance + self.blur);
        self.push(time, Kind::Expect(Expectation { verb, keys, late: slack, early, optional }))
    }

    /// A frame of a modelled device.
    pub(super) fn expect(
        &mut self,
        entry: &Entry,
        message: &Message,
        member: usize,
        beat: Option<Beat>,
    ) {
        if let Message::DeviceNet(telegram) = message {
            return self.expect_of_slave(entry, telegram, member);
        }
        let Some(node) = self.played.network.members[member].canopen_id() else { return };
        let key = self.node_key(node);
        match *message {
            Message::BootUp { node: other } if other != node => {
                self.expectation(
                    entry.time,
                    "expect",
                    format!("frame: \"{}\"", entry.frame),
                    false,
                );
            }
            Message::BootUp { .. } => self.boot_up(entry, node),
            Message::Emergency { .. } => _ = self.emergency(entry, message, member),
            Message::Sdo { node, ref step } => self.transferred(node, step, entry),
            Message::Heartbeat { state, .. } | Message::GuardReply { state, .. } => {
                if self.told(node).nmt.replace(state).is_some_and(|before| before != state) {
                    let keys = format!("state: {}{key}", words::snake_case(state));
                    self.expectation(entry.time, "expect_nmt", keys, true);
                }
            }
            _ => {
                let status = self
                    .decoder
                    .signals(&entry.frame)
                    .find(|it| it.node == node && it.address == STATUSWORD);
                status
                    .into_iter()
                    .for_each(|signal| self.status(entry.time, node, signal.raw as u16));
            }
        }
        let Some(beat) = beat.filter(|beat| beat.last) else { return };
        let silent = matches!(message, Message::Heartbeat { .. })
            && self.played.histories[member].fell_silent;
        if let Some(next) = beat.ends.filter(|_| silent) {
            let fault = format!(
                "fault: heartbeat_loss, node: {}",
                self.played.network.members[member].name
            );
            self.silence(&fault, entry.time, beat.every, next).comment =
                Some("The device falls silent.");
        } else if beat.ends.is_none() && self.played.until.is_none() {
            let frames = format!("frame: \"{}\"", Pattern::any_data(entry.frame.id()));
            let (verb, keys) = match *message {
                _ if self.played.timing.timed => {
                    ("expect_period", format!("{frames}, every: {}, count: 2", beat.every))
                }
                Message::Heartbeat { state, .. } => {
                    ("expect_nmt", format!("state: {}{key}", words::snake_case(state)))
                }
                _ => ("expect", frames),
            };
            let lasting = Expectation { verb, keys, late: None, early: None, optional: true };
            self.push(Instant::NEVER, Kind::Expect(lasting));
        }
    }

    /// The frame that the scenario is to come to.
    pub(super) fn goal(&mut self, entry: &Entry, message: &Message, member: usize) {
        match self.played.until {
            Some(Until::Frame(pattern)) if !matches!(message, Message::Emergency { .. }) => {
                let waiting = message.node();
                waiting.into_iter().for_each(|node| self.send_raw(node));
                self.expectation(entry.time, "expect", format!("frame: \"{pattern}\""), false)
            }
            _ => self.emergency(entry, message, member),
        }
        .fixed = true;
    }

    fn boot_up(&mut self, entry: &Entry, node: NodeId) {
        let keys = self.node_key(node).trim_start_matches(", ").to_owned();
        let told = self.told(node);
        let again = std::mem::replace(&mut told.booted, true);
        (told.drive, told.nmt) = (None, None);
        told.reads.clear();
        if again {
            let boot =
                Expectation { verb: "expect_boot", keys, late: None, early: None, optional: false };
            self.push(entry.time, Kind::Expect(boot));
        }
    }

    fn emergency(&mut self, entry: &Entry, message: &Message, member: usize) -> &mut Step {
        // It belongs behind the step that makes the model send it, although the device took longer.
        let modelled = self.played.histories[member].emergencies.get(&entry.line).copied();
        let time = modelled
            .filter(|_| self.played.timing.timed)
            .map_or(entry.time, |it| it.min(entry.time));
        let key = message.node().map(|node| self.node_key(node)).unwrap_or_default();
        let keys = format!("code: 0x{:04X}{key}", entry.frame.word() as u16);
        self.expectation(time, "expect_emcy", keys, false)
    }

    fn status(&mut self, time: Instant, node: NodeId, word: u16) {
        let passing = [DriveState::NotReadyToSwitchOn, DriveState::FaultReactionActive];
        let Some(state) = DriveState::from_statusword(word).filter(|it| !passing.contains(it))
        else {
            return;
        };
        if self.told(node).drive.replace(state) != Some(state) {
            let keys = format!("state: {}{}", words::snake_case(state), self.node_key(node));
            self.expectation(time, "expect_state", keys, true);
        }
    }

    /// Writes the named step for a transfer, if `step` ends one that such a step would repeat.
    pub(super) fn transferred(&mut self, node: NodeId, step: &SdoStep, last: &Entry) {
        let Some(transfer) = &step.finished else { return };
        let (write, address) = (transfer.operation == Operation::Write, transfer.address);
        let Some(first) = self.told(node).request.first().copied() else { return };
        let plain = match transfer.outcome {
            Outcome::Done => transfer.length == transfer.data.len(),
            Outcome::Refused(_) => {
                self.told(node).request.len() == 1 && (!write || transfer.mode == Mode::Expedited)
            }
            Outcome::Cancelled(_) => false,
        };
        if self.precision == Precision::Exact && self.played.timing.timed {
            // A named step would wait for the reply, which this master may not have done.
            return self.send_raw(node);
        }
        // A node that took another id has no name in the scenario.
        if !plain || self.decoder.model(node).is_none() || step.oddity.is_some() {
            self.send_raw(node);
            let keys = format!("frame: \"{}\"", last.frame);
            if step.from_server() {
                self.expectation(last.time, "expect", keys, false);
            }
            return;
        }
        let frames = std::mem::take(&mut self.told(node).request).len() as u64;
        if !write && address == STATUSWORD && transfer.outcome == Outcome::Done {
            return self.status(first.time, node, (last.frame.word() >> 32) as u16);
        }
        let own = self.history(node).is_some_and(|history| history.own_values.contains(&address));
        let checked = !own && transfer.length <= LONGEST_CHECKED;
        let text =
            words::transfer(self.decoder.names(node), transfer, checked, &self.node_key(node));
        let repeats = match write {
            true => {
                let before = self.steps.iter().rfind(|step| step.changes_something());
                words::is_level(address)
                    && before
                        .is_some_and(|it| matches!(&it.kind, Kind::Act(said, _) if *said == text))
            }
            false => self.told(node).reads.insert(address, text.clone()).as_ref() == Some(&text),
        };
        if !repeats {
            self.push(first.time, Kind::Act(text, self.on_wire(&first.frame) * frames * 2));
        }
    }
}
