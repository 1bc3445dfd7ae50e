//! `canrig explore`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_input::text::excerpt;
use canrig_input::{Stream, same_name};
use canrig_reports::{Case, Report, Verdict};
use rayon::prelude::*;
use strum::VariantArray;

use super::jobs::Jobs;
use super::outputs::{self, Output};
use super::progress;
use super::report_args::ReportArgs;
use super::target_args::TargetArgs;
use crate::Error;
use crate::base::bus::FaultKind;
use crate::engine::invariants::Standard;
use crate::engine::scenario::{Author, Models, PlanError, Scenario};
use crate::observe::trace::Live;
use crate::rig::Target;
use crate::tools::explore::{Explorer, FaultSet, TrialResult};

/// Seeds tried between two looks at the results, which keeps those in the order of the seeds.
const BATCH: u64 = 256;

/// Search random faults and commands for a broken invariant
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig explore my.yaml --seeds 10000
  canrig explore my.yaml --firmware drive=./build/firmware --out found.yaml
  canrig explore my.yaml --seed 4711 --seeds 1")]
pub(super) struct Args {
    /// The scenario that sets the nodes up
    scenario: PathBuf,
    /// How many seeds to try, for each case of a matrix
    #[arg(long, value_name = "N", default_value = "1000")]
    seeds: NonZeroU64,
    /// The first seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Where to save a violation [default: NAME-seed-N.yaml in the current folder]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Leave out a standard invariant
    #[arg(long, value_name = "INVARIANT", value_delimiter = ',')]
    without: Vec<Standard>,
    /// Inject only these faults
    #[arg(long, value_name = "FAULT", value_delimiter = ',', value_parser = fault_kind)]
    faults: Vec<FaultKind>,
    /// Send no commands but the scenario's own, and reads of the status word
    #[arg(long)]
    no_commands: bool,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    target: TargetArgs,
    #[command(flatten)]
    report: ReportArgs,
}

fn fault_kind(text: &str) -> Result<FaultKind, String> {
    let found = FaultSet::FAULTS.into_iter().find(|kind| same_name(&kind.to_string(), text));
    found.ok_or_else(|| format!("use {}", FaultSet::FAULTS.map(|kind| kind.to_string()).join(", ")))
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let target = args.target.open()?;
    if target.is_real() {
        let cause =
            "random commands must not reach a real drive: explore runs on models and --firmware";
        return Err(Error::Usage(cause.into()));
    }
    if args.report.needs_traffic() {
        let cause = "explore keeps no traffic, so it writes only --junit and --json; \
                     for the other reports, run the scenario that it saves";
        return Err(Error::Usage(cause.into()));
    }
    let scenario = Scenario::read(&args.scenario, &Models::default())?;
    let written =
        args.report.outputs()?.chain(Output::of("--out", &args.out, outputs::Kind::Scenario));
    let programs = args.target.inputs().map(Path::to_owned);
    outputs::claim(outputs::files_of(&scenario).chain(programs), written)?;
    let rig = target.describe();
    let seed = Some(args.seed);
    let mut report = Report { command: "explore".into(), rig, seed, ..Report::default() };
    let pool = args.jobs.pool()?;
    for case in 0..scenario.plans.len() {
        report.cases.push(pool.install(|| args.explore(&scenario, case, &target))?);
        if report.exit_code() != 0 {
            break;
        }
    }
    args.report.publish(report)
}

