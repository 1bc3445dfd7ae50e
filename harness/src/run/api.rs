//! Scenarios from a user's own Rust tests.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use canrig_input::text::printable;
use canrig_input::{Source, hint, same_name};
use canrig_reports::{Report, Verdict, terminal};
use canrig_wire::Node;

use crate::Error;
use crate::base::files;
use crate::engine::scenario::{self, Models};
use crate::observe::network::OwnNodes;
use crate::observe::record::RecordOptions;
use crate::rig::Target;
use crate::run::{self, Runner};

/// What messages call a scenario that has no file.
const TEXT: &str = "(text)";

/// A scenario, and how to run it on the virtual bus.
#[derive(Clone)]
#[must_use = "a scenario checks nothing until it is run"]
pub struct Scenario {
    path: PathBuf,
    text: Option<String>,
    own: OwnNodes,
    bless: bool,
    require_golden: bool,
    deny_warnings: bool,
}

/// How a run ended. `Display` gives the report that `canrig run` prints.
#[derive(Debug, Clone)]
#[must_use = "a failed run goes unnoticed unless `passed` is asked"]
pub struct Outcome(Report);

impl Scenario {
    /// The scenario in a file, with the golden trace beside it if there is one. A name such as
    /// `builtin:atv32/NAME.yaml` is a file of the suite that ships with canrig.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref().to_owned();
        Self {
            path,
            text: None,
            own: OwnNodes::default(),
            bless: false,
            require_golden: false,
            deny_warnings: false,
        }
    }

    /// The scenario in this YAML. It has no golden, and names files from the current folder.
    pub fn text(yaml: impl Into<String>) -> Self {
        Self { text: Some(yaml.into()), ..Self::file(TEXT) }
    }

    /// Puts your own node in place of the one that the scenario declares as `name`.
    ///
    /// `build` gets the declared id, and is called anew for each case. The declared model or EDS
    /// still gives the steps their object names and types; its `params` do not reach your node.
    pub fn with_node<N: Node + 'static>(
        mut self,
        name: &str,
        build: impl Fn(u8) -> N + Send + Sync + 'static,
    ) -> Self {
        self.own.0.push((name.to_owned(), Arc::new(move |id| Box::new(build(id)))));
        self
    }

    /// Whether a missing golden fails the run, as with `--require-golden`.
    pub fn require_golden(self, require_golden: bool) -> Self {
        Self { require_golden, ..self }
    }

    /// Whether a warning fails the run, as with `--deny-warnings`.
    pub fn deny_warnings(self, deny_warnings: bool) -> Self {
        Self { deny_warnings, ..self }
    }

    /// Whether a run that meets its expectations writes the golden, as with `--bless`.
    pub fn bless(self, bless: bool) -> Self {
        Self { bless, ..self }
    }

    /// Runs every case. A mistake in the scenario is an outcome that has not passed.
    pub fn run(&self) -> Outcome {
        let cases = match self.load() {
            Ok(scenario) => {
                let runner = Runner {
                    target: &Target::with_nodes(self.own.clone()),
                    bless: self.bless,
                    require_golden: self.require_golden,
                    deny_warnings: self.deny_warnings,
                    own_nodes: !self.own.0.is_empty(),
                    record_options: &RecordOptions::default(),
                };
                runner.run(&scenario, &|_| true, None)
            }
            Err(error) => vec![run::broken_file(&self.path, &error)],
        };
        Outcome(Report { command: "run".into(), cases, ..Report::default() })
    }

    /// Runs every case, and prints any warning to standard error.
    ///
    /// # Panics
    ///
    /// Unless all pass. The message holds the step, what was expected and found, and the frames
    /// that led there.
    #[track_caller]
    pub fn assert_passes(&self) {
        let outcome = self.run();
        assert!(outcome.passed(), "the scenario did not pass\n\n{outcome}");
        outcome.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    }

    fn load(&self) -> Result<scenario::Scenario, Error> {
        if self.bless && (self.text.is_some() || files::builtin_name(&self.path).is_some()) {
            return Err(Error::Usage("only a scenario in a file on disk can be blessed".into()));
        }
        let models = Models::with_nodes(self.own.clone());
        let scenario = match &self.text {
            Some(text) => scenario::Scenario::parse(&self.path, Source::new(TEXT, text), &models),
            None => scenario::Scenario::read(&self.path, &models),
        }?;
        // With a misspelt name the model would pass in the place of the user's node.
        for (name, _) in &self.own.0 {
            for plan in &scenario.plans {
                let declared = || plan.network.members.iter().map(|member| member.name.as_str());
                if !declared().any(|it| same_name(it, name)) {
                    let help = hint(name, declared()).map(|it| format!("; {it}"));
                    let help = help.unwrap_or_default();
                    return Err(Error::Usage(format!("the scenario has no node `{name}`{help}")));
                }
            }
        }
        Ok(scenario)
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scenario").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Outcome {
    /// Whether every case was run and passed.
    #[must_use]
    pub fn passed(&self) -> bool {
        let cases = &self.0.cases;
        !cases.is_empty() && cases.iter().all(|case| case.verdict == Verdict::Passed)
    }

    /// Each reason to doubt that the run tested what it seems to, as `file:line: message`.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        self.0.all_warnings().map(|warning| printable(&warning.to_string()).into()).collect()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut plain = anstream::StripStream::new(Vec::new());
        terminal::write(&self.0, false, &mut plain).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&plain.into_inner()))
    }
}
