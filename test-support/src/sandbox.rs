//! The `canrig` binary in a temporary folder.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub(crate) const FOLDER_PREFIX: &str = "canrig-test-";

/// A new [`Sandbox`] for the binary that Cargo built for this test.
#[macro_export]
macro_rules! sandbox {
    () => {
        $crate::Sandbox::new(env!("CARGO_BIN_EXE_canrig"))
    };
}

/// A temporary folder in which a test writes files and runs the binary.
pub struct Sandbox {
    binary: PathBuf,
    folder: TempDir,
}

impl Sandbox {
    /// An empty folder. `CANRIG_TEST_BINARY` names another binary to test, such as a released one.
    pub fn new(binary: impl Into<PathBuf>) -> Self {
        Self {
            binary: std::env::var_os("CANRIG_TEST_BINARY").map_or(binary.into(), PathBuf::from),
            folder: TempDir::with_prefix(FOLDER_PREFIX).expect("a temporary folder"),
        }
    }

    /// The full path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file, and the folders that lead to it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a parent")).expect("a writable folder");
        fs::write(path, content).expect("a writable file");
        self
    }

    /// Copies all that is under `folder` to `name`.
    pub fn copy(&self, folder: &Path, name: impl AsRef<Path>) -> &Self {
        let target = self.folder.path().join(&name);
        fs::create_dir_all(&target).expect("a writable folder");
        for entry in fs::read_dir(folder).expect("a readable folder") {
            let entry = entry.expect("a readable folder");
            if entry.path().is_dir() {
                self.copy(&entry.path(), name.as_ref().join(entry.file_name()));
            } else {
                fs::copy(entry.path(), target.join(entry.file_name())).expect("a readable file");
            }
        }
        self
    }

    /// The text of a file.
    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The binary, set to run in the folder.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.binary);
        command.current_dir(self.folder.path());
        // Colour and the width of the help must not depend on the terminal of whoever tests.
        command.env_remove("CLICOLOR_FORCE").env_remove("COLUMNS");
        command
    }

    /// Runs the binary to its end.
    pub fn run(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
        let output = self.command().args(args).output().expect("the binary starts");
        Ran {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

/// What a finished command left. `Display` gives it as text for a snapshot.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ran {
    /// The exit status, unless a signal ended it.
    pub code: Option<i32>,
    /// Standard output.
    pub stdout: String,
    /// Standard error.
    pub stderr: String,
}

impl Ran {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that either stream holds `text`. Prefer a snapshot where the output repeats.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(said, "`{text}` is missing from:\n{}{}", self.stdout, self.stderr);
        self
    }
}
