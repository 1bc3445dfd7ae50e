//! The arguments of every command that reads a capture.

use std::path::{Path, PathBuf};

use canrig_wire::Duration;

use crate::Error;
use crate::capture::{CaptureOptions, Times};

#[derive(Debug, Clone, clap::Args)]
pub(super) struct CaptureArgs {
    /// The capture, in any known format and perhaps gzipped; `-` is standard input
    #[arg(value_name = "CAPTURE")]
    pub(super) path: PathBuf,
    /// Take this channel only, by its name or number in the file
    #[arg(long, value_name = "NAME")]
    pub(super) channel: Option<String>,
    /// Start this long after the capture's first frame, for example 90s
    #[arg(long, value_name = "TIME")]
    pub(super) from: Option<Duration>,
    /// Stop this long after the capture's first frame
    #[arg(long, value_name = "TIME")]
    pub(super) to: Option<Duration>,
    /// What the times in candump's console output mean [default: told from the times]
    #[arg(long, value_enum)]
    times: Option<Times>,
}

impl CaptureArgs {
    /// The file that is read, which no output may replace.
    pub(super) fn input(&self) -> &Path {
        if self.path == Path::new("-") { Path::new("/dev/stdin") } else { &self.path }
    }

    /// All that the flags ask for, and a progress bar on a terminal.
    pub(super) fn options(&self) -> Result<CaptureOptions, Error> {
        if let Some((from, to)) = self.from.zip(self.to).filter(|(from, to)| from > to) {
            return Err(Error::Usage(format!("--from {from} lies after --to {to}")));
        }
        Ok(CaptureOptions {
            channel: self.channel.clone(),
            from: self.from,
            to: self.to,
            times: self.times,
            progress: true,
            ..CaptureOptions::default()
        })
    }
}
