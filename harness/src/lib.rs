//! A simulation and conformance harness for motor drives on CAN.

mod bus;
mod capture;
#[doc(hidden)]
pub mod cli;
mod error;

pub use error::Error;
