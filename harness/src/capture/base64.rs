//! Base64 (RFC 4648), in which python-can's CSV holds a frame's data.

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub(super) fn encode(out: &mut Vec<u8>, bytes: &[u8]) {
    for group in bytes.chunks(3) {
        let bits = (0..3).fold(0, |bits, at| bits << 8 | usize::from(*group.get(at).unwrap_or(&0)));
        let digit =
            |at| if at <= group.len() { ALPHABET[bits >> (18 - 6 * at) & 63] } else { b'=' };
        out.extend((0..4).map(digit));
    }
}

pub(super) fn decode(text: &[u8]) -> Option<Vec<u8>> {
    let (mut bytes, mut bits, mut count) = (Vec::new(), 0, 0);
    let digits = text.strip_suffix(b"==").or(text.strip_suffix(b"=")).unwrap_or(text);
    for digit in digits {
        bits = (bits << 6 | memchr::memchr(*digit, ALPHABET)?) & 0xFFFF;
        count += 6;
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    text.len().is_multiple_of(4).then_some(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vectors_of_the_rfc_hold() {
        for (plain, coded) in [("", ""), ("f", "Zg=="), ("fo", "Zm8="), ("foobar", "Zm9vYmFy")] {
            let mut text = Vec::new();
            encode(&mut text, plain.as_bytes());
            assert_eq!(text, coded.as_bytes());
            assert_eq!(decode(&text).unwrap(), plain.as_bytes());
        }
        assert_eq!(decode(b"Zg="), None);
    }
}
