//! A golden against a run on a real bus: as strict as such a bus allows, and open about each
//! liberty that it takes.
//!
//! Frames are first paired by content, one identifier at a time ([`streams`], [`sdo`]); then the
//! times of the pairs are judged against what the master did before them ([`timing`]).

mod devicenet;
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

use self::samples::{Sample, Side};
use self::timing::Pair;
use super::file::Tolerance;
use super::watch::rounded;
use crate::base::bus::{Event, EventKind};
use crate::observe::network::Network;
use crate::observe::trace::Golden;

/// Both traces are held in memory.
const MAX_LINES: usize = 2_000_000;
const CONTEXT: usize = 8;

/// What a rig allows for.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tolerances {
    pub(super) tolerance: Tolerance,
    pub(super) ignore: Vec<Pattern>,
    /// The ids of the rig's devices that the run does not declare.
    pub(super) bystanders: Vec<u8>,
    /// By node id and entry, how far a value may stray.
    pub(super) measured: BTreeMap<(u8, Address), u64>,
}

/// A run that is being recorded, to be compared at its end.
pub(crate) struct Relaxed<'a> {
    golden: &'a mut Golden,
    network: &'a Network,
    allowances: Tolerances,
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

/// The liberties taken, each with how often.
#[derive(Default)]
struct Liberties(BTreeMap<&'static str, usize>);

/// One comparison under way.
struct Comparer<'a> {
    allowances: &'a Tolerances,
    golden: &'a Side,
    run: &'a Side,
    steps: &'a [usize],
    pairs: Vec<Pair<'a>>,
    /// Frames of the run that have no counterpart, and must lie after the golden's end.
    surplus: Vec<&'a Sample>,
    mismatches: Vec<Mismatch>,
    liberties: Liberties,
}

impl Tolerances {
    fn ignores(&self, frame: &Frame) -> bool {
        let node = Service::of(frame.id()).and_then(Service::node);
        self.ignore.iter().any(|pattern| pattern.matches(frame))
            || node.is_some_and(|node| self.bystanders.contains(&node.get()))
    }

    /// How far the time of something may stray that a device has timed for `span`.
    fn slack(&self, span: Duration) -> Duration {
        self.tolerance.time + Duration::from_nanos(self.tolerance.period.of(span.as_nanos()))
    }
}

impl Liberties {
    fn take(&mut self, liberty: &'static str, times: usize) {
        if times > 0 {
            *self.0.entry(liberty).or_default() += times;
        }
    }
}

impl<'a> Relaxed<'a> {
    pub(crate) fn new(
        golden: &'a mut Golden,
        network: &'a Network,
        allowances: Tolerances,
    ) -> Self {
        Self { golden, network, allowances, run: Vec::new(), steps: Vec::new() }
    }

    pub(crate) fn event(&mut self, event: &Event, step: usize) -> Result<(), Diagnostic> {
        if !matches!(event.kind, EventKind::Milestone(_)) {
            let (time_ns, sender) =
                (event.time.as_nanos(), self.network.name(event.source).to_owned());
            self.steps.push(step);
            self.run.push(TraceLine {
                time_ns,
                sender,
                event: event.kind.to_string(),
                meaning: String::new(),
            });
        }
        self.check_size(self.run.len())
    }

    fn check_size(&self, lines: usize) -> Result<(), Diagnostic> {
        let cause = || format!("a comparison on a real bus takes {MAX_LINES} events at most");
        if lines > MAX_LINES { Err(Diagnostic::new(self.golden.name(), cause())) } else { Ok(()) }
    }

