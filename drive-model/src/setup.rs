//! How one node of a model is commissioned.

use canrig_wire::Bitrate;
use canrig_wire::node::Refusal;

/// What makes one node of a model differ from the next.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setup {
    /// The CANopen node id or the DeviceNet MAC id.
    pub id: u8,
    /// The bit rate of the bus.
    pub bitrate: Bitrate,
    /// Whether to start from factory settings. The id and the bit rate still follow the bus.
    pub factory: bool,
    /// Stored parameter values, by code, name or address, applied in order.
    pub params: Vec<(String, String)>,
}

impl Setup {
    /// A node commissioned for control from the bus.
    pub fn new(id: u8, bitrate: Bitrate) -> Self {
        Self { id, bitrate, factory: false, params: Vec::new() }
    }
}

/// Why a node cannot be built.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{refusal}")]
pub struct SetupError {
    /// The position in [`Setup::params`] of the parameter at fault, if it is one.
    pub param: Option<usize>,
    /// The cause.
    pub refusal: Refusal,
}

impl From<Refusal> for SetupError {
    fn from(refusal: Refusal) -> Self {
        Self { param: None, refusal }
    }
}
