//! What a device does behind its network front.
//!
//! A front delivers a frame's values with [`Application::written`] and then calls
//! [`Application::update`] once, so that a control word and a reference in one frame act together.
//! Between two updates nothing ticks: values that move are worked out by [`Application::read`].

mod kinds;
mod passive;

use std::any::Any;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, Emergency, NmtCommand, NmtState, PdoSlot};
use canrig_wire::node::{Milestone, Reading, Refusal, Stimulus};
use canrig_wire::od::Address;
pub(crate) use kinds::{Kind, for_data_sheet};

use crate::WriteEffects;
use crate::store::{Layout, Param, Slot, Store};

/// What an application may touch during a call.
pub(crate) struct Context<'a> {
    pub(crate) now: Instant,
    pub(crate) store: &'a mut Store,
    pub(crate) events: &'a mut Vec<Event>,
}

impl Context<'_> {
    pub(crate) fn emit(&mut self, event: Event) {
        self.events.push(event);
    }

    pub(crate) fn reached(&mut self, milestone: Milestone) {
        self.emit(Event::Reached(milestone));
    }
}

/// What an application tells its front.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Event {
    /// An error appeared. `register` holds the bits that it sets in the error register.
    Raised(Emergency),
    /// That error went away.
    Cleared(Emergency),
    /// All of the application's errors went away.
    AllCleared,
    /// The control section lost or regained its supply, so the front goes dark or boots.
    Supplied(bool),
    Reached(Milestone),
}

/// Why an application starts anew. The store has been reloaded by then.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    PowerOn,
    /// The network asked for it. Errors that were raised stay until the application clears them.
    Reset,
}

/// Something wrong with the communication.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trouble {
    /// The heartbeat that this sub-index of 1016 watches stayed away.
    Heartbeat(u8),
    Guarding,
    /// A connection that is not CANopen's timed out or broke.
    Connection,
    BusOff,
    Passive,
    /// A frame was lost. It is over as soon as it is told.
    Overrun,
    /// An SDO request came before the last was read. Like the next two, it is over at once.
    SdoOverrun,
    PdoOverrun,
    /// A PDO held a value that its object refused.
    PdoValue,
    PdoTooShort(PdoSlot),
    PdoTooLong(PdoSlot),
    PdoTimeout(PdoSlot),
    SyncLength,
}

/// What a front tells its application about the network. An update follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link {
    Began(Trouble),
    Ended(Trouble),
    /// A command moves the node out of the state `from`. Resets are told before they happen.
    Nmt {
        from: NmtState,
        command: NmtCommand,
    },
}

/// A device's behaviour. One is made per model, with its slots looked up, and cloned per node.
pub(crate) trait Application: Any + Send + Sync + CloneApplication {
    /// `params:` set `slot` while the node was built; values that depend on it can follow.
    fn commissioned(&self, _store: &mut Store, _slot: Slot) {}

    /// Forgets what a restart forgets. Inputs and the causes of faults are outside, and stay.
    fn start(&mut self, cx: &mut Context<'_>, why: Start);

    /// The supply went off.
    fn power_off(&mut self, _cx: &mut Context<'_>) {}

    /// The value in `slot` at `now`, which lies before the next deadline.
    fn read(&self, _now: Instant, store: &Store, slot: Slot) -> i64 {
        store.get(slot)
    }

    /// Whether the value in `slot` is changing with time alone, so that a front must sample it.
    fn varies(&self, _now: Instant, _slot: Slot) -> bool {
        false
    }

    /// Whether the network may write `value`, which is within the parameter's limits.
    fn check(&self, _store: &Store, _param: &Param, _value: i64) -> Result<(), AbortCode> {
        Ok(())
    }

    /// The network wrote `param`, which held `previous`. An update follows.
    fn written(&mut self, _cx: &mut Context<'_>, _param: &Param, _previous: i64) {}

    /// Answers an SDO upload in place of the store, even of an address that is not in it.
    fn upload(
        &mut self,
        _cx: &mut Context<'_>,
        _address: Address,
    ) -> Option<Result<Vec<u8>, AbortCode>> {
        None
    }

    /// Takes an SDO download in place of the store, for an address that it [`claims`](Self::claims).
    /// `sized` is false if the client gave no size, in which case `data` has four bytes.
    fn download(
        &mut self,
        _cx: &mut Context<'_>,
        _address: Address,
        _data: &[u8],
        _sized: bool,
    ) -> Result<(), AbortCode> {
        Err(AbortCode::UNSUPPORTED_ACCESS)
    }

    /// Whether downloads to `address` go to [`download`](Self::download).
    fn claims(&self, _address: Address) -> bool {
        false
    }

    /// A SYNC arrived, and the synchronous PDOs that waited for it are written. An update follows.
    fn sync(&mut self, _cx: &mut Context<'_>) {}

    fn link(&mut self, _cx: &mut Context<'_>, _link: Link) {}

    /// Acts on all that was written, told or stimulated, and on all that has come due.
    fn update(&mut self, cx: &mut Context<'_>);

    /// When the next update is needed; after `now` once an update has run.
    fn deadline(&self) -> Instant {
        Instant::NEVER
    }

    /// Notes the stimulus. An update follows if the device has power.
    fn stimulate(&mut self, cx: &mut Context<'_>, stimulus: &Stimulus) -> Result<(), Refusal>;

    /// The probe called `name`, which is one of [`probes`](Self::probes) in that spelling.
    fn probe(&self, _now: Instant, _store: &Store, _name: &str) -> Option<Reading> {
        None
    }

    /// What a write does beyond what CiA 301, CiA 402 and the profile's `hazards` say.
    fn write_effects(&self, _layout: &Layout, _at: Address, _data: Option<&[u8]>) -> WriteEffects {
        WriteEffects::default()
    }

    /// The names that it can give in [`Milestone::Reaction`].
    fn reactions(&self) -> &'static [&'static str] {
        &[]
    }

    /// The abort codes that it can give beyond the front's own.
    fn refusals(&self, _layout: &Layout) -> Vec<AbortCode> {
        Vec::new()
    }

    fn probes(&self) -> &'static [&'static str] {
        &[]
    }

    fn inputs(&self) -> &'static [&'static str] {
        &[]
    }
}

pub(crate) trait CloneApplication {
    fn clone_application(&self) -> Box<dyn Application>;
}

impl<T: Application + Clone> CloneApplication for T {
    fn clone_application(&self) -> Box<dyn Application> {
        Box::new(self.clone())
    }
}

/// The level that a user gives a two-state input.
pub(crate) fn parse_level(input: &str, value: &str) -> Result<bool, Refusal> {
    match value.trim().to_ascii_lowercase().as_str() {
        "on" | "true" | "yes" | "1" | "high" | "pressed" => Ok(true),
        "off" | "false" | "no" | "0" | "low" | "released" => Ok(false),
        _ => Err(Refusal::new(format!("{input} is `on` or `off`, not `{value}`"))),
    }
}

/// The spelling in `names` of the input that a user means.
pub(crate) fn find_input(names: &[&'static str], input: &str) -> Result<&'static str, Refusal> {
    let found = names.iter().copied().find(|name| canrig_input::same_name(name, input));
    found.ok_or_else(|| Refusal::unknown("input", input, names.iter().copied()))
}