    /// The first difference if there is one, and remarks that state each relaxation. `tolerance` is
    /// the bus's by now. The run's steps ended at `end`, and it was watched for `tolerance` more.
    pub(crate) fn finish(
        mut self,
        end: Instant,
        tolerance: Duration,
    ) -> Result<(Option<Failure>, Vec<String>), Diagnostic> {
        let (mut lines, mut numbers, mut golden_end) = (Vec::new(), Vec::new(), None);
        while let Some(line) = self.golden.next_line()? {
            if line.is_end() {
                golden_end = Some(line.time);
                continue;
            }
            numbers.push(line.number);
            lines.push(TraceLine {
                time_ns: line.time.as_nanos(),
                sender: line.sender,
                event: line.event,
                meaning: String::new(),
            });
            self.check_size(lines.len())?;
        }
        let cut_off = || {
            Diagnostic::new(self.golden.name(), "the golden has no `end` line; it may be cut off")
        };
        let golden_end = golden_end.ok_or_else(cut_off)?;
        self.allowances.tolerance.time = tolerance;
        let golden = Side::read(lines, golden_end, self.network, &self.allowances);
        let run = Side::read(self.run, end, self.network, &self.allowances);
        let (mismatch, remarks) = compare(&golden, &run, &self.steps, &self.allowances);
        let failure = mismatch.map(|Mismatch { expected, found, how }| {
            let place = expected.map(|at| Place {
                file: self.golden.name().to_owned(),
                line: numbers[at],
                excerpt: excerpt(&golden.lines[at]),
            });
            let shown = found.map_or(run.lines.len(), |at| at + 1);
            Failure {
                place,
                expected: expected.map_or("no such frame, as in the golden".into(), |at| {
                    words(&golden.lines[at])
                }),
                found: found.map_or(how.clone(), |at| format!("{}: {how}", words(&run.lines[at]))),
                context: run.lines[shown.saturating_sub(CONTEXT)..shown].to_vec(),
                help: Some(
                    "a rig file sets tolerances, measured entries and traffic to ignore".into(),
                ),
                difference: None,
            }
        });
        Ok((failure, remarks))
    }
}

fn excerpt(line: &TraceLine) -> String {
    format!("{} {} {}", Instant::from_nanos(line.time_ns), line.sender, line.event)
}

fn words(line: &TraceLine) -> String {
    format!("{} ({}) at {} s", line.event, line.meaning, Instant::from_nanos(line.time_ns))
}

fn compare(
    golden: &Side,
    run: &Side,
    steps: &[usize],
    allowances: &Tolerances,
) -> (Option<Mismatch>, Vec<String>) {
    let mut comparer = Comparer {
        allowances,
        golden,
        run,
        steps,
        pairs: Vec::new(),
        surplus: Vec::new(),
        mismatches: Vec::new(),
        liberties: Liberties::default(),
    };
    for channel in golden.channels.keys().chain(run.channels.keys()).collect::<BTreeSet<_>>() {
        let [expected, found] =
            [golden, run].map(|side| side.channels.get(channel).map_or(&[][..], Vec::as_slice));
        let paired = comparer.pair_exchanges(expected, found);
        comparer.mismatches.extend(paired.err());
    }
    for stream in golden.streams.keys().chain(run.streams.keys()).collect::<BTreeSet<_>>() {
        let [expected, found] =
            [golden, run].map(|side| side.streams.get(stream).map_or(&[][..], Vec::as_slice));
        let paired = comparer.pair_stream(expected, found);
        comparer.mismatches.extend(paired.err());
    }
    let worst = comparer.judge_times();
    let Comparer { mismatches, mut liberties, .. } = comparer;
    liberties.take("frames of other devices ignored", run.ignored);
    liberties.take("error, state and loss events of the golden not compared", golden.inner_events);

    let Tolerance { time, period, measured } = allowances.tolerance;
    let rule = format!(
        "golden compared for each identifier: times within {time} (worst {}), periods within {period}, measured values within {measured}",
        rounded(worst)
    );
    let liberties =
        liberties.0.into_iter().map(|(liberty, times)| format!("relaxed: {liberty} ({times})"));
    let time_of = |side: &Side, at: Option<usize>| at.map(|at| side.lines[at].time_ns);
    let first = mismatches
        .into_iter()
        .min_by_key(|it| time_of(run, it.found).or(time_of(golden, it.expected)));
    (first, [rule].into_iter().chain(liberties).collect())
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

impl Comparer<'_> {
    /// Whether `found` says what `expected` says, within the ranges of measured values.
    fn agree(&self, expected: &Sample, found: &Sample, at: Instant) -> Result<(), Mismatch> {
        if expected.content != found.content {
            return Err(Mismatch::between(
                expected,
                found,
                expected.content.difference(&found.content),
            ));
        }
        for (entry, value) in &found.measured {
            let range = self.golden.range(*entry, at, self.allowances);
            if !range.contains(value) {
                let how =
                    format!("{} is {value}, outside {} to {}", entry.1, range.start(), range.end());
                return Err(Mismatch::between(expected, found, how));
            }
        }
        Ok(())
    }

    /// Counts what kept two frames that agree from being equal.
    fn note_agreement(&mut self, expected: &Sample, found: &Sample) {
        if expected.measured != found.measured {
            self.liberties.take("measured values that differ within their range", 1);
        } else if expected.frame != found.frame && !expected.own && expected.is_sdo {
            self.liberties.take("frames that differ in undefined bytes", 1);
        }
    }
}
