//! A decoded file, and places in it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use crate::{Diagnostic, slips, text};

/// A stretch of one line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Span {
    /// Counted from 1.
    pub line: u32,
    /// In characters, counted from 0.
    pub column: u32,
    /// In characters; it is cut at the end of the line.
    pub length: u32,
}

impl Span {
    /// A whole line.
    pub fn line(line: u32) -> Self {
        Self { line, column: 0, length: u32::MAX }
    }
}

/// The text of a file, with the name under which errors report it.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    text: String,
    /// The byte at which each line starts, once one has been asked for.
    starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Decodes bytes that are already in memory.
    pub fn new(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        Self { name: name.into(), text: text::decode(bytes.as_ref()), starts: OnceLock::new() }
    }

    /// Reads and decodes a file of at most `limit_mib` MiB.
    pub fn read(path: &Path, limit_mib: u64) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        let limit = limit_mib << 20;
        File::open(path)
            .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
            .map_err(|error| Diagnostic::new(&name, format!("cannot read the file: {error}")))?;
        if bytes.len() as u64 > limit {
            let cause = format!("the file is larger than the limit of {limit_mib} MiB");
            return Err(Diagnostic::new(&name, cause));
        }
        Ok(Self::new(name, bytes))
    }

    /// The name that errors show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with `\n` line endings.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line with this number, counted from 1.
    pub fn line(&self, number: u32) -> Option<&str> {
        let starts = self.starts.get_or_init(|| {
            let ends = memchr::memchr_iter(b'\n', self.text.as_bytes());
            std::iter::once(0).chain(ends.map(|end| end + 1)).collect()
        });
        let start = *starts.get(number.checked_sub(1)? as usize)?;
        let end = starts.get(number as usize).map_or(self.text.len(), |next| next - 1);
        (start < self.text.len()).then(|| &self.text[start..end])
    }

    /// The line of `span`, fit to be quoted: printable, and only the part around it if it is long.
    pub fn excerpt(&self, span: Span) -> String {
        text::window(self.line(span.line).unwrap_or_default(), span.column as usize).0
    }

    /// An error at `span`, with its excerpt.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        let line = self.line(span.line).unwrap_or_default();
        Diagnostic::new(&self.name, message).at(span, line).help(slips::at(line, span))
    }
}
