//! Pairing the SDO exchanges of one node. They match one to one, except that a poll takes as many
//! reads as it needs.

use std::collections::HashMap;

use canrig_wire::Duration;

use super::samples::{Sample, SdoExchange};
use super::timing::TimeRole;
use super::{Checked, Comparer, Mismatch};

type Read<'a> = (&'a Sample, &'a Sample);

fn leading_reads(exchanges: &[SdoExchange]) -> Vec<Read<'_>> {
    exchanges.iter().map_while(SdoExchange::as_read).collect()
}

/// The places of the reads that are compared. A step that reads one entry again and again is
/// polling. How many reads it needs depends on timing, so only the first with the final value counts.
fn compared_reads(reads: &[Read<'_>], steps: &[usize]) -> Vec<usize> {
    let mut places = Vec::new();
    let mut polls = HashMap::new();
    for (place, (request, reply)) in reads.iter().enumerate() {
        let step = steps[request.line];
        if place > 0 && steps[reads[place - 1].0.line] != step {
            places.extend(polls.drain().map(|(_, place)| place));
        }
        let kept: &mut usize = polls.entry(request.frame).or_insert(place);
        if reads[*kept].1.content != reply.content || !reply.measured.is_empty() {
            *kept = place;
        }
    }
    places.extend(polls.into_values());
    places.sort_unstable();
    places
}

/// The time since the read of the same entry before `place`, if there is one from `from` on.
fn poll_gap(reads: &[Read<'_>], from: usize, place: usize) -> Option<Duration> {
    let (request, _) = reads[place];
    let before = reads[from..place].iter().rev().find(|(own, _)| own.frame == request.frame);
    before.map(|(own, _)| request.time - own.time)
}

impl<'a> Comparer<'a> {
    pub(super) fn pair_exchanges(
        &mut self,
        mut expected: &'a [SdoExchange],
        mut found: &'a [SdoExchange],
    ) -> Checked {
        while let Some(next) = expected.first() {
            let first_frame = next.request.as_ref().unwrap_or_else(|| &next.replies[0]);
            let actual = found.first().ok_or_else(|| Mismatch::missing(first_frame))?;
            let wanted = leading_reads(expected);
            let seen = leading_reads(found);
            if wanted.is_empty() || seen.is_empty() {
                self.pair_one(next, actual, expected.len() == 1)?;
                expected = &expected[1..];
                found = &found[1..];
                continue;
            }
            // A read with no reply, or with two, ends the run's reads early. Report that read, and
            // not the later ones that would seem to be missing.
            if let Some(odd) = found.get(seen.len())
                && expected.get(wanted.len()).is_none_or(|it| it.asks() != odd.asks())
                && let Some(same) =
                    expected[..wanted.len()].iter().find(|it| it.asks() == odd.asks())
            {
                self.pair_one(same, odd, false)?;
            }
            self.pair_reads(&wanted, &seen)?;
            expected = &expected[wanted.len()..];
            found = &found[seen.len()..];
        }
        self.surplus.extend(found.iter().flat_map(|it| it.request.iter().chain(&it.replies)));
        Ok(())
    }

    fn pair_one(
        &mut self,
        expected: &'a SdoExchange,
        found: &'a SdoExchange,
        is_last: bool,
    ) -> Checked {
        let request = match (&expected.request, &found.request) {
            (Some(wanted), Some(seen)) => {
                self.agree(wanted, seen, wanted.time)?;
                self.pair(wanted, seen, TimeRole::Step);
                Some((wanted.time, seen.time))
            }
            (None, None) => None,
            (None, Some(_)) => return Err(Mismatch::missing(&expected.replies[0])),
            (Some(_), None) => {
                return Err(Mismatch::extra(&found.replies[0], "no request came before it"));
            }
        };
        let mut role = request.map_or(TimeRole::timed(Duration::ZERO), TimeRole::Reply);
        for (place, wanted) in expected.replies.iter().enumerate() {
            let seen = found.replies.get(place).ok_or_else(|| Mismatch::missing(wanted))?;
            self.pair_alike(wanted, seen, role)?;
            role = TimeRole::Reply((wanted.time, seen.time));
        }
        match found.replies.get(expected.replies.len()) {
            // The golden may have ended just before this reply.
            Some(extra) if is_last => self.surplus.push(extra),
            Some(extra) => return Err(Mismatch::extra(extra, "it is one reply too many")),
            None => {}
        }
        Ok(())
    }

    fn pair_reads(&mut self, expected: &[Read<'a>], found: &[Read<'a>]) -> Checked {
        let asks_alike = |(a, _): &Read<'_>, (b, _): &Read<'_>| a.frame == b.frame;
        let in_step = expected.len() == found.len()
            && expected.iter().zip(found).all(|(a, b)| asks_alike(a, b));
        let compared_reads = compared_reads(found, self.steps);
        // The first read of each side that is not paired yet.
        let mut next = (0, 0);
        let skipped = found.len() - compared_reads.len();
        self.relax("reads on the way to a polled value not compared", skipped);
        for at in compared_reads {
            let (asked, answer) = found[at];
            let same_entry =
                || (next.0..expected.len()).filter(|own| asks_alike(&expected[*own], &found[at]));
            let fits =
                |own: &usize| self.agree(expected[*own].1, answer, expected[*own].1.time).is_ok();
            let place = if in_step {
                Some(at)
            } else {
                same_entry().find(fits).or(same_entry().next_back())
            };
            let Some(place) = place else {
                self.surplus.push(asked);
                continue;
            };
            let (request, reply) = expected[place];
            self.pair_alike(reply, answer, TimeRole::Reply((request.time, asked.time)))?;
            // The time at which a polled value came depends on the device, so it is judged, to
            // within one poll. A measured value has no exact final value, and so no such time.
            let gap = poll_gap(expected, next.0, place).max(poll_gap(found, next.1, at));
            let role = match gap {
                Some(margin) if answer.measured.is_empty() => TimeRole::timed(margin),
                _ => TimeRole::Cyclic,
            };
            self.pair(request, asked, role);
            next = (place + 1, at + 1);
        }
        // A poll may take fewer reads than in the golden, but no entry may be left out.
        let unasked =
            expected[next.0..].iter().find(|read| !found.iter().any(|own| asks_alike(own, read)));
        unasked.map_or(Ok(()), |(_, reply)| Err(Mismatch::missing(reply)))
    }
}
