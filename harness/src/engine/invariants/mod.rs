//! What must hold throughout a run, whatever the faults and commands.
//!
//! The rules see only the bus, so they suit firmware as well as models. A frame can wait in a
//! queue, and a node can miss a command. A rule fails only if neither can explain what it saw.

mod custom;
mod health;
mod loss;
mod observation;
mod pdo;
pub(crate) mod recovery;
mod sdo;
mod settings;
mod states;
#[cfg(test)]
mod tests;

use canrig_reports::{Place, Warning};
use canrig_wire::canopen::NodeId;
use canrig_wire::{Duration, Instant, Pattern};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::base::bus::{Event, EventKind, Port};
use crate::engine::value_check::Check;
use crate::observe::decode::Decoder;
use crate::observe::network::{Member, Network};
use health::BusHealth;
use observation::{Observation, WatchedNode};

/// The kind of warning for an invariant, or a part of one, that nothing could have broken.
pub(crate) const UNTESTED: &str = "untested_invariant";

/// The rules that every exploration checks.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, EnumMessage, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Standard {
    LegalTransitions,
    PdoOnlyOperational,
    SdoAnsweredOnce,
    LossReaction,
    Recovery,
}

impl Standard {
    pub(crate) fn name(self) -> &'static str {
        self.into()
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

impl Invariant {
    /// The warning for a run in which nothing could have broken it.
    pub(crate) fn untested(&self) -> Warning {
        let name = self.rule.name();
        let mut help = match &self.rule {
            Rule::Standard(Standard::LegalTransitions, _) => {
                "no status word on the bus showed a drive rising".into()
            }
            Rule::Standard(Standard::PdoOnlyOperational, _) => "no node sent a PDO".into(),
            Rule::Standard(Standard::SdoAnsweredOnce, _) => "no SDO request was answered".into(),
            Rule::Standard(Standard::LossReaction, _) => {
                "no node that watches its master lost it for long enough".into()
            }
            Rule::Standard(Standard::Recovery, _) => "no trial came to its end".into(),
            Rule::Never(_) => "no frame was sent".into(),
            Rule::Whenever { trigger, within, .. } => {
                format!("no {trigger} came with no fault active and {within} of the run left")
            }
            Rule::Always(..) => "no PDO or SDO carried the objects".into(),
        };
        if self.place.is_none() {
            help += &format!("; `--without {name}` leaves it out");
        }
        let message = match self.rule {
            Rule::Standard(..) => self.untested_remark(),
            _ => format!("`{name}` was never put to the test"),
        };
        Warning { place: self.place.clone(), ..Warning::new(UNTESTED, message, help) }
    }

    /// The same among the JSON's `remarks`, where programs match on the text.
    pub(crate) fn untested_remark(&self) -> String {
        format!("{} was never put to the test", self.rule.name())
    }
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

/// What one event means for a rule.
enum Judgement {
    /// The event does not concern the rule.
    Unrelated,
    /// It could have broken the rule, and did not.
    Held,
    Broken {
        expected: String,
        found: String,
    },
}

/// Checks one rule, for one node if the rule is a standard one.
trait Checker {
    fn check(&mut self, seen: &Observation<'_>) -> Judgement;

    /// At the end of a run: why the rule may not have watched what its author meant.
    fn doubts(&self) -> Vec<Warning> {
        Vec::new()
    }
}

/// Watches one run.
pub(crate) struct Monitor<'a> {
    invariants: &'a [Invariant],
    decoder: Decoder,
    health: BusHealth,
    checkers: Vec<(usize, Box<dyn Checker + 'a>)>,
    /// How often each invariant was put to the test.
    pub(crate) trials: Vec<u64>,
    pub(crate) violation: Option<Violation>,
}

impl<'a> Monitor<'a> {
    /// `slack` widens every deadline, for a bus in real time.
    pub(crate) fn new(invariants: &'a [Invariant], network: &'a Network, slack: Duration) -> Self {
        let watched = |(port, member): (Port, &'a Member)| {
            Some(WatchedNode { port, id: member.canopen_id()?, member })
        };
        let mut checkers: Vec<(usize, Box<dyn Checker + 'a>)> = Vec::new();
        for (place, invariant) in invariants.iter().enumerate() {
            let Rule::Standard(standard, within) = invariant.rule else {
                checkers.push((place, Box::new(custom::Custom::new(&invariant.rule, slack))));
                continue;
            };
            let grace = |default| within.unwrap_or(default) + slack;
            for node in network.ports().filter_map(watched) {
                let checker: Box<dyn Checker + 'a> = match standard {
                    Standard::LegalTransitions => Box::new(states::Transitions::new(node)),
                    Standard::PdoOnlyOperational => {
                        Box::new(pdo::PdoState::new(node, grace(pdo::GRACE)))
                    }
                    Standard::SdoAnsweredOnce => Box::new(sdo::Answers::new(node, slack)),
                    Standard::LossReaction => {
                        Box::new(loss::Reaction::new(node, grace(loss::GRACE)))
                    }
                    // This is a step at the end of the run, with no events to watch.
                    Standard::Recovery => continue,
                };
                checkers.push((place, checker));
            }
        }
        Self {
            invariants,
            decoder: network.decoder(),
            health: BusHealth::new(network),
            checkers,
            trials: vec![0; invariants.len()],
            violation: None,
        }
    }

    /// Ends the run. Says whether a deadline that has passed by `time` is the first violation.
    pub(crate) fn finish(&mut self, time: Instant) -> bool {
        self.observe(&Event { time, source: Port::MASTER, kind: EventKind::Input("".into()) })
    }

    /// Why an invariant may not have watched what its author meant.
    pub(crate) fn doubts(&self) -> impl Iterator<Item = Warning> {
        self.checkers.iter().flat_map(|(invariant, checker)| {
            let place = &self.invariants[*invariant].place;
            checker.doubts().into_iter().map(|it| Warning { place: place.clone(), ..it })
        })
    }

    /// Says whether this event is the first to break an invariant.
    pub(crate) fn observe(&mut self, event: &Event) -> bool {
        if self.violation.is_some() {
            return false;
        }
        self.health.observe(event);
        let message = event.frame().map(|frame| self.decoder.read(frame));
        let seen = Observation::new(event, message.as_ref(), &self.decoder, &self.health);
        for (invariant, checker) in &mut self.checkers {
            match checker.check(&seen) {
                Judgement::Unrelated => {}
                Judgement::Held => self.trials[*invariant] += 1,
                Judgement::Broken { expected, found } => {
                    let found = format!("{found}, at {} s", event.time);
                    self.violation = Some(Violation { invariant: *invariant, expected, found });
                    return true;
                }
            }
        }
        false
    }
}
