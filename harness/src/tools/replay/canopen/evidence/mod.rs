//! What a capture shows of one device's state at the start of the window (`--from`).
//!
//! Before the window the latest value counts. In the window the first does, unless the master has
//! changed it by then.

mod drive;

use std::collections::{BTreeMap, BTreeSet};

use canrig_wire::canopen::objects::{CONTROLWORD, MANUFACTURER_AREA, PDO_PARAMETERS, index};
use canrig_wire::canopen::sdo::follower::{Mode, Operation, Transfer, TransferResult};
use canrig_wire::canopen::{Direction, Emergency, NmtCommand, NmtState, NodeId, PdoSlot};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};

use super::cycle_times::CycleTimes;
use super::events::is_about_the_bus;
use super::facts::{Facts, InitialState, Loss, MONITORING, Observed};
use crate::observe::decode::{Decoder, Message};
use crate::tools::replay::{LogEntry, Timing};

/// The first entry that a reset of the communication leaves alone.
const APPLICATION: Address = Address::new(*MANUFACTURER_AREA.start(), 0);
/// Besides monitoring and PDOs, these settings change what a device sends.
const COMMUNICATION_SETTINGS: [u16; 8] = [
    index::SYNC_COB_ID,
    index::SYNC_PERIOD,
    index::SYNC_WINDOW,
    index::SYNC_OVERFLOW,
    index::EMCY_COB_ID,
    index::EMCY_INHIBIT_TIME,
    index::PRODUCER_HEARTBEAT,
    index::ERROR_BEHAVIOUR,
];

pub(crate) struct Evidence {
    pub(super) id: NodeId,
    pub(super) timing: Timing,
    in_window: bool,
    opened: Instant,
    /// The SYNCs so far.
    syncs: u64,
    /// The nodes whose heartbeat breaks off before the window, and how long before.
    pub(super) silent: BTreeMap<NodeId, Duration>,
    pub(super) initial: Option<InitialState>,
    pub(super) facts: Facts,
    /// Those after a boot-up in the window, which come from a stored setting.
    pub(super) stored_heartbeats: CycleTimes,
    pub(super) loss: Observed<Loss>,
    /// The SYNCs and the time for which the device was watched while operational.
    pub(super) watched: (u64, Duration),
    /// The indices that the window writes, up to the latest boot-up.
    written: BTreeSet<u16>,
    /// The latest heartbeat of each other node, or guarding request, and the gap before it.
    monitored: BTreeMap<Option<NodeId>, (Instant, Option<Duration>)>,
    reset: Option<NmtCommand>,
    /// The window has had a reset or a boot-up, an NMT command, a second control word.
    restarted: bool,
    commanded: bool,
    drive_commanded: bool,
    /// The window has had a guarding request, an SDO request.
    asked_in_window: bool,
    served_in_window: bool,
    operational: Option<(u64, Instant)>,
}

impl Evidence {
    pub(super) fn new(id: NodeId, timing: Timing) -> Self {
        Self {
            id,
            timing,
            in_window: false,
            opened: Instant::ZERO,
            syncs: 0,
            silent: BTreeMap::new(),
            asked_in_window: false,
            served_in_window: false,
            initial: None,
            facts: Facts::default(),
            stored_heartbeats: CycleTimes::default(),
            loss: None,
            watched: (0, Duration::ZERO),
            written: BTreeSet::new(),
            monitored: BTreeMap::new(),
            reset: None,
            restarted: false,
            commanded: false,
            drive_commanded: false,
            operational: None,
        }
    }

    pub(super) fn observe(&mut self, entry: &LogEntry, message: &Message, decoder: &Decoder) {
        self.syncs += u64::from(matches!(message, Message::Sync { .. }));
        let from_server = match message {
            Message::Sdo { node, step } if *node == self.id => Some(step.from_server()),
            _ => None,
        };
        self.served_in_window |= self.in_window && from_server == Some(false);
        // The model does not get a request from before the window, so its answer belongs there.
        let in_window = self.in_window;
        self.in_window &= self.served_in_window || from_server.is_none();
        self.take(entry, message, decoder);
        self.in_window = in_window;
    }

