//! Frames that the master repeats in the background.

use std::collections::VecDeque;

use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{Master, StepError};
use crate::Error;

struct Cyclic {
    frame: Frame,
    every: Duration,
    due: Instant,
    /// Of the copy queued last.
    ticket: u64,
    /// Frames that fall due together leave in the order in which they were started.
    rank: u64,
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

    /// Lets the master's clock run fast for the periods that begin before `until`.
    pub(super) fn drift(&mut self, ppm: i32, until: Instant) {
        (self.drift_ppm, self.drift_until) = (ppm, until);
    }

    /// Plans the copy that follows the one due at `cyclic.due`.
    #[inline]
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
        let ticket = self.queue(frame)?;
        self.schedule.plan_next(Cyclic { frame, every, due: self.now(), ticket, rank: ticket });
        Ok(())
    }

    /// Changes the data of the cyclic frame with this identifier, and says whether there is one.
    pub(crate) fn update_cyclic(&mut self, frame: Frame) -> bool {
        let cyclic = self.schedule.cyclics.iter_mut().find(|it| it.frame.id() == frame.id());
        cyclic.map(|cyclic| cyclic.frame = frame).is_some()
    }

    /// As [`send`](Self::send), but a frame whose identifier is cyclic becomes the cyclic frame and
    /// waits for its turn.
    pub(crate) fn send_in_turn(&mut self, frame: Frame) -> Result<(), StepError> {
        let find = |master: &Self| {
            let cyclic = master.schedule.cyclics.iter().find(|it| it.frame.id() == frame.id());
            cyclic.map(|cyclic| (cyclic.due, cyclic.ticket))
        };
        let Some((due, before)) = find(self) else { return self.send(&[frame]) };
        self.update_cyclic(frame);
        self.wait_until(due)?;
        self.send_due()?;
        match find(self) {
            Some((_, ticket)) if ticket != before => self.see_off(&[frame], ticket, |_| {}),
            _ => self.send(&[frame]),
        }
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

    /// Says whether there was a cyclic frame with this identifier.
    pub(crate) fn stop_cyclic(&mut self, id: CanId) -> bool {
        let place = self.schedule.cyclics.iter().position(|cyclic| cyclic.frame.id() == id);
        place.and_then(|place| self.schedule.cyclics.remove(place)).is_some()
    }

    pub(crate) fn stop_all_cyclics(&mut self) {
        self.schedule.cyclics.clear();
    }

    /// Like a mailbox, a cyclic frame is not queued again while its last copy still waits.
    pub(super) fn send_due(&mut self) -> Result<(), Error> {
        let now = self.now();
        let left = self.queued.saturating_sub(self.bus.backlog() as u64);
        while self.schedule.next_due() <= now
            && let Some(mut cyclic) = self.schedule.cyclics.pop_front()
        {
            if cyclic.ticket <= left {
                cyclic.ticket = self.queue(cyclic.frame)?;
            }
            self.schedule.plan_next(cyclic);
        }
        Ok(())
    }
}
