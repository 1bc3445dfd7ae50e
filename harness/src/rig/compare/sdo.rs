//! Pairing the SDO exchanges of one node. They match one to one, except that a poll takes as many
//! reads as it needs.

use std::collections::HashMap;

use canrig_wire::Duration;

use super::samples::{Exchange, Sample};
use super::timing::{Pair, Role};
use super::{Comparer, Mismatch};

type Read<'a> = (&'a Sample, &'a Sample);

fn leading_reads(exchanges: &[Exchange]) -> Vec<Read<'_>> {
    exchanges.iter().map_while(Exchange::as_read).collect()
}

/// The places of the reads that tell something. Where one step reads an entry again and again, it
/// polls, and only the read that brings the final value counts.
fn telling(reads: &[Read<'_>], steps: &[usize]) -> Vec<usize> {
    let (mut places, mut polls) = (Vec::new(), HashMap::new());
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
        mut expected: &'a [Exchange],
        mut found: &'a [Exchange],
    ) -> Result<(), Mismatch> {
        while let Some(next) = expected.first() {
            let (wanted, seen) = (leading_reads(expected), leading_reads(found));
            let (taken, given) = match found.first() {
                None => {
                    return Err(Mismatch::missing(
                        next.request.as_ref().unwrap_or_else(|| &next.replies[0]),
                    ));
                }
                Some(_) if !wanted.is_empty() && !seen.is_empty() => {
                    // A read with no reply, or with two, is the cause of all that then seems missing.
                    if let Some(odd) = found.get(seen.len())
                        && expected.get(wanted.len()).is_none_or(|it| it.asks() != odd.asks())
                        && let Some(twin) =
                            expected[..wanted.len()].iter().find(|it| it.asks() == odd.asks())
                    {
                        self.pair_one(twin, odd, false)?;
                    }
                    self.pair_reads(&wanted, &seen)?;
                    (wanted.len(), seen.len())
                }
                Some(actual) => {
                    self.pair_one(next, actual, expected.len() == 1).map(|()| (1, 1))?
                }
            };
            (expected, found) = (&expected[taken..], &found[given..]);
        }
        self.surplus.extend(
            found.iter().flat_map(|exchange| exchange.request.iter().chain(&exchange.replies)),
        );
        Ok(())
    }

    fn pair_one(
        &mut self,
        expected: &'a Exchange,
        found: &'a Exchange,
        is_last: bool,
    ) -> Result<(), Mismatch> {
        let request = match (&expected.request, &found.request) {
            (Some(wanted), Some(seen)) => {
                self.agree(wanted, seen, wanted.time)?;
                self.pairs.push(Pair { expected: wanted, found: seen, role: Role::Step });
                Some((wanted.time, seen.time))
            }
            (None, None) => None,
            (None, Some(_)) => return Err(Mismatch::missing(&expected.replies[0])),
            (Some(_), None) => {
                return Err(Mismatch::extra(&found.replies[0], "no request came before it"));
            }
        };
        let mut role =
            request.map_or(Role::Timed { leeway: Duration::ZERO, beat: None }, Role::Reply);
        for (place, wanted) in expected.replies.iter().enumerate() {
            let seen = found.replies.get(place).ok_or_else(|| Mismatch::missing(wanted))?;
            self.pair_reply(wanted, seen, role)?;
            role = Role::Reply((wanted.time, seen.time));
        }
        match found.replies.get(expected.replies.len()) {
            Some(extra) if is_last => self.surplus.push(extra),
            Some(extra) => return Err(Mismatch::extra(extra, "it is one reply too many")),
            None => {}
        }
        Ok(())
    }

    fn pair_reply(
        &mut self,
        expected: &'a Sample,
        found: &'a Sample,
        role: Role,
    ) -> Result<(), Mismatch> {
        self.agree(expected, found, expected.time)?;
        self.note_agreement(expected, found);
        self.pairs.push(Pair { expected, found, role });
        Ok(())
    }

    fn pair_reads(&mut self, expected: &[Read<'a>], found: &[Read<'a>]) -> Result<(), Mismatch> {
        let asks_alike = |(a, _): &Read<'_>, (b, _): &Read<'_>| a.frame == b.frame;
        let in_step = expected.len() == found.len()
            && expected.iter().zip(found).all(|(a, b)| asks_alike(a, b));
        let (telling, mut next) = (telling(found, self.steps), (0, 0));
        self.liberties
            .take("reads on the way to a polled value not compared", found.len() - telling.len());
        for at in telling {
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
            self.pair_reply(reply, answer, Role::Reply((request.time, asked.time)))?;
            // How long a value took to come is the device's doing, give or take one poll.
            let gap = poll_gap(expected, next.0, place).max(poll_gap(found, next.1, at));
            let timed = gap
                .filter(|_| answer.measured.is_empty())
                .map(|leeway| Role::Timed { leeway, beat: None });
            self.pairs.push(Pair {
                expected: request,
                found: asked,
                role: timed.unwrap_or(Role::Beat),
            });
            next = (place + 1, at + 1);
        }
        let unasked =
            expected[next.0..].iter().find(|read| !found.iter().any(|own| asks_alike(own, read)));
        unasked.map_or(Ok(()), |(_, reply)| Err(Mismatch::missing(reply)))
    }
}
