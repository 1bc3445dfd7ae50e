//! Frames that must pair off one to one, such as the replies to requests.

use std::collections::VecDeque;

use canrig_wire::{CanId, Frame, Instant};

use super::findings::{Divergence, Findings, Sent};
use super::timeline::Entry;

/// The frames of either side that wait for their counterpart, each with the end of its wait.
/// `T` is what is known of a recorded frame besides its bytes.
pub(super) struct Exchange<T> {
    model: VecDeque<(Sent, Instant)>,
    device: VecDeque<(Entry, T, Instant)>,
}

impl<T> Default for Exchange<T> {
    fn default() -> Self {
        Self { model: VecDeque::new(), device: VecDeque::new() }
    }
}

impl<T> Exchange<T> {
    /// Takes a frame of the model, and gives the recorded one that waited for it, of those
    /// that are `alike`.
    pub(super) fn offer(
        &mut self,
        sent: Sent,
        until: Instant,
        alike: impl Fn(&Frame) -> bool,
    ) -> Option<(Entry, T)> {
        // A reply cannot be the counterpart of what came before its request.
        let fits = |waiting: &(Entry, T, Instant)| {
            waiting.0.frame.id() == sent.frame.id()
                && sent.cause.is_none()
                && alike(&waiting.0.frame)
        };
        let found = self.device.iter().position(fits).and_then(|place| self.device.remove(place));
        if found.is_none() {
            self.model.push_back((sent, until));
        }
        found.map(|(entry, known, _)| (entry, known))
    }

    /// Takes the waiting frame of the model on `id` that `likeness` rates highest. Of equals that
    /// is the first answer to the latest cause, so that one lost frame does not shift all others.
    pub(super) fn take(&mut self, id: CanId, likeness: impl Fn(&Frame) -> u8) -> Option<Sent> {
        let waiting = self.model.iter().enumerate().filter(|(_, (sent, _))| sent.frame.id() == id);
        let (place, _) = waiting.rev().max_by_key(|(_, (sent, _))| {
            (likeness(&sent.frame), if sent.cause.is_some() { sent.line } else { 0 })
        })?;
        self.model.remove(place).map(|(sent, _)| sent)
    }

    pub(super) fn has(&self, id: CanId) -> bool {
        self.model.iter().any(|(sent, _)| sent.frame.id() == id)
    }

    /// Lets a recorded frame wait for the model.
    pub(super) fn wait(&mut self, entry: Entry, known: T, until: Instant) {
        self.device.push_back((entry, known, until));
    }

    pub(super) fn forget(&mut self, id: CanId) {
        self.model.retain(|(sent, _)| sent.frame.id() != id);
    }

    /// Reports the frames whose wait ended before `now`.
    pub(super) fn expire(&mut self, now: Instant, findings: &mut Findings) {
        self.model.retain(|(sent, until)| {
            *until >= now || {
                findings.diverge(Divergence::missing(*sent));
                false
            }
        });
        self.device.retain(|(entry, _, until)| {
            *until >= now || {
                findings.diverge(Divergence::surplus(*entry));
                false
            }
        });
    }

    /// The capture has ended, and cannot show the counterpart of what the model sent after `last`.
    pub(super) fn close(&mut self, last: Instant, findings: &mut Findings) {
        self.model.retain(|(sent, _)| sent.time < last);
        self.expire(Instant::NEVER, findings);
    }
}