    fn take(&mut self, entry: &LogEntry, message: &Message, decoder: &Decoder) {
        let LogEntry { time, frame, line } = *entry;
        if !self.restarted
            && let Some((first, since)) = self.operational
        {
            self.watched = self.watched.max((self.syncs - first, time - since));
        }
        match *message {
            Message::Nmt(nmt) if nmt.addresses(self.id) => return self.command(nmt.command, entry),
            Message::Heartbeat { node, .. } if node != self.id => {
                return self.watch(Some(node), time);
            }
            _ if message.node() != Some(self.id) => return,
            Message::BootUp { .. } => return self.boot_up(line),
            _ if message.sent_by_node() => _ = self.initial.get_or_insert(InitialState::MidRun),
            _ => {}
        }
        match *message {
            Message::GuardRequest { .. } => self.watch(None, time),
            Message::GuardReply { state, toggle, .. } => {
                if !self.asked_in_window || self.facts.toggle.is_none() && !self.restarted {
                    self.facts.toggle = Some(toggle == self.asked_in_window);
                }
                self.shows(state, entry);
            }
            Message::Heartbeat { state, .. } => {
                let beats = if self.restarted {
                    &mut self.stored_heartbeats
                } else {
                    &mut self.facts.heartbeats
                };
                if !self.written.contains(&index::PRODUCER_HEARTBEAT) {
                    beats.push(time, self.syncs, frame, self.in_window);
                }
                self.shows(state, entry);
            }
            Message::Emergency { emergency, .. } => {
                let bus = decoder.model(self.id).is_some_and(|it| is_about_the_bus(it, emergency));
                // Drives report a lost heartbeat as a generic, a communication or a heartbeat error.
                let may_be_loss = bus && matches!(emergency.code, 0x1000 | 0x8100 | 0x8130);
                self.emergency(emergency, may_be_loss, entry);
            }
            Message::Sdo { ref step, .. } => {
                let done = step.finished.as_ref().filter(|it| it.outcome == TransferResult::Done);
                done.into_iter().for_each(|transfer| self.transfer(transfer, line));
            }
            Message::PdoRequest { slot, .. } => {
                self.facts.pdos.entry(slot).or_default().requested = true
            }
            Message::Pdo { slot, .. } => self.pdo(slot, entry),
            _ => {}
        }
        let sampled = decoder.values(&frame, message).filter(|it| it.node == self.id);
        let mut values: Vec<_> = sampled.map(|it| (it.address, it.value)).collect();
        // A PDO that the model has switched off is taken to have the model's mapping.
        if let Message::Pdo { slot, in_use: false, .. } = *message {
            let setup = decoder.pdo(self.id, slot);
            let signals = setup.into_iter().flat_map(|it| it.signals(self.id, slot, frame));
            values.extend(signals.map(|signal| (signal.address, signal.value())));
        }
        for (address, value) in values {
            if let Some(value) = value.as_integer() {
                self.value(address, value as u16, line);
            }
        }
    }

    /// The window begins.
    pub(super) fn open(&mut self, time: Instant) {
        self.in_window = true;
        self.opened = time;
        let beats =
            self.monitored.iter().filter_map(|(node, (last, _))| Some(((*node)?, time - *last)));
        self.silent = beats.collect();
    }

    /// Whether the window configures the PDO, so that its frames say nothing of the time before.
    pub(super) fn sets_up(&self, slot: PdoSlot) -> bool {
        [slot.communication(0), slot.mapping(0)].iter().any(|at| self.written.contains(&at.index))
    }

    fn command(&mut self, command: NmtCommand, entry: &LogEntry) {
        self.commanded = self.in_window;
        match command {
            NmtCommand::Start => self.shows(NmtState::Operational, entry),
            NmtCommand::Stop => self.shows(NmtState::Stopped, entry),
            NmtCommand::PreOperational => self.shows(NmtState::PreOperational, entry),
            NmtCommand::ResetNode | NmtCommand::ResetCommunication => self.reset = Some(command),
        }
    }

