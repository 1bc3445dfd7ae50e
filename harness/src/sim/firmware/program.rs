//! The value of `--firmware`.

use std::path::Path;
use std::process::Command;
use std::str::FromStr;

/// `NODE=PROGRAM`: the program that takes a node's place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Program {
    /// The node's name or id.
    pub(crate) node: String,
    pub(super) path: String,
    arguments: Vec<String>,
}

impl Program {
    /// The program and its arguments.
    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        [&self.path].into_iter().chain(&self.arguments).map(String::as_str)
    }

    pub(super) fn command(&self) -> Command {
        // A bare name is looked up on the PATH, but people also mean the file in this folder.
        let here = Path::new(".").join(&self.path);
        let mut command =
            if here.is_file() { Command::new(here) } else { Command::new(&self.path) };
        command.args(&self.arguments);
        command
    }
}

impl std::fmt::Display for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}={}", self.node, self.path)?;
        self.arguments.iter().try_for_each(|argument| write!(f, " {argument}"))
    }
}

impl FromStr for Program {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let usage = || "write it as NODE=PROGRAM, for example drive=./firmware".to_owned();
        let (node, line) = text.split_once('=').filter(|it| !it.0.is_empty()).ok_or_else(usage)?;
        let words = if Path::new(line).is_file() { vec![line.to_owned()] } else { split(line)? };
        let (path, arguments) = words.split_first().ok_or_else(usage)?;
        Ok(Self { node: node.to_owned(), path: path.clone(), arguments: arguments.to_vec() })
    }
}

/// Splits at spaces outside quotes. A backslash is an ordinary character, as in Windows paths.
fn split(line: &str) -> Result<Vec<String>, String> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    for character in line.chars() {
        match (quote, character) {
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (None, ' ' | '\t') => words.extend(word.take()),
            (Some(open), _) if open == character => quote = None,
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    quote.map_or(Ok(words), |open| Err(format!("the quote {open} is not closed")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_are_split_without_a_shell() {
        let program: Program = r#"drive=python3 "my node.py" --mode=$X ''"#.parse().unwrap();
        assert_eq!((program.node.as_str(), program.path.as_str()), ("drive", "python3"));
        assert_eq!(program.arguments, ["my node.py", "--mode=$X", ""]);
        for text in ["firmware", "=firmware", "drive=", "drive='open"] {
            assert!(text.parse::<Program>().is_err(), "{text}");
        }
    }
}
