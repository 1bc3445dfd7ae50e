//! What the harness must know of the card, beyond the DeviceNet standard.

use canrig_wire::devicenet::{Path, class};
use canrig_wire::od::Address;

use crate::effects::WriteEffects;
use crate::store::Layout;

/// The vendor's part of a DeviceNet interface.
#[derive(Debug)]
#[non_exhaustive]
pub struct DeviceNetCard {
    /// The vendor id in its identity object and its duplicate MAC id checks.
    pub vendor_id: u16,
    /// The code of the parameter that holds the instance of the output assembly.
    pub assembly_parameter: &'static str,
    /// The code of the drive's control word.
    pub control_word: &'static str,
    /// The attribute that shows the cause of the last network fault.
    pub fault_cause: Path,
    /// What each value of that attribute means, from 0 up.
    pub fault_causes: &'static [&'static str],
}

pub(crate) const CARD: DeviceNetCard = DeviceNetCard {
    vendor_id: 243,
    assembly_parameter: "CIOA",
    control_word: "CMD",
    fault_cause: Path::new(class::INTERFACE, 1, 11),
    fault_causes: &[
        "no fault",
        "forced by the user",
        "duplicate MAC id",
        "receive errors",
        "transmit queue full",
        "overrun",
        "transmit errors",
        "bus-off",
        "connection timeout",
        "no acknowledgement",
        "card reset",
        "I/O connection deleted",
        "network power lost",
        "invalid scanner configuration",
    ],
};

/// The values of the parameter CnF, from the manual's chapter Communication Interruption.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Forced = 1,
    DuplicateMac = 2,
    ReceiveErrors = 3,
    TransmitQueueFull = 4,
    Overrun = 5,
    TransmitErrors = 6,
    BusOff = 7,
    Timeout = 8,
    Unacknowledged = 9,
    Reset = 10,
    IoDeleted = 11,
    NetworkPower = 12,
    InvalidScanner = 13,
}

/// OCA1 to OCA4 choose the parameters that the polled outputs write. After a write to one of them,
/// the outputs can reach any parameter.
pub(crate) fn write_effects(layout: &Layout, address: Address) -> WriteEffects {
    let code = layout.dictionary.get(address).and_then(|entry| entry.code.as_deref());
    let redirects = code.is_some_and(|code| code.starts_with("OCA"));
    WriteEffects { non_volatile: redirects, may_enable: redirects }
}
