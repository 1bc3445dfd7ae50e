//! Bytes to text, however the file was saved.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 (with or without a byte-order mark) or Windows-1252, and ends every line
/// with `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = match utf16(bytes) {
        Some(encoding) => encoding.decode(bytes).0,
        None => utf8_or_legacy(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)),
    };
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    }
}

pub(crate) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The UTF-16 form that a file's first bytes show, if any.
pub(crate) fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

pub(crate) fn utf8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    // Line by line, since a file that two editors have touched may hold both.
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    str::from_utf8(bytes)
        .map_or_else(|_| Cow::Owned(lines.map(mixed_line).collect()), Cow::Borrowed)
}

/// Windows-1252 is seldom valid UTF-8, so the majority of the characters decides for a line.
fn mixed_line(line: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let wide = line.utf8_chunks().flat_map(|it| it.valid().chars()).filter(|it| !it.is_ascii());
    if wide.count() <= line.utf8_chunks().map(|it| it.invalid().len()).sum() {
        return legacy(line);
    }
    let parts = line.utf8_chunks().flat_map(|it| [it.valid().into(), legacy(it.invalid())]);
    Cow::Owned(parts.collect())
}

/// Whether `c` can break a line, steer a terminal or turn the text around it: a control character,
/// a line or paragraph separator, or a direction mark, override or isolate.
pub fn steers(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}')
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{206F}')
}

/// Users' text with a space for each character that [`steers`].
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(steers) { Cow::Owned(text.replace(steers, " ")) } else { Cow::Borrowed(text) }
}

/// The most characters that an error quotes of one line, name or value.
pub const MAX_EXCERPT: usize = 200;
/// The most characters of an error's cause, or of one piece of advice.
const MAX_MESSAGE: usize = 2000;
/// The most characters that are shown of a file's name, or of any other word.
pub const MAX_WORD: usize = 1000;
const ELLIPSIS: &str = "...";

/// The byte at which the character with this number starts, or else the end.
pub(crate) fn offset_of(text: &str, column: usize) -> usize {
    text.char_indices().nth(column).map_or(text.len(), |(offset, _)| offset)
}

/// `text`, or its start and its end if it has more than `limit` characters.
pub fn abridged(text: &str, limit: usize) -> Cow<'_, str> {
    if text.len() <= limit || offset_of(text, limit) == text.len() {
        return Cow::Borrowed(text);
    }
    let kept = limit.saturating_sub(ELLIPSIS.len());
    let tail = text.char_indices().rev().take(kept / 4).last().map_or(text.len(), |(at, _)| at);
    Cow::Owned([&text[..offset_of(text, kept - kept / 4)], ELLIPSIS, &text[tail..]].concat())
}

/// Users' text, fit to be quoted: [`printable`], and of at most [`MAX_EXCERPT`] characters.
pub fn excerpt(text: &str) -> String {
    printable(&abridged(text, MAX_EXCERPT)).into_owned()
}

/// A message in which each quotation between backticks, and the whole, has a bounded length.
pub fn bounded(message: String) -> String {
    if message.len() <= MAX_EXCERPT {
        return message;
    }
    let parts = message.split('`').enumerate().map(|(place, part)| match place % 2 {
        1 => abridged(part, MAX_EXCERPT),
        _ => Cow::Borrowed(part),
    });
    abridged(&parts.collect::<Vec<_>>().join("`"), MAX_MESSAGE).into_owned()
}

/// A line for people to read: [`printable`], [`bounded`], and with no endless word.
pub fn legible(line: &str) -> Cow<'_, str> {
    if line.len() <= MAX_EXCERPT {
        return printable(line);
    }
    let line = printable(line);
    let words: Vec<_> = line.split(' ').map(|word| abridged(word, MAX_WORD)).collect();
    Cow::Owned(bounded(words.join(" ")))
}

/// A message of several lines, bounded as a whole, in which each line is [`legible`].
pub fn legible_lines(message: String) -> String {
    Vec::from_iter(bounded(message).lines().map(legible)).join("\n")
}

/// The part of a long line around `column`, and how many columns to the left that has moved.
pub(crate) fn window(line: &str, column: usize) -> (String, usize) {
    const BEFORE: usize = 40;
    const WIDTH: usize = 110;
    if offset_of(line, MAX_EXCERPT) == line.len() {
        return (printable(line).into_owned(), 0);
    }
    let column = line.chars().take(column).count();
    let skipped = if column > BEFORE + ELLIPSIS.len() { column - BEFORE } else { 0 };
    let rest = &line[offset_of(line, skipped)..];
    let (shown, after) = rest.split_at(offset_of(rest, WIDTH));
    let mark = |cut: bool| if cut { ELLIPSIS } else { "" };
    let shown = [mark(skipped > 0), &printable(shown), mark(!after.is_empty())].concat();
    (shown, skipped.saturating_sub(ELLIPSIS.len()))
}

/// `1 frame`, `2 frames`.
pub fn counted(count: u64, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        _ => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(b"a \xC3\xA9\n")]
    #[case(b"\xEF\xBB\xBFa \xC3\xA9\r\n")]
    #[case(b"a \xE9\r")]
    #[case(b"\xFF\xFEa\0 \0\xE9\0\r\0\n\0")]
    #[case(b"a\0 \0\xE9\0\n\0")]
    #[case(b"\xFE\xFF\0a\0 \0\xE9\0\n")]
    fn every_way_of_saving_gives_the_same_text(#[case] bytes: &[u8]) {
        assert_eq!(decode(bytes), "a é\n");
    }

    #[test]
    fn lines_may_differ_in_their_encoding() {
        assert_eq!(decode(b"\xC3\xA9\r\n\xE9\n\xC3\xA9"), "é\né\né");
        assert_eq!(decode(b"No\xEB N\xC3\xA4g\xC3\xBC"), "Noë Nägü");
        assert_eq!(decode(b"\xABCAF\xC9\xBB"), "«CAFÉ»");
    }
}
