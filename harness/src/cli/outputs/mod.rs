//! Keeps a slip on the command line from destroying a file, or from leaving an old verdict.

mod kind;
mod own;
mod replace;
pub(super) mod stale;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use canrig_input::{Stream, destination};

use super::stdout;
use crate::Error;
use crate::capture::write::Format;
use crate::engine::scenario::Scenario;
pub(crate) use kind::Kind;
pub(crate) use replace::{commit_capture, commit_trace, write_scenario};

/// A file that a command is to write.
#[derive(Clone)]
pub(crate) struct Output {
    /// The flag that names it.
    flag: &'static str,
    path: PathBuf,
    /// What is written there.
    kind: Kind,
}

impl Output {
    /// The output of a flag, if that was given.
    pub(crate) fn of(flag: &'static str, path: &Option<PathBuf>, kind: Kind) -> Option<Self> {
        path.clone().map(|path| Self { flag, path, kind })
    }

    pub(crate) fn trace(path: &Option<PathBuf>) -> Option<Self> {
        let is_capture = path.as_deref().and_then(Format::of).is_some();
        Self::of("--trace", path, if is_capture { Kind::Capture } else { Kind::Trace })
    }

    pub(crate) fn golden(path: &Path) -> Self {
        Self { flag: "--bless", path: path.to_owned(), kind: Kind::Golden }
    }

    /// The folder of `--svg`, and the files in it that a picture may replace.
    pub(crate) fn pictures(folder: &Path) -> Result<Vec<Self>, Error> {
        if Stream::of(folder).is_some() || folder.exists() && !folder.is_dir() {
            return Err(Error::Usage(format!("--svg takes a folder, not {}", folder.display())));
        }
        let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let pictures = files.filter(|file| {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            matches!(name.split('.').collect::<Vec<_>>()[..], [_, _, "svg"])
        });
        let paths = pictures.chain([folder.to_owned()]);
        Ok(paths.map(|path| Self { flag: "--svg", path, kind: Kind::Export }).collect())
    }

    /// Fails as writing would, if a file stands where a folder must be, or the other way round.
    fn check_place(&self) -> Result<(), Error> {
        let Self { flag, path, kind } = self;
        let mut folders = path.ancestors().skip(1);
        let cause = match folders.find(|it| it.exists()).filter(|it| !it.is_dir()) {
            // A golden that cannot be written is the error of its scenario alone.
            _ if *kind == Kind::Golden => return Ok(()),
            Some(file) => format!("{} is a file, not a folder", file.display()),
            None if path.is_dir() && *flag != "--svg" => "it is a folder".into(),
            None => return Ok(()),
        };
        Err(Error::writing(path)(io::Error::other(cause)))
    }

    /// What would be lost by writing it. `real` is its path without links.
    fn victim(&self, real: &Path) -> Option<Kind> {
        let names = [&self.path, real];
        if self.kind != Kind::Golden && names.into_iter().any(kind::is_golden) {
            return Some(Kind::Golden);
        }
        fs::metadata(real).ok().filter(|it| it.is_file() && it.len() > 0)?;
        let is_own_job =
            |kind: Kind| kind == self.kind || (kind, self.kind) == (Kind::Trace, Kind::Golden);
        match Kind::by_content(real) {
            Some(Kind::Report | Kind::Export) => None,
            _ if names.into_iter().any(|it| Kind::by_name(it) == Some(Kind::Program)) => {
                Some(Kind::Program)
            }
            // What is left of a damaged golden may read as anything.
            Some(Kind::SetPoints)
                if self.kind == Kind::Golden && real.ends_with(self.path.file_name()?) =>
            {
                None
            }
            Some(kind) => Some(kind).filter(|kind| !is_own_job(*kind)),
            None => {
                let is_table =
                    |path| self.kind == Kind::Export && Format::of(path) == Some(Format::Csv);
                let names =
                    names.into_iter().filter(|path| !is_table(path) && !kind::is_text_log(path));
                names.filter_map(Kind::by_name).find(|kind| !is_own_job(*kind))
            }
        }
    }
}

/// A scenario's own file, its golden, and the files that it names.
pub(crate) fn files_of(scenario: &Scenario) -> impl Iterator<Item = PathBuf> {
    scenario.inputs.iter().cloned().chain([scenario.path.clone(), scenario.golden_path()])
}

/// Refuses outputs that name an input, each other, or a file of a kind that they do not write.
/// If one takes standard output, all that is printed from now on goes to standard error.
pub(crate) fn claim(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    outputs: impl IntoIterator<Item = Output>,
) -> Result<(), Error> {
    let mut files = BTreeMap::new();
    for output in outputs {
        match Stream::of(&output.path) {
            Some(Stream::Output) => stdout::give_up(),
            Some(Stream::Error | Stream::Other) => {}
            // A device or a pipe may be named any number of times.
            None if output.path.exists() && !output.path.is_file() => output.check_place()?,
            None => {
                output.check_place()?;
                if let Some(Output { path, .. }) = files.insert(destination(&output.path), output) {
                    let cause = format!("{} is given for two outputs", path.display());
                    return Err(Error::Usage(cause));
                }
            }
        }
    }
    if files.is_empty() {
        return Ok(());
    }
    if let Some(output) = inputs.into_iter().find_map(|it| files.get(&destination(it.as_ref()))) {
        let cause = "is an input of this run; write to another file";
        return Err(Error::Usage(format!("{} {cause}", output.path.display())));
    }
    for (real, output @ Output { flag, path, .. }) in &files {
        let Some(kind) = output.victim(real) else { continue };
        let path = path.display();
        return Err(Error::Usage(match real.exists() {
            true => format!(
                "{flag} would replace {path}, which looks like {kind}; write to another file, or \
                 remove this one first"
            ),
            false => format!("{path} is the place of a scenario's golden; write to another file"),
        }));
    }
    Ok(())
}
