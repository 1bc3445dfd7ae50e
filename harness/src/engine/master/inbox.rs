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

/// A place in the order of the bus. Time alone is not enough: a real bus gives equal stamps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub(crate) time: Instant,
    /// How many frames there have been, up to and including this place.
    frames: u64,
}

impl Position {
    /// After everything that happens at `time`.
    fn end_of(time: Instant) -> Self {
        Self { time, frames: u64::MAX }
    }
}

struct Kept {
    position: Position,
    heard: BusFrame,
    taken: bool,
}

#[derive(Default)]
pub(super) struct Inbox {
    mark: Instant,
    /// While set, nothing moves the mark.
    pinned: bool,
    /// Where the mark was last set, or would have been while it is pinned.
    last_request: Position,
    /// Where the steps so far have ended.
    reached: Position,
    /// Where the step before the present expectation ended.
    start: Position,
    last_taken: Position,
    /// Expectations that start together must all see a frame that one of them takes.
    shared: bool,
    frame_count: u64,
    /// Only frames with these identifiers are kept, so that a long run needs no memory.
    wanted: Vec<Pattern>,
    frames: VecDeque<Kept>,
}

impl Inbox {
    fn position(&self, time: Instant) -> Position {
        Position { time, frames: self.frame_count }
    }

    pub(super) fn set_mark(&mut self, time: Instant) {
        self.last_request = self.position(time);
        if !self.pinned {
            self.mark = time;
            self.reached = self.last_request;
            self.frames.clear();
        }
    }

    #[inline]
    fn wants(&self, frame: &Frame) -> bool {
        self.wanted.iter().any(|pattern| pattern.matches_id(frame.id()))
    }

    #[inline]
    pub(super) fn record(&mut self, heard: BusFrame) -> Result<(), Error> {
        self.frame_count += 1;
        if self.wants(&heard.frame) { self.push(heard) } else { Ok(()) }
    }

    #[inline(never)]
    fn push(&mut self, heard: BusFrame) -> Result<(), Error> {
        if self.frames.len() == MAX_KEPT {
            return Err(Error::Usage(format!(
                "over {MAX_KEPT} frames wait for later expectations; move the mark with `wait: 0s`"
            )));
        }
        self.frames.push_back(Kept { position: self.position(heard.time), heard, taken: false });
        Ok(())
    }

    fn take_at(&mut self, place: usize) {
        match self.shared {
            true => self.frames[place].taken = true,
            false => drop(self.frames.remove(place)),
        }
    }

    /// Whether the bus has already shown everything up to `until`.
    fn is_past(&self, until: Instant) -> bool {
        self.frames.back().is_some_and(|kept| kept.heard.time > until)
    }
}

impl Master<'_> {
    /// The time from which expectations count. [`send`](Self::send) moves it.
    pub(crate) fn mark(&self) -> Instant {
        self.inbox.mark
    }

    /// When the master's last frame ended, whether or not that moved the mark.
    pub(super) fn last_request(&self) -> Instant {
        self.inbox.last_request.time
    }

    pub(crate) fn set_mark(&mut self) {
        self.inbox.set_mark(self.bus.now());
    }

    /// Lets time pass and then sets the mark, keeping no frame for [`take`](Self::take) on the way.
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

    /// As [`keeping_mark`](Self::keeping_mark), for a sample. It was taken at its last request, or
    /// now if it needs none.
    pub(crate) fn sample<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> (T, Position) {
        self.inbox.last_request = self.inbox.position(self.now());
        let result = self.keeping_mark(action);
        (result, self.inbox.last_request)
    }

    /// The present step ends here at the earliest.
    pub(crate) fn reach(&mut self, position: Position) {
        self.inbox.reached = self.inbox.reached.max(position);
    }

    /// Moves the mark to where the steps so far have ended.
    pub(crate) fn advance_mark(&mut self) {
        let inbox = &mut self.inbox;
        inbox.mark = inbox.reached.time;
        inbox.frames.drain(..inbox.frames.partition_point(|kept| kept.position <= inbox.reached));
    }

    /// Begins one expectation, or several that are `shared`.
    pub(crate) fn begin_expectations(&mut self, shared: bool) {
        self.inbox.start = self.inbox.reached;
        self.inbox.shared = shared;
    }

    pub(crate) fn end_expectations(&mut self) {
        if std::mem::take(&mut self.inbox.shared) {
            self.inbox.frames.retain(|kept| !kept.taken);
        }
    }

    /// How long after the mark the step before the present expectation ended.
    pub(crate) fn lead(&self) -> Duration {
        self.inbox.start.time - self.inbox.mark
    }

    /// Whether the frame that was taken last came before the step before this one ended.
    pub(crate) fn took_earlier_frame(&self) -> bool {
        self.inbox.last_taken <= self.inbox.start
    }

    /// Takes the first frame from the mark to `until` that is `wanted` and was not taken before.
    /// The step then reaches to that frame, or else to `until`.
    pub(crate) fn take(
        &mut self,
        until: Instant,
        mut wanted: impl FnMut(&BusFrame) -> bool,
    ) -> Result<Option<BusFrame>, Error> {
        let mut kept = self.inbox.frames.iter().take_while(|kept| kept.heard.time <= until);
        let (heard, position) = match kept.position(|kept| !kept.taken && wanted(&kept.heard)) {
            Some(place) => {
                let Kept { heard, position, .. } = self.inbox.frames[place];
                self.inbox.take_at(place);
                (heard, position)
            }
            None => {
                let heard = match self.inbox.is_past(until) {
                    true => None,
                    false => self.next_frame(until, |it| it.time <= until && wanted(it))?,
                };
                let Some(heard) = heard else {
                    self.reach(Position::end_of(until));
                    return Ok(None);
                };
                if self.inbox.wants(&heard.frame) {
                    self.inbox.take_at(self.inbox.frames.len() - 1);
                }
                (heard, self.inbox.position(heard.time))
            }
        };
        self.inbox.last_taken = position;
        self.reach(position);
        Ok(Some(heard))
    }

    /// Shows the frames from the mark to `until` to `stop`, and takes none. Returns the one at which
    /// it stops. The step then reaches to `until`.
    pub(crate) fn scan(
        &mut self,
        until: Instant,
        mut stop: impl FnMut(&BusFrame) -> bool,
    ) -> Result<Option<BusFrame>, Error> {
        self.reach(Position::end_of(until));
        let kept = self.inbox.frames.iter().map(|kept| kept.heard);
        let found = kept.take_while(|heard| heard.time <= until).find(&mut stop);
        if found.is_some() || self.inbox.is_past(until) {
            return Ok(found);
        }
        self.next_frame(until, |heard| heard.time <= until && stop(heard))
    }
}
