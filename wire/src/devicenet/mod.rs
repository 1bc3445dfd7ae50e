//! DeviceNet's predefined master/slave connection set, and the AC drive profile, on the wire.

mod assembly;
mod attributes;
mod choice;
mod explicit;
mod fragment;
mod ids;
mod network;
mod path;
mod status;

pub use assembly::{Assembly, Signal, SupervisorState};
pub use attributes::{Attribute, ValueKind, attribute, class, instance};
pub use choice::Choice;
pub use explicit::{BodyFormat, Header, Request, Response, Service};
pub use fragment::{Explicit, Outgoing, Progress, Reassembly};
pub use ids::{Identifier, MacId, Purpose};
pub use network::{DATA_RATES, DuplicateCheck, Heartbeat, Shutdown};
pub use path::Path;
pub use status::{ErrorReply, Status};

#[cfg(test)]
mod tests;
