//! What a slave sends cyclically: its state in the inputs, and its signs of life.

use canrig_wire::{Duration, Instant};

use crate::tools::replay::{Divergence, Findings, LogEntry, ModelFrame};

/// One side counts as silent after this many frames of the other in a row.
const UNMATCHED: u32 = 3;

/// Frames that each side sends by its own clock.
pub(super) struct Liveness {
    timeout: Duration,
    /// The first frame of one side since the other's last, and how many there have been.
    unmatched: Option<(Divergence, u32)>,
}

impl Liveness {
    pub(super) fn new(timeout: Duration) -> Self {
        Self { timeout, unmatched: None }
    }

    /// Takes a frame of either side, as the divergence that it is if the other side stays silent.
    pub(super) fn sent(&mut self, frame: Divergence, findings: &mut Findings) {
        let now = frame.time;
        self.unmatched.take_if(|(first, _)| first.device.is_some() != frame.device.is_some());
        self.unmatched.get_or_insert((frame, 0)).1 += 1;
        let silent =
            |it: &mut (Divergence, u32)| it.1 >= UNMATCHED && now - it.0.time > self.timeout;
        if let Some((first, _)) = self.unmatched.take_if(silent) {
            findings.diverge(first);
        }
    }
}

/// The states that one side has shown lately.
#[derive(Default)]
struct Side {
    /// Each with the time at which it was replaced, if it was.
    shown: Vec<(u64, Instant)>,
    /// Changes that the other side has yet to show, each with the divergence that it is after
    /// the time given.
    unmatched: Vec<(u64, Divergence, Instant)>,
}

impl Side {
    fn show(&mut self, other: &mut Self, state: u64, frame: Divergence, slack: Duration) {
        let now = frame.time;
        other.unmatched.retain(|(wanted, ..)| *wanted != state);
        self.shown.retain(|(_, until)| *until + slack >= now);
        match self.shown.last_mut() {
            Some((last, _)) if *last == state => return,
            Some((_, until)) => *until = now,
            None => {}
        }
        self.shown.push((state, Instant::NEVER));
        if !other.shown.iter().any(|(known, until)| *known == state && *until + slack >= now) {
            self.unmatched.push((state, frame, now + slack));
        }
    }
}

/// The discrete bits of the inputs. Each state of the device must also be the model's at about that
/// time. A state that only the model passes through may have fallen between two frames, so it
/// counts only if it lasts.
#[derive(Default)]
pub(super) struct States {
    slack: Duration,
    tolerance: Duration,
    last_of_device: Option<Instant>,
    latest: Option<ModelFrame>,
    model: Side,
    device: Side,
}

impl States {
    pub(super) fn new(tolerance: Duration) -> Self {
        Self { slack: tolerance, tolerance, ..Self::default() }
    }

    /// The model showed this before the capture.
    pub(super) fn start_in(&mut self, state: Option<u64>) {
        self.model.shown = state.map(|state| (state, Instant::NEVER)).into_iter().collect();
    }

    pub(super) fn model_showed(&mut self, state: Option<u64>, sent: ModelFrame) {
        let Some(state) = state else { return };
        self.latest = Some(sent);
        self.model.unmatched.retain(|(passing, ..)| *passing == state);
        let kind = "the device does not show this state";
        let missing = Divergence { kind, ..Divergence::missing(sent) };
        self.model.show(&mut self.device, state, missing, self.slack);
    }

    pub(super) fn device_showed(&mut self, state: Option<u64>, entry: LogEntry) {
        let Some(state) = state else { return };
        // A change that just misses one poll is seen a period later.
        let period = self.last_of_device.replace(entry.time).map(|last| entry.time - last);
        self.slack = self.tolerance + period.unwrap_or_default().min(Duration::from_secs(1));
        let differs = Divergence::at(entry, "the state differs", None);
        self.device.show(&mut self.model, state, differs, self.slack);
    }

    /// The model shows this state just after the capture's end.
    pub(super) fn excuse(&mut self, state: Option<u64>) {
        self.device.unmatched.retain(|(wanted, ..)| Some(*wanted) != state);
    }

    pub(super) fn expire(&mut self, now: Instant, findings: &mut Findings) {
        // If the device shows another state, its frame is reported in place of the model's.
        if !self.device.unmatched.is_empty() {
            self.model.unmatched.clear();
        }
        for (_, differs, _) in self.device.unmatched.extract_if(.., |(.., by)| *by < now) {
            let help = "a trip or an input that no frame shows can be given with --trip or --set, and a ramp with --param";
            findings.diverge(Divergence { model: self.latest, ..differs }.help(help.to_owned()));
        }
        for (_, missing, _) in self.model.unmatched.extract_if(.., |(.., by)| *by < now) {
            findings.diverge(missing);
        }
    }

    pub(super) fn close(&mut self, end: Instant, findings: &mut Findings) {
        self.model.unmatched.retain(|(.., by)| *by < end);
        self.expire(Instant::NEVER, findings);
    }
}
