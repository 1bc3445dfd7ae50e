//! The bus load against time.

use canrig_reports::Chart;
use canrig_wire::{Frame, Instant};

use super::recorder::Clock;
use super::thin::Curve;
use crate::observe::decode::{LoadMeter, Window};

pub(super) struct Load {
    clock: Clock,
    meter: LoadMeter,
    pub(super) curve: Curve,
    plotted_until: Instant,
}

impl Load {
    pub(super) fn new(clock: Clock) -> Self {
        let meter = LoadMeter::new(clock.window);
        Self { clock, meter, curve: Curve::default(), plotted_until: clock.start }
    }

    pub(super) fn count(&mut self, time: Instant, frame: &Frame) {
        if let Some(window) = self.meter.count(time, frame) {
            self.plot(window);
        }
    }

    fn plot(&mut self, window: Window) {
        if window.start > self.plotted_until {
            self.curve.push(self.plotted_until, 0.0);
        }
        let load = match self.clock.bitrate {
            Some(bitrate) => window.percent(bitrate),
            None => window.bits_per_second() / 1e3,
        };
        self.curve.push(window.start.max(self.clock.start), load);
        self.plotted_until = window.end();
    }

    pub(super) fn chart(&mut self, end: Instant) -> Option<Chart> {
        let last = Some(self.meter.last()).filter(|last| last.bits > 0 && !self.clock.untimed)?;
        self.plot(last);
        if last.end() < end {
            self.curve.push(last.end(), 0.0);
        }
        let unit = self.clock.bitrate.map_or("kbit/s".into(), |rate| format!("% of {rate}bit/s"));
        let name = format!("{unit}, over {}", self.clock.window);
        let series = vec![self.curve.series(name, true)];
        Some(Chart { title: "bus load".into(), states: Vec::new(), series })
    }
}
