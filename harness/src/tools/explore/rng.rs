//! SplitMix64, spelled out because a seed must mean the same in every release and on every machine.

use canrig_wire::Duration;

pub(super) struct Rng(pub(super) u64);

impl Rng {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub(super) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.next()) * u128::from(bound)) >> 64) as u64
    }

    pub(super) fn one_in(&mut self, chances: u64) -> bool {
        self.below(chances) == 0
    }

    pub(super) fn pick<'a, T>(&mut self, choices: &'a [T]) -> Option<&'a T> {
        choices.get(self.below(choices.len() as u64) as usize)
    }

    pub(super) fn one_of<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.below(N as u64) as usize]
    }

    /// Whole microseconds from `shortest` up to 2^`doublings` times that, each doubling as likely
    /// as the next, so that races of a millisecond are tried as often as waits of a second.
    pub(super) fn time(&mut self, shortest: Duration, doublings: u64) -> Duration {
        let floor = shortest.as_micros() << self.below(doublings);
        Duration::from_micros(floor + self.below(floor))
    }
}
