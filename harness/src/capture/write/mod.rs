//! Writers of captures.

pub(crate) mod candump;
mod digits;
