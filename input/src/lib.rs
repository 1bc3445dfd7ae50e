//! The one place where canrig meets users' files.
//!
//! Text is decoded the same way for every format ([`text`], [`Lines`]), every mistake names its
//! file, line and cause ([`Diagnostic`]), and every output appears whole or not at all
//! ([`AtomicFile`]).
//!
//! This crate serves the `canrig` crate; only what that crate re-exports is a stable interface.

mod atomic;
mod destination;
mod diagnostic;
pub mod hex;
mod lines;
mod lookalike;
mod names;
mod number;
mod path;
mod slips;
mod source;
pub mod text;
pub mod yaml;

pub use atomic::{AtomicFile, ScratchFolder, abandon_files, withdraw, write_atomically};
pub use destination::{Stream, destination};
pub use diagnostic::Diagnostic;
pub use lines::{Line, Lines};
pub use lookalike::as_meant;
pub use names::{closest, hint, name_key, same_name};
pub use number::parse_integer;
pub use path::relative_path;
pub use source::{Source, Span};
