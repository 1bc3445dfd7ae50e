//! Bare hex digits. Each format strips its own prefixes and separators first.

/// A number of one or more hex digits that fits `T`. Unlike `from_str_radix`, it takes no sign.
pub fn number<T: TryFrom<u128>>(digits: impl AsRef<[u8]>) -> Option<T> {
    let digits = digits.as_ref();
    if digits.is_empty() {
        return None;
    }
    let value = digits.iter().try_fold(0_u128, |value, digit| {
        Some(value.checked_mul(16)? | u128::from(char::from(*digit).to_digit(16)?))
    })?;
    T::try_from(value).ok()
}

/// Bytes of two hex digits each.
pub fn bytes(digits: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    let (pairs, []) = digits.as_ref().as_chunks::<2>() else { return None };
    pairs.iter().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_digits_that_fit_are_read() {
        assert_eq!(number("0fF"), Some(255_u8));
        for text in ["", "100", "+1", "0x1", " 1", "é"] {
            assert_eq!(number::<u8>(text), None, "{text}");
        }
        assert_eq!(bytes("0aFF"), Some(vec![10, 255]));
        assert_eq!(bytes("0aF"), None);
    }
}
