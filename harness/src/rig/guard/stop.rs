//! The waiting and the report of a stop sequence, which are the same for both protocols.

use std::time::Instant;

use canrig_wire::Duration;

use super::DirectLink;
use crate::Error;
use crate::rig::wall;

const POLL: Duration = Duration::from_millis(20);

#[derive(Default)]
pub(crate) struct StopReport {
    pub(super) remarks: Vec<String>,
    /// The drives that may still run.
    pub(crate) unconfirmed: Vec<String>,
    /// The first failure of the link. The stop goes on after it, since a later frame may pass.
    pub(crate) link_error: Option<Error>,
}

impl StopReport {
    pub(super) fn attempt<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.link_error.get_or_insert(error)).ok()
    }

    /// Notes what the drive's `status` last showed. Silence is safe only if nothing enabled it.
    pub(super) fn add(&mut self, name: &str, status: &str, driving: Option<bool>, enabled: bool) {
        let outcome =
            driving.map_or("does not answer", |it| if it { "still drives" } else { "is off" });
        tracing::debug!("stop of {name} has ended: it {outcome}");
        self.remarks.push(match driving {
            Some(false) => format!("{name} was stopped, and its {status} confirms it"),
            None if !enabled => format!("{name} did not answer the stop; nothing had enabled it"),
            _ => return self.unconfirmed.push(name.to_owned()),
        });
    }

    pub(crate) fn succeeded(&self) -> bool {
        self.unconfirmed.is_empty() && self.link_error.is_none()
    }

    pub(crate) fn into_result(self) -> Result<Vec<String>, Error> {
        if self.unconfirmed.is_empty() {
            return self.link_error.map_or(Ok(self.remarks), Err);
        }
        let drives = self.unconfirmed.join(" and ");
        let cause = self.link_error.map(|error| format!(" ({error})")).unwrap_or_default();
        let what = format!("{drives} did not confirm the stop{cause}");
        Err(Error::Rig(format!("THE MOTOR MAY STILL RUN: {what}")))
    }
}

/// Lets the quick stop brake the motors. Disable voltage would leave them to freewheel.
pub(super) fn await_standstill<D>(
    link: &mut dyn DirectLink,
    drives: &mut [D],
    mut is_driving: impl FnMut(&mut D, &mut dyn DirectLink) -> Option<bool>,
) {
    let deadline = Instant::now() + wall(link.timeouts().stop);
    for drive in drives {
        while Instant::now() < deadline && is_driving(drive, link) == Some(true) {
            link.pause(POLL);
            if link.interrupted_again() {
                return;
            }
        }
    }
}

/// Whether to repeat the stop, after a pause. A silent drive that was `enabled` may be booting or
/// coming back to the bus, so it gets the time for that.
pub(super) fn should_repeat(
    link: &mut dyn DirectLink,
    began: Instant,
    driving: Option<bool>,
    enabled: bool,
) -> bool {
    let limit = wall(link.timeouts().boot.max(link.timeouts().stop));
    let repeat =
        driving.unwrap_or(enabled) && began.elapsed() <= limit && !link.interrupted_again();
    if repeat {
        link.pause(POLL);
    }
    repeat
}
