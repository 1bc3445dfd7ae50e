//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// A buffered output file that replaces its destination only on [`commit`](Self::commit).
///
/// Missing folders are made. A device or pipe such as `/dev/stdout` is written in place, and a
/// symbolic link keeps pointing at the file that it names.
#[derive(Debug)]
pub struct AtomicFile {
    writer: BufWriter<Sink>,
    rename: Option<(TempPath, PathBuf)>,
}

/// Discards what a closed pipe no longer takes, so that `| head` never changes a verdict.
#[derive(Debug)]
struct Sink(File);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.write(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(bytes.len()),
            result => result,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl AtomicFile {
    /// Starts writing what will become `path`.
    pub fn create(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok(Self::buffered(file, None));
        }
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = match destination.parent() {
            Some(folder) if !folder.as_os_str().is_empty() => folder,
            _ => Path::new("."),
        };
        fs::create_dir_all(folder)?;
        // Opened by hand so that the umask decides the mode, as for any new file.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".canrig-")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self::buffered(file, Some((temporary, destination))))
    }

    fn buffered(file: File, rename: Option<(TempPath, PathBuf)>) -> Self {
        let writer = BufWriter::with_capacity(1 << 16, Sink(file));
        Self { writer, rename }
    }

    /// The temporary file, with all that was written so far. A stream has none.
    pub fn draft(&mut self) -> io::Result<Option<&Path>> {
        self.flush()?;
        Ok(self.rename.as_ref().map(|(temporary, _)| &**temporary))
    }

    /// Puts the finished file in place. Without this call the destination stays as it was.
    pub fn commit(self) -> io::Result<()> {
        let Sink(file) = self.writer.into_inner()?;
        if let Some((temporary, destination)) = self.rename {
            file.sync_data()?;
            drop(file);
            temporary.persist(destination)?;
        }
        Ok(())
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
