//! The least of a few numbers that keep changing.

/// A binary tree in an array: each inner node holds the lesser of its two children.
pub(super) struct MinTree {
    tree: Vec<u64>,
}

impl MinTree {
    /// The value of a place that takes no part.
    pub(super) const ABSENT: u64 = u64::MAX;

    pub(super) fn new(places: usize) -> Self {
        Self { tree: vec![Self::ABSENT; 2 * places.next_power_of_two()] }
    }

    #[inline]
    pub(super) fn least(&self) -> u64 {
        self.tree[1]
    }

    /// The first place that holds the least value.
    pub(super) fn place_of_least(&self) -> usize {
        let leaves = self.tree.len() / 2;
        let mut at = 1;
        while at < leaves {
            at = 2 * at + usize::from(self.tree[2 * at] != self.tree[at]);
        }
        at - leaves
    }

    #[inline]
    pub(super) fn set(&mut self, place: usize, mut value: u64) {
        let mut at = self.tree.len() / 2 + place;
        if self.tree[at] == value {
            return;
        }
        while at > 1 {
            self.tree[at] = value;
            value = value.min(self.tree[at ^ 1]);
            at /= 2;
        }
        self.tree[1] = value;
    }
}
