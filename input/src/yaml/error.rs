//! serde's errors in users' words.

use std::fmt;

use serde::de::{self, Expected, Unexpected};

use crate::{Span, hint, same_name};

#[derive(Debug)]
pub(super) struct Error {
    pub(super) message: String,
    pub(super) help: Option<String>,
    pub(super) span: Option<Span>,
}

impl Error {
    /// The innermost place wins, since it is the first to be given.
    pub(super) fn at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }

    pub(super) fn unknown(kind: &str, name: &str, known: &[&str]) -> Self {
        // `wait:1s` and `wait 1s` are one word to YAML.
        let run_on = name.split_once([':', '=', ' ']).and_then(|(key, value)| {
            let key = known.iter().find(|known| same_name(known, key))?;
            let value = value.trim_start_matches([':', '=', ' ']);
            let is_value = name.contains([':', '=']) || value.starts_with(|c: char| c.is_numeric());
            is_value.then(|| format!("a key needs a colon and a space after it: `{key}: {value}`"))
        });
        let help = run_on.or_else(|| hint(name, known.iter().copied()));
        Self { message: format!("unknown {kind} `{name}`"), help, span: None }
    }
}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), help: None, span: None }
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Str(text) => format!("`{text}`"),
            Unexpected::Unit => "nothing".to_owned(),
            Unexpected::Seq => "a list".to_owned(),
            Unexpected::Map => "a mapping".to_owned(),
            other => other.to_string(),
        };
        Self::custom(format!("expected {expected}, found {found}"))
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("choice", name, known)
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("key", name, known)
    }

    fn missing_field(name: &'static str) -> Self {
        Self::custom(format!("the key `{name}` is missing"))
    }

    fn duplicate_field(name: &'static str) -> Self {
        Self::custom(format!("duplicate key `{name}`"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
