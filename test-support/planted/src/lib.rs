//! A correct CANopen device, and variants of it with one firmware bug each, for proving that
//! canrig's checks can fail.
//!
//! The correct device is the generic model of [`Reference::Drive`]. A [`Bug`] changes the
//! dictionary that the firmware really has, or sits between the model and its controller:
//!
//! ```
//! use canrig_planted::Bug;
//!
//! const DEAF: Bug = Bug::new("ignores NMT").on_receive(|_, frame| (frame.id().value() != 0).then_some(frame));
//! let node = DEAF.plant();
//! ```

mod bug;
mod bugs;
mod reference;
mod shell;

pub use bug::Bug;
pub use bugs::{catalogue, races};
pub use reference::{NODE, Reference};
pub use shell::Shell;
