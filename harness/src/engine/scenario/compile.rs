//! Checks a scenario's steps and lays them out in one list.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use canrig_input::text::abridged;
use canrig_input::yaml::{self, Node as YamlNode, Spanned, Value};
use canrig_input::{Diagnostic, Source, Span};
use canrig_reports::{Place, Warning};
use canrig_wire::canopen::sdo::client::SdoOptions;
use canrig_wire::devicenet::{Assembly, MacId};
use canrig_wire::node::Refusal;
use canrig_wire::{Bitrate, Duration, Node, Pattern};

use super::file::{File, Version, take_key};
use super::invariants::InvariantText;
use super::matrix::MatrixCase;
use super::modes::ModeBit;
use super::nodes::Models;
use super::plan::{Action, Expectation, Op, OpKind, Origin, Plan, Role, Test, fill_in_keep};
use super::run_state::{MAX_WARNINGS, MORE_WARNINGS};
use super::variables::Variables;
use crate::base::bus::{DEFAULT_EVENT_LIMIT, Need};
use crate::base::files;
use crate::observe::network::Network;

/// The most YAML values in a scenario, with all its cases and includes.
pub(super) const MAX_SIZE: usize = 4_000_000;
/// The characters of a scenario's name that reports show.
const MAX_NAME: usize = 1000;
/// How many steps before an expectation are searched for a frame that it forbids.
const MAX_LOOK_BACK: usize = 32;
/// The time that one run may ask for.
const MAX_TIME: Duration = Duration::from_secs(100 * 365 * 24 * 3600);

pub(super) fn too_large() -> String {
    format!("with its cases and includes, the scenario has over {MAX_SIZE} values")
}

/// What a part of a scenario compiles to, or the mistake in it.
pub(super) type Compiled<T = ()> = Result<T, Diagnostic>;
pub(super) type NodeName = Option<Spanned<String>>;

/// All that the meaning of a step depends on, beside its own text.
#[derive(Clone)]
pub(super) struct Context {
    /// The file being read, after those that include it.
    pub(super) files: Vec<PathBuf>,
    pub(super) source: Arc<Source>,
    pub(super) version: Version,
    pub(super) network: Arc<Network>,
    /// The DeviceNet assemblies that steps have named.
    pub(super) assemblies: BTreeMap<MacId, Assembly>,
    pub(super) sdo: SdoOptions,
    /// Whether the step is the `until` of a loop.
    pub(super) is_condition: bool,
}

impl Context {
    pub(super) fn new(path: &Path, source: &Arc<Source>, version: Version) -> Self {
        Self {
            files: vec![path.to_owned()],
            source: source.clone(),
            version,
            network: Network { bitrate: Bitrate::DEFAULT, members: Vec::new() }.into(),
            assemblies: BTreeMap::new(),
            sdo: SdoOptions::default(),
            is_condition: false,
        }
    }
}

