//! Text that does not spell the value asked for.

use canrig_input::text::{bounded, excerpt};

/// Why some text is not a frame, a duration or the like.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is not {what}: {cause}")]
pub struct ParseError {
    text: String,
    what: &'static str,
    cause: String,
}

impl ParseError {
    /// `text` is not `what` (with its article) because of `cause`.
    pub fn new(text: &str, what: &'static str, cause: impl Into<String>) -> Self {
        Self { text: excerpt(text), what, cause: bounded(cause.into()) }
    }
}
