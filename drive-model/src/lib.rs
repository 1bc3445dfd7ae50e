//! Simulated motor drives.
//!
//! A [`Model`] is a profile: a dictionary, a fault table and typed options. Building one gives a
//! node made of three layers:
//!
//! - a network interface (`canopen` or `devicenet`), which speaks the protocol and knows no motor;
//! - the value `store`, which holds the parameters and their non-volatile copy;
//! - an `application` (`act`, `inverter`, `servo` or `passive`), which is the drive itself and
//!   knows no frame. The drives share the state machine in `cia402`.
//!
//! `profile` and `model` stand above all of these and put them together.
//!
//! This crate serves the `canrig` crate; only what that crate re-exports is a stable interface.

mod act;
mod application;
mod canopen;
mod cia402;
mod defaults;
mod device;
mod devicenet;
mod effects;
mod faults;
mod holds;
mod inverter;
mod model;
mod passive;
mod profile;
mod servo;
mod setup;
mod store;

pub use devicenet::DeviceNetCard;
pub use effects::WriteEffects;
pub use faults::Fault;
pub use model::{LoadError, Model, Parameter};
pub use profile::{Basis, ChartSignals, Control, Fact, IoProfile, Network, Promises, StopsOnLoss};
pub use setup::{Setup, SetupError};
