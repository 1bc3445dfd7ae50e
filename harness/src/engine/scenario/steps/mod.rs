//! The steps. Each file holds the syntax, the checks and the behaviour of a few that go together.

mod aborts;
mod devicenet;
mod drive;
mod emergency;
mod expect_pdo;
mod faults;
mod following;
mod frames;
mod management;
mod pdo;
mod period;
mod probes;
mod raw;
mod sampling;
mod sdo;
mod set_points;
mod window;

use canrig_input::same_name;
use canrig_input::yaml::{Entries, OneOrMany, Shorthand, Spanned};
use canrig_wire::{Duration, Frame};
use schemars::JsonSchema;
use serde::Deserialize;

use super::compile::{Compiled, Compiler, NodeName};
use super::structure::{Include, ONLY_EXPECTATIONS, Repeat};
use super::values::Text;
pub(super) use sampling::{Sampled, take_samples};

/// One step.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Step {
    /// Send frames in order, and go on when the last is on the wire.
    Send(OneOrMany<Frame>),
    /// Queue frames, and go on at once.
    Queue(OneOrMany<Frame>),
    /// Send a frame now and then periodically.
    Cyclic(raw::Cyclic),
    /// Stop cyclic frames.
    Stop(Shorthand<raw::StopCyclic>),
    /// Let time pass.
    Wait(Duration),
    /// Send an NMT command.
    Nmt(Shorthand<management::Nmt>),
    /// Send SYNC, once or periodically.
    Sync(Shorthand<management::Sync>),
    /// Start the master's heartbeat.
    Heartbeat(Shorthand<management::Heartbeat>),
    /// Start guarding.
    Guarding(Shorthand<management::Guarding>),
    /// Read by SDO.
    Read(Shorthand<sdo::Read>),
    /// Write by SDO.
    Write(sdo::Write),
    /// Configure a PDO.
    MapPdo(pdo::MapPdo),
    /// Send values by PDO.
    Pdo(pdo::SendPdo),
    /// Send the rows of a CSV file by a cyclic PDO, and check that the drive follows.
    SetPoints(set_points::SetPoints),
    /// Bring a drive to a CiA 402 state.
    State(Shorthand<drive::ReachState>),
    /// Change inputs of a node, such as terminals and mains. The key `node` names the node.
    Set(Entries<Text>),
    /// Inject a fault.
    Inject(Shorthand<faults::Inject>),
    /// End a fault.
    Clear(Shorthand<faults::Clear>),
    /// Expect a frame.
    Expect(Shorthand<frames::Expect>),
    /// Expect that no such frame comes.
    ExpectNone(frames::ExpectNone),
    /// Expect a number of frames in a time.
    ExpectCount(frames::ExpectCount),
    /// Expect frames at a period.
    ExpectPeriod(period::ExpectPeriod),
    /// Expect the boot-up frame.
    ExpectBoot(Shorthand<management::ExpectBoot>),
    /// Expect a heartbeat or guarding reply with an NMT state.
    ExpectNmt(Shorthand<management::ExpectNmt>),
    /// Expect an emergency.
    ExpectEmcy(Shorthand<emergency::ExpectEmcy>),
    /// Expect that no emergency comes.
    ExpectNoEmcy(Shorthand<emergency::ExpectNoEmcy>),
    /// Expect a PDO with values.
    ExpectPdo(expect_pdo::ExpectPdo),
    /// Expect a CiA 402 state, polling by SDO.
    ExpectState(Shorthand<drive::ExpectState>),
    /// Expect values, polling by SDO.
    ExpectValue(sdo::ExpectValue),
    /// Expect what one sees beside a node, such as an LED.
    ExpectProbe(probes::ExpectProbe),
    /// Expect an error state or error counters.
    ExpectController(Shorthand<probes::ExpectController>),
    /// DeviceNet: pass the duplicate MAC id check.
    GoOnline(Shorthand<devicenet::GoOnline>),
    /// DeviceNet: allocate a slave's connections.
    Allocate(Shorthand<devicenet::Allocate>),
    /// DeviceNet: release them.
    Release(Shorthand<devicenet::Release>),
    /// DeviceNet: read attributes.
    GetAttribute(Shorthand<devicenet::GetAttribute>),
    /// DeviceNet: write attributes.
    SetAttribute(devicenet::SetAttribute),
    /// DeviceNet: ask an object for another service.
    Request(devicenet::RequestService),
    /// DeviceNet: start polling.
    Poll(Shorthand<devicenet::Poll>),
    /// DeviceNet: stop polling.
    StopPolling(Shorthand<devicenet::StopPolling>),
    /// DeviceNet: change outputs by name. The key `node` names the node.
    SetOutputs(Entries<Text>),
    /// DeviceNet: expect inputs by name.
    ExpectInputs(devicenet::ExpectInputs),
    /// DeviceNet: expect values, polling attributes.
    ExpectAttribute(devicenet::ExpectAttribute),
    /// End every fault; each CANopen node must then answer, beat and leave Fault.
    Recover(super::invariants::Deadline),
    /// Expectations that start together, and may be met in any order.
    AnyOrder(Vec<Spanned<Step>>),
    /// Play steps several times, or until a condition holds.
    Repeat(Repeat),
    /// Play the steps of another file.
    Include(Shorthand<Include>),
}

