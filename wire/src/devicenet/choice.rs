//! The allocation choice byte of Allocate and Release.

use std::fmt;
use std::ops::BitOr;

/// A set of predefined connections.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Choice(pub u8);

impl Choice {
    /// Explicit messages.
    pub const EXPLICIT: Self = Self(0x01);
    /// Polled I/O.
    pub const POLL: Self = Self(0x02);
    /// Bit-strobed I/O.
    pub const STROBE: Self = Self(0x04);
    /// Multicast polled I/O.
    pub const MULTICAST: Self = Self(0x08);
    /// Change-of-state I/O.
    pub const COS: Self = Self(0x10);
    /// Cyclic I/O.
    pub const CYCLIC: Self = Self(0x20);
    /// Change-of-state or cyclic data goes unacknowledged.
    pub const NO_ACK: Self = Self(0x40);

    const NAMES: [&str; 8] =
        ["explicit", "poll", "strobe", "multicast", "cos", "cyclic", "no_ack", "bit 7"];

    /// Whether the two sets share a member.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// This set less `other`.
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether it holds change-of-state or cyclic I/O.
    pub const fn produces(self) -> bool {
        self.intersects(Self::COS) || self.intersects(Self::CYCLIC)
    }

    /// Whether an Allocate may ask for this set.
    pub const fn is_valid(self) -> bool {
        let both = self.intersects(Self::COS) && self.intersects(Self::CYCLIC);
        let stray_no_ack = self.intersects(Self::NO_ACK) && !self.produces();
        self.0 != 0 && self.0 < 0x80 && !both && !stray_no_ack
    }
}

impl BitOr for Choice {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// `explicit, poll`.
impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = (0..8).filter(|bit| self.0 >> bit & 1 == 1).map(|bit| Self::NAMES[bit]);
        let names = names.collect::<Vec<_>>().join(", ");
        f.pad(if names.is_empty() { "nothing" } else { &names })
    }
}
