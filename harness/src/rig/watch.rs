//! Verbosity the rig's own trouble from what the device does.

use canrig_wire::node::ErrorState;
use canrig_wire::{Duration, Instant};

use super::link::Notice;
use crate::Error;
use crate::base::bus::ErrorCause;

pub(crate) const WIRING_REMEDY: &str = "check the device's power and node id, the bit rate, the wiring, and the 120 ohm termination at both ends";

/// Watches the host and the adapter during one run.
pub(super) struct Watch {
    tolerance: Duration,
    /// How long frames may go unacknowledged: a device that boots is off the bus.
    ack_patience: Duration,
    /// When the host was last meant to be running.
    due: Instant,
    worst_lateness: Duration,
    unacknowledged_since: Option<Instant>,
    /// Until then a fault explains a bus that does not work.
    excused_until: Instant,
    error_frames: u64,
    pub(super) state: ErrorState,
}

impl Watch {
    pub(super) fn new(tolerance: Duration, ack_patience: Duration) -> Self {
        Self {
            tolerance,
            ack_patience,
            due: Instant::ZERO,
            worst_lateness: Duration::ZERO,
            unacknowledged_since: None,
            excused_until: Instant::ZERO,
            error_frames: 0,
            state: ErrorState::Active,
        }
    }

    /// The host means to run again at `time`.
    pub(super) fn sleep_until(&mut self, time: Instant) {
        self.due = time;
    }

    /// The host runs at `now`, and does what was due at `meant`, if that is earlier than its wake-up.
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
        self.excused_until = now + self.ack_patience;
    }

    pub(super) fn is_excused(&self, now: Instant) -> bool {
        now < self.excused_until
    }

    /// The bus has carried a frame, so there is someone on it.
    pub(super) fn acknowledged(&mut self) {
        self.unacknowledged_since = None;
    }

    pub(super) fn note(&mut self, time: Instant, notice: &Notice) -> Result<(), Error> {
        match notice {
            Notice::Frame(_) => self.acknowledged(),
            Notice::Error(cause) => {
                self.error_frames += 1;
                if *cause == ErrorCause::Ack {
                    self.unacknowledged_since.get_or_insert(time);
                }
            }
            Notice::State(state) => self.state = *state,
            Notice::Lost(_) if self.is_excused(time) => {}
            Notice::Lost(cause) => return Err(Error::Rig(format!("dropped frames: {cause}"))),
            Notice::Broken(cause) => return Err(Error::Rig(cause.clone())),
            Notice::Echo(_) => {}
        }
        Ok(())
    }

    /// Fails if our frames do not get through. `waiting` is the age of the oldest without an echo.
    pub(super) fn check_bus(
        &self,
        now: Instant,
        waiting: Option<Instant>,
        patience: Duration,
    ) -> Result<(), Error> {
        let stuck = waiting
            .into_iter()
            .chain(self.unacknowledged_since)
            .any(|since| now - since > patience);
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
        [format!("the host ran at most {} late", rounded(self.worst_lateness))]
            .into_iter()
            .chain(errors)
    }
}

/// To a tenth of a millisecond.
pub(super) fn rounded(duration: Duration) -> Duration {
    Duration::from_micros(duration.as_micros().div_ceil(100) * 100)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATIENCE: Duration = Duration::from_secs(3);

    fn at(millis: u64) -> Instant {
        Instant::ZERO + Duration::from_millis(millis)
    }

    fn watch() -> Watch {
        Watch::new(Duration::from_millis(50), PATIENCE)
    }

    #[test]
    fn oversleeping_by_more_than_the_tolerance_is_the_rigs_trouble() {
        let mut watch = watch();
        watch.sleep_until(at(100));
        assert!(watch.awake(at(150), Instant::NEVER).is_ok());
        let error = watch.awake(at(201), Instant::NEVER).unwrap_err();
        assert!(error.exit_code() == 3 && error.to_string().contains("51ms late"), "{error}");
    }

    #[test]
    fn a_frame_without_an_echo_is_unacknowledged_unless_a_fault_explains_it() {
        let mut watch = watch();
        assert!(watch.check_bus(at(3000), Some(at(0)), PATIENCE).is_ok());
        let error = watch.check_bus(at(3001), Some(at(0)), PATIENCE).unwrap_err();
        assert!(error.to_string().starts_with("no acknowledge"));
        watch.excuse(at(3000));
        assert!(watch.check_bus(at(3001), Some(at(0)), PATIENCE).is_ok());
    }
}
