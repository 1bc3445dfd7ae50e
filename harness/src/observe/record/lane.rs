//! One node's part of a recording.

use std::ops::Range;

use canrig_reports::{Chart, Lane, Phase, StateKind};
use canrig_wire::canopen::{DriveState, NmtState};
use canrig_wire::node::ErrorState;
use canrig_wire::{Duration, Instant};

use super::signals::Signals;
use super::thin::{Activity, Curve, Marks};

const MOST_FAULTS: usize = 200;
/// The place after the last drive state.
const UNKNOWN: usize = DriveState::ALL.len();

/// Each band's states with their colours. Thinning keeps the first and the last of such a list.
const NETWORK: [(&str, StateKind); 5] = [
    ("no power", StateKind::Failed),
    ("resetting", StateKind::Idle),
    ("pre-operational", StateKind::Ready),
    ("operational", StateKind::Working),
    ("stopped", StateKind::Restricted),
];
const CONTROLLER: [(&str, StateKind); 4] = [
    ("error active", StateKind::Idle),
    ("error warning", StateKind::Restricted),
    ("error passive", StateKind::Restricted),
    ("bus-off", StateKind::Failed),
];

#[derive(Default)]
pub(super) struct LaneLog {
    pub(super) name: String,
    pub(super) detail: String,
    pub(super) activity: Activity,
    pub(super) marks: Marks,
    pub(super) signals: Signals,
    /// Whether it has sent anything since it last had no power.
    pub(super) alive: bool,
    /// The model reports each change of its drive state, so its status words are not needed.
    pub(super) reports_state: bool,
    network: Curve,
    drive: Curve,
    controller: Curve,
    counters: [Curve; 2],
    faults: Vec<(Range<Instant>, String)>,
    unlisted_faults: bool,
}

/// Says whether the state is new.
fn enter(curve: &mut Curve, time: Instant, state: usize) -> bool {
    let changed = curve.last() != Some(state as f64);
    if changed {
        curve.push(time, state as f64);
    }
    changed
}

impl LaneLog {
    pub(super) fn new(name: String, detail: String, start: Instant, finest: Duration) -> Self {
        Self { name, detail, activity: Activity::new(start, finest), ..Self::default() }
    }

    /// `None` is without power.
    pub(super) fn network_state(&mut self, time: Instant, state: Option<NmtState>) -> bool {
        use NmtState::{BootUp, Operational, PreOperational, Stopped};
        let order = [None, Some(BootUp), Some(PreOperational), Some(Operational), Some(Stopped)];
        enter(&mut self.network, time, order.iter().position(|it| *it == state).unwrap_or(0))
    }

    pub(super) fn power_off(&mut self, time: Instant) {
        self.alive = false;
        if self.network.last().is_some() {
            self.network_state(time, None);
        }
    }

    pub(super) fn drive_state(&mut self, time: Instant, state: DriveState) -> bool {
        enter(&mut self.drive, time, state as usize)
    }

    /// After a boot-up, an earlier status word says nothing.
    pub(super) fn forget_drive_state(&mut self, time: Instant) {
        if !self.reports_state && self.drive.last().is_some() {
            enter(&mut self.drive, time, UNKNOWN);
        }
    }

    pub(super) fn controller_state(&mut self, time: Instant, state: ErrorState) {
        let was_off = self.controller.last() == Some(f64::from(ErrorState::BusOff as u8));
        if was_off && state == ErrorState::Active {
            self.lower_transmit_errors(time, u16::MAX);
        }
        if state != ErrorState::Active || self.controller.last().is_some() {
            enter(&mut self.controller, time, state as usize);
        }
    }

    pub(super) fn error_counters(&mut self, time: Instant, transmit: u16, receive: u16) {
        for (curve, count) in self.counters.iter_mut().zip([transmit, receive]) {
            curve.push(time, count.into());
        }
    }

    /// Lowers the transmit error counter, which a bus reports only when it rises. By ISO 11898-1 a
    /// frame that gets through takes 1 off, and a restart of the controller all.
    pub(super) fn lower_transmit_errors(&mut self, time: Instant, by: u16) {
        let [transmit, _] = &mut self.counters;
        if let Some(count) = transmit.last().filter(|count| *count > 0.0) {
            transmit.push(time, (count - f64::from(by)).max(0.0));
        }
    }

