//! Slips that an excerpt does not show: a character that passes for another, or a sign that means
//! more to YAML than the writer knew.

use crate::Span;
use crate::lookalike::{letter, sign};
use crate::text::offset_of;

const COMMENT: &str = "YAML takes ` #` for the start of a comment: leave out the space before the \
                       `#`, or put the value in quotes";

/// What may lie behind a mistake at `span` of `line`.
pub(crate) fn at(line: &str, span: Span) -> Option<String> {
    let (before, rest) = line.split_at(offset_of(line, span.column as usize));
    let (text, after) = rest.split_at(offset_of(rest, span.length as usize));
    // A word of another alphabet is no slip, unless all of it passes for Latin.
    let disguised = text.chars().all(|c| c.is_ascii() || letter(c).is_some());
    let odd = first(text, span.column as usize, |c| sign(c).or(letter(c).filter(|_| disguised)));
    let is_digit = |c: char| c.is_ascii_digit();
    let in_number = before.strip_suffix(',').is_some_and(|it| it.ends_with(is_digit));
    let comment = after.trim_start_matches(':').trim_start().strip_prefix('#');
    let advice = if comment.is_some_and(starts_as_data) {
        Some(COMMENT)
    } else if in_number && text.starts_with(is_digit) {
        Some("a comma ends a value within braces: write a decimal point, or no comma")
    } else if before.trim().is_empty() && lacks_space_after_dash(rest) {
        Some("an item of a list needs a space after its `-`")
    } else {
        None
    };
    odd.or(advice.map(str::to_owned))
}

/// What may make `line` invalid YAML.
pub(crate) fn in_syntax(line: &str) -> Option<String> {
    let indent = &line[..line.len() - line.trim_start().len()];
    if let Some(column) = indent.chars().position(|c| c == '\t') {
        return Some(format!("column {} holds a tab: indent with spaces", column + 1));
    }
    let in_braces = line.find(['{', '[']).map_or("", |start| &line[start..]);
    let cut = in_braces
        .split_once(" #")
        .is_some_and(|(_, comment)| starts_as_data(comment) && comment.contains(['}', ']']));
    let bare =
        |start: &str| [": ", ", "].iter().any(|it| in_braces.contains(&format!("{it}{start}")));
    let advice = if cut {
        Some(COMMENT)
    } else if bare("${") || in_braces.contains("#${") && !in_braces.contains(['"', '\'']) {
        Some("within braces or brackets, a value that holds `${...}` needs quotes")
    } else if line.contains(": *") {
        Some("a value that starts with `*` needs quotes")
    } else if lacks_space_after_dash(line.trim_start()) {
        Some("an item of a list needs a space after its `-`")
    } else {
        None
    };
    advice.map(str::to_owned).or_else(|| first(line, 0, sign))
}

fn first(text: &str, start: usize, kind: impl Fn(char) -> Option<&'static str>) -> Option<String> {
    let (place, c, kind) = text.chars().enumerate().find_map(|(at, c)| Some((at, c, kind(c)?)))?;
    Some(format!("column {} holds {kind} (U+{:04X})", start + place + 1, u32::from(c)))
}

/// Whether a comment starts like the data of a frame.
fn starts_as_data(comment: &str) -> bool {
    let word = comment.split([' ', ',', '}', ']']).next().unwrap_or_default();
    !word.is_empty() && word.chars().all(|c| c.is_ascii_hexdigit() || "?*.R".contains(c))
}

fn lacks_space_after_dash(text: &str) -> bool {
    text.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}
