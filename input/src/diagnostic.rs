//! A mistake in a user's file.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::Span;
use crate::text::{MAX_WORD, abridged, bounded, offset_of, printable, window};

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
    /// How many columns of a long line are cut off before the excerpt.
    shift: u32,
    help: Vec<String>,
}

impl Diagnostic {
    /// A mistake in `file` as a whole.
    pub fn new(file: impl Into<String>, message: impl Into<String>) -> Self {
        let file = abridged(&file.into(), MAX_WORD).into_owned();
        let message = bounded(message.into());
        Self(Box::new(Details { file, message, ..Details::default() }))
    }

    /// Points at `span`, whose line reads `line`. Of a long line, only the part around it is kept.
    pub fn at(mut self, span: Span, line: &str) -> Self {
        let (excerpt, shift) = window(line, span.column as usize);
        self.0.place = Some((span, excerpt));
        self.0.shift = shift as u32;
        self
    }

    /// Adds a line of advice, if there is one.
    pub fn help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help.extend(help.into().map(bounded));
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
        let Details { file, message, place, shift, help } = &*self.0;
        let file = printable(file);
        let message = printable(message);
        let mut group = match place {
            None => Group::with_title(Level::ERROR.primary_title(format!("{file}: {message}"))),
            Some((span, excerpt)) => {
                let offset = |column: u32| offset_of(excerpt, (column - shift) as usize);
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
        let shown = Renderer::plain().render(&[group]);
        let Some((span, _)) = place.as_ref().filter(|_| *shift > 0) else { return shown };
        // The renderer counts the column within the excerpt.
        let origin = |column: u32| format!("{file}:{}:{}\n", span.line, column.saturating_add(1));
        shown.replacen(&origin(span.column - shift), &origin(span.column), 1)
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
