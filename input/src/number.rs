//! Whole numbers as people and manuals write them.

/// Parses `42`, `-42`, `0x2A`, `16#2A` or `0b101010`; `_` may group digits. A leading zero does not
/// mean octal.
pub fn parse_integer(text: &str) -> Option<i128> {
    let text = crate::as_meant(text);
    let text = text.trim();
    let (negative, text) = match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };
    let (radix, digits) = [("0x", 16), ("0X", 16), ("16#", 16), ("0b", 2), ("2#", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((radix, text.strip_prefix(prefix)?)))
        .unwrap_or((10, text));
    if !digits.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return None;
    }
    let size = i128::from_str_radix(&digits.replace('_', ""), radix).ok()?;
    Some(if negative { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_spellings_agree() {
        for text in ["42", "+42", "042", "0x2a", "16#2A", "0b10_1010"] {
            assert_eq!(parse_integer(text), Some(42), "{text}");
        }
        assert_eq!(parse_integer("-0x10"), Some(-16));
        for text in ["", "0x", "--1", "0x-1", "1.5", "1,200", "4 2", "_1"] {
            assert_eq!(parse_integer(text), None, "{text}");
        }
    }
}
