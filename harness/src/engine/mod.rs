//! Acts on any bus: the master, the invariants, and the scenario steps that use both.

pub(crate) mod invariants;
pub(crate) mod master;
pub(crate) mod scenario;
mod value_check;
