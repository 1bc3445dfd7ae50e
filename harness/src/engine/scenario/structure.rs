//! Lists of steps, and the steps that hold others: `repeat`, `include` and `any_order`.

use std::sync::Arc;

use canrig_input::yaml::{self, Entries, Node, Shorthand, Spanned, Value};
use canrig_input::{Span, same_name};
use canrig_wire::Pattern;
use schemars::JsonSchema;
use serde::Deserialize;

use super::compile::{Compiled, Compiler};
use super::file::{self, Deferred, SharedSteps, Version, take_key};
use super::plan::{Loop, OpKind, Role};
use super::steps::{Step, shorthand};
use super::template;
use super::values::Text;
use super::variables::{Unknown, run_value};
use crate::base::files;

const MAX_INCLUDE_DEPTH: usize = 16;
/// Steps that one run may play.
const MAX_STEPS: u64 = 100_000_000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Repeat {
    /// How many rounds; with `until`, how many at most.
    times: Spanned<u64>,
    /// A name for the number of the round, counted from 0.
    index: Option<Text>,
    #[expect(dead_code, reason = "taken out before the rest is read")]
    steps: Deferred<Vec<Step>>,
    /// An expectation or a read that is tried after each round. The step fails if it never holds.
    #[expect(dead_code, reason = "taken out before the rest is read")]
    until: Option<Deferred<Step>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Include {
    /// Relative to the file that includes it.
    file: Text,
    /// Values for `$name` in that file.
    #[serde(default)]
    #[expect(dead_code, reason = "taken out before the rest is read")]
    with: Entries<Value>,
}

shorthand!(Include { file: Text, with });

/// What the name of a step tells, before its keys are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StepKind {
    Repeat,
    Include,
    Read,
    /// An expectation that may forbid frames.
    Prohibition,
    Expectation,
    Other,
}

impl StepKind {
    fn of(step: &Value) -> Self {
        let name = match step {
            Value::Text(name) => name,
            Value::Map(entries) if !entries.is_empty() => &entries[0].0.value,
            _ => return Self::Other,
        };
        let kinds = [
            ("repeat", Self::Repeat),
            ("include", Self::Include),
            ("read", Self::Read),
            ("get_attribute", Self::Read),
            ("any_order", Self::Prohibition),
            ("expect_none", Self::Prohibition),
            ("expect_count", Self::Prohibition),
            ("expect_no_emcy", Self::Prohibition),
        ];
        match kinds.into_iter().find(|(known, _)| same_name(known, name)) {
            Some((_, kind)) => kind,
            None if name.get(..6).is_some_and(|it| same_name(it, "expect")) => Self::Expectation,
            None => Self::Other,
        }
    }

    pub(super) fn is_expectation(self) -> bool {
        matches!(self, Self::Prohibition | Self::Expectation)
    }
}

/// Takes a key out of the mapping under a step's name.
fn take_inner(step: &mut Node, key: &str) -> Option<Node> {
    let Value::Map(entries) = &mut step.value else { return None };
    take_key(&mut entries.first_mut()?.1, key)
}

