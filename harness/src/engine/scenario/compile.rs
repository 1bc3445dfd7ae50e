//! Checks a scenario's steps and lays them out in one list.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use canrig_input::yaml::{self, Spanned};
use canrig_input::{Diagnostic, Source, Span, same_name};
use canrig_reports::Place;
use canrig_wire::canopen::NodeId;
use canrig_wire::canopen::sdo::client::SdoOptions;
use canrig_wire::devicenet::{Assembly, MacId};
use canrig_wire::node::Refusal;
use canrig_wire::{Bitrate, Duration, Node, Pattern};

use super::file::{self, File, SharedSteps};
use super::nodes::Models;
use super::plan::{Action, Op, OpKind, Plan, fill_in_keep, place};
use super::steps::{Include, Repeat, Step};
use super::variables::Variables;
use crate::base::bus::{DEFAULT_EVENT_LIMIT, Need, Port};
use crate::base::files;
use crate::observe::network::{Member, Network};

/// The most YAML values in a scenario, with all its cases and includes.
pub(super) const MAX_SIZE: usize = 4_000_000;
const MAX_INCLUDE_DEPTH: usize = 16;
/// Steps that one run may play.
const MAX_STEPS: u64 = 100_000_000;
/// The time that one run may ask for.
const MAX_TIME: Duration = Duration::from_secs(100 * 365 * 24 * 3600);

/// What a part of a scenario compiles to, or the mistake in it.
pub(super) type Compiled<T = ()> = Result<T, Diagnostic>;
pub(super) type NodeName = Option<Spanned<String>>;

