//! Charts and timelines as SVG. All have the same width and margins, so that they line up in time.

mod chart;
mod timeline;

use std::ops::Range;

use canrig_wire::Instant;
pub use chart::chart;
pub use timeline::timeline;

use crate::Recording;

pub(crate) const WIDTH: u32 = 1100;
pub(crate) const LEFT: u32 = 150;
pub(crate) const RIGHT: u32 = 24;

/// The time axis, in seconds.
pub(crate) struct Axis {
    pub(crate) range: Range<f64>,
    untimed: bool,
}

fn seconds(time: Instant) -> f64 {
    time.as_nanos() as f64 / 1e9
}

impl Axis {
    pub(crate) fn of(recording: &Recording) -> Self {
        let start = seconds(recording.span.start);
        let end = seconds(recording.span.end);
        let least = if recording.untimed { 10.0 } else { (start * 1e-9).max(1e-3) };
        Self { range: start..start + (end - start).max(least) * 1.01, untimed: recording.untimed }
    }

    fn x(&self, time: Instant) -> f64 {
        self.place(seconds(time))
    }

    fn place(&self, seconds: f64) -> f64 {
        let share = (seconds - self.range.start) / (self.range.end - self.range.start);
        f64::from(LEFT) + share.clamp(0.0, 1.0) * f64::from(WIDTH - LEFT - RIGHT)
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let (before, after) = if self.untimed { ("line ", "") } else { ("", " s") };
        let ticks = ticks(&self.range, 9.0).into_iter();
        ticks.map(|(value, label)| (value, format!("{before}{label}{after}"))).collect()
    }
}

/// Round values within `range`, about `count` at most, with their labels.
fn ticks(range: &Range<f64>, count: f64) -> Vec<(f64, String)> {
    let least = (range.end - range.start) / count;
    let power = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|step| *step >= least);
    let step = step.unwrap_or(10.0 * power);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let first = (range.start / step).ceil();
    let values = (0..=count as u32).map(|place| (first + f64::from(place)) * step + 0.0);
    let label = |value: f64| match value.abs() < 1e15 && decimals < 10 {
        true => format!("{value:.decimals$}"),
        false => format!("{value:.3e}"),
    };
    values.take_while(|value| *value <= range.end).map(|value| (value, label(value))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        let labels = |range| ticks(&range, 5.0).into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(labels(0.0..0.93), ["0.0", "0.2", "0.4", "0.6", "0.8"]);
        assert_eq!(labels(-60.0..1260.0), ["0", "500", "1000"]);
    }
}