impl Args {
    fn explore(&self, scenario: &Scenario, number: usize, target: &Target) -> Result<Case, Error> {
        let plan = &scenario.plans[number];
        let started = std::time::Instant::now();
        let mut case = plan.as_case(&scenario.path);
        let faults = if self.faults.is_empty() { &FaultSet::FAULTS[..] } else { &self.faults };
        let fault_set = FaultSet { faults: faults.to_vec(), commands: !self.no_commands };
        let standard: Vec<_> =
            Standard::VARIANTS.iter().copied().filter(|it| !self.without.contains(it)).collect();
        let connect = || target.bus(&plan.network, plan.event_limit);
        case.nodes = target.tested(&plan.network);
        let title = format!("{}, undisturbed", excerpt(&case.name));
        let live = super::is_verbose().then(|| Live::begin(&title, &plan.network));
        case.verdict = match Explorer::prepare(plan, &connect, &fault_set, &standard, live) {
            Err(PlanError::Failed(failure)) => (*failure).into(),
            Err(PlanError::Error(error)) => return Err(error),
            Ok(explorer) => match self.search(&explorer, &mut case)? {
                Some((seed, outcome)) => self.save(&explorer, (scenario, number), seed, outcome)?,
                None => Verdict::Passed,
            },
        };
        case.elapsed = started.elapsed();
        Ok(case)
    }

    /// The lowest seed that breaks an invariant.
    fn search(
        &self,
        explorer: &Explorer<'_>,
        case: &mut Case,
    ) -> Result<Option<(u64, TrialResult)>, Error> {
        case.warnings.clone_from(&explorer.warnings);
        let bar = progress::bar(self.seeds.get(), "{human_pos}/{human_len} seeds");
        let mut trials = vec![0; explorer.invariants.len()];
        let mut done = 0;
        while done < self.seeds.get() {
            // Batches start small, since a bug is often found at once and a hung program is slow.
            let batch = done..self.seeds.get().min(done.saturating_add(done.clamp(2, BATCH)));
            done = batch.end;
            let seeds = batch.into_par_iter().map(|offset| self.seed.wrapping_add(offset));
            let results = seeds.map(|seed| (seed, explorer.explore(seed))).inspect(|_| bar.inc(1));
            for (seed, outcome) in results.collect::<Vec<_>>() {
                let outcome = outcome?;
                case.frames += outcome.frames;
                if outcome.broken.is_some() {
                    return Ok(Some((seed, outcome)));
                }
                trials.iter_mut().zip(outcome.trials).for_each(|(sum, count)| *sum += count);
            }
        }
        let Self { seeds, seed, .. } = self;
        let frames = case.frames;
        case.remarks.push(format!("{seeds} seeds from {seed} broke nothing, in {frames} frames"));
        for (invariant, count) in explorer.invariants.iter().zip(trials) {
            let name = invariant.rule.name();
            match count {
                0 => case.warn_and_remark_as(invariant.untested(), invariant.untested_remark()),
                _ => case.remarks.push(format!("{name} was put to the test {count} times")),
            }
        }
        Ok(None)
    }

    fn save(
        &self,
        explorer: &Explorer<'_>,
        origin: (&Scenario, usize),
        seed: u64,
        outcome: TrialResult,
    ) -> Result<Verdict, Error> {
        let TrialResult { trial, broken: Some(broken), .. } = outcome else {
            return Ok(Verdict::default());
        };
        let found = trial.moves.len();
        let (trial, broken) = explorer.shrink(trial, broken)?;
        let stem = self.scenario.file_stem().unwrap_or_default().to_string_lossy();
        let path = self.out.clone().unwrap_or_else(|| unused_name(&format!("{stem}-seed-{seed}")));
        let name = format!("Seed {seed} of {stem}: {}", explorer.name(&broken));
        let folder = path.parent().filter(|_| Stream::of(&path).is_none()).unwrap_or(Path::new(""));
        let text = explorer.as_scenario(origin, (&trial, &broken), &name, folder)?;
        outputs::write_scenario(&path, &text, Author::Explore)?;
        let mut failure = broken.failure;
        failure.help = Some(format!(
            "seed {seed}, shrunk from {found} moves to {}, is saved as {}; --seed {seed} --seeds 1 finds it again",
            trial.moves.len(),
            path.display()
        ));
        Ok(failure.into())
    }
}

/// The user may have edited an earlier finding.
fn unused_name(stem: &str) -> PathBuf {
    let numbered = (2..u32::MAX).map(|number| format!("{stem}-{number}.yaml"));
    let mut names = std::iter::once(format!("{stem}.yaml")).chain(numbered).map(PathBuf::from);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
