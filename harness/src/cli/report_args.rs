//! The report flags of every command that gives a verdict.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_input::Stream;
use canrig_reports::coverage::ModelCoverage;
use canrig_reports::{Report, coverage, html, json, junit, terminal};

use super::export_args::{ExportArgs, Named, save};
use super::outputs::{Kind, Output};
use super::stdout;
use crate::observe::record::{Coverage, RecordOptions};
use crate::{Error, run};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reports")]
pub(crate) struct ReportArgs {
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write JSON; for any report, `-` is standard output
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

type Writer = fn(&Report, &[ModelCoverage], &mut dyn Write) -> io::Result<()>;

/// The order of writing. Only a file can be written again, so the others go last and carry any
/// error before them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    File,
    Device,
    Stream,
    StandardOutput,
}

fn turn(path: &Path) -> Turn {
    match Stream::of(path) {
        Some(Stream::Output) => Turn::StandardOutput,
        Some(_) => Turn::Stream,
        None if path.exists() && !path.is_file() => Turn::Device,
        None => Turn::File,
    }
}

impl ReportArgs {
    /// The files that will be written.
    pub(crate) fn outputs(&self) -> Result<impl Iterator<Item = Output>, Error> {
        let own =
            [("--junit", &self.junit), ("--json", &self.json), ("--coverage", &self.coverage)];
        let own = own.into_iter().filter_map(|(flag, path)| Output::of(flag, path, Kind::Report));
        Ok(own.chain(self.exports.outputs()?))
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
        self.save(report)
    }

    /// As [`publish`](Self::publish), for a command that has printed the report itself.
    pub(crate) fn save(&self, mut report: Report) -> Result<ExitCode, Error> {
        let models = self.reached.tables();
        let mut verdicts: Vec<(&Option<PathBuf>, Writer)> = vec![
            (&self.junit, |report, _, out| junit::write(report, out)),
            (&self.json, |report, _, out| json::write(report, out)),
            (&self.exports.html, html::write),
        ];
        verdicts.sort_by_key(|(path, _)| path.as_deref().map(turn));
        // No report may be green while the command fails.
        let note = |report: &mut Report, error: &Error| {
            report.cases.push(run::broken_file(Path::new("the reports"), error));
        };
        let mut failure = self.export(&report, &models).err().inspect(|it| note(&mut report, it));
        let mut green = 0;
        for (path, write) in &verdicts {
            let saved = save(path, |out| write(&report, &models, out));
            failure = failure.or_else(|| saved.err().inspect(|it| note(&mut report, it)));
            green += usize::from(failure.is_none());
        }
        let Some(error) = failure else { return Ok(report.exit_code().into()) };
        for (path, write) in &verdicts[..green] {
            let file = path.as_ref().filter(|it| turn(it) == Turn::File).cloned();
            let _ = save(&file, |out| write(&report, &models, out));
        }
        Err(error)
    }

    fn export(&self, report: &Report, models: &[ModelCoverage]) -> Result<(), Error> {
        let extension = self.coverage.as_deref().and_then(Path::extension);
        let as_json = extension.is_some_and(|it| it.eq_ignore_ascii_case("json"));
        let write_coverage = if as_json { coverage::write_json } else { coverage::write_markdown };
        save(&self.coverage, |out| write_coverage(models, out))?;
        let recorded = report.cases.iter().filter_map(|case| {
            let recording = case.recording.as_deref()?;
            Some(Named { name: &case.name, recording, failure: case.failure_time() })
        });
        self.exports.export("case", &recorded.collect::<Vec<_>>())
    }
}
