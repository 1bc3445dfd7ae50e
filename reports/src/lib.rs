//! The result of a run, and the forms in which people and programs read it.
//!
//! This crate serves the `canrig` crate; only what that crate re-exports is a stable interface.

pub mod json;
pub mod junit;
mod result;
pub mod terminal;

pub use result::{Case, Difference, Failure, Golden, Place, Report, Tally, TraceLine, Verdict};
