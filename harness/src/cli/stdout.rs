//! Standard output, with colour only where it is wanted.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Error;

static GIVEN_UP: AtomicBool = AtomicBool::new(false);

/// Leaves standard output to a file's content: from now on [`print`] uses standard error.
pub(super) fn give_up() {
    GIVEN_UP.store(true, Ordering::Relaxed);
}

/// Lets `write` print. A closed pipe only ends the printing, so it never changes a verdict.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::<Box<dyn Write>>::new(match GIVEN_UP.load(Ordering::Relaxed) {
        true => Box::new(anstream::stderr()),
        false => Box::new(anstream::stdout()),
    });
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(Error::writing(Path::new("standard output"))),
    }
}
