//! Pairing the frames of one identifier. Their contents must come in the same order; only a frame
//! that repeats by a timer may come more or less often.

use canrig_wire::{Duration, Instant};

use super::samples::{Sample, Side};
use super::timing::{Pair, Role};
use super::{Comparer, Mismatch};
use crate::rig::watch::rounded;

/// A stretch of frames with one content, within its stream.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    stream: &'a [Sample],
    start: usize,
    end: usize,
}

impl<'a> Stretch<'a> {
    fn all(stream: &'a [Sample]) -> Vec<Self> {
        let mut end = 0;
        let chunks = stream.chunk_by(|a, b| a.content == b.content && !a.is_boot_up);
        let stretch = |chunk: &[Sample]| {
            end += chunk.len();
            Self { stream, start: end - chunk.len(), end }
        };
        chunks.map(stretch).collect()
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

    /// The gap at which these frames, or else they and their neighbours, come evenly.
    fn period(self) -> Option<Duration> {
        let even = |frames: &[Sample]| {
            let (least, most) = (gaps(frames).min()?, gaps(frames).max()?);
            (frames.len() > 2 && most - least <= most / 10).then(|| mean_gap(frames))
        };
        let around =
            &self.stream[self.start.saturating_sub(2)..self.stream.len().min(self.end + 2)];
        let of_neighbours = around.windows(3).find_map(even);
        let is_heartbeat = matches!(self.first().frame.id().as_standard(), Some(0x701..=0x77F));
        match self.frames() {
            [only] => of_neighbours.filter(|_| !only.is_boot_up),
            pair @ [_, _] => {
                let gap = mean_gap(pair);
                (is_heartbeat
                    || of_neighbours.is_some_and(|theirs| distance(theirs, gap) <= gap / 10))
                .then_some(gap)
            }
            frames => even(frames).or_else(|| even(&frames[frames.len() - 3..])),
        }
    }

    /// Whether it shows a drive on its way to Operation enabled, and is over within `time`.
    fn is_fleeting(self, time: Duration) -> bool {
        self.first().is_halfway
            && self.stream.get(self.end).is_some_and(|next| next.time - self.first().time <= time)
    }

    fn is_moving(self) -> bool {
        self.frames().iter().any(|frame| frame.measured != self.first().measured)
    }
}

fn gaps(frames: &[Sample]) -> impl Iterator<Item = Duration> {
    frames.windows(2).map(|pair| pair[1].time - pair[0].time)
}

fn mean_gap(frames: &[Sample]) -> Duration {
    (frames[frames.len() - 1].time - frames[0].time) / (frames.len() as u64 - 1)
}

pub(super) fn distance(a: Duration, b: Duration) -> Duration {
    (a - b).max(b - a)
}

/// The requests that `side` has for a stream, from its first reply up to `until`.
fn requests(side: &Side, replies: &[Sample], until: Instant) -> Option<usize> {
    let first = replies.iter().find(|reply| reply.trigger.is_some())?;
    let requests = side.streams.get(&first.trigger?)?;
    Some(
        1 + requests
            .iter()
            .filter(|request| request.time > first.time && request.time < until)
            .count(),
    )
}

impl<'a> Comparer<'a> {
    pub(super) fn pair_stream(
        &mut self,
        expected: &'a [Sample],
        found: &'a [Sample],
    ) -> Result<(), Mismatch> {
        let [mut wanted, mut seen] =
            [expected, found].map(|stream| Stretch::all(stream).into_iter().peekable());
        let tolerance = self.allowances.tolerance.time;
        while let Some(&stretch) = wanted.peek() {
            let actual = *seen.peek().ok_or_else(|| Mismatch::missing(stretch.first()))?;
            let differ = stretch.first().content != actual.first().content;
            let fleeting = |it: &Stretch<'_>| differ && it.is_fleeting(tolerance);
            if seen.next_if(fleeting).or_else(|| wanted.next_if(fleeting)).is_some() {
                self.liberties
                    .take("fleeting states between two commands that only one side sampled", 1);
                continue;
            }
            self.pair_stretch(stretch, actual)?;
            (_, _) = (wanted.next(), seen.next());
        }
        self.surplus.extend(seen.next().map(Stretch::first));
        self.check_answers(expected, found)
    }

    /// Where the golden answers every SYNC or guarding request, so must the run.
    fn check_answers(&self, expected: &[Sample], found: &[Sample]) -> Result<(), Mismatch> {
        let (Some(wanted), Some(seen)) = (expected.last(), found.last()) else { return Ok(()) };
        let answers =
            |stream: &[Sample]| stream.iter().filter(|frame| frame.trigger.is_some()).count();
        let answers_all = |until| requests(self.golden, expected, until) == Some(answers(expected));
        let until = match () {
            _ if answers_all(self.golden.end) => self.run.end,
            _ if answers_all(wanted.time) => seen.time.min(self.run.end),
            _ => return Ok(()),
        };
        match requests(self.run, found, until).filter(|asked| *asked > answers(found)) {
            Some(asked) => Err(Mismatch::between(
                wanted,
                seen,
                format!("{} replies to {asked} requests", answers(found)),
            )),
            None => Ok(()),
        }
    }

