//! The settings that make a model send what its device is seen to send.

use std::collections::BTreeMap;

use canrig_wire::canopen::objects::pdo_sub::{
    COB_ID, EVENT_TIMER, INHIBIT_TIME, TRANSMISSION_TYPE,
};
use canrig_wire::canopen::objects::{self, MODE, PDO_PARAMETERS, PRODUCER_HEARTBEAT, index};
use canrig_wire::canopen::{CobId, Direction, PdoLayout, PdoSlot, Transmission};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};

use super::Preparation;
use super::comm_setup::CommSetup;
use super::cycle_times::{self, CycleTimes};
use super::evidence::Evidence;
use super::facts::{Loss, MONITORING};
use crate::Error;
use crate::observe::decode::PdoSetup;
use crate::observe::network::Member;
use crate::tools::replay::{Inference, ModelRunner, ReplayOptions};

/// The settings in which the device differs from its model, each with the reason.
pub(super) struct Changes<'a> {
    member: &'a Member,
    evidence: &'a Evidence,
    /// A model as the user set it up.
    model: ModelRunner,
    pub(super) values: BTreeMap<Address, (u32, String)>,
}

impl<'a> Changes<'a> {
    pub(super) fn new(member: &'a Member, evidence: &'a Evidence) -> Result<Self, Error> {
        let model = ModelRunner::new(member, Vec::new(), Instant::ZERO)?;
        Ok(Self { member, evidence, model, values: BTreeMap::new() })
    }

    fn present(&self, address: Address) -> Option<u32> {
        self.values.get(&address).map(|(value, _)| *value).or_else(|| self.model.setting(address))
    }

    /// Notes a setting, unless it is the model's already, or the user or the capture has stated it.
    fn set(&mut self, address: Address, value: u32, reason: String) {
        let dictionary = self.member.model.dictionary();
        let mut params = self.member.setup.params.iter();
        let given = params.any(|(name, _)| dictionary.resolve(name).ok() == Some(address));
        let Some(entry) = dictionary.get(address).filter(|it| it.access.writable() && !given)
        else {
            return;
        };
        let Some(size @ 1..=4) = entry.data_type.size() else { return };
        let mask = u32::MAX >> (32 - 8 * size);
        if self.present(address).map(|it| it & mask) != Some(value & mask) {
            self.values.entry(address).or_insert((value & mask, reason));
        }
    }

    fn guess(&mut self, address: Address, value: impl Into<u32>, reason: &str) {
        if !self.evidence.facts.settings.contains_key(&address) {
            self.set(address, value.into(), reason.to_owned());
        }
    }

    pub(super) fn of_a_running_device(&mut self, options: &ReplayOptions) {
        let evidence = self.evidence;
        for (address, (value, line)) in &evidence.facts.settings {
            let kind = match address.index {
                it if it == index::PRODUCER_HEARTBEAT || MONITORING.contains(&it) => {
                    Inference::Heartbeat
                }
                it if PDO_PARAMETERS.contains(&it) => Inference::Pdo,
                _ => Inference::Settings,
            };
            if options.infers(kind) {
                self.set(*address, *value, format!("from line {line}"));
            }
        }
        if options.infers(Inference::Heartbeat) {
            self.heartbeat(&evidence.facts.heartbeats);
            let period =
                Duration::from_millis(self.present(PRODUCER_HEARTBEAT).unwrap_or(0).into());
            let long_enough = evidence.timing.timed && evidence.watched.1 > period * 2
                || evidence.facts.toggle.is_some();
            if evidence.facts.heartbeats.last().is_none() && long_enough {
                self.guess(PRODUCER_HEARTBEAT, 0u16, "as the device sends no heartbeat");
            }
            self.monitoring();
        }
        if options.infers(Inference::State)
            && let Some((mode, line)) = evidence.facts.mode
        {
            self.set(MODE, mode as u32, format!("from line {line}"));
        }
        if options.infers(Inference::Pdo) {
            let comm = CommSetup::read(&self.model, evidence.id, &self.member.model);
            comm.pdos.iter().for_each(|(slot, setup)| self.pdo(*slot, setup));
        }
    }

    pub(super) fn heartbeat(&mut self, beats: &CycleTimes) {
        let present = self.present(PRODUCER_HEARTBEAT).unwrap_or(0);
        let period = if self.evidence.timing.timed { beats.period() } else { None };
        let guarded = self.evidence.facts.toggle.is_some();
        match period {
            Some(period) if !is_near(period, present) => {
                self.guess(PRODUCER_HEARTBEAT, period, "from the device's heartbeats")
            }
            // A guarding reply whose request is cut off looks like one.
            None if beats.last().is_some() && present == 0 && !guarded => {
                let reason =
                    "as the device sends a heartbeat whose period the capture does not show";
                self.guess(PRODUCER_HEARTBEAT, u16::MAX, reason);
            }
            _ => {}
        }
    }

