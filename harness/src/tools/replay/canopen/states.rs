//! The states that the device shows, against those that the model goes through.

use std::collections::{BTreeMap, VecDeque};

use canrig_wire::canopen::standard_names::STATUSWORD;
use canrig_wire::canopen::{Direction, DriveState, NmtState};
use canrig_wire::node::Reading;
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{Device, Future};
use crate::tools::replay::findings::{Divergence, Sent};
use crate::tools::replay::timeline::Entry;

pub(super) const MODE_DISPLAY: Address = Address::new(0x6061, 0);
/// The most that a model is hurried to reach what its device has reached.
pub(super) const LONGEST_STRETCH: Duration = Duration::from_secs(60);

/// The states that a frame tells, or that a model is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Shown {
    pub(crate) nmt: Option<NmtState>,
    /// The inner `None` is a status word that spells no state.
    pub(crate) drive: Option<Option<DriveState>>,
    pub(crate) mode: Option<i8>,
}

impl Shown {
    /// Takes in an object's value, if it is a state.
    pub(crate) fn with(mut self, address: Address, raw: u64) -> Self {
        match address {
            STATUSWORD => self.drive = Some(DriveState::from_statusword(raw as u16)),
            MODE_DISPLAY => self.mode = Some(raw as i8),
            _ => {}
        }
        self
    }

    fn fits(self, model: Self) -> bool {
        self.nmt.is_none_or(|_| self.nmt == model.nmt)
            && self.drive.is_none_or(|_| self.drive == model.drive)
            && self.mode.is_none_or(|_| self.mode == model.mode)
    }

    /// Those of the model's states that `device` has otherwise.
    fn against(self, device: Self) -> String {
        let nmt = self.nmt.filter(|_| device.nmt.is_some() && device.nmt != self.nmt);
        let drive = self.drive.filter(|_| device.drive.is_some() && device.drive != self.drive);
        let mode = self.mode.filter(|_| device.mode.is_some() && device.mode != self.mode);
        let words = [
            nmt.map(|state| format!("the NMT state {state}")),
            drive
                .map(|state| state.map_or("no drive state".into(), |it| format!("the state {it}"))),
            mode.map(|mode| format!("the mode {mode}")),
        ];
        let words: Vec<String> = words.into_iter().flatten().collect();
        if words.is_empty() { "a later state".into() } else { words.join(" and ") }
    }
}

#[derive(Default)]
pub(super) struct States {
    /// The model's recent states, each with its serial number and its start.
    model: VecDeque<(u64, Instant, Shown)>,
    /// The device's frames, until the model has had its time to catch up.
    pending: VecDeque<(Entry, Shown, Option<Sent>)>,
    /// How far each identifier has shown the model's states; it cannot go back.
    reached: BTreeMap<CanId, u64>,
}

impl Device {
    pub(super) fn state(&self) -> Shown {
        let nmt = match self.actor.probe("nmt") {
            Some(Reading::Word(word)) if word == "operational" => NmtState::Operational,
            Some(Reading::Word(word)) if word == "pre_operational" => NmtState::PreOperational,
            Some(Reading::Word(word)) if word == "stopped" => NmtState::Stopped,
            _ => NmtState::BootUp,
        };
        let objects = [(STATUSWORD, "6041:00"), (MODE_DISPLAY, "6061:00")];
        objects.into_iter().fold(
            Shown { nmt: Some(nmt), ..Shown::default() },
            |shown, (at, name)| {
                let value = self.model.dictionary().get(at).and_then(|_| self.actor.number(name));
                value.map_or(shown, |value| shown.with(at, value as u64))
            },
        )
    }

    pub(super) fn note_state(&mut self) {
        let (state, last) = (self.state(), self.states.model.back().copied());
        if last.is_none_or(|last| last.2 != state) {
            if last.is_some_and(|last| last.2.nmt != state.nmt) {
                self.disturbed = self.actor.now();
            }
            let serial = last.map_or(0, |last| last.0 + 1);
            self.states.model.push_back((serial, self.actor.now(), state));
        }
    }

    /// The states in a frame of one of the model's transmit PDOs.
    pub(super) fn shown_by_pdo(&self, frame: &Frame) -> Shown {
        let pdo = self.wiring.pdo(Direction::Transmit, frame.id());
        let signals =
            pdo.into_iter().flat_map(|(slot, setup)| setup.signals(self.id, slot, *frame));
        signals.fold(Shown::default(), |shown, signal| shown.with(signal.address, signal.raw))
    }

    /// Whether two values differ in a state, so that [`require`](Self::require) decides on them.
    pub(super) fn is_judged_as_state(&self, address: Address, device: u64, model: u64) -> bool {
        let shown = |raw| Shown::default().with(address, raw);
        !self.findings.strict && shown(device) != shown(model)
    }

    /// The device shows these states, so the model must be in them at about this time.
    pub(super) fn require(
        &mut self,
        entry: &Entry,
        shown: Shown,
        model: Option<Sent>,
        future: Future<'_>,
    ) {
        // The master may act on what it has seen, so the model must have come as far.
        while self.find_state(entry, shown).is_none()
            && self.actor.run_ahead(self.timing.tolerance / 2)
        {
            self.collect(None, future);
        }
        if self.stretches && self.find_state(entry, shown).is_none() {
            self.stretch(future, |device| shown.fits(device.state()));
        }
        self.states.pending.push_back((*entry, shown, model));
    }

    /// Gives the model the time that may have passed between two frames of an untimed capture.
    pub(super) fn stretch(&mut self, future: Future<'_>, done: impl Fn(&Self) -> bool) {
        let limit = self.actor.age() + LONGEST_STRETCH;
        while !done(self) && self.stretches {
            // Once it was in vain, the two have parted and more time will not help.
            self.stretches = self.actor.hurry(limit);
            self.collect(None, future);
        }
    }

    fn find_state(&self, entry: &Entry, shown: Shown) -> Option<u64> {
        let (states, tolerance) = (&self.states, self.timing.tolerance);
        let reached = states.reached.get(&entry.frame.id()).copied().unwrap_or(0);
        let ends = states.model.iter().skip(1).map(|next| next.1).chain([Instant::NEVER]);
        let mut spans = states.model.iter().zip(ends);
        let found = spans.find(|((serial, start, state), end)| {
            let overlaps = *start <= entry.time + tolerance && *end >= entry.time - tolerance;
            *serial >= reached && overlaps && shown.fits(*state)
        });
        found.map(|((serial, ..), _)| *serial)
    }

    /// Judges the frames for which the model has had its time by `now`.
    pub(super) fn judge_states(&mut self, now: Instant) {
        let tolerance = self.timing.tolerance;
        while let Some((entry, shown, model)) = self.states.pending.front().copied() {
            match self.find_state(&entry, shown) {
                Some(serial) => _ = self.states.reached.insert(entry.frame.id(), serial),
                None if entry.time + tolerance >= now => break,
                None => {
                    let then = self.states.model.iter().rfind(|state| state.1 <= entry.time);
                    let detail = then.map(|state| state.2).unwrap_or_default().against(shown);
                    self.findings
                        .diverge(Divergence::at(entry, "the state differs", model).detail(detail));
                }
            }
            self.states.pending.pop_front();
        }
        let oldest = self.states.pending.front().map_or(now, |pending| pending.0.time);
        while self.states.model.get(1).is_some_and(|next| next.1 + tolerance < oldest) {
            self.states.model.pop_front();
        }
    }
}
