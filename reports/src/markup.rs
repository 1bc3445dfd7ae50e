//! Users' text in HTML and SVG.

use canrig_input::text::printable;
use maud::{Markup, PreEscaped};

/// Applies [`harmless`] to finished markup. `maud` escapes all text, but lets any character pass.
pub(crate) fn sanitised(markup: Markup) -> Markup {
    PreEscaped(markup.0.chars().map(harmless).collect())
}

/// U+FFFD for a character that XML forbids, or that would reorder the text around it.
pub(crate) fn harmless(c: char) -> char {
    match c {
        '\n' | '\t' => c,
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => '\u{FFFD}',
        ' '..='~' => c,
        _ if printable(c.encode_utf8(&mut [0; 4])).starts_with(c) => c,
        _ => '\u{FFFD}',
    }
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
