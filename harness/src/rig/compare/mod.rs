//! Compares a run on a real bus with its golden. The comparison is as strict as such a bus allows,
//! and reports each relaxation that it uses.
//!
//! Frames are first paired by content, one identifier at a time ([`streams`], [`sdo`]); then the
//! times of the pairs are judged from what the master did before them ([`timing`]).

mod samples;
mod sdo;
mod streams;
#[cfg(test)]
mod tests;
mod timing;

use std::collections::{BTreeMap, BTreeSet};

use canrig_input::Diagnostic;
use canrig_reports::{Failure, Place, TraceLine};
use canrig_wire::canopen::Service;
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, Instant, Pattern};

use self::samples::{Sample, Trace};
use self::timing::{Pair, TimeRole};
use super::file::Tolerance;
use super::monitor::rounded;
use crate::base::bus::{Event, EventKind};
use crate::observe::network::Network;
use crate::observe::trace::Golden;

/// Both traces are held in memory.
const MAX_LINES: usize = 2_000_000;
const CONTEXT: usize = 8;

/// What may differ on a rig.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tolerances {
    pub(super) tolerance: Tolerance,
    pub(super) ignore: Vec<Pattern>,
    /// The ids of the rig's devices that the run does not declare.
    pub(super) other_nodes: Vec<u8>,
    /// The margins that the rig file gives, by node id and entry. These entries count as measured.
    pub(super) measured: BTreeMap<(u8, Address), u64>,
}

/// A run that is being recorded, to be compared at its end.
pub(crate) struct RigComparison<'a> {
    golden: &'a mut Golden,
    network: &'a Network,
    tolerances: Tolerances,
    run: Vec<TraceLine>,
    /// For each line of the run, the step that was under way.
    steps: Vec<usize>,
}

/// The first thing in which the run is not like its golden. The numbers are lines of each side.
#[derive(Debug)]
struct Mismatch {
    expected: Option<usize>,
    found: Option<usize>,
    how: String,
}

/// The result of checking one part of the run against the golden.
type Checked = Result<(), Mismatch>;

/// One comparison under way.
struct Comparer<'a> {
    tolerances: &'a Tolerances,
    golden: &'a Trace,
    run: &'a Trace,
    steps: &'a [usize],
    pairs: Vec<Pair<'a>>,
    /// Frames of the run that have no counterpart, and must lie after the golden's end.
    surplus: Vec<&'a Sample>,
    mismatches: Vec<Mismatch>,
    /// The relaxations that were used, each with how often.
    relaxations: BTreeMap<&'static str, usize>,
}

impl Tolerances {
    /// The golden cannot have the frames of a device that the run does not declare.
    fn ignores(&self, frame: &Frame) -> bool {
        let node = Service::of(frame.id()).and_then(Service::node);
        self.ignore.iter().any(|pattern| pattern.matches(frame))
            || node.is_some_and(|node| self.other_nodes.contains(&node.get()))
    }

    /// How far off an event may be after the device's own clock has timed `span` for it.
    fn slack(&self, span: Duration) -> Duration {
        self.tolerance.time + Duration::from_nanos(self.tolerance.period.of(span.as_nanos()))
    }
}

impl<'a> RigComparison<'a> {
    pub(crate) fn new(
        golden: &'a mut Golden,
        network: &'a Network,
        tolerances: Tolerances,
    ) -> Self {
        Self { golden, network, tolerances, run: Vec::new(), steps: Vec::new() }
    }

    pub(crate) fn event(&mut self, event: &Event, step: usize) -> Result<(), Diagnostic> {
        if !matches!(event.kind, EventKind::Milestone(_)) {
            self.steps.push(step);
            let sender = self.network.name(event.source).to_owned();
            self.run.push(trace_line(event.time, sender, event.kind.to_string()));
        }
        self.check_size(self.run.len())
    }

    fn check_size(&self, lines: usize) -> Result<(), Diagnostic> {
        let cause = || format!("a comparison on a real bus takes {MAX_LINES} events at most");
        if lines > MAX_LINES { Err(Diagnostic::new(&self.golden.name, cause())) } else { Ok(()) }
    }

    /// The first difference if there is one, and remarks that state each relaxation. `tolerance` is
    /// the bus's by now. The run's steps ended at `end`, and it was watched for `tolerance` more.
    pub(crate) fn finish(
        mut self,
        end: Instant,
        tolerance: Duration,
    ) -> Result<(Option<Failure>, Vec<String>), Diagnostic> {
        let mut lines = Vec::new();
        let mut numbers = Vec::new();
        let mut golden_end = None;
        while let Some(line) = self.golden.next_line()? {
            if line.is_end() {
                golden_end = Some(line.time);
                continue;
            }
            numbers.push(line.number);
            lines.push(trace_line(line.time, line.sender, line.event));
            self.check_size(lines.len())?;
        }
        let cut_off = "the golden has no `end` line; it may be cut off";
        let golden_end = golden_end.ok_or_else(|| Diagnostic::new(&self.golden.name, cut_off))?;
        self.tolerances.tolerance.time = tolerance;
        let golden = Trace::read(lines, golden_end, self.network, &self.tolerances);
        let run = Trace::read(self.run, end, self.network, &self.tolerances);
        let (mismatch, remarks) = compare(&golden, &run, &self.steps, &self.tolerances);
        let failure = mismatch.map(|Mismatch { expected, found, how }| {
            let place = expected.map(|at| Place {
                file: self.golden.name.clone(),
                line: numbers[at],
                excerpt: excerpt(&golden.lines[at]),
            });
            let shown = found.map_or(run.lines.len(), |at| at + 1);
            let help = "a rig file sets tolerances, measured entries and traffic to ignore";
            let expected = expected.map(|at| words(&golden.lines[at]));
            Failure {
                place,
                expected: expected.unwrap_or("no such frame, as in the golden".into()),
                found: found.map_or(how.clone(), |at| format!("{}: {how}", words(&run.lines[at]))),
                context: run.lines[shown.saturating_sub(CONTEXT)..shown].to_vec(),
                help: Some(help.into()),
                difference: None,
            }
        });
        Ok((failure, remarks))
    }
}

