//! When change-of-state or cyclic data is sent, and sent again: the timers of connection 4 and of
//! the Acknowledge Handler.

use canrig_wire::devicenet::Choice;
use canrig_wire::{Duration, Frame, Instant};

#[derive(Debug, Clone)]
pub(super) struct Producer {
    pub(super) on_change: bool,
    pub(super) acknowledged: bool,
    /// In milliseconds.
    pub(super) inhibit_time: u16,
    /// In milliseconds.
    pub(super) ack_timer: u16,
    pub(super) retry_limit: u8,
    last: Option<(Instant, Frame)>,
    /// The next production that is certain: a cycle, a keep-alive or an inhibited change.
    next: Option<Instant>,
    /// When the acknowledgement is overdue, and the retries left.
    awaited: Option<(Instant, u8)>,
}

impl Producer {
    pub(super) fn new(choice: Choice) -> Self {
        Self {
            on_change: choice.intersects(Choice::COS),
            acknowledged: !choice.intersects(Choice::NO_ACK),
            inhibit_time: 0,
            ack_timer: 16,
            retry_limit: 1,
            last: None,
            next: None,
            awaited: None,
        }
    }

    /// Produces at once, and counts the period from there.
    pub(super) fn start(&mut self, now: Instant) {
        self.next = Some(now);
        self.awaited = None;
    }

    pub(super) fn acknowledge(&mut self) {
        self.awaited = None;
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.next.into_iter().chain(self.awaited.map(|(due, _)| due)).min()
    }

    /// Says once that the last retry has gone unacknowledged.
    pub(super) fn gives_up(&mut self, now: Instant) -> bool {
        self.awaited.take_if(|(due, retries)| *due <= now && *retries == 0).is_some()
    }

    /// The frame that is due, now that the data is `current`. A change counts if `compare` is set.
    pub(super) fn poll(
        &mut self,
        now: Instant,
        period: Option<Duration>,
        current: Frame,
        compare: bool,
    ) -> Option<Frame> {
        let changed = |(_, sent): &(Instant, Frame)| compare && self.on_change && *sent != current;
        if let Some((at, _)) = self.last.filter(changed) {
            let allowed = at + Duration::from_millis(self.inhibit_time.into());
            self.next = Some(self.next.map_or(allowed, |next| next.min(allowed)));
        }
        let overdue = now + Duration::from_millis(self.ack_timer.into());
        let retry = self.awaited.take_if(|(due, retries)| *due <= now && *retries > 0);
        self.awaited = self.awaited.or(retry.map(|(_, retries)| (overdue, retries - 1)));
        if self.next.is_none_or(|next| next > now) {
            return retry.and(self.last).map(|(_, sent)| sent);
        }
        self.last = Some((now, current));
        self.next = period.map(|period| now + period);
        // Fresh data does not restart the wait, or a fast producer would never miss its master.
        self.awaited = self.awaited.or(self.acknowledged.then_some((overdue, self.retry_limit)));
        Some(current)
    }
}
