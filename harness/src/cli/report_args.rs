//! The report flags of every command that gives a verdict.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_reports::{Report, coverage, html, json, junit, terminal};

use super::export_args::{ExportArgs, Named, save};
use super::stdout;
use crate::Error;
use crate::observe::record::{Coverage, RecordOptions};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reports")]
pub(crate) struct ReportArgs {
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    exports: ExportArgs,
    /// Write what the runs reached in each model, as Markdown or, for .json, as JSON
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    #[arg(skip)]
    reached: Coverage,
    /// Fail each case that has a warning
    #[arg(long)]
    pub(crate) deny_warnings: bool,
    /// Print only failures, waivers, warnings, notes and the totals
    #[arg(long, short)]
    pub(crate) quiet: bool,
}

impl ReportArgs {
    /// The files that will be written.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &Path> {
        let own = [&self.junit, &self.json, &self.coverage];
        own.into_iter().filter_map(Option::as_deref).chain(self.exports.outputs())
    }

    /// Whether a report is wanted that is made of recorded traffic.
    pub(crate) fn needs_traffic(&self) -> bool {
        self.exports.record_options().any() || self.coverage.is_some()
    }

    /// What has to be recorded of each case.
    pub(crate) fn record_options(&self) -> RecordOptions {
        let wanted = self.coverage.is_some() || self.exports.html.is_some();
        let coverage = wanted.then(|| self.reached.clone());
        RecordOptions { coverage, live: super::is_verbose(), ..self.exports.record_options() }
    }

    /// Prints the report, writes its files, and gives the exit status.
    pub(crate) fn publish(&self, mut report: Report) -> Result<ExitCode, Error> {
        if self.deny_warnings {
            report.deny_warnings();
        }
        stdout::print(|out| terminal::write(&report, self.quiet, out))?;
        self.save(&report)
    }

    /// As [`publish`](Self::publish), for a command that has printed the report itself.
    pub(crate) fn save(&self, report: &Report) -> Result<ExitCode, Error> {
        save(&self.junit, |out| junit::write(report, out))?;
        save(&self.json, |out| json::write(report, out))?;
        let models = self.reached.tables();
        let extension = self.coverage.as_deref().and_then(Path::extension);
        let as_json = extension.is_some_and(|it| it.eq_ignore_ascii_case("json"));
        let write_coverage = if as_json { coverage::write_json } else { coverage::write_markdown };
        save(&self.coverage, |out| write_coverage(&models, out))?;
        save(&self.exports.html, |out| html::write(report, &models, out))?;
        let recorded = report.cases.iter().filter_map(|case| {
            let recording = case.recording.as_deref()?;
            Some(Named { name: &case.name, recording, failure: case.failure_time() })
        });
        self.exports.export("case", &recorded.collect::<Vec<_>>())?;
        Ok(ExitCode::from(report.exit_code()))
    }
}
