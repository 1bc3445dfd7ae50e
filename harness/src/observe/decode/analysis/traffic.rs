//! The bus as a whole: how much it carries, and what belongs to no node.

use std::collections::BTreeMap;

use canrig_wire::{Bitrate, CanId, Duration, Frame, Instant};

use super::journal::{Journal, Moment};
use super::rules;
use crate::observe::decode::{LoadMeter, Window};

const WINDOW: Duration = Duration::from_millis(100);
/// Per cent. Above this, frames with high identifiers wait long.
const HIGH_LOAD: f64 = 80.0;
/// With a 29-bit identifier, stuff bits and the intermission.
const LONGEST_FRAME_BITS: u64 = 160;
/// Identifiers outside CANopen whose last frame is kept, to tell only of changes.
const MOST_FOREIGN: usize = 4096;

pub(super) struct Traffic {
    pub(super) bitrate: Option<Bitrate>,
    pub(super) frames: u64,
    meter: LoadMeter,
    first: Option<Instant>,
    bits: u64,
    peak: Option<Window>,
    /// The stretch of high load that is under way: its start, and its busiest window.
    high: Option<(Moment, Window)>,
    foreign: BTreeMap<CanId, Frame>,
}

impl Traffic {
    pub(super) fn new(bitrate: Option<Bitrate>) -> Self {
        let meter = LoadMeter::new(WINDOW);
        let foreign = BTreeMap::new();
        Self { bitrate, frames: 0, meter, first: None, bits: 0, peak: None, high: None, foreign }
    }

    pub(super) fn count(&mut self, frame: &Frame, journal: &mut Journal) {
        self.frames += 1;
        let Some(time) = journal.now.time else { return };
        self.first.get_or_insert(time);
        if let Some(window) = self.meter.count(time, frame) {
            self.window(window, journal);
            if window.end() + WINDOW <= time {
                self.end_high_load(journal);
            }
        }
    }

    /// Says whether the frame differs from the last one with its identifier.
    pub(super) fn changed(&mut self, frame: &Frame) -> bool {
        if self.foreign.len() == MOST_FOREIGN && !self.foreign.contains_key(&frame.id()) {
            return true;
        }
        self.foreign.insert(frame.id(), *frame) != Some(*frame)
    }

    fn window(&mut self, window: Window, journal: &mut Journal) {
        let busier = |other: Window| if window.bits > other.bits { window } else { other };
        self.bits += window.bits;
        self.peak = Some(self.peak.map_or(window, busier));
        if self.bitrate.is_some_and(|bitrate| window.percent(bitrate) > HIGH_LOAD) {
            let start = Moment { time: Some(window.start), ..journal.now };
            self.high = Some(self.high.map_or((start, window), |(at, peak)| (at, busier(peak))));
        } else {
            self.end_high_load(journal);
        }
    }

    fn end_high_load(&mut self, journal: &mut Journal) {
        let Some(((start, peak), bitrate)) = self.high.take().zip(self.bitrate) else { return };
        // A frame counts in the window in which it ends, so a full bus can show a little more.
        let percent = peak.percent(bitrate);
        let slack = Window { bits: LONGEST_FRAME_BITS, ..peak }.percent(bitrate);
        let impossible = percent > 100.0 + slack;
        journal.find(start, rules::BUS_LOAD, None, impossible.into(), || match impossible {
            true => format!(
                "the load comes to {percent:.0} % of {bitrate}bit/s: the bit rate is higher, \
                 or the logger stamps frames in bunches"
            ),
            false => format!("the load peaks at {:.0} % of {bitrate}bit/s", percent.min(100.0)),
        });
    }

    /// The whole time covered, and the busiest window.
    pub(super) fn close(&mut self, journal: &mut Journal) -> Option<(Window, Window)> {
        let start = self.first?;
        self.window(self.meter.last(), journal);
        self.end_high_load(journal);
        let length = (journal.now.time? - start).max(WINDOW);
        Some((Window { start, length, bits: self.bits }, self.peak?))
    }
}
