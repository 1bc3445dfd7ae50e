//! Removes the reports of an earlier run, so that none can pass for the verdict of this one.

use std::ffi::OsString;
use std::path::PathBuf;

use canrig_input::{Stream, withdraw};

use super::Kind;

/// The commands whose `--json` takes no file.
const PRINT_JSON: [&str; 3] = ["decode", "eds", "models"];
const FLAGS: [&str; 4] = ["--json", "--junit", "--html", "--coverage"];

/// Goes by the bare words of the command line, since that may be one which does not parse.
pub(crate) fn remove_reports(words: &[OsString]) {
    for path in report_paths(words) {
        if Stream::of(&path).is_none()
            && Kind::by_content(&path) == Some(Kind::Report)
            && let Err(cause) = withdraw(&path)
        {
            let name = path.display().to_string();
            let name = canrig_input::text::legible(&name);
            anstream::eprintln!("warning: cannot remove the earlier report {name}: {cause}");
        }
    }
}

fn report_paths(words: &[OsString]) -> Vec<PathBuf> {
    let words = words.split(|word| word == "--").next().unwrap_or_default();
    let command = words.iter().find(|word| !word.as_encoded_bytes().starts_with(b"-"));
    let prints_json = command.is_some_and(|word| PRINT_JSON.iter().any(|it| word == it));
    let is_flag = |word: &str| FLAGS[usize::from(prints_json)..].contains(&word);
    let paths =
        words.iter().enumerate().filter_map(|(place, word)| match word.to_str()?.split_once('=') {
            Some((flag, path)) => is_flag(flag).then(|| path.into()),
            None => {
                words.get(place + 1).filter(|_| word.to_str().is_some_and(is_flag)).map(Into::into)
            }
        });
    paths.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_values_of_report_flags_count() {
        let paths = |line: &str| report_paths(&line.split(' ').map(Into::into).collect::<Vec<_>>());
        assert_eq!(
            paths("rnu a --json b --junit=c --rig d -- --html e"),
            ["b", "c"].map(PathBuf::from)
        );
        assert_eq!(paths("-v decode --json a --html b --html"), [PathBuf::from("b")]);
    }
}
