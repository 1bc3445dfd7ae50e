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

/// Replaces control characters, so that users' text cannot break a line or steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(char::is_control) {
        Cow::Owned(text.replace(char::is_control, " "))
    } else {
        Cow::Borrowed(text)
    }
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
