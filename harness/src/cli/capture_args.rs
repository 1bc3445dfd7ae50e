//! The arguments of every command that reads a capture.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use canrig_input::Diagnostic;
use canrig_wire::Duration;

use super::progress;
use crate::Error;
use crate::capture::{Capture, CaptureOptions, Times, unreadable};

const LARGE_FILE: u64 = 16 << 20;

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

    /// Opens the file, or standard input for `-`. A large file gets a bar if `bar` is set.
    pub(super) fn open(&self, options: CaptureOptions, bar: bool) -> Result<Capture, Diagnostic> {
        if self.path == Path::new("-") {
            return Capture::from_reader("standard input", io::stdin(), options);
        }
        let name = self.path.display().to_string();
        let file = File::open(&self.path).map_err(|error| unreadable(&name, &error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        if bar && size > LARGE_FILE {
            let file = progress::bar(size, "{bytes}/{total_bytes}").wrap_read(file);
            return Capture::from_reader(&name, file, options);
        }
        Capture::from_reader(&name, file, options)
    }

    pub(super) fn options(&self) -> Result<CaptureOptions, Error> {
        if let Some((from, to)) = self.from.zip(self.to).filter(|(from, to)| from > to) {
            return Err(Error::Usage(format!("--from {from} lies after --to {to}")));
        }
        let Self { from, to, times, .. } = *self;
        Ok(CaptureOptions { channel: self.channel.clone(), from, to, times, keep_echoes: false })
    }
}
