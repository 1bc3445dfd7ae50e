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
struct Side<T> {
    /// Each with the time at which it was replaced, if it was.
    shown: Vec<(u64, Instant)>,
    /// Changes that the other side has yet to show, and by when.
    unmatched: Vec<(u64, T, Instant)>,
}

impl<T> Default for Side<T> {
    fn default() -> Self {
        Self { shown: Vec::new(), unmatched: Vec::new() }
    }
}

impl<T> Side<T> {
    fn show<U>(&mut self, other: &mut Side<U>, state: u64, by: T, now: Instant, slack: Duration) {
        other.unmatched.retain(|(wanted, ..)| *wanted != state);
        self.shown.retain(|(_, until)| *until + slack >= now);
        match self.shown.last_mut() {
            Some((last, _)) if *last == state => return,
            Some((_, until)) => *until = now,
            None => {}
        }
        self.shown.push((state, Instant::NEVER));
        if !other.shown.iter().any(|(known, until)| *known == state && *until + slack >= now) {
            self.unmatched.push((state, by, now + slack));
        }
    }
}

/// The discrete bits of the inputs. Each state of the device must also be the model's at about that
/// time. A state that only the model passes through may have fallen between two frames, so it
/// counts only if it lasts.
pub(super) struct States {
    slack: Duration,
    tolerance: Duration,
    last_of_device: Option<Instant>,
    latest: Option<ModelFrame>,
    model: Side<ModelFrame>,
    device: Side<LogEntry>,
}

impl States {
    pub(super) fn new(tolerance: Duration) -> Self {
        let model = Side::default();
        let device = Side::default();
        Self { slack: tolerance, tolerance, last_of_device: None, latest: None, model, device }
    }

    /// The model showed this before the capture.
    pub(super) fn start_in(&mut self, state: Option<u64>) {
        self.model.shown = state.map(|state| (state, Instant::NEVER)).into_iter().collect();
    }

    pub(super) fn model_showed(&mut self, state: Option<u64>, sent: ModelFrame) {
        if let Some(state) = state {
            self.latest = Some(sent);
            self.model.unmatched.retain(|(passing, ..)| *passing == state);
            self.model.show(&mut self.device, state, sent, sent.time, self.slack);
        }
    }

    pub(super) fn device_showed(&mut self, state: Option<u64>, entry: LogEntry) {
        if let Some(state) = state {
            // A change that just misses one poll is seen a period later.
            let period = self.last_of_device.replace(entry.time).map(|last| entry.time - last);
            self.slack = self.tolerance + period.unwrap_or_default().min(Duration::from_secs(1));
            self.device.show(&mut self.model, state, entry, entry.time, self.slack);
        }
    }

    /// The model shows this state just after the capture's end.
    pub(super) fn excuse(&mut self, state: Option<u64>) {
        self.device.unmatched.retain(|(wanted, ..)| Some(*wanted) != state);
    }

    pub(super) fn expire(&mut self, now: Instant, findings: &mut Findings) {
        let overdue = |(_, _, by): &mut (u64, LogEntry, Instant)| *by < now;
        let mut reported = false;
        for (_, entry, _) in self.device.unmatched.extract_if(.., overdue) {
            let help = "a trip or an input that no frame shows can be given with --trip or --set, and a ramp with --param";
            let differs = Divergence::at(entry, "the state differs", self.latest);
            findings.diverge(differs.help(help.to_owned()));
            reported = true;
        }
        // If the device shows another state, its frame is reported in place of the model's.
        if reported || !self.device.unmatched.is_empty() {
            self.model.unmatched.clear();
        }
        for (_, sent, _) in self.model.unmatched.extract_if(.., |(.., by)| *by < now) {
            let kind = "the device does not show this state";
            findings.diverge(Divergence { kind, ..Divergence::missing(sent) });
        }
    }

    pub(super) fn close(&mut self, end: Instant, findings: &mut Findings) {
        self.model.unmatched.retain(|(.., by)| *by < end);
        self.expire(Instant::NEVER, findings);
    }
}
