//! Pairing the frames of one identifier. Their contents must come in the same order; only a frame
//! that repeats by a timer may come more or less often.

use canrig_wire::canopen::Service;
use canrig_wire::{Duration, Instant};

use super::samples::{Sample, Trace};
use super::timing::TimeRole;
use super::{Checked, Comparer, Mismatch};
use crate::rig::monitor::rounded;

/// Frames in a row with the same content, within their stream.
#[derive(Clone, Copy)]
struct Repeats<'a> {
    stream: &'a [Sample],
    start: usize,
    end: usize,
}

impl<'a> Repeats<'a> {
    fn all(stream: &'a [Sample]) -> Vec<Self> {
        let mut end = 0;
        let chunks = stream.chunk_by(|a, b| a.content == b.content && !a.is_boot_up);
        let repeats = |chunk: &[Sample]| {
            end += chunk.len();
            Self { stream, start: end - chunk.len(), end }
        };
        chunks.map(repeats).collect()
    }

    fn frames(self) -> &'a [Sample] {
        &self.stream[self.start..self.end]
    }

    fn first(self) -> &'a Sample {
        &self.stream[self.start]
    }

    fn last(self) -> &'a Sample {
        &self.stream[self.end - 1]
    }

    fn before(self) -> Option<&'a Sample> {
        self.stream[..self.start].last()
    }

    /// The period of these frames, if their gaps are even to 10 %. One or two frames are too few
    /// to show a period, so they take that of their neighbours.
    fn period(self) -> Option<Duration> {
        let even = |frames: &[Sample]| {
            let (least, most) = gap_range(frames)?;
            (frames.len() > 2 && most - least <= most / 10).then(|| mean_gap(frames))
        };
        let around =
            &self.stream[self.start.saturating_sub(2)..self.stream.len().min(self.end + 2)];
        let of_neighbours = around.windows(3).find_map(even);
        let is_heartbeat =
            matches!(Service::of(self.first().frame.id()), Some(Service::ErrorControl(_)));
        match self.frames() {
            [only] if only.is_boot_up => None,
            [_] => of_neighbours,
            pair @ [_, _] => {
                let gap = mean_gap(pair);
                let fits = |theirs| distance(theirs, gap) <= gap / 10;
                (is_heartbeat || of_neighbours.is_some_and(fits)).then_some(gap)
            }
            frames => even(frames).or_else(|| even(&frames[frames.len() - 3..])),
        }
    }

    /// Whether it shows a drive on its way to Operation enabled, and is over within `time`.
    /// Whether a PDO catches such a state depends on when the master's next command comes.
    fn is_transient(self, time: Duration) -> bool {
        self.first().is_intermediate
            && self.stream.get(self.end).is_some_and(|next| next.time - self.first().time <= time)
    }

    fn is_moving(self) -> bool {
        self.frames().iter().any(|frame| frame.measured != self.first().measured)
    }
}

fn gaps(frames: &[Sample]) -> impl Iterator<Item = Duration> {
    frames.windows(2).map(|pair| pair[1].time - pair[0].time)
}

/// The shortest and the longest gap.
fn gap_range(frames: &[Sample]) -> Option<(Duration, Duration)> {
    gaps(frames).min().zip(gaps(frames).max())
}

fn mean_gap(frames: &[Sample]) -> Duration {
    (frames[frames.len() - 1].time - frames[0].time) / (frames.len() as u64 - 1)
}

pub(super) fn distance(a: Duration, b: Duration) -> Duration {
    (a - b).max(b - a)
}

/// The requests that `trace` has for a stream, from its first reply up to `until`.
fn requests(trace: &Trace, replies: &[Sample], until: Instant) -> Option<usize> {
    let first = replies.iter().find(|reply| reply.trigger.is_some())?;
    let requests = trace.streams.get(&first.trigger?)?;
    Some(1 + requests.iter().filter(|it| it.time > first.time && it.time < until).count())
}

impl<'a> Comparer<'a> {
    pub(super) fn pair_stream(&mut self, expected: &'a [Sample], found: &'a [Sample]) -> Checked {
        let [mut wanted, mut seen] =
            [expected, found].map(|stream| Repeats::all(stream).into_iter().peekable());
        let tolerance = self.tolerances.tolerance.time;
        while let Some(&repeats) = wanted.peek() {
            let actual = *seen.peek().ok_or_else(|| Mismatch::missing(repeats.first()))?;
            let differ = repeats.first().content != actual.first().content;
            let transient = |it: &Repeats<'_>| differ && it.is_transient(tolerance);
            if seen.next_if(transient).or_else(|| wanted.next_if(transient)).is_some() {
                self.relax("fleeting states between two commands that only one side sampled", 1);
                continue;
            }
            self.pair_repeats(repeats, actual)?;
            wanted.next();
            seen.next();
        }
        self.surplus.extend(seen.next().map(Repeats::first));
        self.check_answers(expected, found)
    }

    /// Where the golden answers every SYNC or guarding request, so must the run. The replies
    /// repeat, so the other rules would let a lost one pass as a difference between the clocks.
    fn check_answers(&self, expected: &[Sample], found: &[Sample]) -> Checked {
        let (Some(wanted), Some(seen)) = (expected.last(), found.last()) else { return Ok(()) };
        let answers =
            |stream: &[Sample]| stream.iter().filter(|frame| frame.trigger.is_some()).count();
        let answers_all = |until| requests(self.golden, expected, until) == Some(answers(expected));
        let until = match () {
            _ if answers_all(self.golden.end) => self.run.end,
            _ if answers_all(wanted.time) => seen.time.min(self.run.end),
            _ => return Ok(()),
        };
        let replies = answers(found);
        let asked = requests(self.run, found, until).unwrap_or(0);
        if asked > replies {
            let how = format!("{replies} replies to {asked} requests");
            return Err(Mismatch::between(wanted, seen, how));
        }
        Ok(())
    }

