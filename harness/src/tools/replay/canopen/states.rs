//! The states that the device shows, against those that the model goes through.

use std::collections::{BTreeMap, VecDeque};

use canrig_wire::canopen::objects::{MODE_DISPLAY, STATUSWORD};
use canrig_wire::canopen::{Direction, DriveState, NmtState, Statusword};
use canrig_wire::node::Reading;
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{CanopenReplay, Lookahead};
use crate::tools::replay::{Divergence, LogEntry, ModelFrame};

/// The most that a model's clock is advanced so that it reaches the state of its device.
pub(super) const MAX_ADVANCE: Duration = Duration::from_secs(60);

/// What the state bits of a status word say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum StateBits {
    State(DriveState),
    Invalid,
}

/// The states that a frame reports, or that a model is in. `None` is "not reported".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct NodeState {
    pub(super) nmt: Option<NmtState>,
    pub(super) drive: Option<StateBits>,
    pub(super) mode: Option<i8>,
}

impl NodeState {
    /// Takes in an object's value, if it is a state.
    pub(super) fn with(mut self, address: Address, raw: u64) -> Self {
        match address {
            STATUSWORD => {
                let state = Statusword(raw as u16).state();
                self.drive = Some(state.map_or(StateBits::Invalid, StateBits::State));
            }
            MODE_DISPLAY => self.mode = Some(raw as i8),
            _ => {}
        }
        self
    }

    pub(super) fn drive_state(self) -> Option<DriveState> {
        if let Some(StateBits::State(state)) = self.drive { Some(state) } else { None }
    }

    fn fits(self, model: Self) -> bool {
        (self.nmt.is_none() || self.nmt == model.nmt)
            && (self.drive.is_none() || self.drive == model.drive)
            && (self.mode.is_none() || self.mode == model.mode)
    }

    /// Names the model's states that differ from those of `device`.
    fn against(self, device: Self) -> String {
        fn other<T: PartialEq>(model: Option<T>, device: Option<T>) -> Option<T> {
            if device.is_some() && device != model { model } else { None }
        }
        let words = [
            other(self.nmt, device.nmt).map(|state| format!("the NMT state {state}")),
            other(self.drive, device.drive).map(|bits| match bits {
                StateBits::State(state) => format!("the state {state}"),
                StateBits::Invalid => "no drive state".into(),
            }),
            other(self.mode, device.mode).map(|mode| format!("the mode {mode}")),
        ];
        let words: Vec<String> = words.into_iter().flatten().collect();
        if words.is_empty() { "a later state".into() } else { words.join(" and ") }
    }
}

#[derive(Default)]
pub(super) struct States {
    /// The model's recent states, each with its serial number and its start.
    model: VecDeque<(u64, Instant, NodeState)>,
    /// The device's frames, until the model has had its time to catch up.
    pending: VecDeque<(LogEntry, NodeState, Option<ModelFrame>)>,
    /// How far each identifier has shown the model's states; it cannot go back.
    reached: BTreeMap<CanId, u64>,
}

impl CanopenReplay {
    pub(super) fn state(&self) -> NodeState {
        let nmt = match self.runner.probe("nmt") {
            Some(Reading::Word(word)) if word == "operational" => NmtState::Operational,
            Some(Reading::Word(word)) if word == "pre_operational" => NmtState::PreOperational,
            Some(Reading::Word(word)) if word == "stopped" => NmtState::Stopped,
            _ => NmtState::BootUp,
        };
        let objects = [(STATUSWORD, "6041:00"), (MODE_DISPLAY, "6061:00")];
        let shown = NodeState { nmt: Some(nmt), ..NodeState::default() };
        objects.into_iter().fold(shown, |shown, (at, name)| {
            let value = self.model.dictionary().get(at).and_then(|_| self.runner.number(name));
            value.map_or(shown, |value| shown.with(at, value as u64))
        })
    }

    pub(super) fn note_state(&mut self) {
        let state = self.state();
        let last = self.states.model.back().copied();
        if last.is_none_or(|last| last.2 != state) {
            if last.is_some_and(|last| last.2.nmt != state.nmt) {
                self.reconfigured = self.runner.now;
            }
            let serial = last.map_or(0, |last| last.0 + 1);
            self.states.model.push_back((serial, self.runner.now, state));
        }
    }

    /// The states in a frame of one of the model's transmit PDOs.
    pub(super) fn state_in_pdo(&self, frame: &Frame) -> NodeState {
        let pdo = self.comm.pdo(Direction::Transmit, frame.id());
        let signals =
            pdo.into_iter().flat_map(|(slot, setup)| setup.signals(self.id, slot, *frame));
        signals.fold(NodeState::default(), |shown, signal| shown.with(signal.address, signal.raw))
    }

    /// Whether two values differ in a state, so that [`require`](Self::require) decides on them.
    pub(super) fn is_judged_as_state(&self, address: Address, device: u64, model: u64) -> bool {
        let shown = |raw| NodeState::default().with(address, raw);
        !self.findings.strict && shown(device) != shown(model)
    }

    /// The device shows these states, so the model must be in them at about this time.
    pub(super) fn require(
        &mut self,
        entry: &LogEntry,
        shown: NodeState,
        model: Option<ModelFrame>,
        coming: Lookahead<'_>,
    ) {
        // The master may act on what it has seen, so the model must have come as far.
        while self.find_state(entry, shown).is_none()
            && self.runner.run_ahead(self.timing.tolerance / 2)
        {
            self.collect(None, coming);
        }
        if self.may_catch_up && self.find_state(entry, shown).is_none() {
            self.catch_up(coming, |device| shown.fits(device.state()));
        }
        self.states.pending.push_back((*entry, shown, model));
    }

    /// Gives the model the time that may have passed between two frames of an untimed capture.
    pub(super) fn catch_up(&mut self, coming: Lookahead<'_>, done: impl Fn(&Self) -> bool) {
        let limit = self.runner.model_time + MAX_ADVANCE;
        while !done(self) && self.may_catch_up {
            // If a whole minute did not help, the model has diverged, and gets no more.
            self.may_catch_up = self.runner.advance(limit);
            self.collect(None, coming);
        }
    }

    fn find_state(&self, entry: &LogEntry, shown: NodeState) -> Option<u64> {
        let states = &self.states;
        let tolerance = self.timing.tolerance;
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
