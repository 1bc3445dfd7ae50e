//! When a scenario or a capture may take the place of another.

use std::fs;
use std::path::Path;

use canrig_input::text::{decode, legible};
use canrig_input::{Stream, destination, write_atomically};

use super::kind::{self, Kind};
use crate::Error;
use crate::engine::scenario::Author;
use crate::observe::trace::Export;

/// Whether the scenario at `path` is one that `author` wrote.
pub(super) fn is_by(author: Author, path: &Path) -> bool {
    kind::head(path).is_some_and(|head| author.wrote(&decode(&head)))
}

/// Writes a scenario, unless that would change one that has been blessed since.
pub(crate) fn write_scenario(path: &Path, text: &str) -> Result<(), Error> {
    let is_file = Stream::of(path).is_none() && path.is_file();
    let has_golden = |path: &Path| path.with_extension("trace").is_file();
    if is_file
        && (has_golden(path) || has_golden(&destination(path)))
        && fs::read(path).is_ok_and(|old| !old.is_empty() && decode(&old) != text)
    {
        return Err(Error::Usage(format!(
            "{} has a golden beside it, and would change; write to another file, or remove the \
             golden first",
            path.display()
        )));
    }
    write_atomically(path, text.as_bytes()).map_err(Error::writing(path))
}

/// Puts the file of `--trace` in place. That a capture is kept does not end the command, whose
/// verdict says why there was no frame.
pub(crate) fn commit_trace(path: &Path, is_empty: bool, export: Export) -> Result<(), Error> {
    match commit_capture(path, is_empty, || export.commit()) {
        Err(Error::Usage(cause)) => anstream::eprintln!("warning: {}", legible(&cause)),
        result => result?,
    }
    Ok(())
}

/// Lets `commit` put a new capture in place, unless it is empty and the old one is not.
pub(crate) fn commit_capture(
    path: &Path,
    is_empty: bool,
    commit: impl FnOnce() -> Result<(), Error>,
) -> Result<(), Error> {
    let has_frames = || kind::as_capture(kind::head(path)?)?.next()?.ok();
    let replaces = Stream::of(path).is_none()
        && Kind::by_content(path) == Some(Kind::Capture)
        && has_frames().is_some();
    let name = path.display().to_string();
    if replaces && is_empty {
        let cause = format!("there is no frame to write, so the capture {name} is not replaced");
        return Err(Error::Usage(cause));
    }
    commit()?;
    if replaces {
        anstream::eprintln!("note: replaced the capture {}", legible(&name));
    }
    Ok(())
}
