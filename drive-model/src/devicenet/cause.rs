//! Why the card reported a network fault.

/// The values of the parameter CnF, from the manual's chapter Communication Interruption.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Cause {
    #[default]
    None = 0,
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
