//! When a scenario or a capture may take the place of another.

use std::fs;
use std::path::{Path, PathBuf};

use canrig_input::text::{decode, legible};
use canrig_input::{Stream, destination, write_atomically};

use super::kind::{self, Kind};
use crate::Error;
use crate::engine::scenario::Author;
use crate::observe::trace::Export;

/// Writes a scenario. Another that stood there is kept as a copy, unless it can be made again: that
/// is so if `author` wrote it and nobody has blessed it.
pub(crate) fn write_scenario(path: &Path, text: &str, author: Author) -> Result<(), Error> {
    let is_file = Stream::of(path).is_none() && path.is_file();
    let old = if is_file { fs::read(path).map_err(Error::writing(path))? } else { Vec::new() };
    let has_golden = |path: &Path| path.with_extension("trace").is_file();
    let old_text = decode(&old);
    let is_own = author.wrote(&old_text) && !has_golden(path) && !has_golden(&destination(path));
    if !is_own && !old.is_empty() && old_text != text {
        let numbers = (1..).map(|it| if it == 1 { String::new() } else { it.to_string() });
        let mut names = numbers.map(|number| {
            let mut name = path.as_os_str().to_owned();
            name.push(format!(".bak{number}"));
            PathBuf::from(name)
        });
        let copy = names.find(|name| fs::symlink_metadata(name).is_err()).unwrap_or_default();
        write_atomically(&copy, &old).map_err(Error::writing(&copy))?;
        let note =
            format!("the scenario that was at {} is kept as {}", path.display(), copy.display());
        anstream::eprintln!("note: {}", legible(&note));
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
