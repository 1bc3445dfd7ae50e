//! CANopen (CiA 301) and its drive profile (CiA 402) on the wire.

mod abort;
pub mod canonical;
mod cia402;
mod emcy;
mod ids;
mod nmt;
pub mod objects;
mod pdo;
mod pdo_layout;
pub mod sdo;

pub use abort::AbortCode;
pub use cia402::{Controlword, DriveCommand, DriveState, Statusword};
pub use emcy::Emergency;
pub use ids::{CobId, NodeId, Service};
pub use nmt::{Nmt, NmtCommand, NmtState};
pub use pdo::{Direction, Mapping, PdoParameter, PdoSlot, Transmission};
pub use pdo_layout::{PdoField, PdoLayout};
