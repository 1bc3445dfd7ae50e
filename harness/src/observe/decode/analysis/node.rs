//! All that the analysis keeps of one CANopen node.

use std::collections::BTreeMap;

use canrig_wire::canopen::objects::{
    DEVICE_NAME, DEVICE_TYPE, GUARD_TIME, HARDWARE_VERSION, LIFE_TIME_FACTOR, PRODUCER_HEARTBEAT,
    SERIAL_NUMBER, SOFTWARE_VERSION, STATUSWORD, VENDOR_ID,
};
use canrig_wire::canopen::sdo::follower::{SdoStep, TransferResult};
use canrig_wire::canopen::{
    Direction, DriveState, Emergency, NmtCommand, NodeId, PdoSlot, Statusword,
};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, Instant};

use super::cycle::Cycle;
use super::error_control::ErrorControl;
use super::journal::{Journal, Rule, Severity};
use super::rules;
use super::sdo::SdoAnalysis;
use crate::observe::decode::{Decoder, Message, Sample, ServiceKind};

/// The emergency code of CiA 301.
const RECOVERED_FROM_BUS_OFF: u16 = 0x8140;

pub(super) struct PdoTraffic {
    pub(super) frames: u64,
    pub(super) last: Frame,
    pub(super) cycle: Cycle,
}

pub(super) struct NodeAnalysis {
    pub(super) id: NodeId,
    pub(super) nmt: ErrorControl,
    pub(super) sdo: SdoAnalysis,
    pub(super) pdos: BTreeMap<PdoSlot, PdoTraffic>,
    pub(super) drive: Option<DriveState>,
    pub(super) sent: u64,
    pub(super) received: u64,
    pub(super) emergencies: u64,
    /// What the node answered about itself, as name and value.
    pub(super) identity: BTreeMap<Address, (String, String)>,
}

impl NodeAnalysis {
    pub(super) fn new(id: NodeId, sdo_timeout: Duration) -> Self {
        Self {
            id,
            nmt: ErrorControl::new(id.get()),
            sdo: SdoAnalysis::new(id, sdo_timeout),
            pdos: BTreeMap::new(),
            drive: None,
            sent: 0,
            received: 0,
            emergencies: 0,
            identity: BTreeMap::new(),
        }
    }

    fn number(&self) -> Option<u8> {
        Some(self.id.get())
    }

    /// The cycles of the node's RPDOs. Its TPDOs may rightly pause when nothing changes.
    fn rpdo_cycles(&mut self) -> impl Iterator<Item = &mut Cycle> {
        let taken = self.pdos.iter_mut().filter(|(slot, _)| slot.direction() == Direction::Receive);
        taken.map(|(_, pdo)| &mut pdo.cycle)
    }

    pub(super) fn deadline(&mut self, decoder: &Decoder) -> Option<Instant> {
        let own = self.nmt.deadline().into_iter().chain(self.sdo.deadline(decoder));
        own.chain(self.rpdo_cycles().filter_map(|cycle| cycle.deadline())).min()
    }

    pub(super) fn expire(&mut self, decoder: &mut Decoder, journal: &mut Journal) {
        self.nmt.expire(journal);
        self.sdo.expire(decoder, journal);
        self.rpdo_cycles().for_each(|cycle| cycle.expire(journal));
    }

    pub(super) fn close(&mut self, decoder: &Decoder, journal: &mut Journal) {
        self.nmt.close(journal);
        self.sdo.close(decoder, &self.nmt, journal);
        self.rpdo_cycles().for_each(|cycle| cycle.close(journal, "up to the end of the capture"));
    }

    /// What was counted before the window does not belong in its summary.
    pub(super) fn forget_counts(&mut self) {
        self.sent = 0;
        self.received = 0;
        self.emergencies = 0;
        self.nmt.boot_ups = 0;
        self.sdo.counts = Default::default();
        self.pdos.values_mut().for_each(|pdo| pdo.frames = 0);
    }

    pub(super) fn command(&mut self, command: NmtCommand, journal: &mut Journal) {
        self.nmt.command(command, journal);
        if command != NmtCommand::Start {
            self.rpdo_cycles().for_each(|cycle| cycle.restart(None, journal));
        }
    }

    /// Takes a frame from or to the node, and says whether it is news for the story.
    pub(super) fn frame(
        &mut self,
        frame: &Frame,
        message: &Message,
        decoder: &Decoder,
        journal: &mut Journal,
    ) -> bool {
        let node = self.number();
        let news = match *message {
            Message::BootUp { .. } => {
                self.nmt.boot_up(journal);
                // What the node showed before says nothing now.
                self.drive = None;
                self.pdos.values_mut().for_each(|pdo| pdo.last = Frame::remote(pdo.last.id(), 0));
                self.sent += 1;
                return true;
            }
            Message::Heartbeat { state, toggle, .. } => {
                if toggle {
                    let message = || "heartbeats have the toggle bit of guarding set".to_owned();
                    journal.flag(rules::HEARTBEAT_TOGGLE, node, 0, message);
                }
                self.nmt.heartbeat(journal);
                self.nmt.report(state, journal)
            }
            Message::GuardRequest { .. } => {
                if !frame.is_remote() {
                    journal.flag(rules::GUARD_NOT_REMOTE, node, 0, || {
                        "guarding requests are logged as data frames with no bytes".into()
                    });
                }
                self.nmt.guard_request(journal)
            }
            Message::GuardReply { state, toggle, .. } => {
                self.nmt.guard_reply(toggle, journal);
                self.nmt.report(state, journal)
            }
            Message::Emergency { emergency, .. } => {
                self.emergency(frame, emergency, || decoder.describe(frame, message), journal);
                true
            }
            Message::Sdo { ref step, .. } => self.sdo_step(frame, step, decoder, journal),
            Message::Pdo { slot, in_use, .. } => self.pdo(frame, slot, in_use, decoder, journal),
            _ => true,
        };
        if message.sent_by_node() {
            self.nmt.sent(journal.now);
            self.sent += 1;
        } else {
            self.received += 1;
        }
        news
    }

