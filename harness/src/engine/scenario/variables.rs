//! `$name` and `${...}`: which names there are, and how they make [templates](super::template).

use std::collections::BTreeMap;

use canrig_input::yaml::{Node, Spanned, Value};
use canrig_input::{Diagnostic, Source, Span, hint, parse_integer};

use super::compile::{Compiled, too_large};
use super::expression::{evaluate, split_word};
use super::matrix::MatrixCase;
use super::template::escaped;

/// With its variables filled in.
const MAX_EXPRESSION: usize = 4096;

/// The names that a part of a scenario can use. Their values are templates.
#[derive(Clone, Default)]
pub(super) struct Variables {
    /// Those of the matrix, of `with` and of `index`. A later one hides an earlier one.
    pub(super) scoped: Vec<(String, Value)>,
    /// Those of `save`, which last to the end of the run.
    pub(super) saved: BTreeMap<String, Value>,
    /// `drive.id` for each node.
    pub(super) node_ids: BTreeMap<String, Value>,
}

/// What becomes of a `${...}` that has no value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unknown {
    Refuse,
    /// It is ordinary text if there is no variable at all, as version 1 has it.
    MayBeText,
    /// It stays as it is written.
    Keep,
}

/// The template for a value of the run.
pub(super) fn run_value(name: &str) -> Value {
    Value::Text(format!("${{{name}}}"))
}

impl Variables {
    pub(super) fn of_case(case: &MatrixCase) -> Self {
        let copy = |value| copied(value, Span::default(), &escaped).value;
        let scoped = case.0.iter().map(|(name, value)| (name.clone(), copy(value))).collect();
        Self { scoped, ..Self::default() }
    }

    /// While this holds, `$name` and `$$` are ordinary text.
    pub(super) fn is_empty(&self) -> bool {
        self.scoped.is_empty() && self.saved.is_empty()
    }

    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        let scoped = self.scoped.iter().rfind(|(known, _)| known == name).map(|(_, value)| value);
        scoped.or_else(|| self.saved.get(name))
    }

    /// Makes a template of each text in `node`. Each part of the result costs one of `budget`.
    pub(super) fn fill(
        &self,
        source: &Source,
        node: &mut Node,
        unknown: Unknown,
        budget: &mut usize,
    ) -> Compiled {
        Filler { variables: self, source, unknown, budget }.node(node)
    }
}

struct Filler<'a> {
    variables: &'a Variables,
    source: &'a Source,
    unknown: Unknown,
    budget: &'a mut usize,
}

