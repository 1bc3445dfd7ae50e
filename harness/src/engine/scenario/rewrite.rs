//! A scenario that begins like another, for saving what an exploration found.

use std::path::Path;

use canrig_input::text::steers;
use canrig_input::yaml::{self, Node, Value};
use canrig_input::{relative_path, same_name};

use super::compile::{self, Compiled};
use super::template::escaped;
use super::variables::{Unknown, Variables};
use super::{Scenario, Version, matrix};
use crate::base::files;

/// What the new scenario has of its own.
pub(crate) struct DerivedScenario<'a> {
    pub(crate) name: &'a str,
    /// How many of the old steps it keeps.
    pub(crate) kept_steps: usize,
    /// Further steps and invariants, each as one line of YAML.
    pub(crate) steps: &'a [String],
    pub(crate) invariants: &'a [String],
    /// Where it will lie.
    pub(crate) folder: &'a Path,
}

/// A command that writes scenarios.
#[derive(Debug, Clone, Copy, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Author {
    Explore,
    Replay,
}

impl Author {
    /// The comment after the name of a scenario, which lets this command replace it with no copy.
    pub(crate) fn mark(self) -> String {
        format!("# written by canrig {self}")
    }

    pub(crate) fn wrote(self, text: &str) -> bool {
        let mut lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let version = lines.next();
        let Some(name) = lines.next().and_then(|it| it.strip_prefix("name: ")) else {
            return false;
        };
        // Release 0.1.0 left no mark, but always began in the same way.
        let has_released_start = match self {
            Self::Explore => {
                let seed = name.strip_prefix("\"Seed ").and_then(|it| it.split_once(" of "));
                seed.is_some_and(|(seed, _)| seed.parse::<u64>().is_ok())
            }
            Self::Replay => {
                ["\"Replay of ", "\"The way to "].iter().any(|start| name.starts_with(start))
                    && lines.next().is_some_and(|line| line.starts_with("source: \""))
            }
        };
        name.ends_with(&self.mark()) || version == Some("version: 1") && has_released_start
    }
}

struct YamlWriter {
    /// The path from the new folder to the old, which goes before each file name.
    prefix: String,
}

impl Scenario {
    /// The text of a scenario that is derived from the case with this number.
    pub(crate) fn rewrite(&self, case: usize, derived: &DerivedScenario<'_>) -> Compiled<String> {
        let mut document = yaml::parse(&self.source)?;
        let case = matrix::cases(&self.source, &document)?.swap_remove(case);
        let has_variables = case.label().is_some();
        if has_variables {
            super::file::take_key(&mut document, "matrix");
            let budget = &mut { compile::MAX_SIZE };
            Variables::of_case(&case).fill(&self.source, &mut document, Unknown::Keep, budget)?;
        }
        let literal = |text: &str| match self.version {
            _ if has_variables => escaped(text),
            Version::Two => text.replace("${", "$${"),
            Version::One => text.to_owned(),
        };
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let builtin = files::builtin_name(folder).map(|_| folder.to_owned());
        let prefix = builtin.unwrap_or_else(|| relative_path(folder, derived.folder));
        let prefix = prefix.to_string_lossy().replace('\\', "/");
        let writer = YamlWriter { prefix: literal(&prefix) };
        let key = |name| super::file::top_level(&document, name);

        let mut text = format!("version: {}\n", self.version as u8);
        text += &format!(
            "name: {} {}\n",
            writer.scalar(&literal(derived.name)),
            Author::Explore.mark()
        );
        if has_variables {
            // Included files may use the variables.
            let plain = YamlWriter { prefix: String::new() };
            let mut values = Vec::new();
            for (name, value) in &case.0 {
                values.push(format!("{}: {}", plain.scalar(name), plain.flow(value, &[])));
            }
            text += &format!("matrix: [{{ {} }}]\n", values.join(", "));
        }
        for name in ["bus", "sdo", "limit"] {
            text.extend(key(name).map(|value| format!("{name}: {}\n", writer.flow(value, &[]))));
        }
        text += "nodes:\n";
        if let Some(Value::Map(nodes)) = key("nodes").map(|it| &it.value) {
            text.extend(nodes.iter().map(|(name, it)| {
                format!("  {}: {}\n", writer.scalar(name), writer.flow(it, &["node"]))
            }));
        }
        let invariants = ("invariants", usize::MAX, derived.invariants);
        for (name, kept, more) in [invariants, ("steps", derived.kept_steps, derived.steps)] {
            let old = items(key(name)).iter().take(kept).map(|item| writer.item(item));
            let lines: String =
                old.chain(more.iter().cloned()).map(|line| format!("  - {line}\n")).collect();
            text.extend((!lines.is_empty()).then(|| format!("{name}:\n{lines}")));
        }
        Ok(text)
    }
}

/// Any text as a value in a scenario of version 2 that has no variables.
pub(crate) fn quoted(text: &str) -> String {
    yaml_string(&text.replace("${", "$${"))
}

/// Characters that could steer a terminal or an editor are spelled as escapes.
fn yaml_string(text: &str) -> String {
    let spelled = |c: char| if steers(c) { format!("\\u{:04X}", u32::from(c)) } else { c.into() };
    serde_json::Value::from(text).to_string().chars().map(spelled).collect()
}

fn is_builtin(name: &str) -> bool {
    files::builtin_name(Path::new(name)).is_some()
}

fn items(list: Option<&Node>) -> &[Node] {
    match list.map(|list| &list.value) {
        Some(Value::List(items)) => items,
        _ => &[],
    }
}

impl YamlWriter {
    fn item(&self, item: &Value) -> String {
        match item {
            Value::Map(entries) if entries.len() == 1 => {
                let (key, value) = &entries[0];
                format!("{}: {}", self.scalar(key), self.flow(value, &[key])).trim_end().to_owned()
            }
            other => self.flow(other, &[]),
        }
    }

    /// `keys` lead to the value, and tell whether it names a file.
    fn flow(&self, value: &Value, keys: &[&str]) -> String {
        let ends_in = |tail: &[&str]| {
            keys.len() >= tail.len()
                && keys.iter().rev().zip(tail.iter().rev()).all(|(a, b)| same_name(a, b))
        };
        let files: [&[&str]; 5] = [
            &["include"],
            &["include", "file"],
            &["set_points", "file"],
            &["node", "eds"],
            &["node", "profile"],
        ];
        match value {
            Value::Empty => String::new(),
            Value::Text(text) if files.into_iter().any(ends_in) && !is_builtin(text) => {
                self.scalar(&Path::new(&self.prefix).join(text).to_string_lossy())
            }
            Value::Text(text) => self.scalar(text),
            Value::List(items) => {
                let items: Vec<_> = items.iter().map(|it| self.flow(it, &[])).collect();
                format!("[{}]", items.join(", "))
            }
            Value::Map(entries) => {
                let entry = |(key, value): &(yaml::Spanned<String>, Node)| {
                    format!("{}: {}", self.scalar(key), self.flow(value, &[keys, &[key]].concat()))
                };
                format!("{{ {} }}", entries.iter().map(entry).collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn scalar(&self, text: &str) -> String {
        let simple = text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c));
        match text {
            "" | "-" | "null" | "Null" | "NULL" => format!("\"{text}\""),
            _ if simple => text.to_owned(),
            _ => yaml_string(text),
        }
    }
}