    pub(super) fn monitoring(&mut self) {
        let Some((Loss { producer, period, silence }, line)) = self.evidence.loss else { return };
        let reason = format!("from the silence before the emergency at line {line}");
        match (producer, cycle_times::round(silence), cycle_times::round(period)) {
            (Some(producer), Some(time), _) => {
                let value = u32::from(producer.get()) << 16 | u32::from(time);
                self.guess(objects::CONSUMER_HEARTBEAT, value, &reason);
            }
            (None, Some(time), Some(period)) => {
                self.guess(objects::GUARD_TIME, period, &reason);
                let periods = (u32::from(time) + u32::from(period / 2)) / u32::from(period);
                self.guess(objects::LIFE_TIME_FACTOR, periods, &reason);
            }
            _ => {}
        }
    }

    fn pdo(&mut self, slot: PdoSlot, setup: &PdoSetup) {
        let evidence = self.evidence;
        let at = |sub| slot.communication(sub);
        let Some(cob_id) = self.present(at(COB_ID)).map(CobId) else { return };
        let kind =
            self.present(at(TRANSMISSION_TYPE)).and_then(|kind| Transmission::parse(kind as u8));
        let timer = self.present(at(EVENT_TIMER)).unwrap_or(0);
        let transmits = slot.direction() == Direction::Transmit;
        let Some(seen) = evidence.facts.pdos.get(&slot).filter(|seen| seen.last().is_some()) else {
            let (syncs, time) = evidence.watched;
            let overdue = match kind {
                Some(Transmission::Cyclic(every)) => syncs > u64::from(every),
                Some(Transmission::Event) => time > Duration::from_millis(timer.max(1).into()),
                _ => false,
            };
            if transmits && overdue && !setup.mapping.is_empty() && !evidence.sets_up(slot) {
                let disabled = cob_id.with_enabled(false).0;
                self.guess(at(COB_ID), disabled, "as the device never sends it");
            }
            return;
        };
        self.guess(at(COB_ID), cob_id.with_enabled(true).0, "as the PDO is in use");
        let length = seen.length().map(|length| 8 * u32::from(length));
        let mut fields = PdoLayout(&setup.mapping).fields();
        let ends = fields.position(|field| Some(field.offset + u32::from(field.bits)) == length);
        if let Some(last) = ends.filter(|last| transmits && last + 1 < setup.mapping.len()) {
            self.guess(slot.mapping(0), last as u32 + 1, "from the length of its frames");
        }
        if !transmits || seen.requested {
            return;
        }
        // A changing value sends at the inhibit time, or as often as the model looks at it.
        let busiest = (self.present(at(INHIBIT_TIME)).unwrap_or(0) / 10).max(10) * 5 / 4;
        let period = seen.repetition().or(seen.period().filter(|it| u32::from(*it) > busiest));
        let period = if evidence.timing.timed { period } else { None };
        let event = kind == Some(Transmission::Event);
        match (seen.syncs(), period) {
            (_, Some(period)) if event && is_near(period, timer) => {}
            (Some(every), _) => {
                self.guess(at(TRANSMISSION_TYPE), every, "from the SYNCs between its frames")
            }
            (None, Some(period)) if event || evidence.watched.0 == 0 => {
                if !event {
                    self.guess(at(TRANSMISSION_TYPE), 255u8, "as it is sent without a SYNC");
                }
                self.guess(at(EVENT_TIMER), period, "from the period of its frames");
            }
            _ => {}
        }
    }

    /// The writes, with each PDO's in the order that CiA 301 asks for.
    pub(super) fn writes(&self) -> Vec<Preparation> {
        let mut pdos: BTreeMap<PdoSlot, Vec<(Address, u32)>> = BTreeMap::new();
        let mut writes = Vec::new();
        for (address, (value, _)) in &self.values {
            match PdoSlot::configured_by(address.index) {
                Some(slot) => pdos.entry(slot).or_default().push((*address, *value)),
                None => writes.push((*address, *value)),
            }
        }
        for (slot, mut changed) in pdos {
            let id = slot.communication(COB_ID);
            let count = slot.mapping(0);
            let before = CobId(self.model.setting(id).unwrap_or(0));
            let after = CobId(self.present(id).unwrap_or(0));
            let remaps = changed.iter().any(|(address, _)| address.index == count.index);
            if remaps {
                changed.push((count, self.present(count).unwrap_or(0)));
            }
            let inhibits = changed.iter().any(|(at, _)| *at == slot.communication(INHIBIT_TIME));
            if remaps || inhibits || before.can_id() != after.can_id() {
                changed = slot.remap_writes(before, &changed, after);
            } else {
                // A type or a timer changes while the PDO is on, also where its COB-ID is read-only.
                changed.sort_by_key(|(address, _)| *address == id);
            }
            writes.extend(changed);
        }
        writes.into_iter().map(|(address, value)| Preparation::Write(address, value)).collect()
    }
}

fn is_near(millis: u16, setting: u32) -> bool {
    u32::from(millis).abs_diff(setting) <= setting / 10
}
