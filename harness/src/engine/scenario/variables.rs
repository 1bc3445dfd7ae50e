//! `$name` in a scenario: the cases of a matrix, and the arguments of an include.

use std::collections::BTreeSet;

use canrig_input::text::printable;
use canrig_input::yaml::{Node, Spanned, Value};
use canrig_input::{Source, Span, hint, same_name};

use super::compile::{Compiled, MAX_SIZE};
use super::file::top_level;

const MAX_CASES: usize = 1_000;
/// Each case copies values of the matrix; this limits the memory for them.
const MAX_COPIES: usize = 1 << 22;

#[derive(Clone, Default)]
pub(super) struct Variables(pub(super) Vec<(String, Value)>);

/// The cases that a document's `matrix` asks for; without one, a single case.
pub(super) fn matrix(source: &Source, document: &Node) -> Compiled<Vec<Variables>> {
    let Some(matrix) = top_level(document, "matrix") else {
        return Ok(vec![Variables::default()]);
    };
    let refuse = |span, cause: &str| Err(source.error(span, cause));
    let too_many = || refuse(matrix.span, &format!("a matrix has {MAX_CASES} cases at most"));
    let mut cases = Vec::new();
    match &matrix.value {
        Value::Map(axes) if !axes.is_empty() => {
            cases.push(Variables::default());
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
                cases.push(Variables(values.collect()));
            }
        }
        _ => return refuse(matrix.span, "expected lists of values by name, or a list of cases"),
    }
    let mut labels = BTreeSet::new();
    match cases.iter().filter_map(Variables::label).find(|label| !labels.insert(label.clone())) {
        Some(label) => Err(source.error(matrix.span, format!("the case {label} is there twice"))),
        None => Ok(cases),
    }
}

impl Variables {
    /// These and `more`, which hide any of the same name.
    pub(super) fn with(&self, more: impl IntoIterator<Item = (String, Value)>) -> Self {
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

    /// The document with the values filled in. Each part of the result costs one of `budget`.
    pub(super) fn apply(
        &self,
        source: &Source,
        document: &Node,
        budget: &mut usize,
    ) -> Compiled<Node> {
        let mut document = document.clone();
        if let Value::Map(entries) = &mut document.value
            && let Some((_, matrix)) = entries.iter_mut().find(|(key, _)| same_name(key, "matrix"))
        {
            matrix.value = Value::Empty;
        }
        self.fill(source, &mut document, budget)?;
        Ok(document)
    }

    fn fill(&self, source: &Source, node: &mut Node, budget: &mut usize) -> Compiled {
        spend(source, node.span, 1, budget)?;
        match &mut node.value {
            Value::Empty => {}
            Value::Text(text) => match text.strip_prefix('$').and_then(|name| self.get(name)) {
                Some(value) => {
                    spend(source, node.span, value.size(), budget)?;
                    *node = placed(value, node.span);
                }
                None => *text = self.expand(source, node.span, text, budget)?,
            },
            Value::List(items) => {
                items.iter_mut().try_for_each(|it| self.fill(source, it, budget))?
            }
            Value::Map(entries) => entries.iter_mut().try_for_each(|(key, value)| {
                key.value = self.expand(source, key.span, key, budget)?;
                self.fill(source, value, budget)
            })?,
        }
        Ok(())
    }

    fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().rev().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// Without any variables a `$` is ordinary text.
    fn expand(
        &self,
        source: &Source,
        span: Span,
        text: &str,
        budget: &mut usize,
    ) -> Compiled<String> {
        let mut expanded = String::new();
        let mut rest = text;
        while !self.0.is_empty()
            && let Some((before, after)) = rest.split_once('$')
        {
            expanded.push_str(before);
            if let Some(after) = after.strip_prefix('$') {
                expanded.push('$');
                rest = after;
                continue;
            }
            let braced = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
            let end = after.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(after.len());
            let (name, after) = braced.unwrap_or(after.split_at(end));
            match self.get(name) {
                Some(Value::Text(value)) => {
                    spend(source, span, 1 + value.len() / 16, budget)?;
                    expanded.push_str(value);
                }
                Some(_) => {
                    let cause = format!("`${name}` is not text, so it must stand alone");
                    return Err(source.error(span, cause));
                }
                None => {
                    let error = source.error(span, format!("unknown variable `${name}`"));
                    let known = self.0.iter().map(|(known, _)| known.as_str());
                    let error = error.help(hint(name, known));
                    return Err(error.help("`$$` is a dollar sign".to_owned()));
                }
            }
            rest = after;
        }
        Ok(expanded + rest)
    }
}

fn spend(source: &Source, span: Span, cost: usize, budget: &mut usize) -> Compiled {
    *budget = budget.checked_sub(cost).ok_or_else(|| {
        let cause = format!("with its cases and includes, the scenario has over {MAX_SIZE} values");
        source.error(span, cause)
    })?;
    Ok(())
}

/// A copy of `value` whose every part stands at `span`, since it may come from another file.
fn placed(value: &Value, span: Span) -> Node {
    let value = match value {
        Value::List(items) => Value::List(items.iter().map(|item| placed(item, span)).collect()),
        Value::Map(entries) => {
            let key = |key: &String| Spanned { span, value: key.clone() };
            Value::Map(entries.iter().map(|(name, item)| (key(name), placed(item, span))).collect())
        }
        scalar => scalar.clone(),
    };
    Node { span, value }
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
