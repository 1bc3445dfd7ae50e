//! Steps that use values of the run. They are tried when the file is read, and compiled anew each
//! time that they are played, so that `${...}` works in every key of every step.

use std::path::PathBuf;

use canrig_input::yaml::{self, Node};
use canrig_wire::od::Value;

use super::compile::{Compiled, Compiler, Context, MAX_SIZE};
use super::plan::{Op, OpKind, Role, every_identifier};
use super::run_state::RunState;
use super::steps::Step;
use super::structure::StepKind;
use super::template::{self, Lookup};
use crate::Error;

/// Stand-ins for the values of the run. A mistake that they all give does not come from the value.
const TRIAL_VALUES: [i128; 5] = [1, 0, 100, -100, 1_000_000_000];

pub(super) struct LateStep {
    template: Node,
    context: Context,
    pub(super) is_expectation: bool,
}

impl Compiler<'_> {
    pub(super) fn late_step(&mut self, template: Node, kind: StepKind) -> Compiled {
        let role = self.try_out(&template)?;
        self.span = template.span;
        let is_expectation = kind.is_expectation();
        self.asserts |= is_expectation;
        let step = LateStep { template, context: self.context.clone(), is_expectation };
        if kind == StepKind::Prohibition {
            self.forbid(&every_identifier());
        }
        self.push(OpKind::Late(step.into()));
        self.set_role(role);
        Ok(())
    }

    /// Finds the mistakes that do not depend on the values, and what the step needs of the bus.
    fn try_out(&mut self, template: &Node) -> Compiled<Role> {
        let ops = self.ops.len();
        let warnings = self.warnings.get_mut().len();
        let total_time = self.total_time;
        let mut mistakes = Vec::new();
        let mut unresolved = Vec::new();
        for value in TRIAL_VALUES {
            let step = match self.resolved(template, &|_| Some(Value::Integer(value))) {
                Ok(step) => step,
                Err(mistake) => {
                    unresolved.push(mistake);
                    continue;
                }
            };
            let outcome = self.typed_step(&step);
            let role = self.ops.drain(ops..).next().map_or(Role::Event, |op| op.role);
            self.mode_bits.take();
            let Err(mistake) = outcome else { return Ok(role) };
            mistakes.push(mistake);
            self.warnings.get_mut().truncate(warnings);
            self.total_time = total_time;
        }
        let mistakes = if mistakes.is_empty() { unresolved } else { mistakes };
        match &mistakes[..] {
            [first, others @ ..] if !others.is_empty() && others.iter().all(|it| it == first) => {
                Err(first.clone())
            }
            _ => Ok(Role::Event),
        }
    }

    fn resolved(&self, template: &Node, lookup: Lookup<'_>) -> Compiled<Node> {
        let mut step = template.clone();
        template::resolve(&self.context.source, &mut step, lookup)?;
        Ok(step)
    }

    pub(super) fn typed_step(&mut self, step: &Node) -> Compiled {
        self.span = step.span;
        yaml::convert::<Step>(&self.context.source, step)?.compile(self)
    }
}

impl LateStep {
    pub(super) fn compile(&self, run: &RunState<'_>) -> Result<Vec<Op>, Error> {
        let mut inputs: Vec<PathBuf> = Vec::new();
        let mut budget = MAX_SIZE;
        let mut plan = Compiler::new(self.context.clone(), &mut inputs, &mut budget);
        plan.is_playing = true;
        // The index of a loop is 0 until its first round ends.
        let lookup = |name: &str| match run.values.get(name) {
            None if name.starts_with('@') && name.contains('\'') => Some(Value::Integer(0)),
            value => value.cloned(),
        };
        let step = plan.resolved(&self.template, &lookup)?;
        plan.typed_step(&step)?;
        Ok(plan.ops)
    }
}
