//! What a capture tells of how one device stands at the start of the window.
//!
//! Before the window the latest word counts. In it the first does, unless the master has changed
//! the matter by then.

use std::collections::{BTreeMap, BTreeSet};

use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{
    Direction, DriveState, Emergency, NmtCommand, NmtState, NodeId, PdoSlot,
};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::cadence::Cadence;
use crate::decode::{Decoder, Message, Mode, Operation, Outcome, Transfer};
use crate::replay::settings::Timing;
use crate::replay::timeline::Entry;

/// A value and the line that tells it.
pub(super) type Told<T> = Option<(T, u64)>;

/// How the device is first heard of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    PowerOn,
    /// By the boot-up that this command asks for.
    Reset(NmtCommand),
    MidRun,
}

/// A silence of the master after which the device reported a loss of communication.
#[derive(Debug, Clone, Copy)]
pub(super) struct Loss {
    /// The producer of the heartbeat, or none for guarding.
    pub(super) producer: Option<NodeId>,
    pub(super) period: Duration,
    pub(super) silence: Duration,
}

#[derive(Default)]
pub(super) struct Facts {
    /// Values that were written before the window, or read from the communication area.
    pub(super) settings: BTreeMap<Address, (u32, u64)>,
    pub(super) nmt: Told<NmtState>,
    pub(super) drive: Told<DriveState>,
    pub(super) controlword: Told<u16>,
    pub(super) emergency: Option<Emergency>,
    pub(super) toggle: Option<bool>,
    pub(super) heartbeats: Cadence,
    pub(super) pdos: BTreeMap<PdoSlot, Cadence>,
    /// The frames that carry the set-points.
    pub(super) set_points: BTreeMap<CanId, Frame>,
}

pub(crate) struct Evidence {
    pub(super) id: NodeId,
    pub(super) timing: Timing,
    pub(super) in_window: bool,
    pub(super) opening: Option<Opening>,
    pub(super) facts: Facts,
    /// Those after a boot-up in the window, which come from a stored setting.
    pub(super) stored_heartbeats: Cadence,
    pub(super) loss: Told<Loss>,
    /// The SYNCs and the time for which the device was watched while operational.
    pub(super) watched: (u64, Duration),
    /// The indices that the window writes, up to the latest boot-up.
    touched: BTreeSet<u16>,
    /// The latest heartbeat of each other node, or guarding request, and the gap before it.
    watchers: BTreeMap<Option<NodeId>, (Instant, Option<Duration>)>,
    reset: Option<NmtCommand>,
    /// The window has had a reset or a boot-up, an NMT command, a second control word.
    restarted: bool,
    commanded: bool,
    steered: bool,
    operational: Option<(u64, Instant)>,
}

impl Evidence {
    pub(super) fn new(id: NodeId, timing: Timing) -> Self {
        Self {
            id,
            timing,
            in_window: false,
            opening: None,
            facts: Facts::default(),
            stored_heartbeats: Cadence::default(),
            loss: None,
            watched: (0, Duration::ZERO),
            touched: BTreeSet::new(),
            watchers: BTreeMap::new(),
            reset: None,
            restarted: false,
            commanded: false,
            steered: false,
            operational: None,
        }
    }

    pub(super) fn observe(
        &mut self,
        entry: &Entry,
        message: &Message,
        decoder: &Decoder,
        syncs: u64,
    ) {
        let Entry { time, frame, line } = *entry;
        if let Some((first, since)) = self.operational.filter(|_| !self.restarted) {
            self.watched = self.watched.max((syncs - first, time - since));
        }
        match *message {
            Message::Nmt(nmt) if nmt.addresses(self.id) => {
                return self.command(nmt.command, entry, syncs);
            }
            Message::Heartbeat { node, .. } if node != self.id => {
                return self.watch(Some(node), time);
            }
            _ if message.node() != Some(self.id) => return,
            Message::BootUp { .. } => return self.boot_up(line),
            _ if message.sent_by_node() => _ = self.opening.get_or_insert(Opening::MidRun),
            _ => {}
        }
        match *message {
            Message::GuardRequest { .. } => self.watch(None, time),
            Message::GuardReply { state, toggle, .. } => {
                if !self.in_window || self.facts.toggle.is_none() && !self.restarted {
                    self.facts.toggle = Some(toggle == self.in_window);
                }
                self.shows(state, entry, syncs);
            }
            Message::Heartbeat { state, .. } => {
                let beats = if self.restarted {
                    &mut self.stored_heartbeats
                } else {
                    &mut self.facts.heartbeats
                };
                if !self.touched.contains(&0x1017) {
                    beats.push(time, syncs, frame, self.in_window);
                }
                self.shows(state, entry, syncs);
            }
            Message::Emergency { emergency, .. } => self.emergency(emergency, entry),
            Message::Sdo { ref step, .. } => {
                let done = step.finished.as_ref().filter(|it| it.outcome == Outcome::Done);
                done.into_iter().for_each(|transfer| self.transfer(transfer, line));
            }
            Message::PdoRequest { slot, .. } => {
                self.facts.pdos.entry(slot).or_default().requested = true
            }
            Message::Pdo { slot, .. } => self.pdo(slot, entry, syncs),
            _ => {}
        }
        for sample in decoder.values(&frame, message) {
            let word = sample.value.as_integer().filter(|_| sample.node == self.id);
            match word.map(|word| (sample.address, word as u16)) {
                Some((STATUSWORD, word)) => self.status(word, line),
                Some((CONTROLWORD, word)) => self.control(word, line),
                _ => {}
            }
        }
    }

