//! The homing methods of CiA 402, each as the switch edge that it looks for.

use crate::servo::axis::Direction::{self, Negative, Positive};
use crate::servo::axis::{Interval, Mechanics};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Switch {
    Limit(Direction),
    Home,
}

impl Switch {
    pub(super) fn span(self, mechanics: &Mechanics) -> Option<Interval> {
        match self {
            Self::Limit(side) => mechanics.limit(side),
            Self::Home => mechanics.home_switch,
        }
    }
}

/// A search for one edge of a switch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct EdgeSearch {
    pub switch: Switch,
    /// The end of the switch at which the edge lies.
    pub edge: Direction,
    /// The direction in which the edge counts.
    pub approach: Direction,
    /// The direction in which the search starts when the switch is not active.
    pub first: Direction,
    /// Whether the limit switch in that direction turns the search round.
    pub turns_at_limit: bool,
    /// Whether home is the first index pulse after the edge.
    pub then_index: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    Edge(EdgeSearch),
    Index(Direction),
    Here,
}

impl Method {
    /// The method with this value of 6098, unless it is reserved.
    pub(super) fn numbered(number: i128) -> Option<Self> {
        // 17 to 30 are 1 to 14 without the index pulse.
        let (switch, edge, approach, first) = match number {
            1 | 17 => (Switch::Limit(Negative), Positive, Positive, Negative),
            2 | 18 => (Switch::Limit(Positive), Negative, Negative, Positive),
            3 | 19 | 7 | 23 => (Switch::Home, Negative, Negative, Positive),
            4 | 20 | 8 | 24 => (Switch::Home, Negative, Positive, Positive),
            5 | 21 | 11 | 27 => (Switch::Home, Positive, Positive, Negative),
            6 | 22 | 12 | 28 => (Switch::Home, Positive, Negative, Negative),
            9 | 25 => (Switch::Home, Positive, Negative, Positive),
            10 | 26 => (Switch::Home, Positive, Positive, Positive),
            13 | 29 => (Switch::Home, Negative, Positive, Negative),
            14 | 30 => (Switch::Home, Negative, Negative, Negative),
            33 => return Some(Self::Index(Negative)),
            34 => return Some(Self::Index(Positive)),
            35 | 37 => return Some(Self::Here),
            _ => return None,
        };
        let turns_at_limit = number % 16 >= 7;
        let then_index = number < 16;
        Some(Self::Edge(EdgeSearch { switch, edge, approach, first, turns_at_limit, then_index }))
    }
}
