//! The cases of a scenario's `matrix`.

use std::collections::BTreeSet;

use canrig_input::Source;
use canrig_input::text::printable;
use canrig_input::yaml::{Node, Value};

use super::compile::Compiled;
use super::file::top_level;

const MAX_CASES: usize = 1_000;
/// Each case copies values of the matrix; this limits the memory for them.
const MAX_COPIES: usize = 1 << 22;

/// The values of one case, by name.
#[derive(Clone, Default)]
pub(super) struct MatrixCase(pub(super) Vec<(String, Value)>);

/// The cases that a document's `matrix` asks for; without one, a single case.
pub(super) fn cases(source: &Source, document: &Node) -> Compiled<Vec<MatrixCase>> {
    let Some(matrix) = top_level(document, "matrix") else {
        return Ok(vec![MatrixCase::default()]);
    };
    let refuse = |span, cause: &str| Err(source.error(span, cause));
    let too_many = || refuse(matrix.span, &format!("a matrix has {MAX_CASES} cases at most"));
    let mut cases = Vec::new();
    match &matrix.value {
        Value::Map(axes) if !axes.is_empty() => {
            cases.push(MatrixCase::default());
            for (name, axis) in axes {
                let values = match &axis.value {
                    Value::List(values) if !values.is_empty() => values,
                    _ => return refuse(axis.span, "expected a list of one or more values"),
                };
                let copies = cases.len() * matrix.size();
                if cases.len() * values.len() > MAX_CASES || copies > MAX_COPIES {
                    return too_many();
                }
                for case in std::mem::take(&mut cases) {
                    let extended = |it: &Node| case.with([(name.value.clone(), it.value.clone())]);
                    cases.extend(values.iter().map(extended));
                }
            }
        }
        Value::List(rows) if rows.len() > MAX_CASES => return too_many(),
        Value::List(rows) if !rows.is_empty() => {
            for row in rows {
                let entries = match &row.value {
                    Value::Map(entries) if !entries.is_empty() => entries,
                    _ => return refuse(row.span, "expected a mapping of names to values"),
                };
                let values =
                    entries.iter().map(|(name, it)| (name.value.clone(), it.value.clone()));
                cases.push(MatrixCase(values.collect()));
            }
        }
        _ => return refuse(matrix.span, "expected lists of values by name, or a list of cases"),
    }
    let mut labels = BTreeSet::new();
    match cases.iter().filter_map(MatrixCase::label).find(|label| !labels.insert(label.clone())) {
        Some(label) => Err(source.error(matrix.span, format!("the case {label} is there twice"))),
        None => Ok(cases),
    }
}

impl MatrixCase {
    fn with(&self, more: impl IntoIterator<Item = (String, Value)>) -> Self {
        Self(self.0.iter().cloned().chain(more).collect())
    }

    /// `model=atv32 speed=600`, if there are any.
    pub(super) fn label(&self) -> Option<String> {
        let parts = self.0.iter().map(|(name, value)| format!("{name}={}", flat(value)));
        let label = parts.collect::<Vec<_>>().join(" ");
        // A trace would take ` #` for a comment.
        let words = label.split_whitespace().map(|word| word.trim_start_matches('#'));
        let label = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        (!self.0.is_empty()).then(|| printable(&label).into_owned())
    }
}

/// The value on one line, for the label of a case.
fn flat(value: &Value) -> String {
    match value {
        Value::Empty => String::new(),
        Value::Text(text) => text.clone(),
        Value::List(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(|item| flat(item))).join(","))
        }
        Value::Map(entries) => {
            let entries = entries.iter().map(|(key, item)| format!("{}:{}", key.value, flat(item)));
            format!("{{{}}}", Vec::from_iter(entries).join(","))
        }
    }
}
