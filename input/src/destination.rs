//! Where the name of an output leads.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// An output that the process has open already, and that must not be replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    /// Standard output.
    Output,
    /// Standard error.
    Error,
    /// Another descriptor, such as `/dev/fd/3`.
    Other,
}

impl Stream {
    /// The stream that `path` means: `-`, a name such as `/dev/stdout`, a link to one, or the file
    /// to which standard output or standard error is redirected.
    pub fn of(path: &Path) -> Option<Self> {
        if path == Path::new("-") {
            return Some(Self::Output);
        }
        let folders = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
        let folders: Vec<_> = folders.iter().filter_map(|it| fs::canonicalize(it).ok()).collect();
        let descriptor = links(path).find(|it| folders.iter().any(|own| it.parent() == Some(own)));
        // What was opened for reading is no output: its name is only a link to a file.
        let is_read_only =
            |it: &PathBuf| it.symlink_metadata().is_ok_and(|it| it.permissions().readonly());
        let is_output = descriptor.as_ref().is_some_and(|it| !is_read_only(it));
        match descriptor.as_deref().and_then(Path::file_name).and_then(|it| it.to_str()) {
            Some("1") => Some(Self::Output),
            Some("2") => Some(Self::Error),
            _ => Self::redirected_to(path).or(is_output.then_some(Self::Other)),
        }
    }

    #[cfg(unix)]
    fn redirected_to(path: &Path) -> Option<Self> {
        use std::os::fd::{AsFd, BorrowedFd};
        use std::os::unix::fs::MetadataExt;

        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        let leads_there = |descriptor: BorrowedFd<'_>| {
            let open = descriptor.try_clone_to_owned().and_then(|it| fs::File::from(it).metadata());
            open.is_ok_and(|open| (open.dev(), open.ino()) == (file.dev(), file.ino()))
        };
        let output = leads_there(std::io::stdout().as_fd()).then_some(Self::Output);
        output.or(leads_there(std::io::stderr().as_fd()).then_some(Self::Error))
    }

    #[cfg(not(unix))]
    fn redirected_to(_: &Path) -> Option<Self> {
        None
    }
}

/// The file that writing to `path` makes or replaces: absolute, and without links, `.` and `..`,
/// even if it or its folders are not there yet.
pub fn destination(path: &Path) -> PathBuf {
    fs::canonicalize(path).ok().or_else(|| links(path).last()).unwrap_or_else(|| path.to_owned())
}

/// `path` in its real folder, and then the same for each link that leads on from it.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow =
        |link: &PathBuf| Some(in_real_folder(&link.with_file_name(link.read_link().ok()?)));
    std::iter::successors(Some(in_real_folder(path)), follow).take(MAX_LINKS)
}

fn in_real_folder(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut real = PathBuf::new();
    for part in absolute.components() {
        if real.has_root() {
            real = fs::canonicalize(&real).unwrap_or(real);
        }
        match part {
            Component::ParentDir => _ = real.pop(),
            part => real.push(part),
        }
    }
    real
}