pub(super) struct Compiler<'a> {
    pub(super) context: Context,
    pub(super) variables: Variables,
    inputs: &'a mut Vec<PathBuf>,
    /// How many more YAML values the scenario may have.
    pub(super) budget: &'a mut usize,
    /// Set for a step that is compiled during the run. It was tried before, beside the others.
    pub(super) is_playing: bool,
    /// A copy of each node, to try inputs and probes on.
    pub(super) node_copies: Vec<Box<dyn Node>>,
    pub(super) needs: Vec<Need>,
    pub(super) warnings: RefCell<Vec<Warning>>,
    /// The step being read.
    pub(super) span: Span,
    pub(super) ops: Vec<Op>,
    /// All that steps have forbidden so far.
    pub(super) forbidden: Vec<Pattern>,
    /// For the next op.
    pub(super) mode_bits: RefCell<Vec<ModeBit>>,
    /// How many ops there are after each of the scenario's own steps.
    pub(super) step_ends: Vec<usize>,
    pub(super) asserts: bool,
    /// How often the step being read is played.
    pub(super) rounds: u64,
    pub(super) steps_played: u64,
    pub(super) total_time: Duration,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(
        context: Context,
        inputs: &'a mut Vec<PathBuf>,
        budget: &'a mut usize,
    ) -> Self {
        Self {
            context,
            variables: Variables::default(),
            inputs,
            budget,
            is_playing: false,
            node_copies: Vec::new(),
            needs: Vec::new(),
            warnings: RefCell::default(),
            span: Span::default(),
            ops: Vec::new(),
            forbidden: Vec::new(),
            mode_bits: RefCell::default(),
            step_ends: Vec::new(),
            asserts: false,
            rounds: 1,
            steps_played: 0,
            total_time: Duration::ZERO,
        }
    }

    pub(super) fn plan(
        mut self,
        mut document: YamlNode,
        case: &MatrixCase,
        models: &Models,
    ) -> Compiled<Plan> {
        self.variables = Variables::of_case(case);
        // These two may use the nodes' ids, so they are read after the rest.
        let [steps, invariants, _] =
            ["steps", "invariants", "matrix"].map(|key| take_key(&mut document, key));
        let file: File = match self.context.version {
            Version::One if self.variables.is_empty() => {
                yaml::convert(&self.context.source, &document)?
            }
            _ => self.read(document)?,
        };
        Arc::make_mut(&mut self.context.network).bitrate =
            file.bus.bitrate.unwrap_or(Bitrate::DEFAULT);
        self.declare(&file.nodes, models)?;
        self.context.sdo.timeout = file.sdo.timeout.unwrap_or(self.context.sdo.timeout);
        let invariants = invariants.map(|it| self.read::<Vec<Spanned<InvariantText>>>(it));
        let invariants = invariants.transpose()?.unwrap_or_default();
        let steps = steps.unwrap_or(YamlNode { span: Span::default(), value: Value::Empty });
        self.span = steps.span;
        self.count_time(self.context.sdo.timeout + file.sdo.gap.unwrap_or_default())?;
        let nothing =
            self.mistake("the scenario asserts nothing: it has no expectation and no golden trace");
        self.steps(steps)?;
        let invariants = invariants.into_iter().map(|text| self.invariant(text));
        let invariants: Vec<_> = invariants.collect::<Result<_, _>>()?;
        self.asserts |= !invariants.is_empty();
        fill_in_keep(&mut self.ops);
        let stem = self.context.files[0].file_stem().unwrap_or_default();
        Ok(Plan {
            name: abridged(&file.name.unwrap_or_else(|| stem.to_string_lossy().into()), MAX_NAME)
                .into(),
            case: case.label(),
            source: file.source,
            tags: file.tags.0,
            event_limit: file.limit.unwrap_or(DEFAULT_EVENT_LIMIT),
            asserts_nothing: (!self.asserts)
                .then(|| nothing.help("add an `expect` step, or run with --bless".to_owned())),
            sdo_gap: file.sdo.gap.unwrap_or_default(),
            network: Arc::unwrap_or_clone(self.context.network),
            needs: self.needs,
            invariants,
            warnings: self.warnings.into_inner(),
            step_ends: self.step_ends,
            ops: self.ops,
        })
    }

    pub(super) fn network(&self) -> &Network {
        &self.context.network
    }

    /// The file that the one being read means by this name.
    pub(super) fn locate(&mut self, name: &Spanned<String>) -> Compiled<PathBuf> {
        let beside = self.context.files.last().map_or(Path::new(""), PathBuf::as_path);
        let path = files::beside(beside, name);
        let cause = format!("there is no file {}", path.display());
        self.reject_at(name.span, !files::exists(&path), cause)?;
        self.inputs.push(path.clone());
        Ok(path)
    }

    fn origin(&self) -> Origin {
        Origin { source: self.context.source.clone(), span: self.span }
    }

    pub(super) fn push(&mut self, kind: OpKind) {
        let passes_time = matches!(kind, OpKind::Wait(_) | OpKind::Repeat(_));
        self.ops.push(Op {
            origin: self.origin(),
            version: self.context.version,
            kind,
            keep: Vec::new(),
            role: if passes_time { Role::Passive } else { Role::Event },
            recall: Vec::new(),
            mode_bits: self.mode_bits.take(),
            condition_of: None,
        });
    }

    /// Adds a step that moves the mark.
    pub(super) fn act(&mut self, action: impl Action) {
        self.push(OpKind::Act(Box::new(action)));
    }

    /// Adds a step that moves the mark, and fails unless the device answers as it should.
    pub(super) fn act_and_check(&mut self, action: impl Action) {
        self.asserts = true;
        self.act(action);
    }

    /// Adds an expectation that looks back at the frames with these identifiers.
    pub(super) fn expect(&mut self, identifiers: &[Pattern], action: impl Action) {
        self.add_test(Test::Frames(Box::new(action), identifiers.to_vec()));
    }

    pub(super) fn add_test(&mut self, test: Test) {
        self.asserts = true;
        self.push(OpKind::Expect(vec![Expectation { origin: self.origin(), test }]));
    }

    /// Gives the op that was added last another role than [`Role::Event`].
    pub(super) fn set_role(&mut self, role: Role) {
        self.ops.last_mut().into_iter().for_each(|op| op.role = role);
    }

    /// Lets the passive steps just before this one remember the frames that it forbids.
    pub(super) fn forbid(&mut self, patterns: &[Pattern]) {
        self.forbidden.extend(patterns);
        for pattern in patterns {
            // In version 1, expectations do not move the mark.
            let mut shares_mark = true;
            for op in self.ops.iter_mut().rev().take(MAX_LOOK_BACK) {
                shares_mark &= op.version == Version::One && matches!(op.kind, OpKind::Expect(_));
                match op.role {
                    _ if shares_mark => {}
                    Role::Event => break,
                    Role::Counts(counted) if counted.id() == pattern.id() => break,
                    Role::Passive | Role::Counts(_) => {}
                }
                op.recall.push(*pattern);
            }
        }
    }

    /// Warns of the step being read, unless it has this warning already.
    pub(super) fn warn(&self, kind: &'static str, mut message: String, help: impl Into<String>) {
        let mut warnings = self.warnings.borrow_mut();
        let earlier = warnings.iter().filter(|it| it.kind == kind).count();
        // A step that is compiled during the run had its warnings when it was tried.
        if earlier > MAX_WARNINGS || self.is_playing {
            return;
        } else if earlier == MAX_WARNINGS {
            message += MORE_WARNINGS;
        }
        let warning = Warning { place: Some(self.place()), ..Warning::new(kind, message, help) };
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Counts values that a step's text does not show, such as those in a file that it names.
    pub(super) fn spend(&mut self, values: usize) -> Compiled {
        *self.budget = self.budget.checked_sub(values).ok_or_else(|| self.mistake(too_large()))?;
        Ok(())
    }

    /// Adds the time that the step may take to the scenario's total, and returns it unchanged.
    pub(super) fn count_time(&mut self, time: Duration) -> Compiled<Duration> {
        self.total_time = self.total_time + time * self.rounds;
        self.reject_if(self.total_time > MAX_TIME, "the scenario could last over 100 years")?;
        Ok(time)
    }

    pub(super) fn error(&self, span: Span, cause: impl Into<String>) -> Diagnostic {
        self.context.source.error(span, cause)
    }

    /// The line of the step being read.
    pub(super) fn place(&self) -> Place {
        self.origin().place()
    }

    /// An error in the step being read.
    pub(super) fn mistake(&self, cause: impl Into<String>) -> Diagnostic {
        self.error(self.span, cause)
    }

    pub(super) fn reject_if(&self, wrong: bool, cause: impl Display) -> Compiled {
        self.reject_at(self.span, wrong, cause)
    }

    pub(super) fn reject_at(&self, span: Span, wrong: bool, cause: impl Display) -> Compiled {
        if wrong { Err(self.error(span, cause.to_string())) } else { Ok(()) }
    }

    pub(super) fn refused(&self, span: Span, refusal: Refusal) -> Diagnostic {
        self.error(span, refusal.message).help(refusal.help)
    }
}
