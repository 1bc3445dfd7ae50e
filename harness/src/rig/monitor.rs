//! Finds failures of the host and the adapter, so that the device is not blamed for them.

use canrig_wire::node::ErrorState;
use canrig_wire::{Duration, Instant};

use super::link::LinkEvent;
use crate::Error;
use crate::base::bus::ErrorCause;

pub(super) const WIRING_REMEDY: &str = "check the device's power and node id, the bit rate, the wiring, and the 120 ohm termination at both ends";

/// Watches the host and the adapter during one run.
#[derive(Default)]
pub(super) struct RigMonitor {
    tolerance: Duration,
    /// How long frames may go unacknowledged: a device that boots is off the bus.
    ack_timeout: Duration,
    /// When the host was last meant to be running.
    due: Instant,
    worst_lateness: Duration,
    unacknowledged_since: Option<Instant>,
    /// Until then a fault explains a bus that does not work.
    excused_until: Instant,
    error_frames: u64,
    /// Whether lost frames have been reported. Once is enough, since that ends the run.
    loss_reported: bool,
    pub(super) state: ErrorState,
}

impl RigMonitor {
    pub(super) fn new(tolerance: Duration, ack_timeout: Duration) -> Self {
        Self { tolerance, ack_timeout, ..Self::default() }
    }

    /// The host means to run again at `time`.
    pub(super) fn sleep_until(&mut self, time: Instant) {
        self.due = time;
    }

    /// Fails if `now` is too long after the planned wake-up, or after `meant` if that is earlier.
    pub(super) fn awake(&mut self, now: Instant, meant: Instant) -> Result<(), Error> {
        let late = now - std::mem::replace(&mut self.due, now).min(meant);
        self.worst_lateness = self.worst_lateness.max(late);
        if late <= self.tolerance {
            return Ok(());
        }
        Err(Error::Rig(format!(
            "scheduling jitter: this host ran {} late at {now} s, more than the tolerance of {}, so \
             the run says nothing about the device. Take load off the host, or raise \
             `tolerance.time` in the rig file",
            rounded(late),
            self.tolerance
        )))
    }

    /// A fault keeps a device off the bus at `now`.
    pub(super) fn excuse(&mut self, now: Instant) {
        self.excused_until = now + self.ack_timeout;
    }

    pub(super) fn is_excused(&self, now: Instant) -> bool {
        now < self.excused_until
    }

    /// The bus has carried a frame, so there is someone on it.
    pub(super) fn acknowledged(&mut self) {
        self.unacknowledged_since = None;
    }

    pub(super) fn note(&mut self, time: Instant, event: &LinkEvent) -> Result<(), Error> {
        match event {
            LinkEvent::Frame(_) => self.acknowledged(),
            LinkEvent::Error(cause) => {
                self.error_frames += 1;
                if *cause == ErrorCause::Ack {
                    self.unacknowledged_since.get_or_insert(time);
                }
            }
            LinkEvent::State(state) => self.state = *state,
            LinkEvent::Lost(_) if self.loss_reported || self.is_excused(time) => {}
            LinkEvent::Lost(cause) => {
                self.loss_reported = true;
                return Err(Error::Rig(format!("dropped frames: {cause}")));
            }
            LinkEvent::Broken(cause) => return Err(Error::Rig(cause.clone())),
            LinkEvent::Echo(_) => {}
        }
        Ok(())
    }

    /// Fails if our frames do not get through. The oldest without an echo left at `waiting`.
    pub(super) fn check_bus(
        &self,
        now: Instant,
        waiting: Option<Instant>,
        timeout: Duration,
    ) -> Result<(), Error> {
        let is_overdue = |since: Instant| now - since > timeout;
        let stuck = waiting.into_iter().chain(self.unacknowledged_since).any(is_overdue);
        match self.state {
            _ if self.is_excused(now) => Ok(()),
            ErrorState::BusOff => Err(Error::Rig(format!(
                "the adapter is bus-off: {WIRING_REMEDY}; SocketCAN recovers only with `restart-ms` set"
            ))),
            _ if stuck => Err(Error::Rig(format!(
                "no acknowledge: no node takes canrig's frames; {WIRING_REMEDY}"
            ))),
            _ => Ok(()),
        }
    }

    pub(super) fn remarks(&self) -> impl Iterator<Item = String> {
        let errors = (self.error_frames > 0)
            .then(|| format!("the adapter reported {} error frames", self.error_frames));
        let lateness = format!("the host ran at most {} late", rounded(self.worst_lateness));
        [lateness].into_iter().chain(errors)
    }
}

/// To a tenth of a millisecond.
pub(super) fn rounded(duration: Duration) -> Duration {
    Duration::from_micros(duration.as_micros().div_ceil(100) * 100)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMEOUT: Duration = Duration::from_secs(3);

    fn at(millis: u64) -> Instant {
        Instant::ZERO + Duration::from_millis(millis)
    }

    fn monitor() -> RigMonitor {
        RigMonitor::new(Duration::from_millis(50), TIMEOUT)
    }

    #[test]
    fn oversleeping_by_more_than_the_tolerance_is_the_rigs_trouble() {
        let mut monitor = monitor();
        monitor.sleep_until(at(100));
        assert!(monitor.awake(at(150), Instant::NEVER).is_ok());
        let error = monitor.awake(at(201), Instant::NEVER).unwrap_err();
        assert!(error.exit_code() == 3 && error.to_string().contains("51ms late"), "{error}");
    }

    #[test]
    fn lost_frames_are_reported_once_and_not_while_a_fault_explains_them() {
        let mut monitor = monitor();
        let lost = LinkEvent::Lost("overrun".into());
        monitor.excuse(at(0));
        let noted = [2999, 3000, 3001].map(|time| monitor.note(at(time), &lost).is_err());
        assert_eq!(noted, [false, true, false]);
    }

    #[test]
    fn a_frame_without_an_echo_is_unacknowledged_unless_a_fault_explains_it() {
        let mut monitor = monitor();
        assert!(monitor.check_bus(at(3000), Some(at(0)), TIMEOUT).is_ok());
        let error = monitor.check_bus(at(3001), Some(at(0)), TIMEOUT).unwrap_err();
        assert!(error.to_string().starts_with("no acknowledge"));
        monitor.excuse(at(3000));
        assert!(monitor.check_bus(at(3001), Some(at(0)), TIMEOUT).is_ok());
    }
}
