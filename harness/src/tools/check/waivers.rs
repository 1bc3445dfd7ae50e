//! Deviations that someone has looked at and accepted.

use std::path::Path;

use canrig_input::yaml::{self, OneOrMany, Spanned};
use canrig_input::{Diagnostic, Source, hint, same_name};
use serde::Deserialize;

use super::cases;

const VERSION: u32 = 1;
const LIMIT_MIB: u64 = 1;

macro_rules! built_in {
    ($($model:literal),*) => {
        [$(($model, include_str!(concat!("../../../waivers/", $model, ".waivers.yaml")))),*]
    };
}

const BUILT_IN: [(&str, &str); 4] = built_in!("atv32", "atv71", "lxm23a", "act");

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WaiverFile {
    #[serde(rename = "version")]
    _version: u32,
    waivers: Vec<WaiverEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WaiverEntry {
    case: OneOrMany<Spanned<String>>,
    #[serde(default)]
    finding: OneOrMany<Spanned<String>>,
    reason: Spanned<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Waiver {
    case: &'static str,
    /// Text that a finding must contain; with none, every finding of the case is waived.
    pub(super) finding: Option<String>,
    pub(super) reason: String,
    /// `file:line`.
    pub(super) place: String,
}

impl Waiver {
    pub(super) fn covers(&self, finding: &str) -> bool {
        let part = single_spaced(self.finding.as_deref().unwrap_or_default());
        single_spaced(finding).to_lowercase().contains(&part.to_lowercase())
    }
}

#[derive(Debug, Default)]
pub(crate) struct Waivers(Vec<Waiver>);

impl Waivers {
    /// Adds those that ship with a model, if any do.
    pub(crate) fn add_built_in(&mut self, model: &str) -> Result<(), Diagnostic> {
        let found = BUILT_IN.iter().find(|(name, _)| same_name(name, model));
        found.map_or(Ok(()), |(name, text)| {
            self.add(&Source::new(format!("{name}.waivers.yaml"), text))
        })
    }

    pub(crate) fn add_file(&mut self, path: &Path) -> Result<(), Diagnostic> {
        self.add(&Source::read(path, LIMIT_MIB)?)
    }

    pub(super) fn add(&mut self, source: &Source) -> Result<(), Diagnostic> {
        let tree = yaml::parse(source)?;
        check_version(source, &tree)?;
        let file: WaiverFile = yaml::convert(source, &tree)?;
        for WaiverEntry { case, finding, reason } in file.waivers {
            let is_blank = |text: &&Spanned<String>| text.value.trim().is_empty();
            if let Some(blank) = finding.0.iter().chain([&reason]).find(is_blank) {
                return Err(source.error(blank.span, "this text is empty"));
            }
            if case.0.is_empty() {
                return Err(source.error(reason.span, "this waiver names no case"));
            }
            let mut findings: Vec<_> = finding.0.into_iter().map(|it| Some(it.value)).collect();
            if findings.is_empty() {
                findings.push(None);
            }
            let reason = single_spaced(&reason.value);
            for id in case.0 {
                let case = known_case(source, &id)?;
                let place = format!("{}:{}", source.name(), id.span.line);
                self.0.extend(findings.iter().map(|finding| Waiver {
                    case,
                    finding: finding.clone(),
                    reason: reason.clone(),
                    place: place.clone(),
                }));
            }
        }
        Ok(())
    }

    pub(super) fn of<'a>(&'a self, case: &'a str) -> impl Iterator<Item = &'a Waiver> {
        self.0.iter().filter(move |waiver| waiver.case == case)
    }
}

/// Comes first, so that a later version's keys are not reported as mistakes.
fn check_version(source: &Source, tree: &yaml::Node) -> Result<(), Diagnostic> {
    let yaml::Value::Map(entries) = &tree.value else { return Ok(()) };
    if let Some((_, node)) = entries.iter().find(|(key, _)| same_name(&key.value, "version"))
        && let version = yaml::convert::<u32>(source, node)?
        && version != VERSION
    {
        let cause = format!("this canrig reads waivers of version {VERSION}, not {version}");
        return Err(source.error(node.span, cause));
    }
    Ok(())
}

fn known_case(source: &Source, id: &Spanned<String>) -> Result<&'static str, Diagnostic> {
    let ids = || cases::all().map(|case| case.id);
    ids().find(|known| known.eq_ignore_ascii_case(id.value.trim())).ok_or_else(|| {
        let help = hint(&id.value, ids()).unwrap_or("`canrig check --list` shows the cases".into());
        source.error(id.span, format!("there is no case `{}`", id.value)).help(help)
    })
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
