//! Aligns the device's frames with the model's, where each must have one counterpart.

use std::collections::VecDeque;

use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{Divergence, Findings, LogEntry, ModelFrame};

/// The frames of either side that wait for their counterpart, each with the end of its wait.
/// `T` is what is known of a recorded frame besides its bytes.
#[derive(Default)]
pub(super) struct Unpaired<T> {
    model: VecDeque<(ModelFrame, Instant)>,
    device: VecDeque<(LogEntry, T, Instant)>,
}

impl<T> Unpaired<T> {
    /// Lets a frame of the model wait for the device.
    pub(super) fn expect(&mut self, sent: ModelFrame, timeout: Duration) {
        self.model.push_back((sent, sent.time + timeout));
    }

    /// As `expect`, unless a recorded frame that is `alike` waits already. Then that is returned.
    pub(super) fn offer(
        &mut self,
        sent: ModelFrame,
        timeout: Duration,
        alike: impl Fn(&Frame) -> bool,
    ) -> Option<(LogEntry, T)> {
        let fits = |frame: &Frame| frame.id() == sent.frame.id() && alike(frame);
        match self.device.iter().position(|(entry, ..)| fits(&entry.frame)) {
            // A reply cannot be the counterpart of what came before its request.
            Some(place) if sent.cause.is_none() => self.device.remove(place).map(|it| (it.0, it.1)),
            _ => {
                self.expect(sent, timeout);
                None
            }
        }
    }

    /// Takes the waiting frame of the model on `id` that `rating` rates highest. Of equals that
    /// is the first answer to the latest cause, so that one lost frame does not shift all others.
    pub(super) fn take<R: Ord>(
        &mut self,
        id: CanId,
        rating: impl Fn(&ModelFrame) -> R,
    ) -> Option<ModelFrame> {
        let waiting = self.model.iter().enumerate().filter(|(_, (sent, _))| sent.frame.id() == id);
        let (place, _) = waiting.rev().max_by_key(|(_, (sent, _))| {
            (rating(sent), if sent.cause.is_some() { sent.line } else { 0 })
        })?;
        self.model.remove(place).map(|(sent, _)| sent)
    }

    /// The waiting frames of the model on `id`, oldest first.
    pub(super) fn waiting(&self, id: CanId) -> impl Iterator<Item = &ModelFrame> {
        self.model.iter().map(|(sent, _)| sent).filter(move |sent| sent.frame.id() == id)
    }

    pub(super) fn has(&self, id: CanId) -> bool {
        self.waiting(id).next().is_some()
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
