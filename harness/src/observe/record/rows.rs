//! The events that are kept for the table of frames.

use std::collections::{BTreeMap, VecDeque};

use canrig_reports::{Level, Row};

/// Events kept before and after a warning or an error.
const BEFORE: usize = 16;
const AFTER: usize = 8;
/// The same warning or error is kept this many times.
const REPEATS: usize = 10;

/// Keeps the first and the last events, and between them what matters. Each kind has its own
/// allowance, so that a flood of one does not push out another.
#[derive(Default)]
pub(super) struct Rows {
    /// How many events are kept at each end.
    end: usize,
    pub(super) count: u64,
    kept: Vec<Row>,
    /// The latest events, and whether each stays when it is no longer among them.
    recent: VecDeque<(Row, bool)>,
    keep_next: usize,
    used: BTreeMap<(Level, &'static str), usize>,
    repeats: BTreeMap<(usize, String), usize>,
}

impl Rows {
    pub(super) fn new(end: usize) -> Self {
        Self { end, keep_next: end, ..Self::default() }
    }

    pub(super) fn push(&mut self, mut row: Row) {
        row.number = self.count;
        self.count += 1;
        let mut keep = self.keep_next > 0;
        self.keep_next = self.keep_next.saturating_sub(1);
        if row.number >= self.end as u64 && self.admits(&row) {
            keep = true;
            if row.level >= Level::Warning {
                self.recent.iter_mut().rev().take(BEFORE).for_each(|(_, keep)| *keep = true);
                self.keep_next = self.keep_next.max(AFTER);
            }
        }
        if self.recent.len() == self.end {
            self.kept.extend(self.recent.pop_front().filter(|(_, keep)| *keep).map(|(row, _)| row));
        }
        self.recent.push_back((row, keep));
    }

    fn admits(&mut self, row: &Row) -> bool {
        let allowance = match row.level {
            Level::Routine => return false,
            Level::Transfer => self.end / 2,
            Level::Change => self.end / 8,
            Level::Warning | Level::Error => self.end / 64,
        };
        let used = self.used.entry((row.level, row.service)).or_default();
        if *used >= allowance {
            return false;
        }
        if row.level >= Level::Warning {
            let repeats = self.repeats.entry((row.lane, row.meaning.clone())).or_default();
            *repeats += 1;
            if *repeats > REPEATS {
                return false;
            }
        }
        *used += 1;
        true
    }

    pub(super) fn finish(mut self) -> Vec<Row> {
        self.kept.extend(self.recent.into_iter().map(|(row, _)| row));
        self.kept
    }
}

#[cfg(test)]
mod tests {
    use canrig_wire::Instant;

    use super::*;

    #[test]
    fn one_emergency_in_a_flood_of_another_is_kept_with_its_context() {
        let mut rows = Rows::new(1000);
        for number in 0..20_000 {
            let meaning = if number == 9000 { "rare" } else { "flood" }.to_owned();
            let time = Instant::ZERO;
            let frame = String::new();
            let level = Level::Error;
            rows.push(Row { number, time, lane: 0, service: "emcy", frame, meaning, level });
        }
        let numbers: Vec<u64> = rows.finish().iter().map(|row| row.number).collect();
        assert!([0, 999, 8984, 9000, 9008, 19_000, 19_999].iter().all(|n| numbers.contains(n)));
        assert!(numbers.len() < 2100 && numbers.is_sorted());
    }
}
