//! `poll`, `stop_polling`, `set_outputs` and `expect_inputs`.

use canrig_input::same_name;
use canrig_input::yaml::{Entries, Shorthand};
use canrig_wire::canopen::objects::{CONTROLWORD, STATUSWORD};
use canrig_wire::devicenet::{Assembly, MacId, Purpose, Signal, SupervisorState};
use canrig_wire::node::Refusal;
use canrig_wire::od::{DataType, Value};
use canrig_wire::{Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::base::bus::Port;
use crate::engine::master::{BusFrame, StepError};
use crate::engine::scenario::RunState;
use crate::engine::scenario::checks::{CriteriaByName, all_of, awaited_drive};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::file::Version;
use crate::engine::scenario::plan::Role;
use crate::engine::scenario::steps::sampling::FOR_STANDS_ALONE;
use crate::engine::scenario::steps::window::describe;
use crate::engine::scenario::steps::{Optional, shorthand, split_node};
use crate::engine::scenario::values::Text;
use crate::engine::value_check::{Check, Object};

/// While inputs must hold, this many polls in a row may go without an answer.
const UNANSWERED_POLLS: u32 = 2;
const INPUT_MESSAGES: [Purpose; 2] = [Purpose::PollResponse, Purpose::Production];

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Poll {
    every: Duration,
    /// Poll without data, as a scanner does whose program is stopped.
    #[serde(default)]
    idle: bool,
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct StopPolling {
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectInputs {
    /// Inputs, each with its value or with `value`, `mask`, `min` and `max`.
    values: CriteriaByName,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
    /// All inputs from now until this long after the mark must be so.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
}

shorthand!(Poll { every: Duration, idle, node });
shorthand!(StopPolling { node: Optional<Text> });

pub(super) fn supervisor_states() -> Vec<(String, i128)> {
    SupervisorState::NAMES.into_iter().map(String::from).zip(1..).collect()
}

impl Compiler<'_> {
    fn signal(&self, among: &[Signal], kind: &str, name: &Text) -> Compiled<(Signal, Object)> {
        let Some(&signal) = among.iter().find(|signal| same_name(signal.name, name)) else {
            let refusal = Refusal::unknown(kind, name, among.iter().map(|signal| signal.name));
            return Err(self.refused(name.span, refusal));
        };
        let mut object = Object::named(signal.name, Some(DataType::Unsigned(2)));
        match signal {
            Signal::CONTROLWORD => object.address = CONTROLWORD,
            Signal::STATUSWORD => object.address = STATUSWORD,
            Signal::STATE => object.choices = supervisor_states(),
            Signal::SPEED_REF | Signal::SPEED_ACTUAL => {
                object.data_type = Some(DataType::Signed(2))
            }
            _ if signal.is_flag() => {
                object.data_type = Some(DataType::Boolean);
                let levels = [("off", 0), ("on", 1), ("false", 0), ("true", 1)];
                object.choices = levels.map(|(name, level)| (name.to_owned(), level)).into();
            }
            _ => {}
        }
        Ok((signal, object))
    }
}

impl Poll {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let (slave, assembly) = plan.slave_io(&self.node)?;
        let every = plan.period(self.every)?;
        let size = if self.idle { 0 } else { assembly.size() };
        plan.act_and_check(move |run| run.master.start_polling(slave, size, every));
        Ok(())
    }
}

impl StopPolling {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let (slave, _) = plan.slave(&self.node)?;
        plan.act(move |run| {
            run.master.stop_cyclic(slave.id(Purpose::Poll));
            Ok(())
        });
        Ok(())
    }
}

pub(in crate::engine::scenario) fn set_outputs(
    plan: &mut Compiler<'_>,
    entries: Entries<Text>,
) -> Compiled {
    let (node, outputs) = split_node(entries);
    let (slave, assembly) = plan.slave_io(&node)?;
    let kind = format!("assembly {} output", assembly.output());
    let mut values = Vec::new();
    for (name, text) in &outputs {
        let (signal, object) = plan.signal(assembly.outputs(), &kind, name)?;
        values.push((signal, plan.value(&object, text)?.as_integer().unwrap_or_default() as i64));
    }
    plan.reject_if(values.is_empty(), "there is no output to set")?;
    plan.act(move |run| run.master.set_outputs(slave, assembly.size(), &values));
    Ok(())
}

