//! Frames that must pair off one to one, such as the replies to requests.

use std::collections::VecDeque;

use canrig_wire::{CanId, Frame, Instant};

use super::{Divergence, Findings, LogEntry, ModelFrame};

/// The frames of either side that wait for their counterpart, each with the end of its wait.
/// `T` is what is known of a recorded frame besides its bytes.
pub(super) struct Unpaired<T> {
    model: VecDeque<(ModelFrame, Instant)>,
    device: VecDeque<(LogEntry, T, Instant)>,
}

impl<T> Default for Unpaired<T> {
    fn default() -> Self {
        Self { model: VecDeque::new(), device: VecDeque::new() }
    }
}

impl<T> Unpaired<T> {
    /// Takes a frame of the model, and gives the recorded one that waited for it, of those
    /// that are `alike`.
    pub(super) fn offer(
        &mut self,
        sent: ModelFrame,
        until: Instant,
        alike: impl Fn(&Frame) -> bool,
    ) -> Option<(LogEntry, T)> {
        // A reply cannot be the counterpart of what came before its request.
        let fits = |(entry, ..): &(LogEntry, T, Instant)| {
            entry.frame.id() == sent.frame.id() && sent.cause.is_none() && alike(&entry.frame)
        };
        let found = self.device.iter().position(fits).and_then(|place| self.device.remove(place));
        if found.is_none() {
            self.model.push_back((sent, until));
        }
        found.map(|(entry, known, _)| (entry, known))
    }

    /// Takes the waiting frame of the model on `id` that `rating` rates highest. Of equals that
    /// is the first answer to the latest cause, so that one lost frame does not shift all others.
    pub(super) fn take<R: Ord>(
        &mut self,
        id: CanId,
        rating: impl Fn(&Frame) -> R,
    ) -> Option<ModelFrame> {
        let waiting = self.model.iter().enumerate().filter(|(_, (sent, _))| sent.frame.id() == id);
        let (place, _) = waiting.rev().max_by_key(|(_, (sent, _))| {
            (rating(&sent.frame), if sent.cause.is_some() { sent.line } else { 0 })
        })?;
        self.model.remove(place).map(|(sent, _)| sent)
    }

    pub(super) fn has(&self, id: CanId) -> bool {
        self.model.iter().any(|(sent, _)| sent.frame.id() == id)
    }

    /// Lets a recorded frame wait for the model.
    pub(super) fn wait(&mut self, entry: LogEntry, known: T, until: Instant) {
        self.device.push_back((entry, known, until));
    }

    pub(super) fn forget(&mut self, id: CanId) {
        self.model.retain(|(sent, _)| sent.frame.id() != id);
    }

    /// Reports the frames whose wait ended before `now`.
    pub(super) fn expire(&mut self, now: Instant, findings: &mut Findings) {
        let mut overdue = |until: Instant, divergence| {
            if until < now {
                findings.diverge(divergence);
            }
            until < now
        };
        self.model.retain(|(sent, until)| !overdue(*until, Divergence::missing(*sent)));
        self.device.retain(|(entry, _, until)| !overdue(*until, Divergence::surplus(*entry)));
    }

    /// The capture has ended, and cannot show the counterpart of what the model sent after `last`.
    pub(super) fn close(&mut self, last: Instant, findings: &mut Findings) {
        self.model.retain(|(sent, _)| sent.time < last);
        self.expire(Instant::NEVER, findings);
    }
}
