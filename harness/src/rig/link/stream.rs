//! Cutting a byte stream into messages.

use std::io::{self, ErrorKind, Read};
use std::net::TcpStream;
use std::time::Duration;

/// Longer than any message of slcan or socketcand.
const MAX_MESSAGE: usize = 256;

/// Collects bytes until one of them ends a message.
#[derive(Debug)]
pub(crate) struct Splitter {
    endings: &'static [u8],
    pending: Vec<u8>,
}

impl Splitter {
    pub(super) fn new(endings: &'static [u8]) -> Self {
        Self { endings, pending: Vec::new() }
    }

    /// The messages that `bytes` complete, each with its ending. An overlong one is cut short, and
    /// then parses as nonsense.
    pub(crate) fn feed(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut messages = Vec::new();
        for &byte in bytes {
            if self.endings.contains(&byte) {
                self.pending.push(byte);
                messages.push(std::mem::take(&mut self.pending));
            } else if self.pending.len() < MAX_MESSAGE {
                self.pending.push(byte);
            }
        }
        messages
    }

    /// Reads once. A timeout gives no messages; the end of the stream is an error.
    pub(crate) fn read(&mut self, source: &mut impl Read) -> io::Result<Vec<Vec<u8>>> {
        let mut buffer = [0; 4096];
        match source.read(&mut buffer) {
            Ok(0) => Err(io::Error::new(ErrorKind::UnexpectedEof, "the other end closed it")),
            Ok(count) => Ok(self.feed(&buffer[..count])),
            Err(error) if is_transient(&error) => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }
}

/// Whether `error` only says that nothing could be done yet.
pub(crate) fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

/// The reading half of a TCP connection that is set up for small messages and no delay.
pub(crate) struct NoDelayReader(TcpStream);

impl NoDelayReader {
    pub(crate) fn new(stream: &TcpStream, timeout: Option<Duration>) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(timeout)?;
        stream.try_clone().map(Self)
    }
}

impl Read for NoDelayReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        // A peer that uses Nagle's algorithm holds its next frame until our acknowledgement, and
        // the kernel forgets this option again and again.
        #[cfg(all(feature = "real-bus", target_os = "linux"))]
        let _ = socket2::SockRef::from(&self.0).set_tcp_quickack(true);
        Ok(count)
    }
}

/// The pairs of digits for `bytes`, each after `gap`.
pub(super) fn format_bytes(bytes: &[u8], gap: &str) -> String {
    bytes.iter().map(|byte| format!("{gap}{byte:02X}")).collect()
}
