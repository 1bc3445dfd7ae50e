//! Plays scenarios and judges them.

pub(crate) mod api;
mod case;
mod discover;
mod observers;
mod on_rig;

use std::path::Path;

use canrig_input::Diagnostic;
use canrig_input::text::printable;
use canrig_reports::{Case, Golden as GoldenUse, Verdict};

use crate::Error;
use crate::engine::scenario::{Plan, Scenario};
use crate::observe::record::RecordOptions;
use crate::observe::trace::{Export, Golden, TraceWriter};
use crate::rig::Target;
use case::Reference;
pub(crate) use discover::{find_scenarios, is_scenario, is_trace, stray_goldens};

#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub(crate) target: &'a Target,
    /// Write goldens rather than compare them.
    pub(crate) bless: bool,
    pub(crate) require_golden: bool,
    /// A warning fails its case.
    pub(crate) deny_warnings: bool,
    /// Whether a Rust user's nodes take part.
    pub(crate) own_nodes: bool,
    /// What the reports want recorded.
    pub(crate) record_options: &'a RecordOptions,
}

/// The first case of a scenario on the virtual bus, judged by its expectations alone.
pub(crate) fn try_out(scenario: &Scenario) -> Case {
    let target = Target::default();
    let record_options = RecordOptions::default();
    let runner = Runner::new(&target, &record_options);
    let first = scenario.plans.first();
    first.map(|plan| runner.play(scenario, plan, Reference::None, None)).unwrap_or_default()
}

pub(crate) fn verdict_of(error: &Error) -> Verdict {
    Verdict::Error { message: error.render(), exit_code: error.exit_code() }
}

/// The case that stands for a file which could not be run.
pub(crate) fn broken_file(path: &Path, error: &Error) -> Case {
    let file = path.display().to_string();
    Case { name: file.clone(), file, verdict: verdict_of(error), ..Case::default() }
}

impl<'a> Runner<'a> {
    /// A runner that compares a golden if there is one.
    pub(crate) fn new(target: &'a Target, record_options: &'a RecordOptions) -> Self {
        Self {
            target,
            bless: false,
            require_golden: false,
            deny_warnings: false,
            own_nodes: false,
            record_options,
        }
    }

    /// Runs the plans that are `wanted`; blessing runs all, since they share one golden.
    pub(crate) fn run(
        &self,
        scenario: &Scenario,
        wanted: &dyn Fn(&Plan) -> bool,
        export: Option<&mut Export>,
    ) -> Vec<Case> {
        let mut cases = Vec::new();
        let outcome = match self.bless {
            true => self.bless(scenario, export, &mut cases),
            false => self.compare(scenario, wanted, export, &mut cases),
        };
        cases.extend(outcome.err().map(|error| broken_file(&scenario.path, &error)));
        cases
    }

    /// The golden is replaced only if every case passes its expectations.
    fn bless(
        &self,
        scenario: &Scenario,
        mut export: Option<&mut Export>,
        cases: &mut Vec<Case>,
    ) -> Result<(), Error> {
        let mut writer = TraceWriter::create(&scenario.golden_path())?;
        for plan in &scenario.plans {
            let reference = Reference::Bless(&mut writer);
            cases.push(self.play(scenario, plan, reference, export.as_deref_mut()));
        }
        let passed = cases.iter().all(|case| case.verdict == Verdict::Passed);
        let blessing = passed.then(|| writer.bless()).transpose()?;
        for case in cases {
            case.blessing = blessing.clone();
            match passed {
                true => case.golden = GoldenUse::Blessed,
                false => case.remarks.push("the golden was not written".into()),
            }
        }
        Ok(())
    }

    fn compare(
        &self,
        scenario: &Scenario,
        wanted: &dyn Fn(&Plan) -> bool,
        mut export: Option<&mut Export>,
        cases: &mut Vec<Case>,
    ) -> Result<(), Error> {
        let path = scenario.golden_path();
        let mut golden = Golden::open(&path)?;
        if golden.is_none()
            && let Some(mistake) =
                scenario.plans.iter().find_map(|plan| plan.asserts_nothing.clone())
        {
            return Err(mistake.into());
        }
        for plan in &scenario.plans {
            let reference = match &mut golden {
                Some(golden) => find_case(golden, plan.case.as_deref())?,
                None if self.require_golden => {
                    Reference::Missing(format!("there is no {}", path.display()))
                }
                None => Reference::None,
            };
            if wanted(plan) {
                cases.push(self.play(scenario, plan, reference, export.as_deref_mut()));
            }
        }
        // A case that was dropped from the matrix must not go unnoticed.
        if let Some(golden) = &mut golden
            && let Some(case) = cases.last_mut().filter(|case| case.verdict == Verdict::Passed)
            && let Some(extra) = golden.next_case()?
        {
            let found = format!("{} also has the case {extra}", golden.name);
            case.verdict = case::no_golden(found).into();
            case.golden = GoldenUse::Differed;
        }
        Ok(())
    }
}

fn find_case<'a>(golden: &'a mut Golden, case: Option<&str>) -> Result<Reference<'a>, Diagnostic> {
    let Some(case) = case else { return Ok(Reference::Golden(golden)) };
    let found = match golden.next_case()? {
        Some(next) if printable(&next).eq_ignore_ascii_case(&printable(case)) => {
            return Ok(Reference::Golden(golden));
        }
        Some(next) => format!("{} has the case {next} in its place", golden.name),
        None => format!("{} does not have the case {case}", golden.name),
    };
    Ok(Reference::Missing(found))
}