impl Compiler<'_> {
    /// Makes templates of the texts in `node`.
    fn fill(&mut self, node: &mut Node) -> Compiled {
        let unknown = match self.context.version {
            Version::One => Unknown::MayBeText,
            Version::Two => Unknown::Refuse,
        };
        self.variables.fill(&self.context.source, node, unknown, self.budget)
    }

    /// Finishes templates whose values must be known before the run.
    fn resolve_now(&self, node: &mut Node, what: &str) -> Compiled {
        let cause = format_args!("{what} cannot use a saved value or the index of a `repeat`");
        self.reject_at(node.span, template::is_late(node), cause)?;
        template::resolve(&self.context.source, node, &|_| None)
    }

    /// Reads a part of the file that is no step.
    pub(super) fn read<T: serde::de::DeserializeOwned>(&mut self, mut node: Node) -> Compiled<T> {
        self.fill(&mut node)?;
        self.resolve_now(&mut node, "this")?;
        yaml::convert(&self.context.source, &node)
    }

    pub(super) fn steps(&mut self, mut steps: Node) -> Compiled {
        if matches!(steps.value, Value::Text(_)) {
            self.fill(&mut steps)?;
        }
        let steps = match steps.value {
            Value::List(steps) => steps,
            _ => yaml::convert(&self.context.source, &steps)?,
        };
        self.reject_if(steps.is_empty(), "there are no steps")?;
        for step in steps {
            // The ends of the steps inside this one are not the scenario's own.
            let own = self.step_ends.len();
            self.step(step)?;
            self.step_ends.truncate(own);
            self.step_ends.push(self.ops.len());
        }
        Ok(())
    }

    fn step(&mut self, mut step: Node) -> Compiled<StepKind> {
        self.span = step.span;
        self.steps_played = self.steps_played.saturating_add(self.rounds);
        let cause = format_args!("the scenario would play over {MAX_STEPS} steps");
        self.reject_if(self.steps_played > MAX_STEPS, cause)?;
        // The steps of a loop may use names that the loop itself gives.
        if StepKind::of(&step) != StepKind::Repeat {
            self.fill(&mut step)?;
        }
        let kind = StepKind::of(&step);
        match kind {
            StepKind::Repeat => self.repeat(step)?,
            StepKind::Include => self.include(step)?,
            _ if template::is_late(&step) => self.late_step(step, kind)?,
            _ => {
                template::resolve(&self.context.source, &mut step, &|_| None)?;
                self.typed_step(&step)?;
            }
        }
        Ok(kind)
    }

    fn repeat(&mut self, mut step: Node) -> Compiled {
        let take = |step: &mut Node| ["steps", "until"].map(|key| take_inner(step, key));
        let mut parts = take(&mut step);
        self.fill(&mut step)?;
        if parts[0].is_none() {
            // A variable gave the whole mapping.
            parts = take(&mut step);
        }
        let [steps, until] = parts;
        self.resolve_now(&mut step, "the number of rounds")?;
        let Step::Repeat(Repeat { times, index, .. }) = yaml::convert(&self.context.source, &step)?
        else {
            return Err(self.mistake("expected `repeat`"));
        };
        self.reject_at(times.span, times.value == 0, "steps that run 0 times check nothing")?;
        let start = self.ops.len();
        let scope = self.variables.scoped.len();
        let mut index_name = None;
        if let Some(name) = index {
            self.check_new_name(&name)?;
            let cause = format_args!("`{}` is already the name of a saved value", name.value);
            self.reject_at(name.span, self.variables.saved.contains_key(&name.value), cause)?;
            // An included file may use the same name for an index of its own.
            let unique = format!("@{}'{}", name.value, self.steps_played);
            self.variables.scoped.push((name.value, run_value(&unique)));
            index_name = Some(unique);
        }
        let outer_rounds = self.rounds;
        self.rounds = outer_rounds.saturating_mul(times.value);
        self.steps(steps.unwrap_or(Node { span: step.span, value: Value::Empty }))?;
        let repeat = Loop { start, times: times.value, index: index_name, until: until.is_some() };
        until.into_iter().try_for_each(|condition| self.condition(condition))?;
        self.rounds = outer_rounds;
        self.variables.scoped.truncate(scope);
        self.span = step.span;
        self.push(OpKind::Repeat(repeat));
        Ok(())
    }

    fn condition(&mut self, condition: Node) -> Compiled {
        let span = condition.span;
        let first = self.ops.len();
        self.context.is_condition = true;
        let kind = self.step(condition)?;
        self.context.is_condition = false;
        let cause = "`until` takes one expectation, `any_order`, `read` or `get_attribute`";
        self.reject_at(span, !kind.is_expectation() && kind != StepKind::Read, cause)?;
        let end = self.ops.len();
        self.ops[first..].iter_mut().for_each(|op| op.condition_of = Some(end));
        Ok(())
    }

    fn check_new_name(&self, name: &Text) -> Compiled {
        let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let cause = "a name is letters, digits and `_`, and starts with a letter";
        self.reject_at(name.span, !is_word, cause)
    }

    /// Declares a value that a step saves, and returns its name in templates.
    pub(super) fn declare_saved(&mut self, name: &Text) -> Compiled<String> {
        self.check_new_name(name)?;
        let is_taken = self.variables.scoped.iter().any(|(other, _)| *other == name.value);
        let cause = format_args!("`{}` is already the name of a variable", name.value);
        self.reject_at(name.span, is_taken, cause)?;
        let in_templates = format!("@{}", name.value);
        self.variables.saved.insert(name.value.clone(), run_value(&in_templates));
        Ok(in_templates)
    }

    fn include(&mut self, mut step: Node) -> Compiled {
        let with = take_inner(&mut step, "with");
        self.resolve_now(&mut step, "the name of a file")?;
        let Step::Include(Shorthand(Include { file, .. })) =
            yaml::convert(&self.context.source, &step)?
        else {
            return Err(self.mistake("expected `include`"));
        };
        let with = with.map(|it| yaml::convert::<Entries<Value>>(&self.context.source, &it));
        let with = with.transpose()?.unwrap_or_default().0;
        let path = self.locate(&file)?;
        let files = &self.context.files;
        if let Some(first) = files.iter().position(|other| files::same(other, &path)) {
            let cycle = files[first..].iter().chain([&path]);
            let names: Vec<_> = cycle.map(|it| it.display().to_string()).collect();
            return Err(self.error(file.span, format!("an include cycle: {}", names.join(" -> "))));
        }
        let cause = format!("includes nest {MAX_INCLUDE_DEPTH} deep at most");
        self.reject_at(file.span, files.len() > MAX_INCLUDE_DEPTH, cause)?;
        let origin = format!("included from {}:{}", self.context.source.name(), file.span.line);
        let source = Arc::new(files::read(&path, super::MAX_SIZE)?);
        // A file counts as some values even if it holds none, so that includes cannot be endless.
        *self.budget = self.budget.saturating_sub(100 + source.text().len() / 64);
        let scope = self.variables.scoped.len();
        self.variables.scoped.extend(with.into_iter().map(|(name, value)| (name.value, value)));
        let outer_source = std::mem::replace(&mut self.context.source, source);
        let outer_version = self.context.version;
        self.context.files.push(path);
        self.included_steps().map_err(|error| error.help(origin))?;
        self.context.files.pop();
        self.context.source = outer_source;
        self.context.version = outer_version;
        self.variables.scoped.truncate(scope);
        Ok(())
    }

    fn included_steps(&mut self) -> Compiled {
        let mut document = yaml::parse(&self.context.source)?;
        let version = file::version(&self.context.source, &document)?;
        self.context.version = version.unwrap_or(self.context.version);
        self.span = document.span;
        let steps = take_key(&mut document, "steps");
        self.read::<SharedSteps>(document)?;
        self.steps(steps.unwrap_or(Node { span: Span::default(), value: Value::Empty }))
    }

    pub(super) fn any_order(&mut self, steps: Vec<Spanned<Step>>) -> Compiled {
        self.reject_if(steps.is_empty(), "`any_order` has no expectations")?;
        self.together(|plan| {
            steps.into_iter().try_for_each(|step| {
                let first = plan.ops.len();
                plan.span = step.span;
                step.value.compile(plan)?;
                let expects =
                    plan.ops[first..].iter().all(|op| matches!(op.kind, OpKind::Expect(_)));
                plan.reject_if(!expects, ONLY_EXPECTATIONS)
            })
        })
    }

    /// Makes one group of the expectations that `add` adds.
    pub(super) fn together(&mut self, add: impl FnOnce(&mut Self) -> Compiled) -> Compiled {
        let (first, span) = (self.ops.len(), self.span);
        let forbidden = self.forbidden.len();
        add(self)?;
        let members = &self.ops[first..];
        let has_event = members.iter().any(|op| op.role == Role::Event);
        let counts = members.iter().map(|op| op.role).find(|role| matches!(role, Role::Counts(_)));
        self.mode_bits.get_mut().extend(members.iter().flat_map(|op| op.mode_bits.clone()));
        // Each member looks back from the start of the group, and not from the member above it.
        let forbidden: Vec<Pattern> = self.forbidden.split_off(forbidden);
        let group = self.ops.drain(first..).flat_map(|op| match op.kind {
            OpKind::Expect(group) => group,
            _ => Vec::new(),
        });
        let group = group.collect();
        self.span = span;
        self.forbid(&forbidden);
        self.push(OpKind::Expect(group));
        self.set_role(if has_event { Role::Event } else { counts.unwrap_or(Role::Passive) });
        Ok(())
    }
}

pub(super) const ONLY_EXPECTATIONS: &str =
    "`any_order` holds only expectations; `expect_value` reads an object";
