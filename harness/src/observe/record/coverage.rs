//! What runs reach in each model, by the model's own milestones and by the traffic.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use canrig_drive_model::{Model, Network as Protocol};
use canrig_reports::coverage::{Group, Item, ModelCoverage};
use canrig_wire::Frame;
use canrig_wire::canopen::sdo::Response;
use canrig_wire::canopen::{AbortCode, DriveState, NmtCommand, NmtState, NodeId};
use canrig_wire::node::Milestone;
use canrig_wire::od::Address;

use crate::base::bus::{Event, EventKind, FaultKind, Port};
use crate::observe::decode::{Decoder, Message, Names, Outcome, SdoPart, state_after};
use crate::observe::network::{Member, Network};

/// Something to reach.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Goal {
    NmtState(NmtState),
    /// A command, by its byte, that was given in a state.
    NmtCommand(NmtState, u8),
    DriveState(DriveState),
    /// Transition 13 counts as one, from whichever state.
    Transition(u8),
    /// One that CiA 402 has no number for.
    OwnTransition(DriveState, DriveState),
    Object(Address),
    Abort(AbortCode),
    Fault(String),
    Reaction(String),
}

const NMT_STATES: [NmtState; 3] =
    [NmtState::PreOperational, NmtState::Operational, NmtState::Stopped];

impl Goal {
    fn group(&self) -> &'static str {
        match self {
            Self::NmtState(_) => "NMT states",
            Self::NmtCommand(..) => "NMT transitions",
            Self::DriveState(_) => "drive states",
            Self::Transition(_) | Self::OwnTransition(..) => "drive transitions",
            Self::Object(_) => "objects",
            Self::Abort(_) => "abort codes",
            Self::Fault(_) => "fault codes",
            Self::Reaction(_) => "reactions to bus loss",
        }
    }

    fn name(&self, model: &Model) -> String {
        match self {
            Self::NmtState(state) => state.to_string(),
            Self::NmtCommand(state, byte) => {
                let command = NmtCommand::ALL.into_iter().find(|command| *command as u8 == *byte);
                format!("{} while {state}", command.map(|it| it.to_string()).unwrap_or_default())
            }
            Self::DriveState(state) => state.to_string(),
            Self::Transition(13) => "13, any state to Fault reaction active".into(),
            Self::Transition(number) => {
                let pair =
                    transitions().find(|(from, to)| from.transition_to(*to) == Some(*number));
                pair.map(|(from, to)| format!("{number}, {from} to {to}")).unwrap_or_default()
            }
            Self::OwnTransition(from, to) => format!("{from} to {to}"),
            Self::Object(address) => Names::new(Some(model.dictionary())).full(*address),
            Self::Abort(code) => code.to_string(),
            Self::Fault(name) | Self::Reaction(name) => name.clone(),
        }
    }

    /// All that `model` has. Whether it has the CiA 402 machine shows only when it runs.
    fn all(model: &Model, is_drive: bool) -> Vec<Self> {
        let mut goals = Vec::new();
        if model.network() == Protocol::Canopen {
            for state in NMT_STATES {
                let moving = NmtCommand::ALL.into_iter().filter(|it| state_after(*it) != state);
                goals.extend(moving.map(|command| Self::NmtCommand(state, command as u8)));
                goals.push(Self::NmtState(state));
            }
            goals.extend(model.dictionary().entries().map(|entry| Self::Object(entry.address)));
            goals.extend(model.abort_codes().map(Self::Abort));
        }
        if is_drive {
            goals.extend(DriveState::ALL.map(Self::DriveState));
            goals.extend((1..=16).map(Self::Transition));
        }
        goals.extend(model.fault_codes().map(|code| Self::Fault(code.to_owned())));
        goals.extend(model.reactions().iter().map(|name| Self::Reaction((*name).to_owned())));
        goals
    }
}

fn transitions() -> impl Iterator<Item = (DriveState, DriveState)> {
    DriveState::ALL.into_iter().flat_map(|from| DriveState::ALL.map(|to| (from, to)))
}

struct NodeReach {
    model: Model,
    id: Option<NodeId>,
    /// As far as the bus tells; `None` while the node is not up.
    nmt: Option<NmtState>,
    goals: BTreeSet<Goal>,
}

impl NodeReach {
    fn enter(&mut self, state: NmtState) {
        self.nmt = Some(state).filter(|state| *state != NmtState::BootUp);
        self.goals.extend(self.nmt.map(Goal::NmtState));
    }
}

/// What one case reaches, for each of its nodes.
pub(super) struct Reach(Vec<NodeReach>);

impl Reach {
    pub(super) fn new(network: &Network) -> Self {
        let node = |member: &Member| NodeReach {
            model: member.model.clone(),
            id: member.canopen_id(),
            nmt: None,
            goals: BTreeSet::new(),
        };
        Self(network.members.iter().map(node).collect())
    }

    fn at(&mut self, port: Port) -> Option<&mut NodeReach> {
        self.0.get_mut(port.node_index()?)
    }

