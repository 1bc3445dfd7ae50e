//! What keeps a drive from following its master, in the words that all models share.
//!
//! The logic that decides records its reason as it goes. The `holds` modules only word it.

use crate::application::CommError;
use crate::faults::Fault;

/// How a scenario resets a fault through the CiA 402 control word.
pub(crate) const RESET_BY_WORD: &str =
    "give bit 7 of the control word a rising edge, as `state` does with `reset_fault: true`";
pub(crate) const NO_MAINS: &str = "it has no mains: `set: { mains: on }`";
pub(crate) const NO_SUPPLY: &str =
    "it has no supply: end the `power_cycle`, or `set: { mains: on }`";
pub(crate) const CAUSE_PRESENT: &str =
    "its cause is still present: end that with `clear: trip`, then reset the fault";

/// `fault` holds the drive, and `why` says what stands in the way of a reset.
pub(crate) fn unresettable(fault: &str, why: &str) -> String {
    format!("it tripped with {fault}, and {why}")
}

/// `fault` holds the drive until it is reset, in the way that `how` says.
pub(crate) fn resettable(fault: &str, how: &str) -> String {
    format!("it tripped with {fault}, and waits for a fault reset: {how}")
}

/// Why a fault cannot be reset while `error` lasts.
pub(crate) fn still_lost(error: CommError) -> String {
    let (what, mend) = match error {
        CommError::Heartbeat(_) => {
            ("the heartbeat that it watches is still missing", "send it again")
        }
        CommError::Guarding => ("it is still not guarded", "start `guarding` again"),
        CommError::BusOff => ("it is still bus-off", "`clear: bus_off`"),
        _ => ("the communication is still lost", "connect again and write a command"),
    };
    format!("{what}: {mend}, then reset the fault")
}

pub(crate) fn named(fault: &Fault) -> String {
    format!("{} ({})", fault.code, fault.text)
}

pub(crate) fn joined(holds: Vec<String>) -> Option<String> {
    (!holds.is_empty()).then(|| holds.join("; "))
}
