//! The steps for what the devices sent.

use std::fmt::Display;

use canrig_wire::canopen::objects::STATUSWORD;
use canrig_wire::canopen::sdo::follower::{Mode, Operation, SdoStep, TransferResult};
use canrig_wire::canopen::{DriveState, NodeId, Statusword};
use canrig_wire::{CanId, Duration, Frame, Instant, Pattern};

use super::draft::Draft;
use super::periodic::Cycle;
use super::runs::Precision;
use super::step::{Expectation, Step, StepKind};
use super::words;
use crate::observe::decode::{Message, Signal};
use crate::tools::replay::canopen::expedited_value;
use crate::tools::replay::{LogEntry, Until};

/// Longer values stay in the capture.
const LONGEST_CHECKED: usize = 64;

impl Draft<'_> {
    pub(super) fn expectation(
        &mut self,
        time: Instant,
        verb: &'static str,
        keys: String,
        optional: bool,
    ) -> &mut Step {
        let timing = self.played.timing;
        let late = timing.timed.then_some(timing.report + self.phase_error);
        let early = (timing.timed && !optional).then_some(timing.tolerance + self.phase_error);
        let unbounded = Expectation::new(verb, keys, optional);
        self.push(time, StepKind::Expect(Expectation { late, early, ..unbounded }))
    }

    pub(super) fn expect_frame(&mut self, time: Instant, pattern: impl Display) -> &mut Step {
        self.expectation(time, "expect", format!("frame: \"{pattern}\""), false)
    }

    /// A frame of a modelled device.
    pub(super) fn expect(
        &mut self,
        entry: &LogEntry,
        message: &Message,
        member: usize,
        cycle: Option<Cycle>,
    ) {
        if let Message::DeviceNet(telegram) = message {
            return self.expect_of_slave(entry, telegram, member);
        }
        let Some(node) = self.played.network.members[member].canopen_id() else { return };
        let key = self.node_key(node);
        match *message {
            Message::BootUp { node: other } if other != node => {
                _ = self.expect_frame(entry.time, entry.frame);
            }
            Message::BootUp { .. } => self.boot_up(entry, node),
            Message::Emergency { .. } => _ = self.emergency(entry, message, member),
            Message::Sdo { node, ref step } => self.transferred(node, step, entry),
            Message::Heartbeat { state, .. } | Message::GuardReply { state, .. } => {
                if self.node_draft(node).nmt.replace(state).is_some_and(|before| before != state) {
                    let keys = format!("state: {}{key}", words::snake_case(state));
                    self.expectation(entry.time, "expect_nmt", keys, true);
                }
            }
            _ => {
                let is_status = |it: &Signal| it.node == node && it.address == STATUSWORD;
                let status = self.decoder.signals(&entry.frame).find(is_status);
                if let Some(signal) = status {
                    self.status(entry.time, node, signal.raw as u16);
                }
            }
        }
        let Some(cycle) = cycle.filter(|cycle| cycle.last) else { return };
        let silent = matches!(message, Message::Heartbeat { .. })
            && self.played.histories[member].fell_silent;
        if cycle.breaks_off && silent {
            let name = &self.played.network.members[member].name;
            let fault = format!("fault: heartbeat_loss, node: {name}");
            self.silence(&fault, entry.time, cycle).comment = Some("The device falls silent.");
        } else if !cycle.breaks_off && self.played.until.is_none() {
            let frames = format!("frame: \"{}\"", Pattern::any_data(entry.frame.id()));
            let (verb, keys) = match *message {
                _ if self.played.timing.timed => {
                    ("expect_period", format!("{frames}, every: {}, count: 2", cycle.every))
                }
                Message::Heartbeat { state, .. } => {
                    ("expect_nmt", format!("state: {}{key}", words::snake_case(state)))
                }
                _ => ("expect", frames),
            };
            self.push(Instant::NEVER, StepKind::Expect(Expectation::new(verb, keys, true)));
        }
    }

    /// The frame that the scenario is to come to.
    pub(super) fn goal(&mut self, entry: &LogEntry, message: &Message, member: usize) {
        let step = match self.played.until {
            Some(Until::Frame(pattern)) if !matches!(message, Message::Emergency { .. }) => {
                message.node().into_iter().for_each(|node| self.send_raw(node));
                self.expect_frame(entry.time, pattern)
            }
            _ => self.emergency(entry, message, member),
        };
        step.fixed = true;
    }

    fn boot_up(&mut self, entry: &LogEntry, node: NodeId) {
        let keys = self.node_key(node).trim_start_matches(", ").to_owned();
        let node_draft = self.node_draft(node);
        let again = std::mem::replace(&mut node_draft.booted, true);
        node_draft.drive = None;
        node_draft.nmt = None;
        node_draft.reads.clear();
        if again {
            self.push(entry.time, StepKind::Expect(Expectation::new("expect_boot", keys, false)));
        }
    }

    fn emergency(&mut self, entry: &LogEntry, message: &Message, member: usize) -> &mut Step {
        // It belongs behind the step that makes the model send it, although the device took longer.
        let modelled = self.played.histories[member].emergencies.get(&entry.line).copied();
        let time = match modelled {
            Some(modelled) if self.played.timing.timed => {
                (modelled + Duration::from_nanos(1)).min(entry.time)
            }
            _ => entry.time,
        };
        let key = message.node().map(|node| self.node_key(node)).unwrap_or_default();
        let keys = format!("code: 0x{:04X}{key}", entry.frame.word() as u16);
        self.expectation(time, "expect_emcy", keys, false)
    }

    fn status(&mut self, time: Instant, node: NodeId, word: u16) {
        let passing = [DriveState::NotReadyToSwitchOn, DriveState::FaultReactionActive];
        let Some(state) = Statusword(word).state().filter(|it| !passing.contains(it)) else {
            return;
        };
        let before = self.node_draft(node).drive.replace(state);
        if before != Some(state) {
            let keys = format!("state: {}{}", words::snake_case(state), self.node_key(node));
            if let StepKind::Expect(it) =
                &mut self.expectation(time, "expect_state", keys, true).kind
            {
                it.change = Some((node, before, state));
            }
        }
    }

    /// Writes the named step for a transfer, if `step` ends one that such a step would repeat.
    pub(super) fn transferred(&mut self, node: NodeId, step: &SdoStep, last: &LogEntry) {
        let Some(transfer) = &step.finished else { return };
        let write = transfer.operation == Operation::Write;
        let address = transfer.address;
        if write
            && transfer.outcome == TransferResult::Done
            && let Some(data) = Frame::new(CanId::standard(0), &transfer.data)
        {
            self.image.command(self.place(node, address), data.word(), None);
        }
        let Some(first) = self.node_draft(node).request.first().copied() else { return };
        let plain = match transfer.outcome {
            TransferResult::Done => transfer.length == transfer.data.len(),
            TransferResult::Refused(_) => {
                self.node_draft(node).request.len() == 1
                    && (!write || transfer.mode == Mode::Expedited)
            }
            TransferResult::Cancelled(_) => false,
        };
        if self.precision == Precision::Exact && self.played.timing.timed {
            // A named step would wait for the reply, which this master may not have done.
            return self.send_raw(node);
        }
        // A node that took another id has no name in the scenario.
        if !plain || self.decoder.model(node).is_none() || step.violation.is_some() {
            self.send_raw(node);
            if step.from_server() {
                self.expect_frame(last.time, last.frame);
            }
            return;
        }
        let frames = std::mem::take(&mut self.node_draft(node).request).len() as u64;
        if !write && address == STATUSWORD && transfer.outcome == TransferResult::Done {
            return self.status(first.time, node, expedited_value(&last.frame) as u16);
        }
        let mut members = self.played.network.members.iter().zip(&self.played.histories);
        let own = members.any(|(member, history)| {
            member.canopen_id() == Some(node) && history.unjudged_values.contains(&address)
        });
        let checked = !own && transfer.length <= LONGEST_CHECKED;
        let text =
            words::transfer(self.decoder.names(node), transfer, checked, &self.node_key(node));
        let repeats = if write {
            let before = self.steps.iter().rfind(|step| step.changes_something());
            let same = |it: &Step| matches!(&it.kind, StepKind::Act(said, _) if *said == text);
            words::is_level(address) && before.is_some_and(same)
        } else {
            self.node_draft(node).reads.insert(address, text.clone()).as_ref() == Some(&text)
        };
        if !repeats {
            self.push(first.time, StepKind::Act(text, self.on_wire(&first.frame) * frames * 2));
        }
    }
}
