//! Whether an actual value follows the set-points of a file.

use canrig_wire::canopen::{Direction, NodeId};
use canrig_wire::od::Value;
use canrig_wire::{Duration, Instant};

use super::expect_pdo::{Carriers, Silence};
use super::pdo::PdoSelector;
use crate::engine::master::{BusFrame, Master, StepError};
use crate::engine::scenario::RunState;
use crate::engine::value_check::Object;

/// A set-point waits for the next SYNC, and its effect is reported at the one after that.
const DEFAULT_LAG_CYCLES: u64 = 2;

pub(super) struct Following {
    pub(super) node: NodeId,
    pub(super) actual: Object,
    pub(super) margin: f64,
    pub(super) lag: Option<Duration>,
    pub(super) file: String,
    /// Each set-point with its line. There is at least one.
    pub(super) numbers: Vec<(u32, f64)>,
    /// Whether the file asks for any change, before its numbers are rounded.
    pub(super) varies: bool,
}

pub(super) struct Tracker<'a> {
    wanted: &'a Following,
    pdos: Carriers,
    silence: Silence,
    /// When the first set-point is sent.
    first: Instant,
    period: Duration,
    lag: Duration,
    latest: Option<f64>,
    judged: bool,
    /// The lowest and the highest value that would have passed every time.
    always_allowed: (f64, f64),
}

impl<'a> Tracker<'a> {
    pub(super) fn new(
        master: &mut Master<'_>,
        wanted: &'a Following,
        first: Instant,
        period: Duration,
    ) -> Result<Self, StepError> {
        let selector =
            PdoSelector { node: wanted.node, direction: Direction::Transmit, slot: None };
        let pdos = Carriers::new(master, selector, &[wanted.actual.address])
            .ok_or_else(|| selector.missing([&wanted.actual].into_iter()))?;
        let silence = pdos.silence(master);
        let lag = wanted.lag.unwrap_or(period * DEFAULT_LAG_CYCLES) + master.bus().tolerance();
        Ok(Self {
            wanted,
            pdos,
            silence,
            first,
            period,
            lag,
            latest: None,
            judged: false,
            always_allowed: (f64::MIN, f64::MAX),
        })
    }

    /// By this time the last set-point has been judged alone.
    pub(super) fn end(&self) -> Instant {
        let next_report = self.silence.longest.unwrap_or(self.period);
        self.first + self.period * self.wanted.numbers.len() as u64 + self.lag + next_report
    }

    pub(super) fn hear(&mut self, heard: &BusFrame) -> Result<(), StepError> {
        self.check_silence(heard.time)?;
        let is_pdo = self.pdos.carry(heard);
        self.silence.note(heard, is_pdo);
        if !is_pdo {
            return Ok(());
        }
        let actual = match self.pdos.value(heard, self.wanted.actual.address) {
            Some(Value::Integer(number)) => number as f64,
            Some(Value::Real(number)) => number,
            _ => return Err(self.failed(format!("{}, which is too short", heard.frame))),
        };
        self.latest = Some(actual);
        self.judged |= heard.time >= self.first + self.lag || !self.silence.is_periodic();
        self.judge(heard.time, actual)
    }

    /// A PDO that is sent only on a change says by its silence that the value stands still.
    pub(super) fn pass_time(&mut self, now: Instant) -> Result<(), StepError> {
        self.check_silence(now)?;
        match self.latest {
            Some(actual) if !self.silence.is_periodic() => self.judge(now, actual),
            _ => Ok(()),
        }
    }

    pub(super) fn finish(&self, run: &mut RunState<'_>) -> Result<(), StepError> {
        if !self.judged {
            return Err(self.failed("no PDO that carries it".into()));
        }
        let (lowest, highest) = self.always_allowed;
        if self.wanted.varies && lowest <= highest {
            let help =
                "use a smaller `margin` or `lag`, and give set-points in the units of the bus";
            run.warn("loose_following", help, |_| {
                format!("{} would also pass if it never changed", self.wanted.actual.label)
            });
        }
        Ok(())
    }

    fn check_silence(&self, now: Instant) -> Result<(), StepError> {
        if !self.silence.is_too_long(now) {
            return Ok(());
        }
        let since = self.silence.since - self.first;
        Err(self.failed(format!("its PDO was missing twice in a row after {since}")))
    }

    /// The value must lie among the set-points that were in force during the lag.
    fn judge(&mut self, now: Instant, actual: f64) -> Result<(), StepError> {
        if now < self.first + self.lag {
            return Ok(());
        }
        let Following { numbers, margin, file, .. } = self.wanted;
        let row = |time: Instant| {
            let cycles = (time - self.first).as_nanos() / self.period.as_nanos();
            (cycles as usize).min(numbers.len() - 1)
        };
        let recent = &numbers[row(now - self.lag)..=row(now)];
        let set_points = || recent.iter().map(|(_, number)| *number);
        let lowest = set_points().fold(f64::MAX, f64::min) - margin;
        let highest = set_points().fold(f64::MIN, f64::max) + margin;
        self.always_allowed =
            (self.always_allowed.0.max(lowest), self.always_allowed.1.min(highest));
        if (lowest..=highest).contains(&actual) {
            return Ok(());
        }
        let distance = |(_, number): &&(u32, f64)| (number - actual).abs();
        let nearest = recent.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let (line, nearest) = nearest.copied().unwrap_or_default();
        let elapsed = now - self.first;
        Err(self.failed(format!(
            "{actual} after {elapsed}; the nearest set-point is {nearest}, at {file}:{line}"
        )))
    }

    fn failed(&self, found: String) -> StepError {
        let Following { node, actual, margin, .. } = self.wanted;
        let expected = format!(
            "{} of node {node} follows its set-points within {margin}, at most {} behind",
            actual.label, self.lag
        );
        StepError::failed(expected, found)
    }
}
