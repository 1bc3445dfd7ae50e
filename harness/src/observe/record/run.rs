//! The recording of a run, made from the events of its bus.

use std::sync::Arc;

use canrig_reports::{Case, Level, Mark, Verdict};
use canrig_wire::node::{ErrorState, Milestone};
use canrig_wire::{Duration, Instant};

use super::RecordOptions;
use super::coverage::{CaseCoverage, Coverage};
use super::lane::LaneLog;
use super::recorder::{Clock, DecodedFrame, Recorder};
use crate::Error;
use crate::base::bus::{Event, EventKind, FaultKind, Observer, Port};
use crate::observe::decode::{Decoder, Message, ServiceKind};
use crate::observe::network::Network;

const ROWS_AT_EACH_END: usize = 2_000;
/// The load is averaged over the time of this many bits, and at least over the shortest window.
const WINDOW_BITS: u32 = 5_000;
const SHORTEST_WINDOW: Duration = Duration::from_millis(20);

/// Watches one case.
pub(crate) struct RunRecorder {
    network: Network,
    decoder: Decoder,
    recorder: Option<Recorder>,
    reached: Option<(CaseCoverage, Coverage)>,
}

impl RecordOptions {
    /// A recorder for one case, unless no report needs one.
    pub(crate) fn recorder(&self, network: &Network) -> Option<RunRecorder> {
        if !self.any() && self.coverage.is_none() {
            return None;
        }
        let window = network.bitrate.time(WINDOW_BITS).max(SHORTEST_WINDOW);
        let clock =
            Clock { start: Instant::ZERO, untimed: false, bitrate: Some(network.bitrate), window };
        let mut run = RunRecorder {
            network: network.clone(),
            decoder: network.decoder(),
            recorder: self.any().then(|| Recorder::new(self, clock, ROWS_AT_EACH_END)),
            reached: self.coverage.clone().map(|coverage| (CaseCoverage::new(network), coverage)),
        };
        for port in network.ports().map(|(port, _)| port).chain([Port::MASTER]) {
            run.lane(port);
        }
        Some(run)
    }
}

impl Observer for RunRecorder {
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        self.event(event);
        Ok(())
    }
}

impl RunRecorder {
    fn lane(&mut self, port: Port) -> Option<&mut LaneLog> {
        let member = self.network.member(port);
        let station = member.map(|member| member.setup.id);
        Some(self.recorder.as_mut()?.lane(port.index(), station, || {
            let detail =
                member.map(|member| format!("{}, id {}", member.model.name(), member.setup.id));
            (self.network.name(port).to_owned(), detail.unwrap_or_default())
        }))
    }

    /// Takes the next event of the bus.
    pub(crate) fn event(&mut self, event: &Event) {
        let Event { time, source, ref kind } = *event;
        let EventKind::Frame(frame) = kind else {
            self.reached.iter_mut().for_each(|(reached, _)| reached.event(event));
            return self.other(time, source, kind);
        };
        let message = &self.decoder.read(frame);
        let booted = matches!(message, Message::BootUp { .. });
        if let Some(lane) = self.lane(source) {
            lane.lower_transmit_errors(time, if booted { u16::MAX } else { 1 });
        }
        let decoder = &self.decoder;
        let seen =
            DecodedFrame { time, sender: source.index(), frame, message, decoder, level: None };
        self.reached.iter_mut().for_each(|(reached, _)| reached.frame(source, &seen));
        self.recorder.iter_mut().for_each(|recorder| recorder.frame(&seen));
    }

    fn other(&mut self, time: Instant, source: Port, kind: &EventKind) {
        let Some(lane) = self.lane(source) else { return };
        let error = ServiceKind::Error.name();
        let (service, level, text) = match kind {
            EventKind::Error { counters, .. } => {
                lane.error_counters(time, counters.transmit, counters.receive);
                (error, Level::Warning, kind.to_string())
            }
            EventKind::State(state) => {
                lane.controller_state(time, *state);
                let level = if *state == ErrorState::BusOff { Level::Error } else { Level::Change };
                (error, level, kind.to_string())
            }
            EventKind::Lost(..) => (error, Level::Warning, kind.to_string()),
            EventKind::FaultBegan(injection) => {
                if injection.fault.kind() == FaultKind::PowerCycle {
                    lane.power_off(time);
                }
                lane.begin_fault(time, injection.to_string());
                ("fault", Level::Warning, kind.to_string())
            }
            EventKind::FaultEnded(fault) => {
                lane.end_fault(time, &fault.to_string());
                ("fault", Level::Change, kind.to_string())
            }
            EventKind::Milestone(milestone) => match &**milestone {
                Milestone::Transition { from, to } => {
                    lane.reports_state = true;
                    lane.drive_state(time, *to);
                    ("model", Level::Change, format!("{from} -> {to}"))
                }
                Milestone::Trip(code) => ("model", Level::Error, format!("trips with {code}")),
                Milestone::Reaction(name) => {
                    ("model", Level::Warning, format!("reacts to the loss of the bus with {name}"))
                }
                _ => return,
            },
            _ => ("input", Level::Change, kind.to_string()),
        };
        // The timeline shows these as bands, so they need no mark as well.
        let banded = match kind {
            EventKind::Milestone(milestone) => matches!(**milestone, Milestone::Transition { .. }),
            _ => matches!(kind, EventKind::FaultBegan(_) | EventKind::FaultEnded(_)),
        };
        if let Some(recorder) = &mut self.recorder {
            recorder.event(source.index(), service, Mark { time, level, text }, !banded);
        }
    }

    /// Hands what was recorded to the case, which ended at `end` and has its verdict.
    pub(crate) fn finish(self, end: Instant, case: &mut Case) {
        // What a case did before it was skipped was not checked.
        let skipped = matches!(case.verdict, Verdict::Skipped { .. });
        if !skipped && let Some((reached, coverage)) = self.reached {
            coverage.add(reached);
        }
        let recording = self.recorder.map(|recorder| recorder.finish(end));
        case.recording = recording.filter(|it| it.events > 0 || end > Instant::ZERO).map(Arc::new);
    }
}