    /// A fault begins. It lasts to the end unless [`end_fault`](Self::end_fault) names it.
    pub(super) fn begin_fault(&mut self, time: Instant, text: String) {
        match self.faults.len() < MOST_FAULTS {
            true => self.faults.push((time..Instant::NEVER, text)),
            false => self.unlisted_faults = true,
        }
    }

    /// Ends the oldest open fault whose text starts with `kind`.
    pub(super) fn end_fault(&mut self, time: Instant, kind: &str) {
        let open = |(span, text): &&mut (Range<Instant>, String)| {
            span.end == Instant::NEVER && text.split(' ').next() == Some(kind)
        };
        if let Some((span, _)) = self.faults.iter_mut().find(open) {
            span.end = time;
        }
    }

    pub(super) fn curves_thinned(&self) -> bool {
        let states = [&self.network, &self.drive, &self.controller];
        states.into_iter().chain(&self.counters).any(|curve| curve.thinned)
            || self.signals.thinned()
    }

    pub(super) fn marks_thinned(&self) -> bool {
        self.marks.thinned || self.unlisted_faults
    }

    /// The charts of motion, drive state and error counters.
    pub(super) fn charts(&self) -> Vec<Chart> {
        let mut charts = self.signals.motion(&self.name);
        if self.drive.varies() {
            // Only the states that occurred get a line of the chart.
            let occurs = |state: &usize| self.drive.points().iter().any(|it| it.1 == *state as f64);
            let states: Vec<usize> = (0..=UNKNOWN).filter(occurs).collect();
            let name = if self.reports_state { "in the model" } else { "by the status word" };
            let mut curve = self.drive.series(name, true);
            for (_, value) in &mut curve.points {
                *value = states.partition_point(|state| (*state as f64) < *value) as f64;
            }
            let states = states.into_iter().map(|state| drive_state_label(state).0).collect();
            let title = format!("{}: drive state", self.name);
            charts.push(Chart { title, states, series: vec![curve] });
        }
        let [transmit, receive] = &self.counters;
        if transmit.last().is_some() {
            let receive = receive.series("receive, when reported", false);
            let series = vec![transmit.series("transmit", true), receive];
            let title = format!("{}: error counters", self.name);
            charts.push(Chart { title, states: Vec::new(), series });
        }
        charts
    }

    pub(super) fn finish(mut self, end: Instant) -> Lane {
        let band = |curve: &Curve, label: &dyn Fn(usize) -> (String, StateKind)| {
            let mut phases: Vec<Phase> = Vec::new();
            for (from, state) in curve.points() {
                let (name, kind) = label(*state as usize);
                // A state that was passed through in no time has no width.
                phases.pop_if(|last| last.from == *from && last.kind != StateKind::Failed);
                phases.push(Phase { from: *from, name, kind });
            }
            phases.dedup_by(|next, first| next.name == first.name);
            phases
        };
        let bands = [
            band(&self.network, &|state| (NETWORK[state].0.into(), NETWORK[state].1)),
            band(&self.drive, &drive_state_label),
            band(&self.controller, &|state| (CONTROLLER[state].0.into(), CONTROLLER[state].1)),
        ];
        self.faults.iter_mut().for_each(|(span, _)| span.end = span.end.min(end));
        Lane {
            name: self.name,
            detail: self.detail,
            activity: self.activity.finish(end),
            bands: bands.into_iter().filter(|band| !band.is_empty()).collect(),
            faults: self.faults,
            marks: self.marks.marks,
        }
    }
}

fn drive_state_label(place: usize) -> (String, StateKind) {
    let Some(state) = DriveState::ALL.get(place) else {
        return ("not known".into(), StateKind::Idle);
    };
    let kind = match state {
        DriveState::NotReadyToSwitchOn | DriveState::SwitchOnDisabled => StateKind::Idle,
        DriveState::ReadyToSwitchOn | DriveState::SwitchedOn => StateKind::Ready,
        DriveState::OperationEnabled => StateKind::Working,
        DriveState::QuickStopActive => StateKind::Restricted,
        DriveState::FaultReactionActive | DriveState::Fault => StateKind::Failed,
    };
    (state.to_string(), kind)
}