    fn emergency(
        &mut self,
        frame: &Frame,
        emergency: Emergency,
        words: impl Fn() -> String,
        journal: &mut Journal,
    ) {
        let node = self.number();
        self.emergencies += u64::from(emergency.code != 0);
        match emergency.code {
            0 => {}
            RECOVERED_FROM_BUS_OFF => journal.flag(rules::BUS_OFF, node, 0, || {
                format!("{}: the node was bus-off, which it can only report afterwards", words())
            }),
            code => journal.flag(rules::EMERGENCY, node, code.into(), words),
        }
        if frame.dlc() < 8 {
            let message = || format!("emergencies have fewer than 8 bytes, first {frame}");
            journal.flag(rules::SHORT_FRAME, node, 1, message);
        }
    }

    fn sdo_step(
        &mut self,
        frame: &Frame,
        step: &SdoStep,
        decoder: &Decoder,
        journal: &mut Journal,
    ) -> bool {
        let names = decoder.names(self.id);
        self.sdo.step(frame, step, names, &self.nmt, journal);
        if let Some(transfer) = step.finished.as_ref().filter(|t| t.outcome == TransferResult::Done)
        {
            let address = transfer.address;
            if matches!(address, DEVICE_TYPE | DEVICE_NAME | HARDWARE_VERSION | SOFTWARE_VERSION)
                || (VENDOR_ID..=SERIAL_NUMBER).contains(&address)
            {
                let value = names.show(address, &names.value_of(transfer));
                self.identity.insert(address, (names.short(address).into_owned(), value));
            }
        }
        step.finished.is_some() || step.is_abort() || journal.severity.is_some()
    }

    fn pdo(
        &mut self,
        frame: &Frame,
        slot: PdoSlot,
        in_use: bool,
        decoder: &Decoder,
        journal: &mut Journal,
    ) -> bool {
        let node = self.number();
        let length = frame.data().len();
        let variant = u64::from(slot.communication(0).index);
        let setup = decoder.pdo(self.id, slot).filter(|setup| in_use && !setup.mapping.is_empty());
        let misfit = |mapped| format!("{slot} has {length} bytes, and its mapping {mapped}");
        let news = self.pdos.get(&slot).is_none_or(|pdo| pdo.last != *frame || pdo.frames == 0);
        match setup.map(|setup| (setup.length(), setup.complete)) {
            Some((mapped, _)) if length < mapped => {
                journal.flag(rules::PDO_SHORT, node, variant, || misfit(mapped));
            }
            Some((mapped, true)) if length > mapped => {
                journal.flag(rules::PDO_LONG, node, variant, || misfit(mapped));
            }
            Some(_) => {}
            None => journal.flag(rules::PDO_UNMAPPED, node, 0, || match decoder.model(self.id) {
                None => format!(
                    "PDOs are shown as bytes, since the capture lacks their mapping: \
                     name the device with --node {}=MODEL or FILE.eds",
                    self.id
                ),
                Some(_) => format!(
                    "{slot} is disabled or empty in the set-up that is known, so it is shown as \
                     bytes: a DCF of the commissioned device would tell its mapping"
                ),
            }),
        }
        let pdo = self.pdos.entry(slot).or_insert_with(|| {
            let cycle = Cycle::new(rules::PDO_GAP, node, &slot.to_string(), 7);
            PdoTraffic { frames: 0, last: *frame, cycle }
        });
        pdo.frames += 1;
        pdo.last = *frame;
        pdo.cycle.arrive(journal);
        news
    }

    /// Takes a value of one of the node's objects, carried by `service`.
    pub(super) fn value(&mut self, sample: &Sample, service: ServiceKind, journal: &mut Journal) {
        let Some(number) = sample.value.as_integer() else { return };
        match sample.address {
            STATUSWORD => self.status(number as u16, service, journal),
            PRODUCER_HEARTBEAT => {
                let period = (number > 0).then(|| Duration::from_millis(number as u64));
                self.nmt.heartbeat.restart(period, journal);
            }
            GUARD_TIME | LIFE_TIME_FACTOR if number == 0 => {
                self.nmt.guarding.restart(None, journal);
            }
            _ => {}
        }
    }

    fn status(&mut self, word: u16, service: ServiceKind, journal: &mut Journal) {
        let Some(state) = Statusword(word).state() else { return };
        let before = self.drive.replace(state);
        match before {
            Some(before) if before == state => {}
            Some(before) if state.is_faulty() && !before.is_faulty() => {
                let rule = Rule { service, ..rules::DRIVE_FAULT };
                journal.raise(rule, self.number(), 0, format!("drive: {before} -> {state}"));
            }
            Some(before) => {
                journal.tell(service, self.number(), format!("drive: {before} -> {state}"))
            }
            None if state.is_faulty() => {
                let rule = Rule { service, ..rules::DRIVE_FAULT.at_level(Severity::Warning) };
                journal.raise(rule, self.number(), 0, format!("drive: in {state} when first seen"));
            }
            None => journal.tell(service, self.number(), format!("drive: in {state}")),
        }
    }
}
