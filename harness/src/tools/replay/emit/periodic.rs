//! Which frames fold into cyclic steps, and the silences between them.

use std::collections::BTreeMap;

use canrig_wire::canopen::Service;
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::runs::{Precision, runs};
use crate::tools::replay::{Played, Role};

/// A frame's place in a run of periodic ones.
#[derive(Debug, Clone, Copy)]
pub(super) struct Beat {
    pub(super) every: Duration,
    pub(super) first: bool,
    /// For the last frame of a run that the capture outlasts: the next on its identifier.
    pub(super) ends: Option<Option<Instant>>,
    pub(super) last: bool,
}

/// The beat of each frame, if it has one. `time` gives a frame's time.
pub(super) fn beats(
    played: &Played,
    precision: Precision,
    time: impl Fn(usize) -> Instant,
) -> Vec<Option<Beat>> {
    let mut streams: BTreeMap<(CanId, bool, bool), Vec<usize>> = BTreeMap::new();
    for (index, (entry, role)) in played.frames.iter().enumerate() {
        if *role != Role::Ignored && can_be_cyclic(&entry.frame) {
            let key = (entry.frame.id(), entry.frame.is_remote(), *role == Role::BusFrame);
            streams.entry(key).or_default().push(index);
        }
    }
    let mut beats = vec![None; played.frames.len()];
    let end = played.frames.len().checked_sub(1).map_or(Instant::ZERO, &time);
    for stream in streams.values() {
        let times: Vec<Instant> = stream.iter().copied().map(&time).collect();
        for (run, every) in runs(&times, precision) {
            let next = times.get(run.end).copied();
            let grace = if precision == Precision::Loose { every * 5 } else { every * 3 / 2 };
            let outlasted = next.is_some() || end - times[run.end - 1] > grace;
            for place in run.clone() {
                let (first, last) = (place == run.start, place + 1 == run.end);
                let ends = (last && outlasted).then_some(next);
                beats[stream[place]] = Some(Beat { every, first, ends, last });
            }
        }
    }
    beats
}

fn can_be_cyclic(frame: &Frame) -> bool {
    match Service::of(frame.id()) {
        Some(
            Service::Nmt | Service::SdoRequest(_) | Service::SdoResponse(_) | Service::Emergency(_),
        ) => false,
        Some(Service::ErrorControl(_)) => frame.data() != [0],
        // With a counter, each is different.
        Some(Service::Sync) => frame.dlc() == 0,
        _ => true,
    }
}
