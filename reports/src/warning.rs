//! Doubts about a verdict, and what `--deny-warnings` makes of them.

use std::collections::BTreeSet;
use std::fmt;

use canrig_input::text::counted;
use serde::Serialize;

use crate::{Case, Failure, Place, Report, Verdict};

/// What a case that fails only by its warnings was expected to give.
pub(crate) const NO_WARNING: &str = "no warning, because of --deny-warnings";

/// A check that could not fail, did not look, or may not mean what it says.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Warning {
    /// A fixed word for programs, such as `never_struck`.
    pub kind: &'static str,
    /// The line of the user's file that it is about.
    pub place: Option<Place>,
    /// What is doubtful.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

impl Warning {
    /// One with no place.
    pub fn new(kind: &'static str, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { kind, place: None, message: message.into(), help: Some(help.into()) }
    }
}

/// As `file:line: message`.
impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.iter().try_for_each(|it| write!(f, "{}:{}: ", it.file, it.line))?;
        f.write_str(&self.message)
    }
}

impl Case {
    /// Adds a warning that programs also find among the `remarks`, as version 1 of the JSON has it.
    pub fn warn_and_remark(&mut self, warning: Warning) {
        let remark = warning.message.clone();
        self.warn_and_remark_as(warning, remark);
    }

    /// The same, where the remark has other words than the warning.
    pub fn warn_and_remark_as(&mut self, warning: Warning, remark: String) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark.clone());
        }
        self.repeated_remarks.push(remark);
        self.warnings.push(warning);
    }

    /// The remarks that do not repeat a warning.
    pub fn notes(&self) -> impl Iterator<Item = &String> {
        let messages = self.warnings.iter().map(|it| &it.message);
        let warned: BTreeSet<&String> = messages.chain(&self.repeated_remarks).collect();
        self.remarks.iter().filter(move |remark| !warned.contains(remark))
    }

    /// Fails the case if it has a warning, unless it has a graver verdict.
    pub fn deny_warnings(&mut self) {
        let is_bad = matches!(self.verdict, Verdict::Failed { .. } | Verdict::Error { .. });
        if is_bad || self.warnings.is_empty() {
            return;
        }
        let kinds: BTreeSet<_> = self.warnings.iter().map(|it| it.kind).collect();
        let count = counted(self.warnings.len() as u64, "warning");
        let found = format!("{count} ({})", Vec::from_iter(kinds).join(", "));
        self.verdict = Failure::new(NO_WARNING, found).into();
    }
}

impl Report {
    /// The warnings of every case, and then those of the run as a whole.
    pub fn all_warnings(&self) -> impl Iterator<Item = &Warning> {
        self.cases.iter().flat_map(|case| &case.warnings).chain(&self.warnings)
    }

    /// Fails each case that has a warning. Those of the whole run become a failed case.
    pub fn deny_warnings(&mut self) {
        if !self.warnings.is_empty() {
            let name = String::from("the run as a whole");
            let warnings = std::mem::take(&mut self.warnings);
            let verdict = Verdict::Passed;
            self.cases.push(Case {
                file: name.clone(),
                name,
                verdict,
                warnings,
                ..Case::default()
            });
        }
        self.cases.iter_mut().for_each(Case::deny_warnings);
    }
}
