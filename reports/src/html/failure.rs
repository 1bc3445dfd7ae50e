//! A check that did not hold, with a difference side by side.

use canrig_wire::Instant;
use maud::{Markup, html};

use crate::markup::{label, prose};
use crate::{Difference, Failure, Place, TraceLine};

pub(super) fn render(failure: &Failure) -> Markup {
    let help = failure.help.as_deref().map(|help| ("help", help));
    let sides = [("expected", &*failure.expected), ("found", &failure.found)];
    html! {
        .failure {
            @if let Some(it) = &failure.place { (place(it)) }
            dl.pairs {
                @for (side, text) in sides.into_iter().chain(help) {
                    div { dt { (side) } dd { (prose(text)) } }
                }
            }
            @if let Some(difference) = &failure.difference {
                (side_by_side(&failure.context, difference))
            } @else if !failure.context.is_empty() {
                table.trace {
                    tr { th colspan="3" { "What led up to it" } }
                    @for line in &failure.context { tr { (cells(Some(line), Some(line), "")) } }
                }
            }
        }
    }
}

/// A line of the user's file.
pub(super) fn place(Place { file, line, excerpt }: &Place) -> Markup {
    html! { p.place { span { (label(file)) ":" (line) } code { (label(excerpt.trim())) } } }
}

fn side_by_side(context: &[TraceLine], difference: &Difference) -> Markup {
    let Difference { file, line, expected, found } = difference;
    html! {
        table.trace.sides {
            tr { th colspan="3" { "Expected, from " (file) ":" (line) } th colspan="3" { "Found" } }
            @for line in context {
                @let [time, sender, event] = columns(line);
                tr.same {
                    td { code { (time) } }
                    td { (sender) }
                    td colspan="4" { code { (event) } " " span { (label(&line.meaning)) } }
                }
            }
            @for row in 0..expected.len().max(found.len()) {
                tr {
                    (cells(expected.get(row), found.get(row), "del"))
                    (cells(found.get(row), expected.get(row), "ins"))
                }
            }
        }
    }
}

fn columns(line: &TraceLine) -> [String; 3] {
    [Instant::from_nanos(line.time_ns).to_string(), line.sender.clone(), line.event.clone()]
}

/// A line as three cells. What differs from `other` is wrapped in `tag`, `del` or `ins`.
fn cells(line: Option<&TraceLine>, other: Option<&TraceLine>, tag: &str) -> Markup {
    let Some(line) = line else { return html! { td.nothing colspan="3" { "nothing" } } };
    let own = columns(line);
    let other = other.map(columns).unwrap_or_default();
    let class = if own == other { "" } else { tag };
    let [time, sender, event] = [0, 1, 2].map(|column| marked(&own[column], &other[column], tag));
    html! {
        td class=(class) { code { (time) } }
        td class=(class) { (sender) }
        td class=(class) { code { (event) } " " span { (label(&line.meaning)) } }
    }
}

/// `text`, with the part between what it shares with `other` at both ends wrapped in `tag`.
fn marked(text: &str, other: &str, tag: &str) -> Markup {
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    };
    let start = shared(&mut text.chars().zip(other.chars()));
    let end =
        text.len() - shared(&mut text[start..].chars().rev().zip(other[start..].chars().rev()));
    if start >= end || other.is_empty() {
        return html! { (text) };
    }
    html! {
        (text[..start])
        @if tag == "del" { del { (text[start..end]) } } @else { ins { (text[start..end]) } }
        (text[end..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_digits_that_differ_are_marked() {
        assert_eq!(marked("184#3706B004", "184#3806B004", "del").0, "184#3<del>7</del>06B004");
        assert_eq!(marked("é<", "é>", "ins").0, "é<ins>&lt;</ins>");
        assert_eq!(marked("184#37", "184#37", "del").0, "184#37");
    }
}