    fn boot_up(&mut self, line: u64) {
        let reset = self.reset.take();
        self.operational = None;
        if self.in_window {
            self.initial.get_or_insert(reset.map_or(InitialState::PowerOn, InitialState::Reset));
            self.restarted = true;
            self.commanded = true;
            self.drive_commanded |= reset != Some(NmtCommand::ResetCommunication);
            self.written.clear();
            return;
        }
        let before = std::mem::take(&mut self.facts);
        if reset == Some(NmtCommand::ResetCommunication) {
            self.facts.settings.extend(before.settings.range(APPLICATION..));
            self.facts.drive = before.drive;
        }
        self.initial = Some(InitialState::MidRun);
        self.facts.nmt = Some((NmtState::PreOperational, line));
    }

    fn shows(&mut self, state: NmtState, entry: &LogEntry) {
        if !self.in_window || !self.commanded && self.facts.nmt.is_none() {
            self.facts.nmt = Some((state, entry.line));
        }
        let since = self.operational.unwrap_or((self.syncs, entry.time));
        self.operational = (state == NmtState::Operational).then_some(since);
    }

    fn watch(&mut self, producer: Option<NodeId>, time: Instant) {
        let before = self.monitored.get(&producer).copied();
        if let Some((last, gap)) = before
            && last < self.opened
            && gap.is_none_or(|gap| time - last < gap * 2)
        {
            self.silent.retain(|node, _| Some(*node) != producer);
        }
        self.asked_in_window |= self.in_window && producer.is_none();
        let gap = before.map(|(last, _)| time - last);
        self.monitored.insert(producer, (time, gap));
    }

    fn emergency(&mut self, emergency: Emergency, may_be_loss: bool, entry: &LogEntry) {
        if !self.in_window {
            self.facts.emergency = Some(emergency);
        } else if self.loss.is_none() && self.timing.timed && may_be_loss {
            let silent = self.monitored.iter().filter_map(|(&producer, &(last, gap))| {
                let loss = Loss { producer, period: gap?, silence: entry.time - last };
                (loss.silence > loss.period + loss.period / 4).then_some(loss)
            });
            if !MONITORING.iter().any(|index| self.written.contains(index)) {
                self.loss = silent.min_by_key(|it| it.silence).map(|it| (it, entry.line));
            }
        }
        // From here on the drive's state may be a result of the fault.
        self.drive_commanded |=
            self.in_window && emergency.code != 0 && self.initial == Some(InitialState::MidRun);
    }

    fn transfer(&mut self, transfer: &Transfer, line: u64) {
        let Transfer { address, operation, mode, ref data, .. } = *transfer;
        let communication = COMMUNICATION_SETTINGS.contains(&address.index)
            || MONITORING.contains(&address.index)
            || PDO_PARAMETERS.contains(&address.index);
        let wanted = match operation {
            Operation::Write if self.in_window => {
                self.written.insert(address.index);
                false
            }
            Operation::Write => communication || address >= APPLICATION && address != CONTROLWORD,
            Operation::Read if self.in_window => {
                communication
                    && !self.restarted
                    && !self.written.contains(&address.index)
                    && !self.facts.settings.contains_key(&address)
            }
            Operation::Read => communication,
        };
        if wanted && mode == Mode::Expedited {
            let value = data.iter().rev().fold(0, |value, byte| value << 8 | u32::from(*byte));
            self.facts.settings.insert(address, (value, line));
        }
    }

    fn pdo(&mut self, slot: PdoSlot, entry: &LogEntry) {
        if self.restarted || self.sets_up(slot) {
            return;
        }
        let cycle_times = self.facts.pdos.entry(slot).or_default();
        let repeated = cycle_times.last().is_some_and(|(_, last)| last == entry.frame);
        cycle_times.push(entry.time, self.syncs, entry.frame, self.in_window);
        if slot.direction() == Direction::Transmit {
            self.shows(NmtState::Operational, entry);
        } else if !self.in_window {
            self.facts.set_points.insert(entry.frame.id(), entry.frame);
        } else if repeated && !self.drive_commanded {
            self.facts.set_points.entry(entry.frame.id()).or_insert(entry.frame);
        }
    }
}
