//! The shipped scenarios, exported as captures and replayed.

use std::cell::Cell;
use std::io::Cursor;
use std::sync::LazyLock;

use canrig_reports::{Case, Verdict, terminal};
use canrig_test_support::repository;
use canrig_wire::canopen::Service;
use canrig_wire::node::Stimulus;
use canrig_wire::{Duration, Frame, Instant};

use super::*;
use crate::base::bus::{Fault, FaultKind, Observer};
use crate::capture::write::candump;
use crate::capture::{CaptureOptions, Content};
use crate::engine::master::Master;
use crate::engine::scenario::{Models, Plan, RunState, Scenario};
use crate::observe::network::Member;
use crate::run::find_scenarios;

/// One case of a scenario, as a logger and someone beside the machine saw it.
#[derive(Clone)]
pub(super) struct Export {
    pub(super) name: String,
    pub(super) network: Network,
    pub(super) frames: Vec<(Instant, Port, Frame)>,
    pub(super) external_actions: Vec<(Port, ExternalAction)>,
    /// The codes that are tripped, so that their end can be told.
    trips: Vec<(Port, String)>,
    bus_fault: bool,
}

impl Observer for Export {
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        let Event { time, source, .. } = *event;
        let mut happen = |what| self.external_actions.push((source, ExternalAction { time, what }));
        match &event.kind {
            EventKind::Frame(frame) => self.frames.push((time, source, *frame)),
            EventKind::Input(text) => {
                let (input, value) = text.rsplit_once(' ').unwrap();
                happen(ExternalChange::Stimulus(Stimulus::Set {
                    input: input.into(),
                    value: value.into(),
                }));
            }
            EventKind::FaultBegan(injection) => match &injection.fault {
                Fault::PowerCycle => happen(ExternalChange::Power { on: false }),
                Fault::Trip(code) => {
                    happen(ExternalChange::cause(code, true));
                    self.trips.push((source, code.clone()));
                }
                Fault::HeartbeatLoss { .. } | Fault::ClockDrift(_) if source == Port::MASTER => {}
                _ => self.bus_fault = true,
            },
            EventKind::FaultEnded(FaultKind::PowerCycle) => {
                happen(ExternalChange::Power { on: true })
            }
            EventKind::FaultEnded(FaultKind::Trip) => {
                let first = self.trips.iter().position(|trip| trip.0 == source).unwrap();
                happen(ExternalChange::cause(&self.trips.remove(first).1, false));
            }
            EventKind::Error { .. } | EventKind::Lost(..) => self.bus_fault = true,
            _ => {}
        }
        Ok(())
    }
}

impl Export {
    fn of(scenario: &Scenario, plan: &Plan) -> Self {
        let path = scenario.path.strip_prefix(repository("scenarios/suite")).unwrap();
        let mut export = Self {
            name: format!("{} {}", path.display(), plan.case.as_deref().unwrap_or_default()),
            network: plan.network.clone(),
            frames: Vec::new(),
            external_actions: Vec::new(),
            trips: Vec::new(),
            bus_fault: false,
        };
        let mut bus =
            crate::sim::Sim::new(plan.network.bitrate, plan.network.build_nodes().unwrap());
        let played = plan
            .play(&mut RunState::new(Master::new(&mut bus, &mut export), plan), &Cell::default());
        assert!(played.is_ok(), "{} fails", export.name);
        export
    }

    /// Replays it, knowing of those external actions that `told` lets through.
    pub(super) fn replay(
        &self,
        told: impl Fn(&ExternalChange) -> bool,
        options: ReplayOptions,
    ) -> ReplayResult {
        let mut log = Vec::new();
        for (time, _, frame) in &self.frames {
            candump::line(&mut log, *time, "can0", &Content::Frame(*frame));
        }
        // What happens at the end of a frame comes after it, also once the log has rounded its time.
        let start = self.frames[0].0 - Instant::ZERO - Duration::from_micros(1);
        let nodes = self.network.ports().map(|(port, _)| {
            let own = self.external_actions.iter().filter(|(at, it)| *at == port && told(&it.what));
            let shifted =
                own.map(|(_, it)| ExternalAction { time: it.time - start, what: it.what.clone() });
            NodeOptions { external_actions: shifted.collect(), ..NodeOptions::default() }
        });
        let options = ReplayOptions {
            nodes: nodes.collect(),
            tolerance: Duration::from_millis(30),
            ..options
        };
        let capture =
            Capture::from_reader(&self.name, Cursor::new(log), CaptureOptions::default()).unwrap();
        Replay::new(capture, Some(self.network.bitrate))
            .unwrap()
            .run(&self.network, &options, &RecordOptions::default())
            .unwrap()
    }
}

