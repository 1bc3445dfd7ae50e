//! The bytes of a capture.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

/// The stream without any gzip around it, and its first four bytes.
pub(super) fn unpack(source: Box<dyn Read>) -> io::Result<([u8; 4], Box<dyn Read>)> {
    match peek(source)? {
        ([0x1F, 0x8B, ..], packed) => peek(Box::new(MultiGzDecoder::new(packed))),
        plain => Ok(plain),
    }
}

fn peek(mut source: Box<dyn Read>) -> io::Result<([u8; 4], Box<dyn Read>)> {
    let (mut head, mut magic) = (Vec::new(), [0; 4]);
    source.by_ref().take(4).read_to_end(&mut head)?;
    magic[..head.len()].copy_from_slice(&head);
    Ok((magic, Box::new(Cursor::new(head).chain(source))))
}
