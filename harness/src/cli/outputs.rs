//! Keeps a slip on the command line from destroying a file.

use std::path::{Path, PathBuf};

use crate::Error;
use crate::engine::scenario::Scenario;

/// A scenario's own file, its golden, and the files that it names.
pub(crate) fn files_of(scenario: &Scenario) -> impl Iterator<Item = PathBuf> {
    scenario.inputs.iter().cloned().chain([scenario.path.clone(), scenario.golden_path()])
}

/// Refuses outputs that name an input or each other.
pub(crate) fn keep_apart<'a>(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Error> {
    let mut taken: Vec<(PathBuf, &Path)> = Vec::new();
    // Devices such as /dev/stdout may be named any number of times.
    for output in outputs.into_iter().filter(|path| path.is_file() || !path.exists()) {
        let real = resolved(output);
        if taken.iter().any(|(other, _)| *other == real) {
            return Err(Error::Usage(format!("{} is given for two outputs", output.display())));
        }
        taken.push((real, output));
    }
    if taken.is_empty() {
        return Ok(());
    }
    for input in inputs.into_iter().map(|input| resolved(input.as_ref())) {
        if let Some((_, output)) = taken.iter().find(|(real, _)| *real == input) {
            let cause = "is an input of this run; write to another file";
            return Err(Error::Usage(format!("{} {cause}", output.display())));
        }
    }
    Ok(())
}

fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let by_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    path.canonicalize().ok().or_else(by_folder).unwrap_or(absolute)
}
