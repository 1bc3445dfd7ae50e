//! `legal_transitions`. A drive may always drop to a safer state, since a fault or a terminal can
//! cause that. Each step towards Operation enabled needs its command.

use canrig_wire::canopen::{Controlword, DriveCommand, DriveState, NmtCommand, Statusword};
use canrig_wire::node::Milestone;
use canrig_wire::{Duration, Instant};

use super::{Checker, Judgement, Observation, WatchedNode};
use crate::base::bus::EventKind;
use crate::observe::decode::Message;

/// The bits of a control word that drive the state machine.
const COMMAND_BITS: u16 = 0x0F | Controlword::FAULT_RESET;
/// How long after a command a status word may still be one from before it.
const SETTLING: Duration = Duration::from_millis(2);

pub(super) struct Transitions<'a> {
    watched: WatchedNode<'a>,
    /// A vendor's drive also obeys terminals, so its model reports each transition itself.
    reports_itself: bool,
    shown: Option<DriveState>,
    /// The control words that the drive may have obeyed or may still obey. The latest is last.
    commands: Vec<Controlword>,
    last_command: Instant,
    /// A fault reset or a restart may have happened.
    may_reset: bool,
    /// It has booted, and was not reset since. A node that is still booting may ignore a stop.
    booted: bool,
    /// It has surely obeyed an NMT stop.
    stopped: bool,
}

/// How far a state is on the way to Operation enabled.
fn rank(state: DriveState) -> u8 {
    match state {
        DriveState::ReadyToSwitchOn => 1,
        DriveState::SwitchedOn => 2,
        DriveState::OperationEnabled => 3,
        _ => 0,
    }
}

impl<'a> Transitions<'a> {
    pub(super) fn new(watched: WatchedNode<'a>) -> Self {
        Self {
            watched,
            reports_itself: false,
            shown: None,
            commands: Vec::new(),
            last_command: Instant::ZERO,
            may_reset: false,
            booted: false,
            stopped: false,
        }
    }

    fn given(&self, wanted: DriveCommand) -> bool {
        self.commands.iter().any(|word| word.command() == wanted)
    }

    /// The command that was not given, although the drive could not have got there without it.
    fn missing(&self, from: DriveState, to: DriveState) -> Option<&'static str> {
        // Enable operation also counts as Switch on, and resumes from a quick stop directly.
        let enable = self.given(DriveCommand::EnableOperation);
        let resumed = from == DriveState::QuickStopActive && to == DriveState::OperationEnabled;
        let needs_shutdown =
            rank(from) == 0 && !resumed && !self.watched.member.model.promises().skips_shutdown;
        if from.is_faulty() && !to.is_faulty() && !self.may_reset {
            Some("a fault reset")
        } else if rank(to) <= rank(from) {
            None
        } else if needs_shutdown && !self.given(DriveCommand::Shutdown) {
            Some("Shutdown")
        } else if to == DriveState::SwitchedOn && !enable && !self.given(DriveCommand::SwitchOn) {
            Some("Switch on")
        } else {
            (to == DriveState::OperationEnabled && !enable).then_some("Enable operation")
        }
    }

    fn broken(&self, found: String) -> Judgement {
        let expected = format!("only legal state transitions in {}", self.watched.member.name);
        Judgement::Broken { expected, found }
    }

    fn show(&mut self, state: DriveState, seen: &Observation<'_>) -> Judgement {
        let from = self.shown.replace(state).unwrap_or(state);
        if let Some(command) = self.missing(from, state) {
            return self.broken(format!("{from} became {state} without {command}"));
        }
        // Once the drive has reached the target of the last command, the earlier ones are used up.
        let last = self.commands.last();
        let target = last.map_or(DriveState::SwitchOnDisabled, |word| word.command().target());
        let settled = seen.health.drained(self.watched.port) > self.last_command + SETTLING;
        if settled && state == target && from != state {
            self.commands.drain(..self.commands.len().saturating_sub(1));
        }
        if settled && !state.is_faulty() {
            self.may_reset = self.commands.iter().any(|word| word.has(Controlword::FAULT_RESET));
        }
        if from == state { Judgement::Unrelated } else { Judgement::Held }
    }
}

impl Checker for Transitions<'_> {
    fn check(&mut self, seen: &Observation<'_>) -> Judgement {
        if let EventKind::Milestone(milestone) = &seen.event.kind
            && let Milestone::Transition { from, to } = **milestone
            && seen.event.source == self.watched.port
        {
            self.reports_itself = self.watched.member.model.promises().reports_transitions;
            return match from.transition_to(to) {
                Some(_) => Judgement::Held,
                None => self.broken(format!("{from} became {to}")),
            };
        }
        if self.reports_itself {
            return Judgement::Unrelated;
        }
        let message = seen.frame.map(|(_, message)| message);
        if seen.restarts(self.watched) {
            self.may_reset = true;
            self.last_command = seen.event.time;
            self.booted = matches!(message, Some(Message::BootUp { .. }));
            self.stopped = false;
        } else if let Some(Message::Nmt(nmt)) = message
            && nmt.addresses(self.watched.id)
        {
            let obeyed = self.booted && seen.health.heard(self.watched.port);
            self.stopped = nmt.command == NmtCommand::Stop && (obeyed || self.stopped);
        }
        // A stopped node takes no part in SDO.
        let ignored = self.stopped
            && matches!(message, Some(Message::Sdo { step, .. }) if !step.from_server());
        if !ignored && let Some(word) = seen.controlword(self.watched) {
            let word = Controlword(word.0 & COMMAND_BITS);
            if self.commands.last() != Some(&word) {
                self.commands.retain(|earlier| *earlier != word);
                self.commands.push(word);
                self.last_command = seen.event.time;
            }
            self.may_reset |= word.has(Controlword::FAULT_RESET);
        }
        let Some(word) = seen.statusword(self.watched) else { return Judgement::Unrelated };
        match word.state() {
            None => self.broken(format!("the status word 0x{:04X} is no state", word.0)),
            // A drive under local control takes commands that the bus does not see.
            Some(state) if !word.has(Statusword::REMOTE) && self.commands.is_empty() => {
                self.shown = Some(state);
                Judgement::Unrelated
            }
            Some(state) => self.show(state, seen),
        }
    }
}
