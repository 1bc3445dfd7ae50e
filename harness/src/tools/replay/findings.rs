//! What the comparison of one node found.

use std::collections::BTreeMap;

use canrig_reports::Warning;
use canrig_wire::canopen::sdo::Request;
use canrig_wire::{CanId, Frame, Instant};

use super::timeline::LogEntry;

const MOST_INFERRED: usize = 200;

/// A frame that the model sent.
#[derive(Debug, Clone, Copy)]
pub(super) struct ModelFrame {
    pub(super) time: Instant,
    pub(super) frame: Frame,
    /// The last line of the capture before it.
    pub(super) line: u64,
    /// The frame that it answers at once, if it does.
    pub(super) cause: Option<Frame>,
    /// For an SDO reply, the request that the follower pairs it with.
    pub(super) request: Option<Request>,
}

/// A difference in protocol between the device and its model.
#[derive(Debug, Clone)]
pub(super) struct Divergence {
    /// Its kind, as the summary words it.
    pub(super) kind: &'static str,
    pub(super) time: Instant,
    pub(super) line: u64,
    pub(super) id: CanId,
    pub(super) device: Option<LogEntry>,
    pub(super) model: Option<ModelFrame>,
    /// The model's state, where its frame does not show it.
    pub(super) detail: Option<String>,
    pub(super) help: Option<String>,
}

impl Divergence {
    /// At a frame of the device.
    pub(super) fn at(device: LogEntry, kind: &'static str, model: Option<ModelFrame>) -> Self {
        let LogEntry { time, line, .. } = device;
        let id = device.frame.id();
        Self { kind, time, line, id, device: Some(device), model, detail: None, help: None }
    }

    /// At a frame of the model that the device did not send.
    pub(super) fn missing(model: ModelFrame) -> Self {
        let ModelFrame { time, line, .. } = model;
        let kind = "only the model sent it";
        let id = model.frame.id();
        Self { kind, time, line, id, device: None, model: Some(model), detail: None, help: None }
    }

    /// At a frame of the device that the model did not send.
    pub(super) fn surplus(device: LogEntry) -> Self {
        Self::at(device, "only the device sent it", None)
    }

    pub(super) fn detail(self, detail: String) -> Self {
        Self { detail: Some(detail), ..self }
    }

    pub(super) fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }
}

/// How often something was found, and where first.
#[derive(Debug, Clone)]
pub(super) struct Tally {
    pub(super) count: u64,
    pub(super) line: u64,
    pub(super) example: String,
}

#[derive(Debug, Default)]
pub(super) struct Findings {
    /// Whether a value that differs is a divergence too.
    pub(super) strict: bool,
    /// The device's frames that were compared with the model.
    pub(super) compared: u64,
    pub(super) first: Option<Divergence>,
    /// Set when `first` changes, for whoever keeps its context.
    pub(super) first_is_new: bool,
    pub(super) divergences: BTreeMap<(CanId, &'static str), Tally>,
    /// Values that differ but are not judged, by name.
    pub(super) not_judged: BTreeMap<String, Tally>,
    /// What was taken from the capture rather than checked.
    pub(super) inferred: Vec<String>,
    /// The inferences that put something beyond the comparison.
    pub(super) warnings: Vec<Warning>,
}

impl Findings {
    pub(super) fn diverge(&mut self, divergence: Divergence) {
        let line = divergence.line;
        let tally = self.divergences.entry((divergence.id, divergence.kind));
        let tally = tally.or_insert(Tally { count: 0, line, example: String::new() });
        tally.count += 1;
        tally.line = tally.line.min(line);
        let place = |it: &Divergence| (it.time, it.line);
        if self.first.as_ref().is_none_or(|first| place(&divergence) < place(first)) {
            self.first = Some(divergence);
            self.first_is_new = true;
        }
    }

    /// Notes that `name` differs in a way that a healthy device may.
    pub(super) fn not_judged(
        &mut self,
        name: String,
        device: LogEntry,
        model: Option<ModelFrame>,
        example: impl FnOnce() -> String,
    ) {
        if self.strict {
            let detail = format!("{name}: {}", example());
            return self.diverge(Divergence::at(device, "a value differs", model).detail(detail));
        }
        let first = || Tally { count: 0, line: device.line, example: example() };
        self.not_judged.entry(name).or_insert_with(first).count += 1;
    }

    /// As [`infer`](Self::infer), where the comparison then cannot fail or does not look.
    pub(super) fn infer_and_warn(&mut self, kind: &'static str, what: String, help: &str) {
        if self.warnings.len() < MOST_INFERRED {
            self.warnings.push(Warning::new(kind, format!("inferred: {what}"), help));
        }
        self.infer(what);
    }

    pub(super) fn infer(&mut self, what: String) {
        match self.inferred.len() {
            ..MOST_INFERRED => self.inferred.push(what),
            MOST_INFERRED => self.inferred.push("more than is listed".into()),
            _ => {}
        }
    }
}