struct Inputs {
    slave: MacId,
    assembly: Assembly,
    checks: Vec<(Signal, Check)>,
    wording: String,
}

impl Inputs {
    fn carried_by(&self, BusFrame { source, frame, .. }: &BusFrame) -> bool {
        let ids = INPUT_MESSAGES.map(|it| self.slave.id(it));
        *source != Port::MASTER && ids.contains(&frame.id()) && !frame.data().is_empty()
    }

    fn hold_in(&self, BusFrame { frame, .. }: &BusFrame) -> bool {
        let holds = |(signal, check): &(Signal, Check)| {
            check.holds(&Value::Integer(signal.read(frame.word()).into()))
        };
        frame.dlc() == self.assembly.size() && self.checks.iter().all(holds)
    }

    /// A silent slave fails too, since nothing then shows that its inputs hold.
    fn watch(&self, run: &mut RunState<'_>, lasting: Duration) -> Result<(), StepError> {
        let until = run.watch_until(lasting)?;
        // Version 1 sees only what is still to come.
        let begins = if run.version == Version::One { run.began } else { run.master.mark() };
        let mut seen = false;
        let mut unanswered = 0;
        let stop = run.master.scan(until, |heard| {
            if heard.time <= begins {
                return false;
            } else if self.carried_by(heard) {
                seen = true;
                unanswered = 0;
                return !self.hold_in(heard);
            }
            unanswered += u32::from(heard.frame.id() == self.slave.id(Purpose::Poll));
            unanswered > UNANSWERED_POLLS
        })?;
        let found = match stop {
            Some(heard) if self.carried_by(&heard) => describe(&run.master, &heard),
            Some(heard) => format!("no more answers after {}", heard.time - run.master.mark()),
            None if seen => return Ok(()),
            None => "no inputs in that time".to_owned(),
        };
        Err(StepError::failed(format!("{}, for {lasting}", self.wording), found))
    }
}

impl ExpectInputs {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let (slave, assembly) = plan.slave_io(&self.node)?;
        let kind = format!("assembly {} input", assembly.input());
        let mut checks = Vec::new();
        for (name, Shorthand(criteria)) in &self.values.0 {
            let (signal, object) = plan.signal(assembly.inputs(), &kind, name)?;
            checks.push((signal, plan.check(object, criteria)?));
        }
        plan.reject_if(checks.is_empty(), "there are no values to expect")?;
        let conditions = all_of(&Vec::from_iter(checks.iter().map(|(_, check)| check)));
        let wording = format!("inputs in which {conditions}");
        let drive = awaited_drive(plan.node(&self.node)?.0, checks.iter().map(|(_, check)| check));
        let inputs = Inputs { slave, assembly, checks, wording };
        let ids = INPUT_MESSAGES.map(|it| Pattern::any_data(slave.id(it)));
        if let Some(lasting) = self.lasting {
            plan.reject_if(self.after.or(self.within).is_some(), FOR_STANDS_ALONE)?;
            plan.count_time(lasting)?;
            let ids = [&ids[..], &[Pattern::any_data(slave.id(Purpose::Poll))]].concat();
            plan.expect(&ids, move |run| inputs.watch(run, lasting));
            plan.set_role(Role::Passive);
            return Ok(());
        }
        let window = plan.window(self.after, self.within)?;
        plan.expect(&ids, move |run| {
            run.master.suspect(drive);
            let related = |heard: &BusFrame| inputs.carried_by(heard);
            let fits = |heard: &BusFrame| inputs.hold_in(heard);
            window.take(run, &inputs.wording, related, fits).map(drop)
        });
        Ok(())
    }
}
