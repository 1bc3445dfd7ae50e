//! Files that appear whole or not at all.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{TempDir, TempPath};

use crate::{Stream, destination};

/// A buffered output file that replaces its destination only on [`commit`](Self::commit).
///
/// Missing folders are made. A [`Stream`], device or pipe is written in place, and a symbolic link
/// keeps pointing at the file that it names.
pub struct AtomicFile {
    writer: BufWriter<Sink>,
    draft: Option<Draft>,
}

/// The temporary file, which goes when this is dropped.
struct Draft {
    file: File,
    path: TempPath,
    destination: PathBuf,
}

/// What the process has under way.
struct Pending {
    drafts: BTreeSet<PathBuf>,
    /// The mode of each file that was withdrawn, for the one that takes its place.
    modes: BTreeMap<PathBuf, Permissions>,
}

fn pending() -> MutexGuard<'static, Pending> {
    static PENDING: Mutex<Pending> =
        Mutex::new(Pending { drafts: BTreeSet::new(), modes: BTreeMap::new() });
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file, and lets no file be begun or committed until `exit` returns.
pub fn abandon_files(exit: impl FnOnce()) {
    let pending = pending();
    pending
        .drafts
        .iter()
        .for_each(|path| _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)));
    exit();
}

/// A temporary folder, which goes when this is dropped or with [`abandon_files`].
#[derive(Debug)]
pub struct ScratchFolder(TempDir);

impl ScratchFolder {
    /// Makes one among the system's temporary files.
    pub fn create() -> io::Result<Self> {
        let mut pending = pending();
        let folder = TempDir::with_prefix("canrig-")?;
        pending.drafts.insert(folder.path().to_owned());
        Ok(Self(folder))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        // Under the lock, so that a signal does not end the process halfway.
        let mut pending = pending();
        _ = fs::remove_dir_all(self.path());
        pending.drafts.remove(self.path());
    }
}

/// Removes a file that is to be written anew. Links to it and its mode are kept for the new one.
pub fn withdraw(path: &Path) -> io::Result<()> {
    let path = destination(path);
    let mode = fs::metadata(&path)?.permissions();
    // In a folder that cannot be written, the file may still be emptied.
    fs::remove_file(&path).or_else(|_| File::create(&path).map(drop))?;
    pending().modes.insert(path, mode);
    Ok(())
}

/// Discards what a closed pipe no longer takes, so that `| head` never changes a verdict.
struct Sink(Box<dyn Write + Send + Sync>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.write(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(bytes.len()),
            result => result,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.0.flush() {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result,
        }
    }
}

impl AtomicFile {
    /// Starts writing what will become `path`.
    pub fn create(path: &Path) -> io::Result<Self> {
        match Stream::of(path) {
            Some(Stream::Output) => return Ok(Self::buffered(io::stdout(), None)),
            Some(Stream::Error) => return Ok(Self::buffered(io::stderr(), None)),
            Some(Stream::Other) => {
                return Ok(Self::buffered(File::options().append(true).open(path)?, None));
            }
            None => {}
        }
        let destination = destination(path);
        let existing = fs::metadata(&destination).ok();
        // A name that ends in a slash means a folder, which the system then refuses.
        let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if is_folder
            || destination.is_symlink()
            || existing.as_ref().is_some_and(|it| !it.is_file())
        {
            return Ok(Self::buffered(File::options().write(true).open(path)?, None));
        }
        let folder = destination.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut pending = pending();
        // Opened by hand so that the umask decides the mode, as for any new file.
        let (file, path) = tempfile::Builder::new()
            .prefix(".canrig-")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        pending.drafts.insert(path.to_path_buf());
        if let Some(mode) =
            existing.map(|it| it.permissions()).or(pending.modes.remove(&destination))
        {
            file.set_permissions(mode)?;
        }
        Ok(Self::buffered(file.try_clone()?, Some(Draft { file, path, destination })))
    }

    fn buffered(sink: impl Write + Send + Sync + 'static, draft: Option<Draft>) -> Self {
        Self { writer: BufWriter::with_capacity(1 << 16, Sink(Box::new(sink))), draft }
    }

    /// The temporary file, with all that was written so far. A stream has none.
    pub fn draft(&mut self) -> io::Result<Option<&Path>> {
        self.flush()?;
        Ok(self.draft.as_ref().map(|draft| &*draft.path))
    }

    /// Puts the finished file in place. Without this call the destination stays as it was.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        drop(self.writer);
        if let Some(Draft { file, path, destination }) = self.draft {
            file.sync_data()?;
            drop(file);
            let mut pending = pending();
            pending.drafts.remove(&*path);
            path.persist(destination)?;
        }
        Ok(())
    }
}

impl fmt::Debug for AtomicFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AtomicFile").finish_non_exhaustive()
    }
}

impl Write for AtomicFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Writes a whole file through an [`AtomicFile`].
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes)?;
    file.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/a.trace");
        write_atomically(&path, b"old").unwrap();
        let mut file = AtomicFile::create(&path).unwrap();
        file.write_all(b"half").unwrap();
        file.flush().unwrap();
        drop(file);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_survives_and_its_target_changes() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("a");
        let link = folder.path().join("b");
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        write_atomically(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&target).unwrap(), b"new");
    }
}
