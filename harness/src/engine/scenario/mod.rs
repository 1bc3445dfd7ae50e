//! Scenario files: from text to a checked plan.

mod checks;
mod compile;
mod file;
mod invariants;
mod nodes;
mod plan;
mod rewrite;
mod schema;
mod steps;
mod values;
mod variables;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use canrig_input::{Diagnostic, Source, yaml};

use compile::Compiler;
pub(crate) use file::File;
pub(crate) use nodes::Models;
pub(crate) use plan::{Plan, PlanError, RunState};
pub(crate) use rewrite::DerivedScenario;
pub(crate) use schema::schema;
pub(crate) use values::COMMANDS;

/// The size of a scenario or an included file, in MiB.
const MAX_SIZE: u64 = 16;

/// A file's plans, one for each case of its matrix.
pub(crate) struct Scenario {
    pub(crate) path: PathBuf,
    source: Arc<Source>,
    pub(crate) plans: Vec<Plan>,
    /// The other files that it read.
    pub(crate) inputs: Vec<PathBuf>,
}

impl Scenario {
    pub(crate) fn read(path: &Path, models: &Models) -> Result<Self, Diagnostic> {
        Self::parse(path, crate::base::files::read(path, MAX_SIZE)?, models)
    }

    /// `path` is where its golden and the files that it names are looked for.
    pub(crate) fn parse(path: &Path, source: Source, models: &Models) -> Result<Self, Diagnostic> {
        let source = Arc::new(source);
        let document = yaml::parse(&source)?;
        file::check_version(&source, &document)?;
        let mut plans = Vec::new();
        let mut inputs = Vec::new();
        let mut budget = compile::MAX_SIZE;
        for variables in variables::matrix(&source, &document)? {
            let case = variables.label();
            let in_case =
                |error: Diagnostic| error.help(case.as_ref().map(|it| format!("in the case {it}")));
            let document = variables.apply(&source, &document, &mut budget).map_err(in_case)?;
            let file: File = yaml::convert(&source, &document).map_err(in_case)?;
            let compiler = Compiler::new(path, &source, variables, &mut inputs, &mut budget);
            plans.push(compiler.plan(file, case.clone(), models).map_err(in_case)?);
        }
        Ok(Self { path: path.to_owned(), source, plans, inputs })
    }

    pub(crate) fn golden_path(&self) -> PathBuf {
        self.path.with_extension("trace")
    }
}
