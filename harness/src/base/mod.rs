//! What every other layer uses: errors, the files of a scenario, and the [`Bus`](bus::Bus) trait.

pub(crate) mod bus;
pub(crate) mod error;
pub(crate) mod files;
