//! Simulated motor drives.
//!
//! A [`Model`] is a profile: a dictionary, a fault table and typed options. Building one gives a
//! node made of three layers:
//!
//! - a network front (`canopen`), which speaks the protocol and knows no motor;
//! - the value `store`, which holds the parameters and their non-volatile copy;
//! - an `application`, which is the drive itself and knows no frame. Drives share the one state
//!   machine in `cia402`.
//!
//! This crate serves the `canrig` crate; only what that crate re-exports is a stable interface.

mod act;
mod application;
mod builtin;
mod canopen;
mod cia402;
mod device;
mod devicenet;
mod effects;
mod inverter;
mod model;
mod profile;
mod promises;
mod servo;
mod setup;
mod store;

pub use devicenet::DeviceNetCard;
pub use effects::WriteEffects;
pub use model::{LoadError, Model, Network, Parameter};
pub use profile::{Basis, ChartSignals, Control, Fact, Fault, IoProfile};
pub use promises::{Promises, StopsOnLoss};
pub use setup::{Setup, SetupError};
