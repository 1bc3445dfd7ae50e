//! The report flags of every command that gives a verdict.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_input::AtomicFile;
use canrig_reports::{Report, json, junit, terminal};

use super::stdout;
use crate::Error;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reports")]
pub(crate) struct ReportArgs {
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Print only what did not pass, and the totals
    #[arg(long, short)]
    pub(crate) quiet: bool,
}

impl ReportArgs {
    /// The files that will be written.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.junit, &self.json].into_iter().filter_map(Option::as_deref)
    }

    /// Prints the report, writes its files, and gives the exit status.
    pub(crate) fn publish(&self, report: &Report) -> Result<ExitCode, Error> {
        stdout::print(|out| terminal::write(report, self.quiet, out))?;
        self.save(report)
    }

    /// As [`publish`](Self::publish), for a command that has printed the report itself.
    pub(crate) fn save(&self, report: &Report) -> Result<ExitCode, Error> {
        save(&self.junit, |out| junit::write(report, out))?;
        save(&self.json, |out| json::write(report, out))?;
        Ok(ExitCode::from(report.exit_code()))
    }
}

fn save(
    path: &Option<PathBuf>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let Some(path) = path else { return Ok(()) };
    let written = AtomicFile::create(path).and_then(|mut file| write(&mut file).and(Ok(file)));
    written.and_then(AtomicFile::commit).map_err(Error::writing(path))
}
