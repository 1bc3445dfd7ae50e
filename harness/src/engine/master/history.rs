//! Frames from before the mark. They meet no expectation, but explain a failure or a warning.

use std::collections::{BTreeMap, VecDeque};

use canrig_wire::{CanId, Pattern};

use super::{BusFrame, Master};
use crate::base::bus::Port;

/// How many of the nodes' last frames are remembered.
const LATEST: usize = 128;
/// How many frames with one identifier are remembered for a step that forbids them.
const RECALLED: usize = 64;

#[derive(Default)]
pub(super) struct History {
    latest: VecDeque<BusFrame>,
    recall: Vec<Pattern>,
    recalled: BTreeMap<CanId, VecDeque<BusFrame>>,
}

#[inline]
fn push(frames: &mut VecDeque<BusFrame>, heard: BusFrame, limit: usize) {
    if frames.len() == limit {
        frames.pop_front();
    }
    frames.push_back(heard);
}

impl History {
    #[inline]
    pub(super) fn record(&mut self, heard: BusFrame) {
        if heard.source != Port::MASTER {
            push(&mut self.latest, heard, LATEST);
        }
        if !self.recall.is_empty() {
            self.record_recalled(heard);
        }
    }

    #[inline(never)]
    fn record_recalled(&mut self, heard: BusFrame) {
        if self
            .recall
            .iter()
            .any(|pattern| pattern.matches(&heard.frame) || pattern.misses_by_length(&heard.frame))
        {
            push(self.recalled.entry(heard.frame.id()).or_default(), heard, RECALLED);
        }
    }
}

impl Master<'_> {
    /// The last of the nodes' recent frames that came by the mark and is `wanted`.
    pub(crate) fn last_before_mark(&self, wanted: impl Fn(&BusFrame) -> bool) -> Option<BusFrame> {
        self.history.latest.iter().rfind(|it| it.time <= self.mark() && wanted(it)).copied()
    }

    /// From now on remembers the frames that fit these patterns, whatever their length.
    pub(crate) fn recall(&mut self, patterns: &[Pattern]) {
        patterns.clone_into(&mut self.history.recall);
    }

    pub(crate) fn forget_recalled(&mut self) {
        self.history.recalled.clear();
    }

    /// The remembered frames that came by the mark.
    pub(crate) fn recalled(&self) -> impl Iterator<Item = &BusFrame> {
        self.history.recalled.values().flatten().filter(|heard| heard.time <= self.mark())
    }
}
