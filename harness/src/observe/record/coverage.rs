//! What runs reach in each model, by the model's own milestones and by the traffic.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use canrig_drive_model::{Model, Network as Protocol};
use canrig_reports::coverage::{Group, Item, ModelCoverage};
use canrig_wire::canopen::sdo::Response;
use canrig_wire::canopen::sdo::follower::{SdoPart, TransferResult};
use canrig_wire::canopen::{AbortCode, DriveState, NmtCommand, NmtState, NodeId};
use canrig_wire::node::Milestone;
use canrig_wire::od::Address;

use super::recorder::DecodedFrame;
use crate::base::bus::{Event, EventKind, FaultKind, Port};
use crate::observe::decode::{Message, Names, state_after};
use crate::observe::network::{Member, Network};

/// Something that a run can reach in a model.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum CoverPoint {
    NmtState(NmtState),
    /// A command that was given in a state.
    NmtCommand(NmtState, NmtCommand),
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

impl CoverPoint {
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
            Self::NmtCommand(state, command) => format!("{command} while {state}"),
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
        let mut points = Vec::new();
        if model.network() == Protocol::Canopen {
            for state in NMT_STATES {
                let moving = NmtCommand::ALL.into_iter().filter(|it| state_after(*it) != state);
                points.extend(moving.map(|command| Self::NmtCommand(state, command)));
                points.push(Self::NmtState(state));
            }
            points.extend(model.dictionary().entries().map(|entry| Self::Object(entry.address)));
            points.extend(model.abort_codes().map(Self::Abort));
        }
        if is_drive {
            points.extend(DriveState::ALL.map(Self::DriveState));
            points.extend((1..=16).map(Self::Transition));
        }
        points.extend(model.fault_codes().map(|code| Self::Fault(code.to_owned())));
        points.extend(model.reactions().iter().map(|name| Self::Reaction((*name).to_owned())));
        points
    }
}

fn transitions() -> impl Iterator<Item = (DriveState, DriveState)> {
    DriveState::ALL.into_iter().flat_map(|from| DriveState::ALL.map(|to| (from, to)))
}

struct NodeCoverage {
    model: Model,
    id: Option<NodeId>,
    /// As far as the bus tells; `None` while the node is not up.
    nmt: Option<NmtState>,
    points: BTreeSet<CoverPoint>,
}

impl NodeCoverage {
    fn enter(&mut self, state: NmtState) {
        self.nmt = Some(state).filter(|state| *state != NmtState::BootUp);
        self.points.extend(self.nmt.map(CoverPoint::NmtState));
    }
}

/// What one case reaches, for each of its nodes.
pub(super) struct CaseCoverage(Vec<NodeCoverage>);

impl CaseCoverage {
    pub(super) fn new(network: &Network) -> Self {
        let node = |member: &Member| NodeCoverage {
            model: member.model.clone(),
            id: member.canopen_id(),
            nmt: None,
            points: BTreeSet::new(),
        };
        Self(network.members.iter().map(node).collect())
    }

    fn at(&mut self, port: Port) -> Option<&mut NodeCoverage> {
        self.0.get_mut(port.node_index()?)
    }

    pub(super) fn event(&mut self, event: &Event) {
        let Some(node) = self.at(event.source) else { return };
        match &event.kind {
            EventKind::FaultBegan(injection) if injection.fault.kind() == FaultKind::PowerCycle => {
                node.nmt = None;
            }
            EventKind::Milestone(milestone) => match (**milestone).clone() {
                Milestone::Transition { from, to } => {
                    let numbered = from.transition_to(to).map(CoverPoint::Transition);
                    node.points.insert(numbered.unwrap_or(CoverPoint::OwnTransition(from, to)));
                    node.points.extend([from, to].map(CoverPoint::DriveState));
                }
                Milestone::Trip(code) => node.points.extend([CoverPoint::Fault(code)]),
                Milestone::Reaction(name) => node.points.extend([CoverPoint::Reaction(name)]),
                _ => {}
            },
            _ => {}
        }
    }