/// The cases in a folder whose nodes are all `wanted`, and that have no fault on the bus.
pub(super) fn exports(folder: &str, wanted: fn(&Member) -> bool) -> Vec<Export> {
    let models = Models::default();
    let mut exports = Vec::new();
    for path in find_scenarios(&[repository(folder)]).unwrap() {
        let scenario = Scenario::read(&path, &models).unwrap();
        let plans = scenario.plans.iter().filter(|plan| plan.network.members.iter().all(wanted));
        exports.extend(plans.map(|plan| Export::of(&scenario, plan)));
    }
    exports.retain(|export| !export.bus_fault && !export.frames.is_empty());
    exports
}

static EXPORTS: LazyLock<Vec<Export>> = LazyLock::new(|| {
    let exports = exports("scenarios/suite", |member| member.canopen_id().is_some());
    assert!(exports.len() > 200, "only {} cases", exports.len());
    exports
});

#[track_caller]
pub(super) fn assert_all_pass(cases: impl Iterator<Item = Case>) {
    let failed = cases.filter(|case| case.verdict != Verdict::Passed);
    let failed: Vec<String> =
        failed.map(|it| format!("{}\n{}", it.file, terminal::details(&it))).collect();
    assert!(failed.is_empty(), "{} fail:\n{}", failed.len(), failed.join("\n"));
}

#[test]
fn each_replays_with_no_divergence() {
    assert_all_pass(
        EXPORTS.iter().flat_map(|export| export.replay(|_| true, ReplayOptions::default()).cases),
    );
}

#[test]
fn trips_need_not_be_told() {
    // The first trips with emergencies switched off. The second resets at the very end of a lock
    // time, which counts from the trip and not from the end of its emergency on the wire.
    let hidden = ["act/emergency-id.yaml", "act/fault-lock-ends.yaml"];
    let is_cause =
        |what: &ExternalChange| matches!(what, ExternalChange::Stimulus(Stimulus::Cause { .. }));
    // An emergency about the bus is never explained away.
    let of_the_bus = |export: &Export| {
        let emergencies = export.frames.iter().filter(|it| it.2.id().value() >> 7 == 1);
        emergencies.map(|it| it.2.word() as u16).any(|code| code >> 8 == 0x82)
    };
    let tripped = EXPORTS.iter().filter(|export| {
        export.external_actions.iter().any(|(_, it)| is_cause(&it.what))
            && !of_the_bus(export)
            && !hidden.iter().any(|name| export.name.starts_with(name))
    });
    assert_all_pass(
        tripped
            .flat_map(|export| export.replay(|it| !is_cause(it), ReplayOptions::default()).cases),
    );
}

#[test]
fn one_changed_reply_is_found_at_its_frame() {
    let mut wrong = Vec::new();
    for (seed, export) in EXPORTS.iter().enumerate() {
        let is_reply = |(_, (_, port, frame)): &(usize, &(Instant, Port, Frame))| {
            *port != Port::MASTER
                && matches!(Service::of(frame.id()), Some(Service::SdoResponse(_)))
        };
        let replies: Vec<usize> =
            export.frames.iter().enumerate().filter(is_reply).map(|it| it.0).collect();
        let Some(&index) = replies.get(seed % replies.len().max(1)) else { continue };
        let mut changed = export.clone();
        let frame = &mut changed.frames[index].2;
        // An abort with a code that no model uses.
        *frame =
            Frame::from_word(frame.id(), frame.word() & 0xFFFF_FF00 | 0x0600_0BAD_0000_0080, 8);
        let cases = changed.replay(|_| true, ReplayOptions::default()).cases;
        let lines = cases.iter().filter_map(|case| match &case.verdict {
            Verdict::Failed { failure } => Some(failure.difference.as_ref()?.line),
            _ => None,
        });
        let first = lines.min();
        if first != Some(index as u64 + 1) {
            wrong.push(format!("{}: line {} was changed, {first:?} found", export.name, index + 1));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_scenario_written_from_each_passes_with_no_warning() {
    let folder = tempfile::tempdir().unwrap();
    let builtin = |export: &&Export| {
        let mut members = export.network.members.iter();
        members.all(|it| canrig_drive_model::Model::names().any(|name| name == it.model.name()))
    };
    assert_all_pass(EXPORTS.iter().filter(builtin).map(|export| {
        let played = export
            .replay(|_| true, ReplayOptions { keep: true, ..ReplayOptions::default() })
            .played;
        let members = export.network.members.iter();
        let nodes: Vec<_> = members
            .map(|it| ModelSource { model: Some(it.model.name()), profile: None, eds: None })
            .collect();
        let emitted = emit(&played, &nodes, &folder.path().join("out.yaml")).unwrap();
        assert!(emitted.case.warnings.is_empty(), "{}: {:?}", export.name, emitted.case.warnings);
        Case { file: export.name.clone(), ..emitted.case }
    }));
}
