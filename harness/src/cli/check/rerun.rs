//! The command line that runs one case again.

use clap::Args as _;

use super::selection::Selection;
use crate::cli::report_args::ReportArgs;

/// The given arguments, fit for a shell, without those that select cases or write reports.
pub(super) fn command(arguments: impl IntoIterator<Item = String>) -> String {
    let dropped = Selection::augment_args(ReportArgs::augment_args(clap::Command::new("dropped")));
    let mut arguments = arguments.into_iter().skip(1);
    let mut words = vec!["canrig".to_owned()];
    while let Some(argument) = arguments.next() {
        let name = argument.strip_prefix("--").map(|flag| flag.split('=').next().unwrap_or(flag));
        match dropped.get_arguments().find(|flag| name.is_some() && flag.get_long() == name) {
            // It decides verdicts.
            Some(_) if name == Some("deny-warnings") => words.push(argument),
            Some(flag) if flag.get_action().takes_values() && !argument.contains('=') => {
                arguments.next();
            }
            Some(_) => {}
            None => words.push(quoted(argument)),
        }
    }
    words.join(" ")
}

fn quoted(word: String) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_=+./:,@".contains(c);
    match !word.is_empty() && word.chars().all(plain) {
        true => word,
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn selection_and_reports_are_dropped_and_the_rest_is_quoted() {
        let given = "x|check|--case|sdo|--node|4=it's $(a).eds|--json=a.json|--quiet|--no-skip";
        let command = super::command(given.split('|').map(String::from));
        assert_eq!(command, r"canrig check --node '4=it'\''s $(a).eds' --no-skip");
    }
}