pub(super) struct Compiler<'a> {
    /// The file being read, after those that include it.
    files: Vec<PathBuf>,
    source: Arc<Source>,
    variables: Variables,
    inputs: &'a mut Vec<PathBuf>,
    /// How many more YAML values the scenario may have.
    budget: &'a mut usize,
    pub(super) network: Network,
    /// A copy of each node, to try inputs and probes on.
    pub(super) node_copies: Vec<Box<dyn Node>>,
    /// The DeviceNet assemblies that steps have named.
    pub(super) assemblies: BTreeMap<MacId, Assembly>,
    pub(super) sdo: SdoOptions,
    pub(super) needs: Vec<Need>,
    /// The step being read.
    pub(super) span: Span,
    ops: Vec<Op>,
    /// How many ops there are after each of the scenario's own steps.
    step_ends: Vec<usize>,
    asserts: bool,
    /// How often the step being read is played.
    rounds: u64,
    steps_played: u64,
    total_time: Duration,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(
        path: &Path,
        source: &Arc<Source>,
        variables: Variables,
        inputs: &'a mut Vec<PathBuf>,
        budget: &'a mut usize,
    ) -> Self {
        Self {
            files: vec![path.to_owned()],
            source: source.clone(),
            variables,
            inputs,
            budget,
            network: Network { bitrate: Bitrate::DEFAULT, members: Vec::new() },
            node_copies: Vec::new(),
            assemblies: BTreeMap::new(),
            sdo: SdoOptions::default(),
            needs: Vec::new(),
            span: Span::default(),
            ops: Vec::new(),
            step_ends: Vec::new(),
            asserts: false,
            rounds: 1,
            steps_played: 0,
            total_time: Duration::ZERO,
        }
    }

    pub(super) fn plan(
        mut self,
        file: File,
        case: Option<String>,
        models: &Models,
    ) -> Compiled<Plan> {
        self.network.bitrate = file.bus.bitrate.unwrap_or(Bitrate::DEFAULT);
        self.declare(&file.nodes, models)?;
        self.sdo.timeout = file.sdo.timeout.unwrap_or(self.sdo.timeout);
        self.span = file.steps.span;
        self.count_time(self.sdo.timeout + file.sdo.gap.unwrap_or_default())?;
        let nothing =
            self.mistake("the scenario asserts nothing: it has no expectation and no golden trace");
        self.steps(file.steps.value)?;
        let invariants = file.invariants.into_iter().map(|text| self.invariant(text));
        let invariants: Vec<_> = invariants.collect::<Result<_, _>>()?;
        self.asserts |= !invariants.is_empty();
        fill_in_keep(&mut self.ops);
        let stem = || self.files[0].file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Plan {
            name: file.name.unwrap_or_else(stem),
            case,
            source: file.source,
            tags: file.tags.0,
            event_limit: file.limit.unwrap_or(DEFAULT_EVENT_LIMIT),
            asserts_nothing: (!self.asserts)
                .then(|| nothing.help("add an `expect` step, or run with --bless".to_owned())),
            sdo_gap: file.sdo.gap.unwrap_or_default(),
            network: self.network,
            needs: self.needs,
            invariants,
            step_ends: self.step_ends,
            ops: self.ops,
        })
    }

    fn steps(&mut self, steps: Vec<Spanned<Step>>) -> Compiled {
        self.reject_if(steps.is_empty(), "there are no steps")?;
        for step in steps {
            self.span = step.span;
            self.steps_played = self.steps_played.saturating_add(self.rounds);
            let cause = format_args!("the scenario would play over {MAX_STEPS} steps");
            self.reject_if(self.steps_played > MAX_STEPS, cause)?;
            // The ends of the steps inside this one are not the scenario's own.
            let own = self.step_ends.len();
            step.value.compile(self)?;
            self.step_ends.truncate(own);
            self.step_ends.push(self.ops.len());
        }
        Ok(())
    }

    pub(super) fn repeat(&mut self, Repeat { times, steps }: Repeat) -> Compiled {
        self.reject_at(times.span, times.value == 0, "steps that run 0 times check nothing")?;
        let start = self.ops.len();
        let outer_span = self.span;
        let outer_rounds = self.rounds;
        self.rounds = outer_rounds.saturating_mul(times.value);
        self.steps(steps)?;
        self.rounds = outer_rounds;
        self.span = outer_span;
        self.push(OpKind::Repeat { start, times: times.value });
        Ok(())
    }

    pub(super) fn include(&mut self, Include { file, with }: Include) -> Compiled {
        let path = self.locate(&file)?;
        if let Some(first) = self.files.iter().position(|other| files::same(other, &path)) {
            let cycle = self.files[first..].iter().chain([&path]);
            let names: Vec<_> = cycle.map(|it| it.display().to_string()).collect();
            return Err(self.error(file.span, format!("an include cycle: {}", names.join(" -> "))));
        }
        let cause = format!("includes nest {MAX_INCLUDE_DEPTH} deep at most");
        self.reject_at(file.span, self.files.len() > MAX_INCLUDE_DEPTH, cause)?;
        let origin = format!("included from {}:{}", self.source.name(), file.span.line);
        let source = Arc::new(files::read(&path, super::MAX_SIZE)?);
        // A file counts as some values even if it holds none, so that includes cannot be endless.
        *self.budget = self.budget.saturating_sub(100 + source.text().len() / 64);
        let variables =
            self.variables.with(with.0.into_iter().map(|(name, value)| (name.value, value)));
        let outer_source = std::mem::replace(&mut self.source, source);
        let outer_variables = std::mem::replace(&mut self.variables, variables);
        self.files.push(path);
        self.included_steps().map_err(|error| error.help(origin))?;
        self.files.pop();
        self.source = outer_source;
        self.variables = outer_variables;
        Ok(())
    }

    fn included_steps(&mut self) -> Compiled {
        let document = yaml::parse(&self.source)?;
        file::check_version(&self.source, &document)?;
        let document = self.variables.apply(&self.source, &document, self.budget)?;
        self.span = document.span;
        self.steps(yaml::convert::<SharedSteps>(&self.source, &document)?.steps)
    }

    /// The file that the one being read means by this name.
    pub(super) fn locate(&mut self, name: &Spanned<String>) -> Compiled<PathBuf> {
        let path = files::beside(self.files.last().map_or(Path::new(""), PathBuf::as_path), name);
        let cause = format!("there is no file {}", path.display());
        self.reject_at(name.span, !files::exists(&path), cause)?;
        self.inputs.push(path.clone());
        Ok(path)
    }

    fn push(&mut self, kind: OpKind) {
        self.ops.push(Op { origin: (self.source.clone(), self.span), kind, keep: Vec::new() });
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
        self.asserts = true;
        self.push(OpKind::Expect(Box::new(action), identifiers.to_vec()));
    }

    /// Adds the time that the step may take to the scenario's total, and returns it unchanged.
    pub(super) fn count_time(&mut self, time: Duration) -> Compiled<Duration> {
        self.total_time = self.total_time + time * self.rounds;
        self.reject_if(self.total_time > MAX_TIME, "the scenario could last over 100 years")?;
        Ok(time)
    }

    pub(super) fn error(&self, span: Span, cause: impl Into<String>) -> Diagnostic {
        self.source.error(span, cause)
    }

    /// The line of the step being read.
    pub(super) fn place(&self) -> Place {
        place(&self.source, self.span)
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

    /// The master, or a declared node.
    pub(super) fn port(&self, name: &Spanned<String>) -> Compiled<Port> {
        let ports = || self.network.ports().map(|(port, _)| port).chain([Port::MASTER]);
        ports().find(|port| same_name(self.network.name(*port), name)).ok_or_else(|| {
            let known = ports().map(|port| self.network.name(port));
            self.refused(name.span, Refusal::unknown("node", name, known))
        })
    }

    /// As [`port`](Self::port); without a name, the only declared node.
    pub(super) fn port_or_only_node(&self, name: &NodeName) -> Compiled<Port> {
        match (name, self.network.members.len()) {
            (Some(name), _) => self.port(name),
            (None, 1) => Ok(Port::node(0)),
            (None, 0) => Err(self.mistake("this step needs a node, and none is declared")),
            (None, _) => Err(self.mistake("there are several nodes: say which with `node`")),
        }
    }

    /// The declared node that a step names, or the only one.
    pub(super) fn node(&self, name: &NodeName) -> Compiled<(Port, &Member)> {
        let port = self.port_or_only_node(name)?;
        let refused = || self.mistake("this step is not for the master");
        Ok((port, self.network.member(port).ok_or_else(refused)?))
    }

    /// As [`node`](Self::node), for a step that speaks CANopen.
    pub(super) fn canopen_node(&self, name: &NodeName) -> Compiled<(NodeId, &Member)> {
        let (_, member) = self.node(name)?;
        let refused = || self.mistake(format!("`{}` does not speak CANopen", member.name));
        Ok((member.canopen_id().ok_or_else(refused)?, member))
    }

    /// The CANopen node that a step names, or else all of them.
    pub(super) fn canopen_ids(&self, name: &NodeName) -> Compiled<Vec<NodeId>> {
        let all: Vec<_> = self.network.members.iter().filter_map(Member::canopen_id).collect();
        Ok(if name.is_none() && !all.is_empty() { all } else { vec![self.canopen_node(name)?.0] })
    }
}