    pub(super) fn frame(&mut self, source: Port, seen: &DecodedFrame<'_>) {
        let DecodedFrame { frame, message, decoder, .. } = *seen;
        match (message, self.at(source)) {
            (Message::Nmt(nmt), _) => {
                let addressed =
                    |node: &&mut NodeCoverage| node.id.is_some_and(|id| nmt.addresses(id));
                for node in self.0.iter_mut().filter(addressed) {
                    let next = state_after(nmt.command);
                    if let Some(state) = node.nmt.filter(|state| *state != next) {
                        node.points.insert(CoverPoint::NmtCommand(state, nmt.command));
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
                node.points.extend(sent.map(|fault| CoverPoint::Fault(fault.code.clone())));
            }
            (Message::BootUp { .. }, Some(node)) => node.enter(NmtState::PreOperational),
            (Message::Heartbeat { state, .. } | Message::GuardReply { state, .. }, Some(node)) => {
                node.enter(*state);
            }
            (Message::Sdo { step, .. }, sender) => {
                if let (SdoPart::Response(Response::Abort { code, .. }), Some(node)) =
                    (step.part, sender)
                {
                    node.points.insert(CoverPoint::Abort(code));
                }
                let done = step.finished.as_ref().filter(|it| it.outcome == TransferResult::Done);
                let node = self.0.iter_mut().find(|node| node.id == message.node());
                if let Some((transfer, node)) = done.zip(node) {
                    node.points.insert(CoverPoint::Object(transfer.address));
                }
            }
            (Message::Pdo { .. }, _) => {
                for signal in decoder.signals(frame) {
                    let working = |node: &&mut NodeCoverage| {
                        node.id == Some(signal.node) && node.nmt == Some(NmtState::Operational)
                    };
                    if let Some(node) = self.0.iter_mut().find(working) {
                        node.points.insert(CoverPoint::Object(signal.address));
                    }
                }
            }
            _ => {}
        }
    }
}

#[derive(Debug)]
struct ModelCounts {
    model: Model,
    cases: u32,
    reached: BTreeMap<CoverPoint, u32>,
}

/// The sum over all cases, in whatever order they end. Clones share it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Coverage(Arc<Mutex<BTreeMap<String, ModelCounts>>>);

impl Coverage {
    pub(super) fn add(&self, reach: CaseCoverage) {
        let mut by_model: BTreeMap<&str, (&Model, BTreeSet<&CoverPoint>)> = BTreeMap::new();
        for NodeCoverage { model, points, .. } in &reach.0 {
            by_model.entry(model.name()).or_insert((model, BTreeSet::new())).1.extend(points);
        }
        let mut models = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (name, (model, points)) in by_model {
            let fresh = || ModelCounts { model: model.clone(), cases: 0, reached: BTreeMap::new() };
            let counts = models.entry(name.to_owned()).or_insert_with(fresh);
            // With an EDS a model has more objects under the same name. The fullest one counts.
            if model.dictionary().objects.len() > counts.model.dictionary().objects.len() {
                counts.model = model.clone();
            }
            counts.cases += 1;
            points.into_iter().for_each(|it| *counts.reached.entry(it.clone()).or_default() += 1);
        }
    }

    pub(crate) fn tables(&self) -> Vec<ModelCoverage> {
        let models = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        models.values().map(ModelCounts::table).collect()
    }
}

impl ModelCounts {
    fn table(&self) -> ModelCoverage {
        let is_drive = self.reached.keys().any(|point| matches!(point, CoverPoint::DriveState(_)));
        let mut points: BTreeMap<CoverPoint, u32> =
            CoverPoint::all(&self.model, is_drive).into_iter().map(|point| (point, 0)).collect();
        points.extend(self.reached.clone());
        let points: Vec<(CoverPoint, u32)> = points.into_iter().collect();
        let groups = points.chunk_by(|a, b| a.0.group() == b.0.group()).map(|points| {
            let item = |(point, cases): &(CoverPoint, u32)| Item {
                name: point.name(&self.model),
                cases: *cases,
            };
            Group { name: points[0].0.group(), items: points.iter().map(item).collect() }
        });
        let model = self.model.name().to_owned();
        ModelCoverage { model, cases: self.cases, groups: groups.collect() }
    }
}
