//! A simulation and conformance harness for motor drives on CAN.

mod bus;
mod capture;
mod check;
#[doc(hidden)]
pub mod cli;
mod decode;
mod error;
mod explore;
mod files;
mod firmware;
#[doc(hidden)]
pub mod fuzzing;
mod invariants;
mod master;
mod network;
mod record;
mod replay;
mod rig;
mod runner;
mod scenario;
mod serve;
mod sim;
mod trace;

pub use error::Error;