    /// Whether the window configures the PDO, so that its frames say nothing of the time before.
    pub(super) fn sets_up(&self, slot: PdoSlot) -> bool {
        [slot.communication(0), slot.mapping(0)].iter().any(|at| self.touched.contains(&at.index))
    }

    fn command(&mut self, command: NmtCommand, entry: &Entry, syncs: u64) {
        self.commanded = self.in_window;
        match command {
            NmtCommand::Start => self.shows(NmtState::Operational, entry, syncs),
            NmtCommand::Stop => self.shows(NmtState::Stopped, entry, syncs),
            NmtCommand::PreOperational => self.shows(NmtState::PreOperational, entry, syncs),
            NmtCommand::ResetNode | NmtCommand::ResetCommunication => self.reset = Some(command),
        }
    }

    fn boot_up(&mut self, line: u64) {
        let reset = self.reset.take();
        self.operational = None;
        if self.in_window {
            self.opening.get_or_insert(reset.map_or(Opening::PowerOn, Opening::Reset));
            (self.restarted, self.commanded) = (true, true);
            self.steered |= reset != Some(NmtCommand::ResetCommunication);
            self.touched.clear();
            return;
        }
        let before = std::mem::take(&mut self.facts);
        if reset == Some(NmtCommand::ResetCommunication) {
            self.facts.settings.extend(before.settings.range(Address::new(0x2000, 0)..));
            self.facts.drive = before.drive;
        }
        (self.opening, self.facts.nmt) =
            (Some(Opening::MidRun), Some((NmtState::PreOperational, line)));
    }

    fn shows(&mut self, state: NmtState, entry: &Entry, syncs: u64) {
        if !self.in_window || !self.commanded && self.facts.nmt.is_none() {
            self.facts.nmt = Some((state, entry.line));
        }
        let since = self.operational.unwrap_or((syncs, entry.time));
        self.operational = (state == NmtState::Operational).then_some(since);
    }

    fn watch(&mut self, producer: Option<NodeId>, time: Instant) {
        let gap = self.watchers.get(&producer).map(|(last, _)| time - *last);
        self.watchers.insert(producer, (time, gap));
    }

    fn emergency(&mut self, emergency: Emergency, entry: &Entry) {
        if !self.in_window {
            self.facts.emergency = Some(emergency);
        } else if self.loss.is_none()
            && self.timing.timed
            && matches!(emergency.code, 0x8100 | 0x8130)
        {
            let silent = self.watchers.iter().filter_map(|(producer, (last, gap))| {
                let loss =
                    Loss { producer: *producer, period: (*gap)?, silence: entry.time - *last };
                (loss.silence > loss.period + loss.period / 4).then_some(loss)
            });
            let set_up = [0x1016, 0x100C, 0x100D].iter().any(|index| self.touched.contains(index));
            self.loss =
                silent.min_by_key(|it| it.silence).filter(|_| !set_up).map(|it| (it, entry.line));
        }
        // From here on the states may be the emergency's doing.
        self.steered |=
            self.in_window && emergency.code != 0 && self.opening == Some(Opening::MidRun);
    }

    fn transfer(&mut self, transfer: &Transfer, line: u64) {
        let Transfer { address, operation, mode, ref data, .. } = *transfer;
        let communication = matches!(address.index, 0x1005..=0x1007 | 0x100C | 0x100D | 0x1014..=0x1017 | 0x1019 | 0x1029 | 0x1400..=0x1BFF);
        let wanted = match operation {
            Operation::Write if self.in_window => {
                self.touched.insert(address.index);
                false
            }
            Operation::Write => communication || address.index >= 0x2000 && address != CONTROLWORD,
            Operation::Read if self.in_window => {
                communication
                    && !self.restarted
                    && !self.touched.contains(&address.index)
                    && !self.facts.settings.contains_key(&address)
            }
            Operation::Read => communication,
        };
        if wanted && mode == Mode::Expedited {
            let value = data.iter().rev().fold(0, |value, byte| value << 8 | u32::from(*byte));
            self.facts.settings.insert(address, (value, line));
        }
    }

    fn pdo(&mut self, slot: PdoSlot, entry: &Entry, syncs: u64) {
        if self.restarted || self.sets_up(slot) {
            return;
        }
        let cadence = self.facts.pdos.entry(slot).or_default();
        let repeated = cadence.last().is_some_and(|(_, last)| last == entry.frame);
        cadence.push(entry.time, syncs, entry.frame, self.in_window);
        if slot.direction() == Direction::Transmit {
            self.shows(NmtState::Operational, entry, syncs);
        } else if !self.in_window {
            self.facts.set_points.insert(entry.frame.id(), entry.frame);
        } else if repeated && !self.steered {
            self.facts.set_points.entry(entry.frame.id()).or_insert(entry.frame);
        }
    }

    fn status(&mut self, word: u16, line: u64) {
        if !self.in_window || !self.steered && self.facts.drive.is_none() {
            self.facts.drive = DriveState::from_statusword(word).map(|state| (state, line));
        }
    }

    fn control(&mut self, word: u16, line: u64) {
        let changes = self.facts.controlword.is_some_and(|(before, _)| before != word);
        if !self.in_window {
            self.facts.drive = self.facts.drive.filter(|_| !changes);
            self.facts.controlword = Some((word, line));
        } else if !self.steered {
            self.steered = changes;
            self.facts.controlword.get_or_insert((word, line));
        }
    }
}