    fn pair_stretch(&mut self, wanted: Stretch<'a>, seen: Stretch<'a>) -> Result<(), Mismatch> {
        let (first, period) = (wanted.first(), wanted.period());
        self.agree(first, seen.first(), first.time)?;
        if first.own {
            self.pair_own(wanted, seen, period.is_some());
            return Ok(());
        }
        if first.is_boot_up {
            self.liberties.take("boot times not compared", 1);
            self.pairs.push(Pair { expected: first, found: seen.first(), role: Role::Step });
            return Ok(());
        }
        let beat = |a: Option<&Sample>, b: Option<&Sample>| {
            period.and(a.zip(b)).map(|(a, b)| (a.time, b.time))
        };
        let role =
            Role::Timed { leeway: Duration::ZERO, beat: beat(wanted.before(), seen.before()) };
        self.pairs.push(Pair { expected: first, found: seen.first(), role });
        if let Some(period) = period.filter(|_| wanted.frames().len() > 1) {
            self.check_period(wanted, seen, period)?;
        }
        let (counts, moving) = ([wanted, seen].map(|it| it.frames().len()), wanted.is_moving());
        if counts[0] != counts[1] && (period.is_some() || moving) {
            return self.pair_loosely(wanted, seen, period);
        }
        self.note_agreement(first, seen.first());
        for (wanted, seen) in wanted.frames().windows(2).zip(seen.frames().windows(2)) {
            self.agree(&wanted[1], &seen[1], wanted[1].time)?;
            self.note_agreement(&wanted[1], &seen[1]);
            let role =
                Role::Timed { leeway: Duration::ZERO, beat: beat(wanted.first(), seen.first()) };
            self.pairs.push(Pair { expected: &wanted[1], found: &seen[1], role });
        }
        match (wanted.frames().get(counts[1]), seen.frames().get(counts[0])) {
            (Some(missing), _) => return Err(Mismatch::missing(missing)),
            (_, Some(extra)) if wanted.end == wanted.stream.len() => self.surplus.push(extra),
            (_, Some(extra)) => return Err(Mismatch::extra(extra, "it comes once too often")),
            _ => {}
        }
        Ok(())
    }

    /// canrig's own frames are the marks from which the devices' are timed.
    fn pair_own(&mut self, wanted: Stretch<'a>, seen: Stretch<'a>, cyclic: bool) {
        self.pairs.push(Pair { expected: wanted.first(), found: seen.first(), role: Role::Step });
        if wanted.frames().len() != seen.frames().len() {
            return self.pairs.push(Pair {
                expected: wanted.last(),
                found: seen.last(),
                role: Role::Beat,
            });
        }
        let role = if cyclic { Role::Beat } else { Role::Step };
        let rest = wanted.frames().iter().zip(seen.frames()).skip(1);
        self.pairs.extend(rest.map(|(expected, found)| Pair { expected, found, role }));
    }

    fn check_period(
        &self,
        wanted: Stretch<'_>,
        seen: Stretch<'_>,
        period: Duration,
    ) -> Result<(), Mismatch> {
        let (Some(least), Some(most)) = (gaps(wanted.frames()).min(), gaps(wanted.frames()).max())
        else {
            return Ok(());
        };
        let allowed = least - self.allowances.slack(least)..=most + self.allowances.slack(most);
        let wrong = |found, what, gap| {
            Err(Mismatch::between(
                wanted.last(),
                found,
                format!("its {what} is {}, not {}", rounded(gap), rounded(period)),
            ))
        };
        if let Some((gap, frame)) =
            gaps(seen.frames()).zip(&seen.frames()[1..]).find(|(gap, _)| !allowed.contains(gap))
        {
            return wrong(frame, "gap to the frame before", gap);
        }
        let steps = seen.frames().len() as u64 - 1;
        let is_even = most - least <= most / 10;
        if steps > 0
            && is_even
            && distance(mean_gap(seen.frames()), period)
                > self.allowances.slack(period * steps) / steps
        {
            return wrong(seen.last(), "period", mean_gap(seen.frames()));
        }
        Ok(())
    }

    /// Stretches of different lengths must agree in their values over time, and in when they end.
    fn pair_loosely(
        &mut self,
        wanted: Stretch<'a>,
        seen: Stretch<'a>,
        period: Option<Duration>,
    ) -> Result<(), Mismatch> {
        let (start, last) = (wanted.first().time, wanted.last());
        for frame in seen.frames() {
            let at = (start + (frame.time - seen.first().time)).min(last.time);
            let nearest = wanted.frames().partition_point(|own| own.time < at);
            self.agree(&wanted.frames()[nearest], frame, at)?;
        }
        self.liberties.take("repeated frames that came more or less often", 1);
        let leeway = period.or(gaps(wanted.frames()).last()).unwrap_or_default();
        let lasts = period.is_some()
            && wanted.end == wanted.stream.len()
            && self.golden.end - last.time <= leeway;
        if !lasts {
            self.agree(last, seen.last(), last.time)?;
            self.pairs.push(Pair {
                expected: last,
                found: seen.last(),
                role: Role::Timed { leeway, beat: None },
            });
        } else if seen.end == seen.stream.len()
            && self.run.end + self.allowances.tolerance.time - seen.last().time
                > leeway + self.allowances.slack(leeway)
        {
            return Err(Mismatch::between(
                last,
                seen.last(),
                "it is the last, where the golden goes on to the end",
            ));
        }
        Ok(())
    }
}
