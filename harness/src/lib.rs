//! A simulation and conformance harness for motor drives on CAN.

mod bus;
#[doc(hidden)]
pub mod cli;
mod error;

pub use error::Error;
