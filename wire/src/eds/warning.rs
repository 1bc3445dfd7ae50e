//! Flaws that leave a file's meaning clear.

use std::fmt;

use canrig_input::text::{abridged, bounded, printable};
use canrig_input::{Diagnostic, Source, Span};

/// The kind of a flaw.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Rule {
    /// A stray line, or something said twice.
    Syntax,
    /// A section or key that CiA 306 requires is absent.
    Missing,
    /// A number that is badly written or does not fit its type.
    Value,
    /// Limits that contradict each other or the value.
    Limits,
    /// An object whose entries do not match its kind or counts.
    Structure,
    /// The object lists disagree with the sections.
    Lists,
    /// `[DeviceInfo]` disagrees with the objects.
    DeviceInfo,
    /// An object differs from CiA 301 or CiA 402.
    Standard,
    /// A PDO that cannot work as described.
    Pdo,
}

/// One flaw.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    /// Counted from 1. A flaw of the whole file stands on line 1.
    pub line: u32,
    /// Its kind.
    pub rule: Rule,
    /// What is wrong, and how it was read. It may quote the file, control characters included.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, printable(&self.message))
    }
}

/// Where the reader's warnings go and its errors come from.
pub(super) struct Flaws<'a> {
    pub(super) source: &'a Source,
    warnings: Vec<Warning>,
}

impl<'a> Flaws<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, warnings: Vec::new() }
    }

    pub(super) fn warn(&mut self, line: u32, rule: Rule, message: impl Into<String>) {
        self.warnings.push(Warning { line, rule, message: bounded(message.into()) });
    }

    pub(super) fn error(&self, line: u32, message: impl Into<String>) -> Diagnostic {
        self.source.error(Span::line(line), message)
    }

    pub(super) fn into_warnings(mut self) -> Vec<Warning> {
        self.warnings.sort();
        self.warnings.dedup();
        self.warnings
    }
}

/// Users' text, cut short enough to quote.
pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", printable(&abridged(text, 60)))
}
