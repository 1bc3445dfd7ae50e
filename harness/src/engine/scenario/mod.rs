//! Scenario files: from text to a checked plan.

mod bits;
mod checks;
mod compile;
mod expression;
mod file;
mod invariants;
mod late;
mod matrix;
mod modes;
mod node_names;
mod nodes;
mod plan;
mod play;
mod rewrite;
mod run_state;
mod schema;
mod steps;
mod structure;
mod table;
mod template;
mod values;
mod variables;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use canrig_input::{Diagnostic, Source, yaml};

use compile::{Compiler, Context};
use file::Version;
pub(crate) use nodes::Models;
pub(crate) use plan::Plan;
pub(crate) use play::PlanError;
pub(crate) use rewrite::{Author, DerivedScenario, quoted};
pub(crate) use run_state::RunState;
pub(crate) use schema::schema;
pub(crate) use values::COMMANDS;

/// The size of a scenario or an included file, in MiB.
const MAX_SIZE: u64 = 16;

/// A file's plans, one for each case of its matrix.
pub(crate) struct Scenario {
    pub(crate) path: PathBuf,
    source: Arc<Source>,
    version: Version,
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
        let version = file::version(&source, &document)?.unwrap_or(Version::One);
        let mut plans = Vec::new();
        let mut inputs = Vec::new();
        let mut budget = compile::MAX_SIZE;
        for case in matrix::cases(&source, &document)? {
            let in_case =
                |error: Diagnostic| error.help(case.label().map(|it| format!("in the case {it}")));
            let context = Context::new(path, &source, version);
            let compiler = Compiler::new(context, &mut inputs, &mut budget);
            plans.push(compiler.plan(document.clone(), &case, models).map_err(in_case)?);
        }
        Ok(Self { path: path.to_owned(), source, version, plans, inputs })
    }

    pub(crate) fn golden_path(&self) -> PathBuf {
        self.path.with_extension("trace")
    }
}