    fn pair_repeats(&mut self, wanted: Repeats<'a>, seen: Repeats<'a>) -> Checked {
        let first = wanted.first();
        let period = wanted.period();
        self.agree(first, seen.first(), first.time)?;
        if first.own {
            self.pair_own(wanted, seen, period.is_some());
            return Ok(());
        }
        if first.is_boot_up {
            // A model's time to boot is assumed. Later frames are timed from the boot-up.
            self.relax("boot times not compared", 1);
            self.pair(first, seen.first(), TimeRole::Step);
            return Ok(());
        }
        // A periodic frame may also be timed from the frame before it, as its phase is free.
        let after = |a: Option<&Sample>, b: Option<&Sample>| {
            let previous = period.and(a.zip(b)).map(|(a, b)| (a.time, b.time));
            TimeRole::Timed { margin: Duration::ZERO, previous }
        };
        self.pair(first, seen.first(), after(wanted.before(), seen.before()));
        if let Some(period) = period {
            self.check_period(wanted, seen, period)?;
        }
        let counts = [wanted, seen].map(|it| it.frames().len());
        // How often a timer or a changing value sends depends on the device's clock.
        if counts[0] != counts[1] && (period.is_some() || wanted.is_moving()) {
            return self.pair_loosely(wanted, seen);
        }
        self.note_agreement(first, seen.first());
        for (wanted, seen) in wanted.frames().windows(2).zip(seen.frames().windows(2)) {
            self.pair_alike(&wanted[1], &seen[1], after(wanted.first(), seen.first()))?;
        }
        match (wanted.frames().get(counts[1]), seen.frames().get(counts[0])) {
            (Some(missing), _) => return Err(Mismatch::missing(missing)),
            (_, Some(extra)) if wanted.end == wanted.stream.len() => self.surplus.push(extra),
            (_, Some(extra)) => return Err(Mismatch::extra(extra, "it comes once too often")),
            _ => {}
        }
        Ok(())
    }

    /// canrig's own frames are not judged. The devices' frames are timed from them.
    fn pair_own(&mut self, wanted: Repeats<'a>, seen: Repeats<'a>, cyclic: bool) {
        self.pair(wanted.first(), seen.first(), TimeRole::Step);
        if wanted.frames().len() != seen.frames().len() {
            return self.pair(wanted.last(), seen.last(), TimeRole::Cyclic);
        }
        let role = if cyclic { TimeRole::Cyclic } else { TimeRole::Step };
        let rest = wanted.frames().iter().zip(seen.frames()).skip(1);
        rest.for_each(|(expected, found)| self.pair(expected, found, role));
    }

    fn check_period(&self, wanted: Repeats<'_>, seen: Repeats<'_>, period: Duration) -> Checked {
        let Some((least, most)) = gap_range(wanted.frames()) else { return Ok(()) };
        let allowed = least - self.tolerances.slack(least)..=most + self.tolerances.slack(most);
        let wrong = |found, what, gap| {
            let how = format!("its {what} is {}, not {}", rounded(gap), rounded(period));
            Err(Mismatch::between(wanted.last(), found, how))
        };
        if let Some((gap, frame)) =
            gaps(seen.frames()).zip(&seen.frames()[1..]).find(|(gap, _)| !allowed.contains(gap))
        {
            return wrong(frame, "gap to the frame before", gap);
        }
        // The tolerance for one gap would hide a wrong short period. The sum of the gaps shows it,
        // if those of the golden are even.
        let steps = seen.frames().len() as u64 - 1;
        if steps > 0 && most - least <= most / 10 {
            let mean = mean_gap(seen.frames());
            if distance(mean, period) > self.tolerances.slack(period * steps) / steps {
                return wrong(seen.last(), "period", mean);
            }
        }
        Ok(())
    }

    /// Repeats of different lengths must agree in their values over time, and in when they end.
    fn pair_loosely(&mut self, wanted: Repeats<'a>, seen: Repeats<'a>) -> Checked {
        let period = wanted.period();
        let last = wanted.last();
        for frame in seen.frames() {
            let at = (wanted.first().time + (frame.time - seen.first().time)).min(last.time);
            let nearest = wanted.frames().partition_point(|own| own.time < at);
            self.agree(&wanted.frames()[nearest], frame, at)?;
        }
        self.relax("repeated frames that came more or less often", 1);
        let margin = period.or(gaps(wanted.frames()).last()).unwrap_or_default();
        let lasts = period.is_some()
            && wanted.end == wanted.stream.len()
            && self.golden.end - last.time <= margin;
        // Where the golden is cut off in mid-cycle, its last frame marks no event. The run must then
        // only go on to its own end.
        if !lasts {
            self.agree(last, seen.last(), last.time)?;
            self.pair(last, seen.last(), TimeRole::timed(margin));
        } else if seen.end == seen.stream.len()
            && self.run.end + self.tolerances.tolerance.time - seen.last().time
                > margin + self.tolerances.slack(margin)
        {
            let how = "it is the last, where the golden goes on to the end";
            return Err(Mismatch::between(last, seen.last(), how));
        }
        Ok(())
    }
}
