//! What every CiA 402 drive shares: the state machine, and a linear speed ramp.

mod machine;
mod ramp;

pub(crate) use machine::{Hold, StateMachine, Stopping, TransitionConditions, bits_if, state_name};
pub(crate) use ramp::{Ramp, Rate, rounded, scale};
