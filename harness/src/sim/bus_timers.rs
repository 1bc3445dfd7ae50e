//! The bus's own timers. A healthy bus has none.

use std::collections::BTreeMap;

use canrig_wire::{Frame, Instant};

use crate::base::bus::Port;

pub(super) enum TimerAction {
    /// An error-passive sender may compete again.
    Resume(Port),
    /// A bus-off controller may have seen enough recessive bits.
    Recover(Port),
    /// A disconnected sender finds that nobody acknowledged.
    LoneAttempt(Port),
    /// A delayed frame reaches its controller.
    Release(Port, Frame),
    /// The fault with this serial number sends again.
    Babble(u32),
    /// The fault with this serial number has lasted its time.
    Expire(u32),
}

pub(super) struct BusTimers {
    /// By time, and then in the order of planning.
    actions: BTreeMap<(Instant, u64), TimerAction>,
    scheduled: u64,
    next: Instant,
}

impl Default for BusTimers {
    fn default() -> Self {
        Self { actions: BTreeMap::new(), scheduled: 0, next: Instant::NEVER }
    }
}

impl BusTimers {
    #[inline]
    pub(super) fn next(&self) -> Instant {
        self.next
    }

    pub(super) fn schedule(&mut self, time: Instant, action: TimerAction) {
        self.scheduled += 1;
        self.actions.insert((time, self.scheduled), action);
        self.next = self.next.min(time);
    }

    #[inline]
    pub(super) fn pop_due(&mut self, now: Instant) -> Option<TimerAction> {
        if self.next > now {
            return None;
        }
        let (_, action) = self.actions.pop_first()?;
        self.next = self.actions.keys().next().map_or(Instant::NEVER, |(time, _)| *time);
        Some(action)
    }
}
