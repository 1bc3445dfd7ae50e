//! Users' text in HTML and SVG.

use std::borrow::Cow;

use canrig_input::text::{MAX_WORD, abridged, bounded, steers};
use maud::{Markup, PreEscaped, html};

/// Applies [`harmless`] to finished markup. `maud` escapes all text, but lets any character pass.
pub(crate) fn sanitised(markup: Markup) -> Markup {
    PreEscaped(markup.0.chars().map(harmless).collect())
}

/// U+FFFD for a character that XML forbids, or that would reorder the text around it.
pub(crate) fn harmless(c: char) -> char {
    match c {
        '\n' | '\t' => c,
        '\u{FFFE}' | '\u{FFFF}' => '\u{FFFD}',
        _ if steers(c) => '\u{FFFD}',
        _ => c,
    }
}

/// A message of bounded length, with what stands between backticks as code.
pub(crate) fn prose(message: &str) -> Markup {
    let message = bounded(message.to_owned());
    let is_paired = message.matches('`').count().is_multiple_of(2);
    html! {
        @if is_paired {
            @for (place, part) in message.split('`').enumerate() {
                @if place % 2 == 1 { code { (part) } } @else { (part) }
            }
        } @else { (message) }
    }
}

/// A name, a file's name or a list of them, of bounded length.
pub(crate) fn label(text: &str) -> Cow<'_, str> {
    abridged(text, MAX_WORD)
}

/// At most `length` characters of `text`, with an ellipsis if it was longer.
pub(crate) fn shortened(text: &str, length: usize) -> String {
    let chars = text.chars().map(harmless);
    match text.chars().nth(length) {
        Some(_) => chars.take(length.saturating_sub(1)).chain(['…']).collect(),
        None => chars.collect(),
    }
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
