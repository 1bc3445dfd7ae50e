//! Bugs of the kinds that are met in the field, each with the case of `canrig check` that finds it.

mod drive;
mod network;
mod pdo;
mod races;
mod sdo;

use crate::Bug;

type Catalogue = &'static [(&'static str, Bug)];

/// Every bug, after the id of the case that must find it.
pub fn catalogue() -> impl Iterator<Item = (&'static str, Bug)> {
    [sdo::BUGS, pdo::BUGS, network::BUGS, drive::BUGS].into_iter().flatten().copied()
}

/// Bugs that take an unlucky timing, each after the invariant of `canrig explore` that must find it.
pub fn races() -> impl Iterator<Item = (&'static str, Bug)> {
    races::BUGS.iter().copied()
}

/// Words for writing hooks.
mod prelude {
    pub(super) use canrig_wire::canopen::AbortCode;
    pub(super) use canrig_wire::od::Address;
    pub(super) use canrig_wire::{CanId, Duration, Frame, Pattern};

    pub(super) use super::Catalogue;
    pub(super) use crate::Bug;

    pub(super) fn is(frame: &Frame, pattern: &str) -> bool {
        pattern.parse::<Pattern>().unwrap().matches(frame)
    }

    pub(super) fn frame(text: &str) -> Frame {
        text.parse().unwrap()
    }

    /// The frame, rewritten if it fits `from`.
    pub(super) fn alter(frame: Frame, from: &str, to: &str) -> Option<Frame> {
        Some(if is(&frame, from) { to.parse::<Pattern>().unwrap().overlay(&frame) } else { frame })
    }

    /// The frame, unless it fits.
    pub(super) fn lose(frame: Frame, pattern: &str) -> Option<Frame> {
        (!is(&frame, pattern)).then_some(frame)
    }

    pub(super) fn with_word(frame: Frame, word: u64) -> Option<Frame> {
        Some(Frame::from_word(frame.id(), word, frame.dlc()))
    }

    /// `changed` for the entry `text`, and `value` for every other.
    pub(super) fn only(address: Address, text: &str, value: u32, changed: u32) -> u32 {
        if Ok(address) == text.parse() { changed } else { value }
    }

    pub(super) const fn ms(millis: u64) -> Duration {
        Duration::from_millis(millis)
    }
}
