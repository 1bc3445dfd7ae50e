//! The mark, from which expectations count, and the frames since then that they may still want.

use std::collections::VecDeque;

use canrig_wire::{Duration, Frame, Instant, Pattern};

use super::Master;
use crate::Error;
use crate::base::bus::{Event, Port};

const MAX_KEPT: usize = 2_000_000;

/// A frame that was on the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct BusFrame {
    pub(crate) time: Instant,
    pub(crate) source: Port,
    pub(crate) frame: Frame,
}

impl BusFrame {
    #[inline]
    pub(crate) fn of(event: &Event) -> Option<Self> {
        event.frame().map(|frame| Self { time: event.time, source: event.source, frame: *frame })
    }
}

#[derive(Default)]
pub(super) struct Inbox {
    mark: Instant,
    /// While set, nothing moves the mark.
    pinned: bool,
    /// Only frames with these identifiers are kept, so that a long run needs no memory.
    wanted: Vec<Pattern>,
    frames: VecDeque<BusFrame>,
}

impl Inbox {
    pub(super) fn set_mark(&mut self, time: Instant) {
        if !self.pinned {
            self.mark = time;
            self.frames.clear();
        }
    }

    #[inline]
    fn wants(&self, frame: &Frame) -> bool {
        self.wanted.iter().any(|pattern| pattern.matches_id(frame.id()))
    }

    #[inline]
    pub(super) fn record(&mut self, event: &Event, frame: &Frame) -> Result<(), Error> {
        if self.wants(frame) {
            if self.frames.len() == MAX_KEPT {
                return Err(Error::Usage(format!(
                    "over {MAX_KEPT} frames wait for later expectations; move the mark with `wait: 0s`"
                )));
            }
            self.frames.extend(BusFrame::of(event));
        }
        Ok(())
    }
}

impl Master<'_> {
    /// The time from which expectations count. [`send`](Self::send) moves it.
    pub(crate) fn mark(&self) -> Instant {
        self.inbox.mark
    }

    pub(crate) fn set_mark(&mut self) {
        self.inbox.set_mark(self.bus.now());
    }

    /// Lets time pass and then sets the mark, keeping no frame on the way.
    pub(crate) fn wait_and_mark(&mut self, duration: Duration) -> Result<(), Error> {
        let wanted = std::mem::take(&mut self.inbox.wanted);
        let waited = self.wait(duration);
        self.inbox.wanted = wanted;
        self.set_mark();
        waited
    }

    /// From now on keeps the frames with these identifiers for [`take`](Self::take).
    pub(crate) fn keep(&mut self, identifiers: &[Pattern]) {
        identifiers.clone_into(&mut self.inbox.wanted);
    }

    /// Runs `action`, whose frames do not move the mark.
    pub(crate) fn keeping_mark<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let pinned = std::mem::replace(&mut self.inbox.pinned, true);
        let result = action(self);
        self.inbox.pinned = pinned;
        result
    }

    /// Takes the first frame from the mark to `until` that is `wanted` and was not taken before.
    pub(crate) fn take(
        &mut self,
        until: Instant,
        mut wanted: impl FnMut(&BusFrame) -> bool,
    ) -> Result<Option<BusFrame>, Error> {
        let mut kept = self.inbox.frames.iter().take_while(|heard| heard.time <= until);
        if let Some(place) = kept.position(&mut wanted) {
            return Ok(self.inbox.frames.remove(place));
        }
        if self.inbox.frames.back().is_some_and(|heard| heard.time > until) {
            return Ok(None);
        }
        let heard = self.next_frame(until, |heard| heard.time <= until && wanted(heard))?;
        if heard.is_some_and(|heard| self.inbox.wants(&heard.frame)) {
            self.inbox.frames.pop_back();
        }
        Ok(heard)
    }
}
