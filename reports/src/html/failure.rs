//! A check that did not hold, with a difference side by side.

use canrig_wire::Instant;

use super::definitions;
use crate::markup::{Text, put};
use crate::{Difference, Failure, TraceLine};

pub(super) fn write(failure: &Failure, out: &mut String) {
    put!(out, "<div class=\"failure\">\n");
    if let Some(place) = &failure.place {
        let (file, line, excerpt) = (Text(&place.file), place.line, Text(place.excerpt.trim()));
        put!(out, "<p class=\"place\"><span>{file}:{line}</span><code>{excerpt}</code></p>\n");
    }
    let help = failure.help.as_deref().map(|help| ("help", help));
    let sides = [("expected", &*failure.expected), ("found", &failure.found)];
    definitions("pairs", sides.into_iter().chain(help), out);
    match &failure.difference {
        Some(difference) => side_by_side(&failure.context, difference, out),
        None if failure.context.is_empty() => {}
        None => {
            put!(out, "<table class=\"trace\"><tr><th colspan=\"3\">What led up to it</th></tr>\n");
            for line in &failure.context {
                put!(out, "<tr>{}</tr>\n", cells(Some(line), None, ""));
            }
            put!(out, "</table>\n");
        }
    }
    put!(out, "</div>\n");
}

fn side_by_side(context: &[TraceLine], difference: &Difference, out: &mut String) {
    let Difference { file, line, expected, found } = difference;
    put!(
        out,
        "<table class=\"trace sides\"><tr><th colspan=\"3\">Expected, from {}:{line}</th>\
         <th colspan=\"3\">Found</th></tr>\n",
        Text(file)
    );
    for line in context {
        let [time, sender, event] = columns(line);
        put!(
            out,
            "<tr class=\"same\"><td><code>{time}</code></td><td>{}</td>\
             <td colspan=\"4\"><code>{}</code> <span>{}</span></td></tr>\n",
            Text(&sender),
            Text(&event),
            Text(&line.meaning)
        );
    }
    for place in 0..expected.len().max(found.len()) {
        let (left, right) = (expected.get(place), found.get(place));
        put!(
            out,
            "<tr>{}{}</tr>\n",
            cells(left, Some(right), "del"),
            cells(right, Some(left), "ins")
        );
    }
    put!(out, "</table>\n");
}

fn columns(line: &TraceLine) -> [String; 3] {
    [Instant::from_nanos(line.time_ns).to_string(), line.sender.clone(), line.event.clone()]
}

/// A line as three cells. With a `counterpart`, what differs from it is wrapped in `tag`.
fn cells(line: Option<&TraceLine>, counterpart: Option<Option<&TraceLine>>, tag: &str) -> String {
    let Some(line) = line else {
        return "<td colspan=\"3\" class=\"nothing\">nothing</td>".into();
    };
    let own = columns(line);
    let other =
        counterpart.map_or_else(|| own.clone(), |other| other.map(columns).unwrap_or_default());
    let class = if own == other { "" } else { tag };
    let [time, sender, event] = [0, 1, 2].map(|column| marked(&own[column], &other[column], tag));
    let meaning = Text(&line.meaning);
    format!(
        "<td class=\"{class}\"><code>{time}</code></td><td class=\"{class}\">{sender}</td>\
         <td class=\"{class}\"><code>{event}</code> <span>{meaning}</span></td>"
    )
}

/// `text`, with the part between what it shares with `other` at both ends wrapped in `tag`.
fn marked(text: &str, other: &str, tag: &str) -> String {
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    };
    let start = shared(&mut text.chars().zip(other.chars()));
    let end =
        text.len() - shared(&mut text[start..].chars().rev().zip(other[start..].chars().rev()));
    match start < end && !other.is_empty() {
        true => {
            let [before, middle, after] =
                [&text[..start], &text[start..end], &text[end..]].map(Text);
            format!("{before}<{tag}>{middle}</{tag}>{after}")
        }
        false => Text(text).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_digits_that_differ_are_marked() {
        assert_eq!(marked("184#3706B004", "184#3806B004", "del"), "184#3<del>7</del>06B004");
        assert_eq!(marked("é<", "é>", "ins"), "é<ins>&lt;</ins>");
        assert_eq!(marked("184#37", "184#37", "del"), "184#37");
    }
}
