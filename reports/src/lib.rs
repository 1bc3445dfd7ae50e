//! The result of a run, and the forms in which people and programs read it.
//!
//! This crate serves the `canrig` crate; only what that crate re-exports is a stable interface.

pub mod coverage;
pub mod csv;
pub mod html;
pub mod json;
pub mod junit;
mod markup;
mod recording;
mod result;
pub mod svg;
pub mod terminal;
mod tested;
mod warning;

pub use recording::{Chart, Lane, Level, Mark, Phase, Recording, Row, Series, StateKind};
pub use result::{
    Blessing, Case, Difference, Failure, Golden, Place, Report, Tally, TraceLine, Verdict,
};
pub use tested::{NodeKind, TestedNode};
pub use warning::Warning;
