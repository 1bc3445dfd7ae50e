//! The terms on which a device is tested.

use canrig_wire::Duration;

use super::tester::ms;

/// The times that the standards leave open.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) sdo: Duration,
    /// Also for storing, and for coming back after a fault.
    pub(crate) boot: Duration,
    /// For acting on an NMT command, a SYNC, a PDO or a remote request.
    pub(crate) reaction: Duration,
    /// How far a frame that a timer sends may stray, beyond a tenth of its period.
    pub(crate) jitter: Duration,
    pub(crate) motion: Duration,
}

impl Limits {
    pub(crate) const DEFAULT: Self = Self {
        sdo: ms(500),
        boot: ms(10_000),
        reaction: ms(100),
        jitter: ms(5),
        motion: ms(20_000),
    };
}

/// What the user lets a case do to the device.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Permissions {
    pub(crate) motion: bool,
    pub(crate) store: bool,
}
