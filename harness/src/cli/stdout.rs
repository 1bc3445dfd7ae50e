//! Standard output, with colour only where it is wanted.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::Error;

/// Lets `write` print. A closed pipe only ends the printing, so it never changes a verdict.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(anstream::stdout());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(Error::writing(Path::new("standard output"))),
    }
}
