//! What keeps canrig from reaching a verdict.

use std::io;
use std::path::Path;

use canrig_input::Diagnostic;
use canrig_input::text::{legible, legible_lines};

/// A run that could not be carried out. A failed check is a verdict, not an error.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// A mistake in a user's file.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// A request that makes no sense.
    #[error("{0}")]
    Usage(String),
    /// A failure of the bus, the host or a program of the rig; never the device's fault.
    #[error("{0}")]
    Rig(String),
    /// The rig cannot, or may not, do what a run needs. That run is skipped.
    #[error("{0}")]
    Unable(String),
    /// A step panicked: a bug in canrig, or in a Rust user's node if the run has one.
    #[error("{}", if *.own_nodes { "a node panicked; see its message" } else { "canrig panicked; please report this bug" })]
    Panicked { own_nodes: bool },
    /// A file or stream could not be written.
    #[error("cannot write {target}: {cause}")]
    Write {
        /// The file's name.
        target: String,
        /// What the system said.
        cause: io::Error,
    },
}

impl Error {
    /// The exit status of the command line: 2 for bad input or usage, 3 for the rig or file system.
    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::Input(_) | Self::Usage(_) => 2,
            Self::Rig(_) | Self::Unable(_) | Self::Panicked { .. } | Self::Write { .. } => 3,
        }
    }

    /// The message, with the excerpt of a user's file if there is one.
    pub(crate) fn render(&self) -> String {
        match self {
            Self::Input(diagnostic) => diagnostic.render(),
            // No line may get lost, since any of them may say that a motor did not stop.
            Self::Rig(cause) => {
                Vec::from_iter(format!("error: {cause}").lines().map(legible)).join("\n")
            }
            other => legible_lines(format!("error: {other}")),
        }
    }

    /// This error of a run, with the one from ending it. The second may say that a motor did not
    /// stop, so the first must not hide it.
    pub(crate) fn followed_by(self, at_end: Self) -> Self {
        match at_end {
            Self::Rig(last) => Self::Rig(format!("{self}\n{last}")),
            _ => self,
        }
    }

    /// For `map_err` on writes to `path`.
    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        |cause| Self::Write { target: path.display().to_string(), cause }
    }
}
