//! A mistake in a user's file.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::Span;
use crate::text::printable;

/// What is wrong, where, and what might mend it.
///
/// `Display` gives one line, `file:line: cause`; [`render`](Self::render) adds the excerpt.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq, Default)]
struct Details {
    file: String,
    message: String,
    place: Option<(Span, String)>,
    help: Vec<String>,
}

impl Diagnostic {
    /// A mistake in `file` as a whole.
    pub fn new(file: impl Into<String>, message: impl Into<String>) -> Self {
        let details = Details { file: file.into(), message: message.into(), ..Details::default() };
        Self(Box::new(details))
    }

    /// Points at `span`, whose line reads `excerpt`.
    pub fn at(mut self, span: Span, excerpt: &str) -> Self {
        self.0.place = Some((span, printable(excerpt).into_owned()));
        self
    }

    /// Adds a line of advice, if there is one.
    pub fn help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help.extend(help.into());
        self
    }

    /// The file's name.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line's number, counted from 1.
    pub fn line(&self) -> Option<u32> {
        self.0.place.as_ref().map(|(span, _)| span.line)
    }

    /// The cause alone.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The error with its excerpt and advice, on several lines and without colour.
    pub fn render(&self) -> String {
        let Details { file, message, place, help } = &*self.0;
        let file = printable(file);
        let mut group = match place {
            None => Group::with_title(Level::ERROR.primary_title(format!("{file}: {message}"))),
            Some((span, excerpt)) => {
                let offset = |column: u32| {
                    let found = excerpt.char_indices().nth(column as usize);
                    found.map_or(excerpt.len(), |(offset, _)| offset)
                };
                let range = offset(span.column)..offset(span.column.saturating_add(span.length));
                let snippet = Snippet::source(excerpt)
                    .line_start(span.line as usize)
                    .path(&*file)
                    .annotation(AnnotationKind::Primary.span(range));
                Level::ERROR.primary_title(message).element(snippet)
            }
        };
        for advice in help {
            group = group.element(Level::HELP.message(printable(advice)));
        }
        Renderer::plain().render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", printable(self.file()))?;
        if let Some(line) = self.line() {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", printable(self.message()))?;
        let mut help = self.0.help.iter();
        help.try_for_each(|advice| write!(f, " ({})", printable(advice)))
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests {
    use crate::{Source, Span};

    #[test]
    fn the_excerpt_is_underlined_by_character() {
        let span = Span { line: 2, column: 3, length: 3 };
        let error = Source::new("a.yaml", "x\né: bad\n").error(span, "no good");
        let error = error.help("try better".to_owned());
        assert_eq!(error.to_string(), "a.yaml:2: no good (try better)");
        let shown = error.render();
        assert!(shown.contains("--> a.yaml:2:4"), "{shown}");
        assert!(shown.contains("2 | é: bad\n  |    ^^^\n"), "{shown}");
    }
}
