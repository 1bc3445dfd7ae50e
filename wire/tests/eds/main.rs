//! Reading, linting and writing EDS files.

mod lint;
mod reading;
mod vendors;

use canrig_input::{Diagnostic, Source};
use canrig_wire::eds::Eds;

/// Parses a file whose lines are written with `|` between them.
fn parse(text: &str) -> Result<Eds, Diagnostic> {
    Eds::parse(&Source::new("t.eds", text.replace('|', "\n")))
}