/// Lets a step be written as the value of its main key. The other keys get their defaults.
macro_rules! shorthand {
    ($step:ident { $main:ident: $kind:ty $(, $other:ident)* } $(, $rest:expr)?) => {
        impl canrig_input::yaml::FromScalar for $step {
            type Scalar = $kind;
            fn from_scalar(main: $kind) -> Self {
                Self { $main: main.into(), $($other: Default::default(),)* $(..$rest)? }
            }
        }
    };
}
pub(super) use shorthand;

/// The main value of a step that may also stand alone, as in `- sync`.
#[derive(JsonSchema)]
#[schemars(transparent)]
pub(super) struct Optional<T>(Option<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Optional<T> {
    fn deserialize<D: serde::Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        canrig_input::yaml::unless_empty(reader).map(Self)
    }
}

impl<T> From<Optional<T>> for Option<T> {
    fn from(optional: Optional<T>) -> Self {
        optional.0
    }
}

/// Takes the key `node` out of a step whose other keys are names of inputs or outputs.
fn split_node(Entries(entries): Entries<Text>) -> (NodeName, Vec<(Text, Text)>) {
    let (node, others): (Vec<_>, _) = entries.into_iter().partition(|it| same_name(&it.0, "node"));
    (node.into_iter().next().map(|(_, name)| name), others)
}

/// The time as a count of units, if that is whole and fits 16 bits.
fn in_units(time: Duration, unit: Duration) -> Option<u16> {
    let count = u16::try_from(time.as_nanos() / unit.as_nanos()).ok()?;
    (unit * count.into() == time).then_some(count)
}

impl Step {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        match self {
            Self::Send(frames) => raw::send(plan, frames.0),
            Self::Queue(frames) => raw::queue(plan, frames.0),
            Self::Cyclic(step) => plan.start_cyclic(vec![step.frame], step.every),
            Self::Stop(step) => step.0.compile(plan),
            Self::Wait(duration) => raw::wait(plan, duration),
            Self::Nmt(step) => step.0.compile(plan),
            Self::Sync(step) => step.0.compile(plan),
            Self::Heartbeat(step) => step.0.compile(plan),
            Self::Guarding(step) => step.0.compile(plan),
            Self::Read(step) => step.0.compile(plan),
            Self::Write(step) => step.compile(plan),
            Self::MapPdo(step) => step.compile(plan),
            Self::Pdo(step) => step.compile(plan),
            Self::SetPoints(step) => step.compile(plan),
            Self::State(step) => step.0.compile(plan),
            Self::Set(inputs) => probes::set(plan, inputs),
            Self::Inject(step) => step.0.compile(plan),
            Self::Clear(step) => step.0.compile(plan),
            Self::Expect(step) => step.0.compile(plan),
            Self::ExpectNone(step) => step.compile(plan),
            Self::ExpectCount(step) => step.compile(plan),
            Self::ExpectPeriod(step) => step.compile(plan),
            Self::ExpectBoot(step) => step.0.compile(plan),
            Self::ExpectNmt(step) => step.0.compile(plan),
            Self::ExpectEmcy(step) => step.0.compile(plan),
            Self::ExpectNoEmcy(step) => step.0.compile(plan),
            Self::ExpectPdo(step) => step.compile(plan),
            Self::ExpectState(step) => step.0.compile(plan),
            Self::ExpectValue(step) => step.compile(plan),
            Self::ExpectProbe(step) => step.compile(plan),
            Self::ExpectController(step) => step.0.compile(plan),
            Self::GoOnline(step) => step.0.compile(plan),
            Self::Allocate(step) => step.0.compile(plan),
            Self::Release(step) => step.0.compile(plan),
            Self::GetAttribute(step) => step.0.compile(plan),
            Self::SetAttribute(step) => step.compile(plan),
            Self::Request(step) => step.compile(plan),
            Self::Poll(step) => step.0.compile(plan),
            Self::StopPolling(step) => step.0.compile(plan),
            Self::SetOutputs(outputs) => devicenet::set_outputs(plan, outputs),
            Self::ExpectInputs(step) => step.compile(plan),
            Self::ExpectAttribute(step) => step.compile(plan),
            Self::Recover(deadline) => plan.recover(deadline),
            Self::AnyOrder(steps) => plan.any_order(steps),
            // Anywhere else, these are known by their names before their variables are filled in.
            Self::Repeat(_) | Self::Include(_) => Err(plan.mistake(ONLY_EXPECTATIONS)),
        }
    }
}
