//! `legal_transitions`. A drive may always fall towards safety; each rise needs its command.

use canrig_drive_model::Model;
use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{DriveCommand, DriveState, NmtCommand};
use canrig_wire::node::Milestone;
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};

use super::{Finding, Sight, Subject, Watch};
use crate::base::bus::{EventKind, FaultKind};
use crate::observe::decode::Message;

impl Sight<'_> {
    /// The value of one of the node's entries in this frame, if a PDO or a finished SDO carries it.
    fn word(&self, subject: Subject<'_>, address: Address) -> Option<u16> {
        let (frame, message) = self.frame?;
        let mut values = self.decoder.values(frame, message);
        values
            .find(|it| it.node == subject.id && it.address == address)?
            .value
            .as_integer()
            .map(|it| it as u16)
    }

    /// The status word that the node reports in this frame.
    pub(super) fn status(&self, subject: Subject<'_>) -> Option<u16> {
        self.word(subject, STATUSWORD).filter(|_| self.event.source == subject.port)
    }

    /// A control word on its way to the node. Its arrival need not be confirmed.
    pub(super) fn command(&self, subject: Subject<'_>) -> Option<u16> {
        let frame = self.event.frame().filter(|_| self.event.source != subject.port)?;
        if frame.id() != subject.id.sdo_request() {
            return self.word(subject, CONTROLWORD);
        }
        match Request::parse(&frame.word().to_le_bytes()) {
            Request::Download {
                address: CONTROLWORD,
                start: Initiate::Expedited(_) | Initiate::ExpeditedUnsized(_),
            } => Some((frame.word() >> 32) as u16),
            _ => None,
        }
    }

    /// Whether this event may start the node's application anew.
    pub(super) fn restarts(&self, subject: Subject<'_>) -> bool {
        match (&self.event.kind, self.frame) {
            (EventKind::FaultEnded(FaultKind::PowerCycle) | EventKind::Input(_), _) => {
                self.event.source == subject.port
            }
            // A node that was given another id boots under that one.
            (_, Some((_, Message::BootUp { node }))) => {
                *node == subject.id || self.event.source == subject.port
            }
            (_, Some((_, Message::Nmt(nmt)))) => {
                nmt.addresses(subject.id)
                    && matches!(nmt.command, NmtCommand::ResetNode | NmtCommand::ResetCommunication)
            }
            _ => false,
        }
    }
}

pub(super) struct Transitions<'a> {
    subject: Subject<'a>,
    /// A vendor's drive also obeys terminals and its own profiles, so its model reports its steps itself.
    reports_itself: bool,
    shown: Option<DriveState>,
    /// The control words on which it may have acted since, or may yet act, each once and the latest last.
    commands: Vec<u16>,
    last_command: Instant,
    may_reset: bool,
}

const COMMAND_BITS: u16 = 0x8F;
const REMOTE: u16 = 0x0200;

fn rank(state: DriveState) -> u8 {
    match state {
        DriveState::ReadyToSwitchOn => 1,
        DriveState::SwitchedOn => 2,
        DriveState::OperationEnabled => 3,
        _ => 0,
    }
}

fn is_faulty(state: DriveState) -> bool {
    matches!(state, DriveState::Fault | DriveState::FaultReactionActive)
}

impl<'a> Transitions<'a> {
    pub(super) fn new(subject: Subject<'a>) -> Self {
        Self {
            subject,
            reports_itself: false,
            shown: None,
            commands: Vec::new(),
            last_command: Instant::ZERO,
            may_reset: false,
        }
    }

    fn given(&self, wanted: DriveCommand) -> bool {
        self.commands.iter().any(|word| DriveCommand::from_controlword(*word) == wanted)
    }

    /// The command that was not given, although the drive could not have got there without it.
    fn missing(&self, from: DriveState, to: DriveState) -> Option<&'static str> {
        let enable = self.given(DriveCommand::EnableOperation);
        let resumed = from == DriveState::QuickStopActive && to == DriveState::OperationEnabled;
        let needs_shutdown =
            rank(from) == 0 && !resumed && !self.subject.member.model.promises().skips_shutdown;
        if is_faulty(from) && !is_faulty(to) && !self.may_reset {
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

    fn broken(&self, found: String) -> Finding {
        Finding::Broken {
            expected: format!("only legal state transitions in {}", self.subject.member.name),
            found,
        }
    }

    fn show(&mut self, state: DriveState, sight: &Sight<'_>) -> Finding {
        let from = self.shown.replace(state).unwrap_or(state);
        if let Some(command) = self.missing(from, state) {
            return self.broken(format!("{from} became {state} without {command}"));
        }
        // Once a fresh status rests where the last command leads, the earlier ones are spent.
        let rests = match self.commands.last().copied().map(DriveCommand::from_controlword) {
            Some(DriveCommand::Shutdown) => DriveState::ReadyToSwitchOn,
            Some(DriveCommand::SwitchOn) => DriveState::SwitchedOn,
            Some(DriveCommand::EnableOperation) => DriveState::OperationEnabled,
            _ => DriveState::SwitchOnDisabled,
        };
        let settled = sight.health.drained(self.subject.port) > self.last_command + SETTLING;
        if settled && state == rests && from != state {
            self.commands.drain(..self.commands.len().saturating_sub(1));
        }
        if settled && !is_faulty(state) {
            self.may_reset = self.commands.iter().any(|word| word & DriveCommand::FAULT_RESET != 0);
        }
        if from == state { Finding::Nothing } else { Finding::Held }
    }
}

/// How long after a command a status word may still be one from before it.
const SETTLING: Duration = Duration::from_millis(2);

impl Watch for Transitions<'_> {
    fn see(&mut self, sight: &Sight<'_>) -> Finding {
        if let EventKind::Milestone(milestone) = &sight.event.kind
            && let Milestone::Transition { from, to } = **milestone
            && sight.event.source == self.subject.port
        {
            self.reports_itself =
                Model::names().any(|name| name == self.subject.member.model.name());
            return match from.transition_to(to) {
                Some(_) => Finding::Held,
                None => self.broken(format!("{from} became {to}")),
            };
        }
        if self.reports_itself {
            return Finding::Nothing;
        }
        if sight.restarts(self.subject) {
            (self.may_reset, self.last_command) = (true, sight.event.time);
        }
        if let Some(word) = sight.command(self.subject).map(|word| word & COMMAND_BITS) {
            if self.commands.last() != Some(&word) {
                self.commands.retain(|earlier| *earlier != word);
                self.commands.push(word);
                self.last_command = sight.event.time;
            }
            self.may_reset |= word & DriveCommand::FAULT_RESET != 0;
        }
        match sight.status(self.subject).map(|word| (DriveState::from_statusword(word), word)) {
            Some((None, word)) => self.broken(format!("the status word 0x{word:04X} is no state")),
            // A drive under local control takes commands that the bus does not see.
            Some((Some(state), word)) if word & REMOTE == 0 && self.commands.is_empty() => {
                self.shown = Some(state);
                Finding::Nothing
            }
            Some((Some(state), _)) => self.show(state, sight),
            None => Finding::Nothing,
        }
    }
}
