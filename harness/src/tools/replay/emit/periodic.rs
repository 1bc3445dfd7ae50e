//! Which frames fold into cyclic steps, and the silences between them.

use std::collections::BTreeMap;

use canrig_wire::canopen::Service;
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::draft::{end_time, scenario_time};
use super::runs::{Precision, runs};
use crate::tools::replay::{Played, Role};

/// A frame's place in a run of periodic ones.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cycle {
    pub(super) every: Duration,
    pub(super) first: bool,
    pub(super) last: bool,
    /// It is the last of its run, and the capture goes on without it.
    pub(super) breaks_off: bool,
    /// The time of the first frame on its identifier after the run.
    pub(super) next: Option<Instant>,
}

/// The place of each frame in a run, if it is in one.
pub(super) fn cycles(played: &Played, precision: Precision) -> Vec<Option<Cycle>> {
    let mut streams: BTreeMap<(CanId, bool, bool), Vec<usize>> = BTreeMap::new();
    for (index, (entry, role)) in played.frames.iter().enumerate() {
        if *role != Role::Ignored && can_be_cyclic(&entry.frame) {
            let key = (entry.frame.id(), entry.frame.is_remote(), *role == Role::BusFrame);
            streams.entry(key).or_default().push(index);
        }
    }
    let mut cycles = vec![None; played.frames.len()];
    let end = end_time(played);
    let time = |index: &usize| scenario_time(played, played.frames[*index].0.time);
    for stream in streams.values() {
        let times: Vec<Instant> = stream.iter().map(time).collect();
        for (run, every) in runs(&times, precision) {
            let next = times.get(run.end).copied();
            let grace = if precision == Precision::Loose { every * 5 } else { every * 3 / 2 };
            let outlasted = next.is_some() || end - times[run.end - 1] > grace;
            for place in run.clone() {
                let first = place == run.start;
                let last = place + 1 == run.end;
                let breaks_off = last && outlasted;
                cycles[stream[place]] = Some(Cycle { every, first, last, breaks_off, next });
            }
        }
    }
    cycles
}

fn can_be_cyclic(frame: &Frame) -> bool {
    match Service::of(frame.id()) {
        Some(Service::Nmt | Service::Emergency(_)) => false,
        Some(Service::SdoRequest(_) | Service::SdoResponse(_)) => false,
        Some(Service::ErrorControl(_)) => frame.data() != [0],
        // With a counter, each is different.
        Some(Service::Sync) => frame.dlc() == 0,
        _ => true,
    }
}
