//! Lines of a text stream of any length, in constant memory.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::text::{UTF8_MARK, utf8_or_legacy, utf16};

/// One line, without its ending.
#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u64,
    /// UTF-8 or Windows-1252; see [`text`](Self::text).
    pub bytes: &'a [u8],
    /// False for a last line with no line ending, which may have been cut off.
    pub terminated: bool,
}

impl<'a> Line<'a> {
    /// The line as text.
    pub fn text(&self) -> Cow<'a, str> {
        utf8_or_legacy(self.bytes)
    }
}

/// Reads the encodings and line endings of [`text::decode`](crate::text::decode) line by line.
pub struct Lines<'r> {
    reader: Box<dyn Read + 'r>,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    number: u64,
    after_return: bool,
}

impl<'r> Lines<'r> {
    /// The longest line, in bytes.
    pub const MAX_LENGTH: usize = 1 << 16;

    /// Looks at the first bytes to learn the encoding.
    pub fn new(mut reader: impl Read + 'r) -> io::Result<Self> {
        let mut head = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut head)?;
        let encoding = utf16(&head);
        if head.starts_with(UTF8_MARK) {
            head.drain(..UTF8_MARK.len());
        }
        let mut reader: Box<dyn Read> = Box::new(Cursor::new(head).chain(reader));
        if encoding.is_some() {
            let mut decoder = DecodeReaderBytesBuilder::new();
            reader = Box::new(decoder.encoding(encoding).strip_bom(true).build(reader));
        }
        let buffer = vec![0; Self::MAX_LENGTH + 1].into();
        Ok(Self { reader, buffer, start: 0, end: 0, number: 0, after_return: false })
    }

    /// The next line. One over [`MAX_LENGTH`](Self::MAX_LENGTH) is an `InvalidData` error.
    #[inline]
    pub fn next_line(&mut self) -> io::Result<Option<Line<'_>>> {
        let (length, terminated) = loop {
            if self.after_return && self.start < self.end {
                self.after_return = false;
                self.start += usize::from(self.buffer[self.start] == b'\n');
            }
            let pending = &self.buffer[self.start..self.end];
            if let Some(length) = memchr::memchr2(b'\n', b'\r', pending) {
                self.after_return = pending[length] == b'\r';
                break (length, true);
            }
            if self.refill()? == 0 {
                match self.end - self.start {
                    0 => return Ok(None),
                    length => break (length, false),
                }
            }
        };
        let bytes = &self.buffer[self.start..self.start + length];
        self.start += length + usize::from(terminated);
        self.number += 1;
        Ok(Some(Line { number: self.number, bytes, terminated }))
    }

    fn refill(&mut self) -> io::Result<usize> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        if self.end == self.buffer.len() {
            let cause =
                format!("line {} is longer than {} bytes", self.number + 1, Self::MAX_LENGTH);
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        loop {
            match self.reader.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    return Ok(count);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    fn read(reader: impl Read) -> io::Result<Vec<(String, bool)>> {
        let mut lines = Lines::new(reader)?;
        let mut found = Vec::new();
        while let Some(line) = lines.next_line()? {
            found.push((line.text().into_owned(), line.terminated));
        }
        Ok(found)
    }

    #[rstest]
    #[case(b"ab\n\n\xC3\xA9")]
    #[case(b"\xEF\xBB\xBFab\r\n\r\n\xC3\xA9")]
    #[case(b"ab\r\r\xE9")]
    #[case(b"\xFF\xFEa\0b\0\r\0\n\0\r\0\n\0\xE9\0")]
    #[case(b"\0a\0b\0\n\0\n\0\xE9")]
    fn every_way_of_saving_gives_the_same_lines(#[case] bytes: &[u8]) {
        let expected = [("ab", true), ("", true), ("é", false)].map(|(t, e)| (t.to_owned(), e));
        assert_eq!(read(bytes).unwrap(), expected);
    }

    #[test]
    fn a_line_ending_split_between_reads_counts_once() {
        let reader = b"first\r".chain(&b"\nsecond\r\n"[..]);
        assert_eq!(read(reader).unwrap().len(), 2);
    }

    #[test]
    fn an_endless_line_is_refused() {
        let error = read(b"a\n".chain(io::repeat(b'x'))).unwrap_err();
        assert_eq!(error.to_string(), "line 2 is longer than 65536 bytes");
    }
}
