//! What a device does behind its network interface.
//!
//! A network interface delivers a frame's values with [`Application::written`] and then calls
//! [`Application::update`] once, so that a control word and a reference in one frame act together.
//! Between two updates nothing ticks: values that move are worked out by [`Application::read`].

use std::any::Any;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, Emergency, NmtCommand, NmtState, PdoSlot};
use canrig_wire::node::{Milestone, Reading, Refusal};
use canrig_wire::od::Address;

use crate::effects::WriteEffects;
use crate::store::{Layout, Param, SdoResult, Slot, Store};

/// What an application may touch during a call.
pub(crate) struct Context<'a> {
    pub(crate) now: Instant,
    pub(crate) store: &'a mut Store,
    pub(crate) notifications: &'a mut Vec<Notification>,
}

impl Context<'_> {
    pub(crate) fn emit(&mut self, notification: Notification) {
        self.notifications.push(notification);
    }

    pub(crate) fn reached(&mut self, milestone: Milestone) {
        self.emit(Notification::Reached(milestone));
    }
}

/// What an application tells its network interface.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Notification {
    /// An error appeared. `register` holds the bits that it sets in the error register.
    Raised(Emergency),
    /// That error went away.
    Cleared(Emergency),
    /// All of the application's errors went away.
    AllCleared,
    /// The control section lost or regained its supply, so the network interface shuts down or
    /// boots.
    Supplied(bool),
    Reached(Milestone),
}

/// Why an application starts anew. The store has been reloaded by then.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StartCause {
    PowerOn,
    /// The network asked for it. Errors that were raised stay until the application clears them.
    Reset,
}

/// Something wrong with the communication.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CommError {
    /// The heartbeat that this sub-index of 1016 watches timed out.
    Heartbeat(u8),
    Guarding,
    /// A connection that is not CANopen's timed out or broke.
    Connection,
    BusOff,
    Passive,
    /// A frame was lost. This error ends at once.
    Overrun,
    /// An SDO request came before the last was read. Like the next two, it ends at once.
    SdoOverrun,
    PdoOverrun,
    /// A PDO held a value that its object refused.
    PdoValue,
    PdoTooShort(PdoSlot),
    PdoTooLong(PdoSlot),
    PdoTimeout(PdoSlot),
    SyncLength,
}

/// What a network interface tells its application about the network. An update follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NetworkEvent {
    Began(CommError),
    Ended(CommError),
    /// A command moves the node out of the state `from`. A reset is reported before it happens.
    Nmt {
        from: NmtState,
        command: NmtCommand,
    },
}

/// A device's behaviour. One is made per model, with its slots looked up, and cloned per node.
pub(crate) trait Application: Any + Send + Sync + CloneApplication {
    /// `params:` set `slot` while the node was built; values that depend on it can follow.
    fn commissioned(&self, _store: &mut Store, _slot: Slot) {}

    /// Clears the volatile state. Inputs and the causes of faults are outside the drive, and stay.
    fn start(&mut self, cx: &mut Context, why: StartCause);

    /// The supply went off.
    fn power_off(&mut self, _cx: &mut Context) {}

    /// The value in `slot` at `now`, which lies before the next deadline.
    fn read(&self, _now: Instant, store: &Store, slot: Slot) -> i64 {
        store.get(slot)
    }

    /// Whether the value in `slot` is changing with time alone, so that a network interface must
    /// sample it.
    fn varies(&self, _now: Instant, _slot: Slot) -> bool {
        false
    }

    /// Whether the network may write `value`, which is within the parameter's limits.
    fn check(&self, _store: &Store, _param: &Param, _value: i64) -> SdoResult {
        Ok(())
    }

    /// The network wrote `param`, which held `previous`. An update follows.
    fn written(&mut self, _cx: &mut Context, _param: &Param, _previous: i64) {}

    /// Whether SDO transfers of `address` go to [`upload`](Self::upload) and
    /// [`download`](Self::download) in place of the store, which need not have that address.
    fn serves(&self, _address: Address) -> bool {
        false
    }

    fn upload(&self, _store: &Store, _address: Address) -> SdoResult<Vec<u8>> {
        Err(AbortCode::UNSUPPORTED_ACCESS)
    }

    /// `sized` is false if the client gave no size, in which case `data` has four bytes.
    fn download(
        &mut self,
        _cx: &mut Context,
        _address: Address,
        _data: &[u8],
        _sized: bool,
    ) -> SdoResult {
        Err(AbortCode::UNSUPPORTED_ACCESS)
    }

    /// A SYNC arrived, and the synchronous PDOs that waited for it are written. An update follows.
    fn sync(&mut self, _cx: &mut Context) {}

    fn network_event(&mut self, _cx: &mut Context, _event: NetworkEvent) {}

    /// Acts on the writes, network events and stimuli since the last update, and on expired timers.
    fn update(&mut self, cx: &mut Context);

    /// When the next update is needed; after `now` once an update has run.
    fn deadline(&self) -> Instant {
        Instant::NEVER
    }

    /// A scenario sets an input. An update follows if the device has power.
    fn set_input(&mut self, cx: &mut Context, input: &str, value: &str) -> Result<(), Refusal>;

    /// The cause of a fault appears or goes away. An update follows if the device has power.
    fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal>;

    /// The probe called `name`, which is one of [`probes`](Self::probes) in that spelling.
    fn probe(&self, _now: Instant, _store: &Store, _name: &str) -> Option<Reading> {
        None
    }

    /// What keeps it from following its master, each with what would mend it.
    fn holds(&self, _now: Instant, _store: &Store) -> Vec<String> {
        Vec::new()
    }

    /// What a write does beyond what CiA 301, CiA 402 and the profile's `hazards` say.
    fn write_effects(&self, _layout: &Layout, _at: Address, _data: Option<&[u8]>) -> WriteEffects {
        WriteEffects::default()
    }

    /// The names that it can give in [`Milestone::Reaction`].
    fn reactions(&self) -> &'static [&'static str] {
        &[]
    }

    /// The abort codes that it can give beyond the network interface's own.
    fn abort_codes(&self, _layout: &Layout) -> Vec<AbortCode> {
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
    match canrig_input::as_meant(value).trim().to_ascii_lowercase().as_str() {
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
