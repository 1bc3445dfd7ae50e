//! One instance of the Connection class, with its inactivity watchdog.

use canrig_wire::{Duration, Instant};

/// Expected packet rates are rounded up to this many milliseconds.
const TIMER_STEP: u16 = 10;
const PACKETS_MISSED: u64 = 4;
/// The least time that an I/O connection waits for its first message.
const FIRST_WAIT: Duration = Duration::from_secs(10);

/// Attribute 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum State {
    #[default]
    NonExistent = 0,
    Configuring = 1,
    Established = 3,
    TimedOut = 4,
    DeferredDelete = 5,
}

/// Attribute 12.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum WatchdogAction {
    #[default]
    TimeOut = 0,
    AutoDelete = 1,
    AutoReset = 2,
    DeferredDelete = 3,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Connection {
    pub(super) state: State,
    pub(super) action: WatchdogAction,
    /// In milliseconds; 0 turns the watchdog off.
    pub(super) packet_rate: u16,
    pub(super) watchdog: Option<Instant>,
}

impl Connection {
    pub(super) fn explicit(now: Instant) -> Self {
        let mut connection =
            Self { action: WatchdogAction::DeferredDelete, packet_rate: 2500, ..Self::default() };
        connection.feed(now);
        connection
    }

    pub(super) fn configuring() -> Self {
        Self { state: State::Configuring, ..Self::default() }
    }

    pub(super) fn exists(&self) -> bool {
        self.state != State::NonExistent
    }

    pub(super) fn is_established(&self) -> bool {
        self.state == State::Established
    }

    pub(super) fn period(&self) -> Option<Duration> {
        (self.packet_rate > 0).then(|| Duration::from_millis(self.packet_rate.into()))
    }

    /// A message arrived.
    pub(super) fn feed(&mut self, now: Instant) {
        self.state = State::Established;
        self.watchdog = self.period().map(|period| now + period * PACKETS_MISSED);
    }

    /// Takes a new rate, which establishes a connection that is being configured.
    pub(super) fn set_packet_rate(&mut self, now: Instant, rate: u16) {
        let highest = u16::MAX / TIMER_STEP * TIMER_STEP;
        self.packet_rate = rate.min(highest).next_multiple_of(TIMER_STEP);
        let is_new = self.state == State::Configuring;
        self.feed(now);
        if is_new {
            self.watchdog = self.watchdog.map(|due| due.max(now + FIRST_WAIT));
        }
    }

    /// Applies the watchdog action if the time has come, and says whether it had.
    pub(super) fn expire(&mut self, now: Instant) -> bool {
        let expired = self.watchdog.take_if(|due| *due <= now).is_some();
        if expired {
            self.state = match self.action {
                WatchdogAction::TimeOut => State::TimedOut,
                WatchdogAction::AutoDelete => State::NonExistent,
                WatchdogAction::AutoReset => State::Established,
                WatchdogAction::DeferredDelete => State::DeferredDelete,
            };
        }
        expired
    }
}