impl Filler<'_> {
    fn node(&mut self, node: &mut Node) -> Compiled {
        self.spend(node.span, 1)?;
        match &mut node.value {
            Value::Empty => {}
            Value::Text(text) => match text.strip_prefix('$').and_then(|it| self.variables.get(it))
            {
                Some(value) => {
                    self.spend(node.span, value.size())?;
                    *node = copied(value, node.span, &str::to_owned);
                }
                None => self.text(node.span, text)?,
            },
            Value::List(items) => items.iter_mut().try_for_each(|item| self.node(item))?,
            Value::Map(entries) => entries.iter_mut().try_for_each(|(key, value)| {
                self.text(key.span, &mut key.value)?;
                self.node(value)
            })?,
        }
        Ok(())
    }

    fn text(&mut self, span: Span, text: &mut String) -> Compiled {
        if !text.contains('$') {
            return Ok(());
        }
        let has_variables = !self.variables.is_empty();
        // Beyond the last brace no search for one is needed, which keeps this linear.
        let after_braces = text.rsplit('}').next().map_or(0, str::len);
        let mut template = String::new();
        let mut rest = text.as_str();
        while let Some((before, after)) = rest.split_once('$') {
            template += before;
            let braced = after.strip_prefix('{').filter(|inner| inner.len() > after_braces);
            let end = after.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(after.len());
            let (filled, next) = match braced.and_then(|inner| inner.split_once('}')) {
                Some((inner, next)) => (self.braced(span, inner), next),
                None if after.starts_with("${") && self.unknown == Unknown::Refuse => {
                    (Ok("$$".into()), &after[1..])
                }
                None if !has_variables => (Ok("$$".into()), after),
                None if after.starts_with('$') => (Ok("$$".into()), &after[1..]),
                None => (self.plain(span, &after[..end]), &after[end..]),
            };
            let written = &rest[before.len()..rest.len() - next.len()];
            let filled = match (filled, self.unknown) {
                (Err(_), Unknown::Keep) => written.to_owned(),
                (Err(_), Unknown::MayBeText) if !has_variables => escaped(written),
                (filled, _) => filled?,
            };
            self.spend(span, 1 + filled.len() / 16)?;
            template += &filled;
            rest = next;
        }
        *text = template + rest;
        Ok(())
    }

    fn plain(&self, span: Span, name: &str) -> Compiled<String> {
        match self.variables.get(name) {
            Some(Value::Text(template)) => Ok(template.clone()),
            Some(_) => Err(self
                .source
                .error(span, format!("`${name}` is not text, so it must stand alone"))),
            None => Err(self.unknown(span, name).help("`$$` is a dollar sign".to_owned())),
        }
    }

    fn braced(&self, span: Span, inner: &str) -> Compiled<String> {
        if self.variables.get(inner).is_some() {
            return self.plain(span, inner);
        }
        let (mut rest, format) = inner.split_at(inner.find(':').unwrap_or(inner.len()));
        let mut expression = String::new();
        while let Some(first) = rest.chars().next() {
            let (word, after) = match split_word(rest) {
                ("", _) => rest.split_at(first.len_utf8()),
                word => word,
            };
            match first.is_alphabetic() || first == '_' {
                true => expression += &self.operand(span, word)?,
                false => expression += word,
            }
            rest = after;
            if expression.len() > MAX_EXPRESSION {
                let cause = format!("an expression has {MAX_EXPRESSION} characters at most");
                return Err(self.source.error(span, cause));
            }
        }
        if self.unknown == Unknown::MayBeText && self.variables.is_empty() {
            let failed = |cause| self.source.error(span, cause);
            evaluate(&expression, &|name| Err(name.to_owned())).map_err(failed)?;
        }
        Ok(format!("${{{expression}{format}}}"))
    }

    fn operand(&self, span: Span, name: &str) -> Compiled<String> {
        let value = self.variables.get(name).or_else(|| self.variables.node_ids.get(name));
        let template = match value.ok_or_else(|| self.unknown(span, name))? {
            Value::Text(template) => template.as_str(),
            _ => "",
        };
        let inner = template.strip_prefix("${").and_then(|it| it.strip_suffix('}'));
        match (parse_integer(template), inner.filter(|it| !it.contains(['}', ':']))) {
            (Some(number), _) => Ok(format!("({number})")),
            (None, Some(inner)) => Ok(format!("({inner})")),
            (None, None) => Err(self.source.error(span, format!("`{name}` is not a whole number"))),
        }
    }

    fn unknown(&self, span: Span, name: &str) -> Diagnostic {
        let Variables { scoped, saved, node_ids } = self.variables;
        let known = scoped.iter().map(|(name, _)| name).chain(saved.keys()).chain(node_ids.keys());
        let error = self.source.error(span, format!("unknown variable `${name}`"));
        error.help(hint(name, known.map(String::as_str)))
    }

    fn spend(&mut self, span: Span, cost: usize) -> Compiled {
        let left = self.budget.checked_sub(cost);
        *self.budget = left.ok_or_else(|| self.source.error(span, too_large()))?;
        Ok(())
    }
}

/// A copy of `value` whose every part stands at `span`, since it may come from another file.
fn copied(value: &Value, span: Span, text: &dyn Fn(&str) -> String) -> Node {
    let value = match value {
        Value::Empty => Value::Empty,
        Value::Text(own) => Value::Text(text(own)),
        Value::List(items) => Value::List(items.iter().map(|it| copied(it, span, text)).collect()),
        Value::Map(entries) => {
            let entry = |(key, item): &(Spanned<String>, Node)| {
                (Spanned { span, value: text(key) }, copied(item, span, text))
            };
            Value::Map(entries.iter().map(entry).collect())
        }
    };
    Node { span, value }
}
