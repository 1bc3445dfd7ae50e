//! What every CiA 402 drive shares: the state machine, and a linear speed ramp.

mod machine;
mod ramp;

pub(crate) use machine::{Conditions, Machine, Stopping, state_name};
pub(crate) use ramp::{Ramp, Rate, scale};
