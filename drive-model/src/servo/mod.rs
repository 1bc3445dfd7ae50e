//! A servo axis in the standard modes of CiA 402.
//!
//! Nothing ticks. A [`trajectory`] holds the motion in closed form, the [`modes`] choose it, and
//! the [`controller`] steps them only when an object is written or the motion passes something
//! that they watch. The [`drive`] ties that to the dictionary and the state machine.

mod alarms;
mod axis;
mod context;
mod controller;
mod drive;
mod holds;
mod inputs;
mod modes;
mod options;
mod readings;
mod settings;
mod slots;
mod stops;
#[cfg(test)]
mod tests;
mod trajectory;

pub(crate) use drive::Servo;
pub(crate) use options::ServoOptions;