fn trace_line(time: Instant, sender: String, event: String) -> TraceLine {
    TraceLine { time_ns: time.as_nanos(), sender, event, meaning: String::new() }
}

fn excerpt(line: &TraceLine) -> String {
    format!("{} {} {}", Instant::from_nanos(line.time_ns), line.sender, line.event)
}

fn words(line: &TraceLine) -> String {
    format!("{} ({}) at {} s", line.event, line.meaning, Instant::from_nanos(line.time_ns))
}

/// The two lists of each key that either map has.
fn side_by_side<'a, K: Ord, T>(
    golden: &'a BTreeMap<K, Vec<T>>,
    run: &'a BTreeMap<K, Vec<T>>,
) -> impl Iterator<Item = (&'a [T], &'a [T])> {
    let list = |map: &'a BTreeMap<K, Vec<T>>, key| map.get(key).map_or(&[][..], Vec::as_slice);
    let keys: BTreeSet<&K> = golden.keys().chain(run.keys()).collect();
    keys.into_iter().map(move |key| (list(golden, key), list(run, key)))
}

fn compare(
    golden: &Trace,
    run: &Trace,
    steps: &[usize],
    tolerances: &Tolerances,
) -> (Option<Mismatch>, Vec<String>) {
    let mut comparer = Comparer {
        tolerances,
        golden,
        run,
        steps,
        pairs: Vec::new(),
        surplus: Vec::new(),
        mismatches: Vec::new(),
        relaxations: BTreeMap::new(),
    };
    for (expected, found) in side_by_side(&golden.channels, &run.channels) {
        let paired = comparer.pair_exchanges(expected, found);
        comparer.mismatches.extend(paired.err());
    }
    for (expected, found) in side_by_side(&golden.streams, &run.streams) {
        let paired = comparer.pair_stream(expected, found);
        comparer.mismatches.extend(paired.err());
    }
    let worst = comparer.judge_times();
    comparer.relax("frames of other devices ignored", run.ignored);
    comparer.relax("error, state and loss events of the golden not compared", golden.inner_events);
    let Comparer { mismatches, relaxations, .. } = comparer;

    let Tolerance { time, period, measured } = tolerances.tolerance;
    let rule = format!(
        "golden compared for each identifier: times within {time} (worst {}), periods within {period}, measured values within {measured}",
        rounded(worst)
    );
    let relaxations = relaxations.iter().map(|(what, times)| format!("relaxed: {what} ({times})"));
    let time_of = |trace: &Trace, at: Option<usize>| at.map(|at| trace.lines[at].time_ns);
    let first = mismatches
        .into_iter()
        .min_by_key(|it| time_of(run, it.found).or(time_of(golden, it.expected)));
    (first, [rule].into_iter().chain(relaxations).collect())
}

impl Mismatch {
    fn between(expected: &Sample, found: &Sample, how: impl Into<String>) -> Self {
        Self { expected: Some(expected.line), found: Some(found.line), how: how.into() }
    }

    fn missing(expected: &Sample) -> Self {
        Self { expected: Some(expected.line), found: None, how: "no such frame came".into() }
    }

    fn extra(found: &Sample, how: &str) -> Self {
        Self { expected: None, found: Some(found.line), how: how.into() }
    }
}

impl<'a> Comparer<'a> {
    fn relax(&mut self, relaxation: &'static str, times: usize) {
        if times > 0 {
            *self.relaxations.entry(relaxation).or_default() += times;
        }
    }

    /// Pairs two frames that must agree.
    fn pair_alike(&mut self, expected: &'a Sample, found: &'a Sample, role: TimeRole) -> Checked {
        self.agree(expected, found, expected.time)?;
        self.note_agreement(expected, found);
        self.pair(expected, found, role);
        Ok(())
    }

    /// Whether the frames have the same content, and each measured value is in its range.
    fn agree(&self, expected: &Sample, found: &Sample, at: Instant) -> Checked {
        if expected.content != found.content {
            let how = expected.content.difference(&found.content);
            return Err(Mismatch::between(expected, found, how));
        }
        for &(entry @ (_, address), value) in &found.measured {
            let (least, most) = self.golden.range(entry, at, self.tolerances).into_inner();
            if value < least || value > most {
                let how = format!("{address} is {value}, outside {least} to {most}");
                return Err(Mismatch::between(expected, found, how));
            }
        }
        Ok(())
    }

    /// For two frames that agree but are not equal, counts the relaxation that let them agree.
    fn note_agreement(&mut self, expected: &Sample, found: &Sample) {
        if expected.measured != found.measured {
            self.relax("measured values that differ within their range", 1);
        } else if expected.frame != found.frame
            && let Some(relaxation) = expected.relaxation
        {
            self.relax(relaxation, 1);
        }
    }
}
