//! Strict YAML with a line number on everything.
//!
//! Every scalar stays text until a type asks for it, so `6040`, `nO` and `1e3` mean what the field
//! says they mean. Duplicate keys are errors, and unknown keys and choices get a did-you-mean.
//! `#[serde(flatten)]` and `#[serde(untagged)]` lose all that: use [`Entries`], [`OneOrMany`] and
//! [`Shorthand`] instead.

mod de;
mod error;
mod parse;
mod shapes;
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
mod tests;
