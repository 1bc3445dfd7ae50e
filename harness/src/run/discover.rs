//! Finds the scenario files under a path.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use canrig_input::Diagnostic;
use canrig_reports::Warning;
use walkdir::{DirEntry, WalkDir};

use crate::base::files;

/// YAML files in a folder that are something other than scenarios, by their last name but one.
const COMPANIONS: [&str; 4] = ["steps", "profile", "rig", "waivers"];

/// The given files and the scenarios in the given folders, each once, folders in order of name.
pub(crate) fn find_scenarios(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut found = Vec::new();
    let mut seen = BTreeSet::new();
    for path in paths {
        let error = |cause: String| Diagnostic::new(path.display().to_string(), cause);
        let mut files = Vec::new();
        if files::builtin_name(path).is_some() {
            files.extend(files::builtin_files(path)?.into_iter().filter(|it| is_scenario(it)));
            if files.is_empty() {
                return Err(error("this built-in file is not a scenario".into()));
            }
        } else if path.is_dir() {
            for entry in walk(path) {
                let entry =
                    entry.map_err(|cause| error(format!("cannot read the folder: {cause}")))?;
                if !entry.file_type().is_dir() && is_scenario(entry.path()) {
                    files.push(entry.into_path());
                }
            }
            if files.is_empty() {
                return Err(error("the folder holds no scenario (*.yaml or *.yml)".into()));
            }
        } else if is_trace(path) {
            return Err(error("this is a trace; give the scenario beside it".into()));
        } else {
            files.push(path.clone());
        }
        let real = |file: &PathBuf| {
            let folder = file.parent().and_then(|it| Path::new(".").join(it).canonicalize().ok());
            (folder.unwrap_or_else(|| file.clone()), file.file_name().map(ToOwned::to_owned))
        };
        found.extend(files.into_iter().filter(|file| seen.insert(real(file))));
    }
    Ok(found)
}

/// All that is in a folder and not hidden, in order of name.
fn walk(folder: &Path) -> impl Iterator<Item = Result<DirEntry, walkdir::Error>> {
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    walk.filter_entry(|it| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b"."))
}

pub(crate) fn is_trace(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("trace"))
}

/// A warning for each trace in the folders among `paths` that is not one of the `known` files.
pub(crate) fn stray_goldens<'a>(
    paths: &[PathBuf],
    known: impl Iterator<Item = &'a Path>,
) -> Vec<Warning> {
    if !paths.iter().any(|path| path.is_dir()) {
        return Vec::new();
    }
    let mut seen: BTreeSet<_> = known.filter_map(|path| path.canonicalize().ok()).collect();
    let entries = paths.iter().filter(|path| path.is_dir()).flat_map(|path| walk(path).flatten());
    let traces = entries.filter(|it| it.file_type().is_file() && is_trace(it.path()));
    let strays = traces.filter(|it| it.path().canonicalize().is_ok_and(|real| seen.insert(real)));
    let help = "nothing is compared with it: rename it with its scenario, or remove it";
    let messages = strays.map(|it| format!("the golden {} has no scenario", it.path().display()));
    messages.map(|message| Warning::new("stray_golden", message, help)).collect()
}

pub(crate) fn is_scenario(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut parts = name.rsplit('.');
    let extension = parts.next();
    let kind = parts.next().unwrap_or_default();
    let more = parts.next();
    matches!(extension, Some("yaml" | "yml")) && !(more.is_some() && COMPANIONS.contains(&kind))
}
