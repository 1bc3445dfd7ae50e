//! Loss of communication: what counts as one, ErCO, and the eight reactions.

use canrig_wire::canopen::{NmtCommand, NmtState};
use canrig_wire::node::Milestone;

use super::Inverter;
use super::channels::ReceivedWords;
use super::motor::StopType;
use super::trips::ResetBlock;
use crate::application::{CommError, Context, NetworkEvent};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reaction {
    Ignore,
    Trip(StopType),
    Stop,
    Fallback,
    Maintain(i64),
}

/// A loss that has no duration: an overrun or an NMT command. It counts until the master next
/// writes a command or a reference.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum TransientLoss {
    Unmonitored,
    Monitored,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Loss {
    lasting: Vec<CommError>,
    transient: Option<TransientLoss>,
    pub(super) reaction: Option<Reaction>,
    needs_nmt_reset: bool,
    /// Whether ErCO shows a cause.
    shows_cause: bool,
}

fn by_monitoring(error: &CommError) -> bool {
    matches!(error, CommError::Heartbeat(_) | CommError::Guarding)
}

impl Loss {
    /// The master wrote a command or a reference, or reset a fault. Says whether that ended a loss.
    #[inline]
    pub(super) fn end_transient(&mut self) -> bool {
        self.transient.take().is_some()
    }

    pub(super) fn blocks_reset(&self) -> Option<ResetBlock> {
        let lasting = self.lasting.first().copied().map(ResetBlock::Loss);
        if self.needs_nmt_reset { Some(ResetBlock::NeedsNmtReset) } else { lasting }
    }

    /// Whether the drive copes with a loss without a trip, which the status word shows.
    #[inline]
    pub(super) fn warns(&self) -> bool {
        matches!(self.reaction, Some(Reaction::Stop | Reaction::Fallback | Reaction::Maintain(_)))
    }
}

impl Inverter {
    pub(super) fn take_network_event(&mut self, cx: &mut Context, event: NetworkEvent) {
        // The numbers are the values of ErCO.
        let (cause, lasting) = match event {
            NetworkEvent::Began(error @ CommError::Connection) => (0, Some(error)),
            NetworkEvent::Began(error @ CommError::BusOff) => (1, Some(error)),
            NetworkEvent::Began(error @ CommError::Guarding) => (2, Some(error)),
            NetworkEvent::Began(CommError::Overrun) => (3, None),
            NetworkEvent::Began(error @ CommError::Heartbeat(_)) => (4, Some(error)),
            NetworkEvent::Nmt { from, command } if self.nmt_is_a_loss(from, command) => (5, None),
            NetworkEvent::Ended(error) => {
                return self.loss.lasting.retain(|known| *known != error);
            }
            _ => return,
        };
        let monitored = self.port_monitored(cx.now);
        match lasting {
            Some(error) => self.loss.lasting.push(error),
            None if monitored => self.loss.transient = Some(TransientLoss::Monitored),
            None => self.loss.transient = Some(TransientLoss::Unmonitored),
        }
        self.loss.shows_cause = true;
        if self.shared.options.port == super::Channel::Canopen {
            cx.store.set(self.shared.slots.network_error, cause);
        }
    }

    /// Whether the command takes away a service that the drive may be controlled by. A reset also
    /// ends whatever heartbeat or guarding had found.
    fn nmt_is_a_loss(&mut self, from: NmtState, command: NmtCommand) -> bool {
        let takes_away = match command {
            NmtCommand::Start => false,
            NmtCommand::PreOperational => from == NmtState::Operational,
            NmtCommand::Stop => true,
            NmtCommand::ResetNode | NmtCommand::ResetCommunication => {
                self.loss.lasting.retain(|error| !by_monitoring(error));
                self.loss.needs_nmt_reset = false;
                true
            }
        };
        let running = self.machine.energised() && !self.machine.faulted();
        let ReceivedWords { command, reference } = self.channels.since_power_on;
        let only_running = self.shared.options.nmt_trips_only_running;
        takes_away && if only_running { running } else { command || reference }
    }

    #[inline]
    pub(super) fn watch_communication(&mut self, cx: &mut Context) {
        if !self.loss.shows_cause {
            return;
        }
        let lost =
            !self.loss.lasting.is_empty() || self.loss.transient == Some(TransientLoss::Monitored);
        if !lost || !self.port_monitored(cx.now) {
            self.loss.reaction = None;
        } else if self.loss.reaction.is_none() {
            self.react(cx);
        }
        let options = &self.shared.options;
        let fault = self.shared.own_faults.loss;
        if let Some(Reaction::Trip(stop)) = self.loss.reaction {
            let latches = options.monitoring_trip_needs_nmt_reset;
            self.loss.needs_nmt_reset |= latches && self.loss.lasting.iter().any(by_monitoring);
            self.trip(cx, fault, stop);
        }
        self.loss.shows_cause =
            lost || self.loss.transient.is_some() || self.trips.active.contains(&fault);
        if !self.loss.shows_cause && !self.shared.options.error_code_outlives_fault {
            cx.store.set(self.shared.slots.network_error, 0);
        }
    }

    fn react(&mut self, cx: &mut Context) {
        let (name, reaction) = match cx.store.get(self.shared.slots.loss_reaction) {
            0 => ("nO", Reaction::Ignore),
            2 => ("Stt", Reaction::Stop),
            4 => ("LFF", Reaction::Fallback),
            5 => ("rLS", Reaction::Maintain(self.motor.speed.at(cx.now))),
            6 => ("rMP", Reaction::Trip(StopType::Ramp)),
            7 => ("FSt", Reaction::Trip(StopType::Fast)),
            8 => ("dCI", Reaction::Trip(StopType::Injection)),
            _ => ("YES", Reaction::Trip(StopType::Freewheel)),
        };
        cx.reached(Milestone::Reaction(name.to_owned()));
        self.loss.reaction = Some(reaction);
        if reaction != Reaction::Ignore {
            self.channels.since_alarm = ReceivedWords::default();
        }
    }
}
