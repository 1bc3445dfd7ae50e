//! `canrig run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_input::Diagnostic;
use canrig_input::text::legible;
use canrig_reports::{Case, Report, Warning};
use rayon::prelude::*;

use super::jobs::Jobs;
use super::outputs::{self, Output};
use super::report_args::ReportArgs;
use super::select::Selection;
use super::stdout;
use super::target_args::TargetArgs;
use crate::Error;
use crate::base::files;
use crate::capture::write::Format;
use crate::engine::scenario::{Models, Plan, Scenario};
use crate::observe::trace::Export;
use crate::run::{self, Runner};

/// Run scenarios, and judge them by their expectations and golden traces
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig run scenarios/suite --require-golden --junit report.xml
  canrig run builtin:atv32 --html report.html
  canrig run my.yaml --bless
  canrig run my.yaml --trace my.log
  canrig run my.yaml --firmware drive=./build/firmware
  canrig run my.yaml --on socketcan:can0 --rig bench.rig.yaml")]
pub(super) struct Args {
    /// Scenario files, or folders to search; `builtin:` is the suite that ships with canrig
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the golden trace of each scenario that meets its expectations
    #[arg(long, conflicts_with_all = ["require_golden", "on"])]
    bless: bool,
    /// Fail a scenario that has no golden trace
    #[arg(long)]
    require_golden: bool,
    /// Write one scenario's trace; .log, .asc, .csv and .pcapng give a capture
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    target: TargetArgs,
    #[command(flatten)]
    report: ReportArgs,
}

/// A file that was selected, or that is too broken to tell.
struct Job {
    path: PathBuf,
    scenario: Result<Scenario, Diagnostic>,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let pool = args.jobs.pool()?;
    let (jobs, warnings) = pool.install(|| args.load())?;
    let target = args.target.open()?;
    let record_options = args.report.record_options();
    let mut runner = Runner::new(&target, &record_options);
    runner.bless = args.bless;
    runner.require_golden = args.require_golden;
    runner.deny_warnings = args.report.deny_warnings;
    if target.config.dry_run {
        warnings.iter().for_each(|it| anstream::eprintln!("warning: {}", legible(&it.message)));
        return args.list(runner, &jobs);
    }
    let run_job = |job| args.run_job(runner, job, None);
    let cases = match &args.trace {
        Some(path) => args.traced(runner, &jobs, path)?,
        // Runs take turns on a real bus, and on standard error.
        None if target.is_real() || record_options.live => {
            pool.install(|| jobs.iter().flat_map(run_job).collect())
        }
        None => pool.install(|| jobs.par_iter().flat_map_iter(run_job).collect()),
    };
    let rig = target.describe();
    args.report.publish(Report { command: "run".into(), rig, warnings, cases, ..Report::default() })
}

impl Args {
    fn selected<'a>(&'a self, scenario: &'a Scenario) -> impl Iterator<Item = &'a Plan> {
        scenario.plans.iter().filter(|plan| self.selection.wants(&scenario.path, plan))
    }

    /// What is to run, and the warnings about the choice.
    fn load(&self) -> Result<(Vec<Job>, Vec<Warning>), Error> {
        if self.bless && self.paths.iter().any(|path| files::builtin_name(path).is_some()) {
            let cause = "built-in goldens cannot be blessed; `canrig new --suite DIR` makes a copy";
            return Err(Error::Usage(cause.into()));
        }
        let paths = run::find_scenarios(&self.paths)?;
        let models = Models::default();
        let read = |path: PathBuf| Job { scenario: Scenario::read(&path, &models), path };
        let mut jobs: Vec<Job> = paths.into_par_iter().map(read).collect();

        let goldens: Vec<_> = jobs.iter().map(|job| job.path.with_extension("trace")).collect();
        let named = jobs
            .iter()
            .flat_map(|job| job.scenario.iter().flat_map(|it| &it.inputs).chain([&job.path]));
        let inputs = named.map(PathBuf::as_path).chain(self.target.inputs());
        let outputs = self.report.outputs()?.chain(Output::trace(&self.trace));
        outputs::claim(inputs.chain(goldens.iter().map(PathBuf::as_path)), outputs)?;
        if let Some(shared) = goldens.windows(2).find(|pair| pair[0] == pair[1]) {
            let cause =
                format!("two scenarios share the golden {}; rename one", shared[0].display());
            return Err(Error::Usage(cause));
        }

        if self.bless {
            let named = jobs.iter().flat_map(|job| &job.scenario).flat_map(|it| &it.inputs);
            outputs::claim(named, goldens.iter().map(|path| Output::golden(path)))?;
        }
        let known = goldens.iter().map(PathBuf::as_path).chain(self.trace.as_deref());
        let mut warnings = run::stray_goldens(&self.paths, known);
        // A broken file may have any tag, and fails the run by itself.
        if jobs.iter().all(|job| job.scenario.is_ok()) {
            let scenarios = jobs.iter().flat_map(|job| &job.scenario);
            let plans = scenarios.flat_map(|it| it.plans.iter().map(|plan| (&*it.path, plan)));
            warnings.extend(self.selection.check(&plans.collect::<Vec<_>>())?);
        }
        jobs.retain(|job| {
            job.scenario.as_ref().map_or(true, |it| self.selected(it).next().is_some())
        });
        if jobs.is_empty() {
            return Err(Error::Usage("no scenario fits the selection".into()));
        }
        let own = jobs.into_iter().enumerate().filter(|(place, _)| self.selection.in_shard(*place));
        Ok((own.map(|(_, job)| job).collect(), warnings))
    }

    /// `--dry-run`.
    fn list(&self, runner: Runner<'_>, jobs: &[Job]) -> Result<ExitCode, Error> {
        for job in jobs {
            for plan in self.selected(job.scenario.as_ref().map_err(Diagnostic::clone)?) {
                let lines = match runner.preflight(plan) {
                    Err(Error::Unable(reason)) => vec![format!("would be skipped: {reason}")],
                    lines => lines?,
                };
                let title = format!("{} ({})", plan.title(), job.path.display());
                stdout::print(|out| {
                    writeln!(out, "{}", legible(&title))?;
                    lines.iter().try_for_each(|line| writeln!(out, "  {}", legible(line)))
                })?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }

    fn run_job(&self, runner: Runner<'_>, job: &Job, export: Option<&mut Export>) -> Vec<Case> {
        let wanted = |plan: &Plan| self.selection.wants(&job.path, plan);
        match &job.scenario {
            Ok(scenario) => runner.run(scenario, &wanted, export),
            Err(mistake) => vec![run::broken_file(&job.path, &mistake.clone().into())],
        }
    }

    fn traced(&self, runner: Runner<'_>, jobs: &[Job], path: &Path) -> Result<Vec<Case>, Error> {
        let [job] = jobs else {
            let cause = format!("--trace takes one scenario, and {} are selected", jobs.len());
            return Err(Error::Usage(cause));
        };
        let Ok(scenario) = &job.scenario else {
            return Ok(self.run_job(runner, job, None));
        };
        let runs = if self.bless { scenario.plans.len() } else { self.selected(scenario).count() };
        if runs > 1 && Format::of(path).is_some() {
            let cause = "a capture holds one run: pick a case of the matrix with --name";
            return Err(Error::Usage(cause.into()));
        }
        let mut export = Export::create(path)?;
        let cases = self.run_job(runner, job, Some(&mut export));
        outputs::commit_trace(path, cases.iter().all(|case| case.frames == 0), export)?;
        Ok(cases)
    }
}
