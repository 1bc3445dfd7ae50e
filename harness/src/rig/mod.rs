//! Where a run takes place: on the virtual bus, with firmware in lock step, or on a real bus.
//!
//! On a real bus the master and the simulated nodes still sit on a virtual one, which follows the
//! wall clock and applies their faults. Each frame that ends there goes out through the [`Gate`],
//! and through nothing else.

mod acknowledger;
mod compare;
mod file;
mod gate;
pub(crate) mod guard;
pub(crate) mod interrupt;
pub(crate) mod limited_sim;
pub(crate) mod link;
mod monitor;
mod node_factory;
mod nodes;
mod preflight;
mod programs;
mod real_bus;
mod target;

use canrig_wire::{Duration, Instant};

use crate::observe::network::Member;
pub(crate) use acknowledger::Acknowledger;
pub(crate) use compare::RigComparison;
pub(crate) use file::RigFile;
pub(crate) use gate::Gate;
pub(crate) use target::{Target, TargetConfig};

/// Whether the user means this node by `word`, which is a name or an id.
fn is_called(member: &Member, word: &str) -> bool {
    member.name == word || canrig_input::parse_integer(word) == Some(member.setup.id.into())
}

/// The same length of time on the wall clock.
pub(crate) fn wall(duration: Duration) -> std::time::Duration {
    std::time::Duration::from_nanos(duration.as_nanos())
}

/// The wall clock as a run's time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WallClock {
    zero: std::time::Instant,
}

impl WallClock {
    pub(crate) fn start() -> Self {
        Self { zero: std::time::Instant::now() }
    }

    pub(crate) fn now(self) -> Instant {
        self.at(std::time::Instant::now())
    }

    pub(crate) fn at(self, moment: std::time::Instant) -> Instant {
        Instant::from_nanos(moment.saturating_duration_since(self.zero).as_nanos() as u64)
    }
}
