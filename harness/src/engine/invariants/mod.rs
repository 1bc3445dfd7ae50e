//! What must hold throughout a run, whatever the faults and commands.
//!
//! The rules see only the bus, so they suit firmware as well as models. Frames wait in queues and
//! nodes miss commands, so a rule objects only when no such story explains what it saw.

mod custom;
mod health;
mod loss;
mod pdo;
pub(crate) mod recovery;
mod sdo;
mod settings;
mod states;

use canrig_reports::Place;
use canrig_wire::canopen::NodeId;
use canrig_wire::{Duration, Frame, Instant, Pattern};

use crate::base::bus::{Event, EventKind, Port};
use crate::engine::scenario::Check;
use crate::observe::decode::{Decoder, Message};
use crate::observe::network::{Member, Network};
use health::Health;

/// The rules that every exploration watches.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standard {
    LegalTransitions,
    PdoOnlyOperational,
    SdoAnsweredOnce,
    LossReaction,
    Recovery,
}

impl Standard {
    pub(crate) const ALL: [Self; 5] = [
        Self::LegalTransitions,
        Self::PdoOnlyOperational,
        Self::SdoAnsweredOnce,
        Self::LossReaction,
        Self::Recovery,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::LegalTransitions => "legal_transitions",
            Self::PdoOnlyOperational => "pdo_only_operational",
            Self::SdoAnsweredOnce => "sdo_answered_once",
            Self::LossReaction => "loss_reaction",
            Self::Recovery => "recovery",
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Rule {
    /// With the time that the node may take, if it is not the default.
    Standard(Standard, Option<Duration>),
    Never(Pattern),
    Whenever {
        trigger: Pattern,
        answer: Pattern,
        within: Duration,
    },
    Always(NodeId, Vec<Check>),
}

#[derive(Debug, Clone)]
pub(crate) struct Invariant {
    pub(crate) rule: Rule,
    /// Where a scenario asks for it.
    pub(crate) place: Option<Place>,
}

impl Rule {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Standard(standard, _) => standard.name(),
            Self::Never(_) => "never",
            Self::Whenever { .. } => "whenever",
            Self::Always(..) => "always",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Violation {
    /// The invariant's place in the list that is watched.
    pub(crate) invariant: usize,
    pub(crate) expected: String,
    pub(crate) found: String,
}

/// One event, with all that is known about it.
struct Sight<'a> {
    event: &'a Event,
    /// For a frame that no fault has rewritten, doubled or delayed on its way from a node.
    frame: Option<(&'a Frame, &'a Message)>,
    decoder: &'a Decoder,
    health: &'a Health,
}

/// The node that a standard rule watches.
#[derive(Clone, Copy)]
struct Subject<'a> {
    port: Port,
    id: NodeId,
    member: &'a Member,
}

enum Finding {
    /// The event had no bearing on the rule.
    Nothing,
    /// It could have broken the rule, and did not.
    Held,
    Broken {
        expected: String,
        found: String,
    },
}

trait Watch {
    fn see(&mut self, sight: &Sight<'_>) -> Finding;
}

/// Watches one run.
pub(crate) struct Monitor<'a> {
    decoder: Decoder,
    health: Health,
    watches: Vec<(usize, Box<dyn Watch + 'a>)>,
    /// How often each invariant was put to the test.
    pub(crate) trials: Vec<u64>,
    pub(crate) violation: Option<Violation>,
}

impl<'a> Monitor<'a> {
    /// `slack` widens every deadline, for a bus in real time.
    pub(crate) fn new(invariants: &'a [Invariant], network: &'a Network, slack: Duration) -> Self {
        let subjects = || {
            network.ports().filter_map(|(port, member)| {
                Some(Subject { port, id: member.canopen_id()?, member })
            })
        };
        let mut watches: Vec<(usize, Box<dyn Watch + 'a>)> = Vec::new();
        for (place, invariant) in invariants.iter().enumerate() {
            let Rule::Standard(standard, within) = invariant.rule else {
                watches.push((place, Box::new(custom::Custom::new(&invariant.rule, slack))));
                continue;
            };
            let grace = |default| within.unwrap_or(default) + slack;
            for subject in subjects() {
                watches.push((
                    place,
                    match standard {
                        Standard::LegalTransitions => Box::new(states::Transitions::new(subject)),
                        Standard::PdoOnlyOperational => {
                            Box::new(pdo::Silence::new(subject, grace(pdo::GRACE)))
                        }
                        Standard::SdoAnsweredOnce => Box::new(sdo::Answers::new(subject)),
                        Standard::LossReaction => {
                            Box::new(loss::Reaction::new(subject, grace(loss::GRACE)))
                        }
                        Standard::Recovery => continue,
                    },
                ));
            }
        }
        Self {
            decoder: network.decoder(),
            health: Health::new(network),
            watches,
            trials: vec![0; invariants.len()],
            violation: None,
        }
    }

    /// Says whether the end of the run, with something still owed, is the first to break an invariant.
    pub(crate) fn finish(&mut self, time: Instant) -> bool {
        self.observe(&Event { time, source: Port::MASTER, kind: EventKind::Input("".into()) })
    }

    /// Says whether this event is the first to break an invariant.
    pub(crate) fn observe(&mut self, event: &Event) -> bool {
        if self.violation.is_some() {
            return false;
        }
        self.health.observe(event);
        let message = event.frame().map(|frame| self.decoder.read(frame));
        let genuine =
            |frame: &&Frame| event.source == Port::MASTER || !self.health.is_tampered(frame);
        let frame = event.frame().filter(genuine).zip(message.as_ref());
        let sight = Sight { event, frame, decoder: &self.decoder, health: &self.health };
        for (invariant, watch) in &mut self.watches {
            match watch.see(&sight) {
                Finding::Nothing => {}
                Finding::Held => self.trials[*invariant] += 1,
                Finding::Broken { expected, found } => {
                    let found = format!("{found}, at {} s", event.time);
                    self.violation = Some(Violation { invariant: *invariant, expected, found });
                    return true;
                }
            }
        }
        false
    }
}
