//! The jobs behind the other commands. No tool uses another.

pub(crate) mod check;
pub(crate) mod explore;
pub(crate) mod replay;
pub(crate) mod serve;
