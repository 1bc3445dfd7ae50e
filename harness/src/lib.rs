//! A deterministic simulation and conformance harness for motor drives on CAN.
//!
//! Most people use the `canrig` command. This library runs the same YAML scenarios from
//! `cargo test`, and lets a node written in Rust take part in them.
//!
//! # Run a scenario
//!
//! A [`Scenario`] comes from a [file](Scenario::file) or from [text](Scenario::text). It runs on a
//! virtual bus in simulated time, so it never sleeps and gives the same result on every machine.
//!
//! ```
//! canrig::Scenario::text(
//!     "
//! version: 2
//! nodes:
//!   drive: { model: atv32, id: 4 }
//! steps:
//!   - expect_boot
//!   - write: { object: vl_target_velocity, value: 300 }
//!   - state: operation_enabled
//! ",
//! )
//! .assert_passes();
//! ```
//!
//! If it does not pass, [`assert_passes`](Scenario::assert_passes) panics with the step, what was
//! expected and found, and the frames that led there. [`run`](Scenario::run) returns that as an
//! [`Outcome`].
//!
//! # Plug in your own node
//!
//! A [`Node`] does no I/O and reads no clock. It is told the time with each frame, controller event
//! and timeout, and is asked for its [`Output`]s and its next deadline.
//! [`with_node`](Scenario::with_node) puts it in place of a node that the scenario declares; bit
//! timing, arbitration, faults and invariants then apply to it as to a built-in model.
//!
//! ```
//! use canrig::{CanId, Frame, Instant, Node, Output, Scenario};
//!
//! /// Sends its boot-up frame, and nothing else.
//! struct Quiet {
//!     id: u8,
//!     waiting: Option<Frame>,
//! }
//!
//! impl Node for Quiet {
//!     fn power_on(&mut self, _now: Instant) {
//!         self.waiting = Some(Frame::with(CanId::standard(0x700 + u16::from(self.id)), [0]));
//!     }
//!
//!     fn handle_frame(&mut self, _now: Instant, _frame: &Frame) {}
//!
//!     fn poll_output(&mut self) -> Option<Output> {
//!         self.waiting.take().map(Output::Frame)
//!     }
//! }
//!
//! Scenario::text(
//!     "
//! version: 2
//! nodes:
//!   drive: { model: atv32, id: 4 }
//! steps:
//!   - expect_boot
//!   - read: { object: device_type, abort: timeout }
//! ",
//! )
//! .with_node("drive", |id| Quiet { id, waiting: None })
//! .assert_passes();
//! ```
//!
//! # Features
//!
//! With `default-features = false` the crate leaves out the command (`cli`) and the libraries for
//! real buses (`real-bus`). Everything on this page works without them.
//!
//! # Stability
//!
//! What this page lists is the whole interface. The other `canrig-*` crates may change in any
//! release.

// The lower layers hold much that only the commands call.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
mod capture;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod observe;
mod rig;
mod run;
mod sim;
#[cfg(feature = "cli")]
mod tools;

use base::error::Error;
pub use canrig_wire::node::{
    ControllerEvent, ControllerSetup, ErrorState, Output, Reading, Refusal, Stimulus,
};
pub use canrig_wire::{Bitrate, CanId, Duration, Frame, Instant, Node};
pub use run::api::{Outcome, Scenario};
