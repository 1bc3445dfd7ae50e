//! Loss of communication: what counts as one, ErCO, and the eight reactions.

use canrig_wire::canopen::{NmtCommand, NmtState};
use canrig_wire::node::Milestone;

use super::Inverter;
use super::channels::Written;
use super::motor::Stop;
use crate::application::{Context, Link, Trouble};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reaction {
    Ignore,
    Trip(Stop),
    Stop,
    Fallback,
    Maintain(i64),
}

/// A loss that is over as soon as it happens: an overrun or an NMT command. It is taken to last
/// until the master is heard from again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Brief {
    Unmonitored,
    Monitored,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Loss {
    lasting: Vec<Trouble>,
    brief: Option<Brief>,
    pub(super) reaction: Option<Reaction>,
    needs_nmt_reset: bool,
    /// Whether ErCO shows a cause.
    noted: bool,
}

fn by_monitoring(trouble: &Trouble) -> bool {
    matches!(trouble, Trouble::Heartbeat(_) | Trouble::Guarding)
}

impl Loss {
    /// Says whether that ended a loss.
    #[inline]
    pub(super) fn heard_from_master(&mut self) -> bool {
        self.brief.take().is_some()
    }

    pub(super) fn blocks_reset(&self) -> bool {
        self.needs_nmt_reset || !self.lasting.is_empty()
    }

    pub(super) fn forget(&mut self) {
        self.brief = None;
    }

    /// Whether the drive copes with a loss without a trip, which the status word shows.
    #[inline]
    pub(super) fn warns(&self) -> bool {
        matches!(self.reaction, Some(Reaction::Stop | Reaction::Fallback | Reaction::Maintain(_)))
    }
}

impl Inverter {
    pub(super) fn take_link(&mut self, cx: &mut Context<'_>, link: Link) {
        let (cause, lasting) = match link {
            Link::Began(trouble @ Trouble::Connection) => (0, Some(trouble)),
            Link::Began(trouble @ Trouble::BusOff) => (1, Some(trouble)),
            Link::Began(trouble @ Trouble::Guarding) => (2, Some(trouble)),
            Link::Began(Trouble::Overrun) => (3, None),
            Link::Began(trouble @ Trouble::Heartbeat(_)) => (4, Some(trouble)),
            Link::Nmt { from, command } if self.nmt_is_a_loss(from, command) => (5, None),
            Link::Ended(trouble) => return self.loss.lasting.retain(|known| *known != trouble),
            _ => return,
        };
        match lasting {
            Some(trouble) => self.loss.lasting.push(trouble),
            None if self.port_monitored(cx.now) => self.loss.brief = Some(Brief::Monitored),
            None => self.loss.brief = Some(Brief::Unmonitored),
        }
        self.loss.noted = true;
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
                self.loss.lasting.retain(|trouble| !by_monitoring(trouble));
                self.loss.needs_nmt_reset = false;
                true
            }
        };
        match self.shared.options.nmt_trips_only_running {
            true => takes_away && self.machine.energised() && !self.machine.faulted(),
            false => takes_away && (self.channels.ever.command || self.channels.ever.reference),
        }
    }

    #[inline]
    pub(super) fn watch_communication(&mut self, cx: &mut Context<'_>) {
        if !self.loss.noted {
            return;
        }
        let lost = !self.loss.lasting.is_empty() || self.loss.brief == Some(Brief::Monitored);
        if !lost || !self.port_monitored(cx.now) {
            self.loss.reaction = None;
        } else if self.loss.reaction.is_none() {
            self.react(cx);
        }
        let (options, fault) = (&self.shared.options, self.shared.own_faults.loss);
        if let Some(Reaction::Trip(stop)) = self.loss.reaction {
            let latches = options.monitoring_trip_needs_nmt_reset;
            self.loss.needs_nmt_reset |= latches && self.loss.lasting.iter().any(by_monitoring);
            self.trip(cx, fault, stop);
        }
        self.loss.noted = lost || self.loss.brief.is_some() || self.trips.active.contains(&fault);
        if !self.loss.noted && !self.shared.options.error_code_outlives_fault {
            cx.store.set(self.shared.slots.network_error, 0);
        }
    }

    fn react(&mut self, cx: &mut Context<'_>) {
        let (name, reaction) = match cx.store.get(self.shared.slots.loss_reaction) {
            0 => ("nO", Reaction::Ignore),
            2 => ("Stt", Reaction::Stop),
            4 => ("LFF", Reaction::Fallback),
            5 => ("rLS", Reaction::Maintain(self.motor.speed.at(cx.now))),
            6 => ("rMP", Reaction::Trip(Stop::Ramp)),
            7 => ("FSt", Reaction::Trip(Stop::Fast)),
            8 => ("dCI", Reaction::Trip(Stop::Injection)),
            _ => ("YES", Reaction::Trip(Stop::Freewheel)),
        };
        cx.reached(Milestone::Reaction(name.to_owned()));
        self.loss.reaction = Some(reaction);
        if reaction != Reaction::Ignore {
            self.channels.lately = Written::default();
        }
    }
}
