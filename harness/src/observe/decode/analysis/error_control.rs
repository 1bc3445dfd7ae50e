//! One node's error control: boot-ups, NMT states, heartbeat and guarding.

use canrig_wire::canopen::{NmtCommand, NmtState};
use canrig_wire::{Duration, Instant};

use super::cycle::Cycle;
use super::journal::{Journal, Moment, Severity, roughly};
use super::rules;
use crate::observe::decode::{ServiceKind, state_after};

/// A node that was told to reset has this long to boot before that is worth a warning.
const BOOT_TIME: Duration = Duration::from_secs(10);
/// A second boot-up within this time, with nothing between, is taken for the same one.
const SAME_BOOT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct ErrorControl {
    node: Option<u8>,
    /// The line of the node's first frame.
    pub(super) first_line: Option<u64>,
    /// As the node last reported it.
    pub(super) reported: Option<NmtState>,
    /// As it was told since.
    commanded: Option<NmtState>,
    pub(super) boot_ups: u64,
    /// The last boot-up, while the node has sent nothing else.
    fresh: Option<Moment>,
    reset: Option<Moment>,
    pub(super) heartbeat: Cycle,
    pub(super) guarding: Cycle,
    asked: Option<Moment>,
    toggle: Option<bool>,
}

impl ErrorControl {
    pub(super) fn new(node: u8) -> Self {
        let node = Some(node);
        Self {
            node,
            heartbeat: Cycle::new(rules::HEARTBEAT_GAP, node, "heartbeat", 2),
            guarding: Cycle::new(rules::GUARD_GAP, node, "guarding request", 3),
            ..Self::default()
        }
    }

    /// Whether the node has sent anything.
    pub(super) fn heard(&self) -> bool {
        self.first_line.is_some()
    }

    /// The state that it is in, as far as the bus tells.
    pub(super) fn state(&self) -> Option<NmtState> {
        self.commanded.or(self.reported)
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.heartbeat.deadline().into_iter().chain(self.guarding.deadline()).min()
    }

    pub(super) fn expire(&mut self, journal: &mut Journal) {
        self.heartbeat.expire(journal);
        self.guarding.expire(journal);
    }

    /// The node sent something other than a boot-up.
    pub(super) fn sent(&mut self, now: Moment) {
        self.first_line.get_or_insert(now.line);
        self.fresh = None;
    }

    pub(super) fn command(&mut self, command: NmtCommand, journal: &mut Journal) {
        self.commanded = Some(state_after(command));
        if self.commanded == Some(NmtState::BootUp) {
            self.reset = Some(journal.now);
            self.start_over(journal);
        }
    }

    fn start_over(&mut self, journal: &mut Journal) {
        self.heartbeat.restart(None, journal);
        self.guarding.restart(None, journal);
        self.asked = None;
        self.toggle = None;
    }

    pub(super) fn boot_up(&mut self, journal: &mut Journal) {
        let again =
            self.fresh.is_some_and(|at| journal.now.since(at).is_none_or(|t| t < SAME_BOOT));
        match self.reset.take() {
            None if again => {
                let message = || "the boot-up is sent twice".to_owned();
                journal.flag(rules::DOUBLE_BOOT, self.node, 0, message);
            }
            None if self.heard() => journal.flag(rules::UNEXPECTED_BOOT, self.node, 0, || {
                let state = self.state().map(|state| format!(" while {state}")).unwrap_or_default();
                format!("booted{state} with no reset command: it lost power or restarted itself")
            }),
            _ => {}
        }
        self.heartbeat.close(journal, "until it booted");
        self.start_over(journal);
        self.boot_ups += 1;
        self.sent(journal.now);
        self.fresh = Some(journal.now);
        self.reported = Some(NmtState::PreOperational);
        self.commanded = None;
    }

    pub(super) fn heartbeat(&mut self, journal: &mut Journal) {
        self.heartbeat.arrive(journal);
        let times = self.heartbeat.period().zip(self.heartbeat.watched);
        if let Some((period, watched)) = times.filter(|(period, watched)| period > watched) {
            journal.find(journal.now, rules::HEARTBEAT_SLOW, self.node, 0, || {
                let period = roughly(period);
                let watched = roughly(watched);
                format!("the heartbeat comes every {period}, but is monitored with {watched}")
            });
        }
    }

    /// Says whether the state is news.
    pub(super) fn report(&mut self, state: NmtState, journal: &mut Journal) -> bool {
        let before = self.reported.replace(state);
        // A report that was already on its way may still show the state before a command.
        let commanded = self.commanded.take_if(|told| *told == state || before != Some(state));
        if before == Some(NmtState::Operational) && before != Some(state) && commanded.is_none() {
            let message = format!("went from operational to {state} with no NMT command");
            journal.raise(rules::NMT_DROP, self.node, state as u64, message);
        }
        before != Some(state)
    }

    /// Says whether this is the first request for a while.
    pub(super) fn guard_request(&mut self, journal: &mut Journal) -> bool {
        let first = self.toggle.is_none() && self.asked.is_none();
        let now = journal.now;
        if let Some(unanswered) = self.asked.replace(now) {
            let is_up = self.heard() && self.reset.is_none();
            let severity = if is_up { Severity::Error } else { Severity::Warning };
            let rule = rules::GUARD_UNANSWERED.at_level(severity);
            let text = "guarding request not answered";
            if self.toggle.take().is_some() {
                journal.tell_at(now, ServiceKind::Guarding, self.node, Some(severity), text.into());
            }
            journal.find(unanswered, rule, self.node, 0, || text.into());
        }
        self.guarding.arrive(journal);
        first
    }

    pub(super) fn guard_reply(&mut self, toggle: bool, journal: &mut Journal) {
        self.asked = None;
        if self.toggle.replace(toggle) == Some(toggle) {
            let message = "the toggle bit of a guarding reply did not alternate".into();
            journal.raise(rules::GUARD_TOGGLE, self.node, 0, message);
        }
    }

    pub(super) fn close(&mut self, journal: &mut Journal) {
        self.heartbeat.close(journal, "up to the end of the capture");
        self.guarding.close(journal, "up to the end of the capture");
        let overdue = |reset: &Moment| journal.now.since(*reset).is_some_and(|t| t > BOOT_TIME);
        if self.heard()
            && let Some(reset) = self.reset.filter(overdue)
        {
            let message = || "no boot-up followed a reset command".to_owned();
            journal.find(reset, rules::NO_BOOT, self.node, 0, message);
        }
    }
}