    pub(super) fn event(&mut self, event: &Event) {
        let Some(node) = self.at(event.source) else { return };
        match &event.kind {
            EventKind::FaultBegan(injection) if injection.fault.kind() == FaultKind::PowerCycle => {
                node.nmt = None;
            }
            EventKind::Milestone(milestone) => match **milestone {
                Milestone::Transition { from, to } => node.goals.extend([
                    Goal::DriveState(from),
                    Goal::DriveState(to),
                    from.transition_to(to).map_or(Goal::OwnTransition(from, to), Goal::Transition),
                ]),
                Milestone::Trip(ref code) => node.goals.extend([Goal::Fault(code.clone())]),
                Milestone::Reaction(ref name) => node.goals.extend([Goal::Reaction(name.clone())]),
                _ => {}
            },
            _ => {}
        }
    }

    pub(super) fn frame(
        &mut self,
        source: Port,
        frame: &Frame,
        message: &Message,
        decoder: &Decoder,
    ) {
        match (message, self.at(source)) {
            (Message::Nmt(nmt), _) => {
                let addressed = |node: &&mut NodeReach| node.id.is_some_and(|id| nmt.addresses(id));
                for node in self.0.iter_mut().filter(addressed) {
                    let next = state_after(nmt.command);
                    if let Some(state) = node.nmt.filter(|state| *state != next) {
                        node.goals.insert(Goal::NmtCommand(state, nmt.command as u8));
                        node.enter(next);
                    }
                }
            }
            // A warning is no trip, so only its emergency shows it.
            (Message::Emergency { emergency, .. }, Some(node)) => {
                let sent = node.model.faults().iter().filter(|fault| {
                    let own = fault.emergency;
                    fault.warning && (own.code, own.vendor) == (emergency.code, emergency.vendor)
                });
                node.goals.extend(sent.map(|fault| Goal::Fault(fault.code.clone())));
            }
            (Message::BootUp { .. }, Some(node)) => node.enter(NmtState::PreOperational),
            (Message::Heartbeat { state, .. } | Message::GuardReply { state, .. }, Some(node)) => {
                node.enter(*state);
            }
            (Message::Sdo { step, .. }, sender) => {
                if let (SdoPart::Response(Response::Abort { code, .. }), Some(node)) =
                    (step.part, sender)
                {
                    node.goals.insert(Goal::Abort(code));
                }
                let done = step.finished.as_ref().filter(|it| it.outcome == Outcome::Done);
                let node = self.0.iter_mut().find(|node| node.id == message.node());
                if let Some((transfer, node)) = done.zip(node) {
                    node.goals.insert(Goal::Object(transfer.address));
                }
            }
            (Message::Pdo { .. }, _) => {
                for signal in decoder.signals(frame) {
                    let working = |node: &&mut NodeReach| {
                        node.id == Some(signal.node) && node.nmt == Some(NmtState::Operational)
                    };
                    if let Some(node) = self.0.iter_mut().find(working) {
                        node.goals.insert(Goal::Object(signal.address));
                    }
                }
            }
            _ => {}
        }
    }
}

#[derive(Debug)]
struct Tally {
    model: Model,
    cases: u32,
    reached: BTreeMap<Goal, u32>,
}

/// The sum over all cases, in whatever order they end. Clones share it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Coverage(Arc<Mutex<BTreeMap<String, Tally>>>);

impl Coverage {
    pub(super) fn add(&self, network: &Network, reach: Reach) {
        let mut by_model: BTreeMap<&str, (&Model, BTreeSet<Goal>)> = BTreeMap::new();
        for (member, node) in network.members.iter().zip(reach.0) {
            let model = &member.model;
            by_model.entry(model.name()).or_insert((model, BTreeSet::new())).1.extend(node.goals);
        }
        let mut tallies = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (name, (model, goals)) in by_model {
            let fresh = || Tally { model: model.clone(), cases: 0, reached: BTreeMap::new() };
            let tally = tallies.entry(name.to_owned()).or_insert_with(fresh);
            // With an EDS a model has more objects under the same name. The fullest one counts.
            if model.dictionary().objects.len() > tally.model.dictionary().objects.len() {
                tally.model = model.clone();
            }
            tally.cases += 1;
            goals.into_iter().for_each(|goal| *tally.reached.entry(goal).or_default() += 1);
        }
    }

    pub(crate) fn tables(&self) -> Vec<ModelCoverage> {
        let tallies = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        tallies.values().map(Tally::table).collect()
    }
}

impl Tally {
    fn table(&self) -> ModelCoverage {
        let is_drive = self.reached.keys().any(|goal| matches!(goal, Goal::DriveState(_)));
        let mut goals: BTreeMap<Goal, u32> =
            Goal::all(&self.model, is_drive).into_iter().map(|goal| (goal, 0)).collect();
        goals.extend(self.reached.clone());
        let goals: Vec<(Goal, u32)> = goals.into_iter().collect();
        let groups = goals.chunk_by(|a, b| a.0.group() == b.0.group()).map(|goals| {
            let item =
                |(goal, cases): &(Goal, u32)| Item { name: goal.name(&self.model), cases: *cases };
            Group { name: goals[0].0.group(), items: goals.iter().map(item).collect() }
        });
        ModelCoverage {
            model: self.model.name().to_owned(),
            cases: self.cases,
            groups: groups.collect(),
        }
    }
}
