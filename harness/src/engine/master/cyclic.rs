//! Frames that the master repeats in the background.

use std::collections::VecDeque;

use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{Master, StepResult};
use crate::Error;

struct Cyclic {
    frame: Frame,
    every: Duration,
    due: Instant,
    /// The number of the copy that was queued last.
    number: u64,
    /// Frames that fall due together leave in the order in which they were started.
    rank: u64,
}

/// Where a cyclic frame stands.
pub(crate) struct Cycle {
    pub(crate) every: Duration,
    pub(crate) due: Instant,
    /// A number that changes with each copy that is queued.
    pub(crate) last_queued: u64,
}

#[derive(Default)]
pub(super) struct Schedule {
    /// By due time and rank.
    cyclics: VecDeque<Cyclic>,
    drift_ppm: i32,
    drift_until: Instant,
}

impl Schedule {
    #[inline]
    pub(super) fn next_due(&self) -> Instant {
        self.cyclics.front().map_or(Instant::NEVER, |cyclic| cyclic.due)
    }

    fn find(&mut self, id: CanId) -> Option<&mut Cyclic> {
        self.cyclics.iter_mut().find(|cyclic| cyclic.frame.id() == id)
    }

    pub(super) fn frame_mut(&mut self, id: CanId) -> Option<&mut Frame> {
        self.find(id).map(|cyclic| &mut cyclic.frame)
    }

    /// Lets the master's clock run fast for the periods that begin before `until`.
    pub(super) fn drift(&mut self, ppm: i32, until: Instant) {
        self.drift_ppm = ppm;
        self.drift_until = until;
    }

    /// Plans the copy that follows the one due at `cyclic.due`.
    #[inline(always)]
    fn plan_next(&mut self, mut cyclic: Cyclic) {
        let mut every = cyclic.every;
        if cyclic.due < self.drift_until {
            let rate = 1_000_000_u128.saturating_add_signed(self.drift_ppm.into()).max(1);
            let nanos = u128::from(every.as_nanos()) * 1_000_000 / rate;
            every = Duration::from_nanos(u64::try_from(nanos).unwrap_or(u64::MAX));
        }
        cyclic.due += every.max(Duration::from_nanos(1));
        let earlier = |other: &Cyclic| (other.due, other.rank) < (cyclic.due, cyclic.rank);
        match self.cyclics.back().is_none_or(earlier) {
            true => self.cyclics.push_back(cyclic),
            false => self.cyclics.insert(self.cyclics.partition_point(earlier), cyclic),
        }
    }
}

impl Master<'_> {
    /// Sends `frame` now and then every period, in place of a cyclic frame with its identifier.
    pub(crate) fn start_cyclic(&mut self, frame: Frame, every: Duration) -> Result<(), Error> {
        self.stop_cyclic(frame.id());
        let number = self.queue(frame)?;
        self.schedule.plan_next(Cyclic { frame, every, due: self.now(), number, rank: number });
        Ok(())
    }

    /// As [`send`](Self::send), but a frame whose identifier is cyclic becomes the cyclic frame and
    /// waits for its turn.
    pub(crate) fn send_in_turn(&mut self, frame: Frame) -> StepResult {
        let Some(cyclic) = self.schedule.find(frame.id()) else { return self.send(&[frame]) };
        cyclic.frame = frame;
        let Cyclic { due, number: before, .. } = *cyclic;
        self.wait_until(due)?;
        self.send_due()?;
        match self.schedule.find(frame.id()).map(|cyclic| cyclic.number) {
            Some(number) if number != before => self.wait_until_sent(&[frame], number, |_| {}),
            _ => self.send(&[frame]),
        }
    }

    /// Makes `frame` the next copy if its identifier has this period already, and else starts it.
    pub(crate) fn keep_cyclic(&mut self, frame: Frame, every: Duration) -> Result<(), Error> {
        match self.schedule.find(frame.id()).filter(|cyclic| cyclic.every == every) {
            Some(cyclic) => cyclic.frame = frame,
            None => self.start_cyclic(frame, every)?,
        }
        Ok(())
    }

    pub(crate) fn cycle_of(&self, id: CanId) -> Option<Cycle> {
        let cyclic = self.schedule.cyclics.iter().find(|cyclic| cyclic.frame.id() == id)?;
        Some(Cycle { every: cyclic.every, due: cyclic.due, last_queued: cyclic.number })
    }

    pub(crate) fn cyclic_frames(&self) -> impl Iterator<Item = Frame> {
        self.schedule.cyclics.iter().map(|cyclic| cyclic.frame)
    }

    pub(crate) fn cyclic_frame(&self, id: CanId) -> Option<Frame> {
        self.cyclic_frames().find(|frame| frame.id() == id)
    }

    /// How many cyclic frames fall due in this time.
    pub(crate) fn cyclic_frames_in(&self, duration: Duration) -> u64 {
        let counts =
            self.schedule.cyclics.iter().map(|it| duration.as_nanos() / it.every.as_nanos().max(1));
        counts.fold(0, u64::saturating_add)
    }

    pub(crate) fn stop_cyclic(&mut self, id: CanId) {
        self.schedule.cyclics.retain(|cyclic| cyclic.frame.id() != id);
    }

    pub(crate) fn stop_all_cyclics(&mut self) {
        self.schedule.cyclics.clear();
    }

    /// As in a transmit mailbox, a cyclic frame is not queued again while its last copy waits.
    pub(super) fn send_due(&mut self) -> Result<(), Error> {
        let now = self.now();
        let dequeued = self.last_dequeued();
        while self.schedule.next_due() <= now
            && let Some(mut cyclic) = self.schedule.cyclics.pop_front()
        {
            if cyclic.number <= dequeued {
                cyclic.number = self.queue(cyclic.frame)?;
            }
            self.schedule.plan_next(cyclic);
        }
        Ok(())
    }
}
