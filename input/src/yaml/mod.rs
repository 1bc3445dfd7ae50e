//! Strict YAML with a line number on everything.
//!
//! Every scalar stays text until a type asks for it, so `6040`, `nO` and `1e3` mean what the field
//! says they mean. Duplicate keys are errors, and unknown keys and choices get a did-you-mean.
//! `#[serde(flatten)]` and `#[serde(untagged)]` lose all that: use [`Entries`], [`OneOrMany`] and
//! [`Shorthand`] instead.
//!
//! `saphyr-parser` reads the syntax, but the serde layer is our own. Scenarios replace variables
//! and expand includes in the [`Node`] tree before they are typed, and a mistake found after that
//! must still name its line. So each node keeps its place, and types are read from the tree. The
//! value tree of `serde_yaml` has no places, and has already made numbers of `6040` and `1e3`.

mod de;
mod error;
mod parse;
mod shapes;
mod spacing;
mod tree;

use serde::de::DeserializeOwned;

pub use parse::{MAX_DEPTH, MAX_NODES, parse};
pub use shapes::{Entries, FromScalar, OneOrMany, Shorthand, from_text, unless_empty};
pub use tree::{Node, Spanned, Value};

use crate::{Diagnostic, Source};

/// Reads a whole document as `T`.
pub fn read<T: DeserializeOwned>(source: &Source) -> Result<T, Diagnostic> {
    convert(source, &parse(source)?)
}

/// Reads one node of `source` as `T`.
pub fn convert<T: DeserializeOwned>(source: &Source, node: &Node) -> Result<T, Diagnostic> {
    T::deserialize(de::Reader(node)).map_err(|error| {
        let span = error.span.unwrap_or(node.span);
        source.error(span, error.message).help(error.help)
    })
}

#[cfg(test)]
mod pasted_tests;
#[cfg(test)]
mod tests;
