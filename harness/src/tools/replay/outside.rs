//! What happens to a device other than through the bus, and so is in no capture.

use canrig_wire::Instant;
use canrig_wire::node::Stimulus;

/// Something that happens at a time on the capture's clock.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ExternalAction {
    pub(crate) time: Instant,
    pub(crate) what: Outside,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Outside {
    Stimulus(Stimulus),
    Power { on: bool },
}

impl Outside {
    /// The cause of the fault with this code comes or goes.
    pub(crate) fn cause(code: &str, present: bool) -> Self {
        Self::Stimulus(Stimulus::Cause { code: code.to_owned(), present })
    }
}
