//! The files of a scenario: on disk, or in the binary if their name starts with `builtin:`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use canrig_input::{Diagnostic, Source, hint};
use canrig_scenarios::FILES;

const BUILTIN: &str = "builtin:";

/// The name within the built-in suite, if the path leads there.
pub(crate) fn builtin_name(path: &Path) -> Option<&str> {
    path.to_str()?.strip_prefix(BUILTIN)
}

/// The built-in file that `path` names, or those in that folder, in order of name.
pub(crate) fn builtin_files(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let typed = builtin_name(path).unwrap_or_default().trim_matches('/').to_lowercase();
    let names = FILES.keys().filter(|name| Path::new(&name.to_lowercase()).starts_with(&typed));
    let found: Vec<_> = names.map(|name| format!("{BUILTIN}{name}").into()).collect();
    if found.is_empty() {
        let mut known: Vec<&str> = match typed.contains('/') {
            true => FILES.keys().map(String::as_str).collect(),
            false => FILES.keys().filter_map(|name| name.split('/').next()).collect(),
        };
        known.dedup();
        let cause = "the built-in suite has no such folder or file";
        return Err(Diagnostic::new(path.display().to_string(), cause).help(hint(&typed, known)));
    }
    Ok(found)
}

/// The file that `file` means by `name`. A built-in file can name only built-in ones.
pub(crate) fn beside(file: &Path, name: &str) -> PathBuf {
    // A scenario written on Windows should run anywhere.
    let name = name.replace('\\', "/");
    let Some(own) = builtin_name(file) else {
        if name.starts_with(BUILTIN) {
            return name.into();
        }
        return file.parent().unwrap_or(Path::new("")).join(name);
    };
    let mut parts = Vec::new();
    for part in own.split('/').chain([".."]).chain(name.split('/')) {
        match part {
            ".." => _ = parts.pop(),
            "." | "" => {}
            part => parts.push(part),
        }
    }
    format!("{BUILTIN}{}", parts.join("/")).into()
}

pub(crate) fn exists(path: &Path) -> bool {
    builtin_name(path).map_or_else(|| path.is_file(), |name| FILES.contains_key(name))
}

pub(crate) fn same(one: &Path, other: &Path) -> bool {
    let real = |path: &Path| builtin_name(path).is_none().then(|| path.canonicalize().ok())?;
    one == other || real(one).is_some_and(|one| Some(one) == real(other))
}

fn builtin_content(path: &Path) -> Option<io::Result<&'static [u8]>> {
    Some(FILES.get(builtin_name(path)?).copied().ok_or_else(|| io::ErrorKind::NotFound.into()))
}

pub(crate) fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(match builtin_content(path) {
        Some(content) => Box::new(content?),
        None => Box::new(File::open(path)?),
    })
}

/// Reads and decodes a file of at most `limit_mib` MiB.
pub(crate) fn read(path: &Path, limit_mib: u64) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    match builtin_content(path) {
        Some(Ok(content)) => Ok(Source::new(name, content)),
        Some(Err(_)) => Err(Diagnostic::new(name, "the built-in suite has no such file")),
        None => Source::read(path, limit_mib),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_built_in_file_names_only_built_in_ones() {
        let named = |name| beside(Path::new("builtin:act/a.yaml"), name);
        assert_eq!(named("./b.yaml"), Path::new("builtin:act/b.yaml"));
        assert_eq!(named("..\\atv32\\b.yaml"), Path::new("builtin:atv32/b.yaml"));
        assert_eq!(named("/b.yaml"), Path::new("builtin:act/b.yaml"));
        assert_eq!(named("../../../b.yaml"), Path::new("builtin:b.yaml"));
    }
}
