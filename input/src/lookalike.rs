//! Characters that come with text from a web page or a word processor, and pass for others.

use std::borrow::Cow;

pub(crate) fn is_odd_space(c: char) -> bool {
    matches!(c, '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}' | '\u{205F}' | '\u{3000}')
}

pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}

pub(crate) fn is_odd_dash(c: char) -> bool {
    matches!(c, '\u{2010}'..='\u{2015}' | '\u{2212}')
}

pub(crate) fn is_odd_quote(c: char) -> bool {
    matches!(c, '\u{2018}'..='\u{201F}' | '«' | '»' | '″')
}

/// A name, a number or a frame as it was meant: with plain spaces and dashes, and without invisible
/// characters or typographic quotes around it. Free text is never put through this.
pub fn as_meant(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let plain = text.chars().filter(|c| !is_invisible(*c)).map(|c| match c {
        _ if is_odd_space(c) => ' ',
        _ if is_odd_dash(c) => '-',
        _ => c,
    });
    let plain: String = plain.collect();
    let plain = plain.trim();
    let inner = plain.strip_prefix(is_odd_quote).and_then(|it| it.strip_suffix(is_odd_quote));
    Cow::Owned(inner.unwrap_or(plain).trim().to_owned())
}

/// What `c` is, if it cannot be seen or passes for a sign of ASCII.
pub(crate) fn sign(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{A0}' | '\u{202F}' => "a no-break space",
        _ if is_odd_space(c) => "a typographic space",
        _ if is_invisible(c) => "an invisible character",
        _ if is_odd_dash(c) => "a typographic dash",
        _ if is_odd_quote(c) => "a typographic quote",
        '\u{FF01}'..='\u{FF5E}' => "a full-width character",
        '×' => "a multiplication sign",
        '∗' => "a typographic asterisk",
        _ if c != '\t' && crate::text::steers(c) => "a control character",
        _ => return None,
    })
}

/// The same for a letter.
pub(crate) fn letter(c: char) -> Option<&'static str> {
    let cyrillic = "АВЕКМНОРСТХІЅаеорсухіѕ".contains(c).then_some("a Cyrillic letter");
    cyrillic.or("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧον".contains(c).then_some("a Greek letter"))
}
