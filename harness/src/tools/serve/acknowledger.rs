//! The clients' and the real bus's share in acknowledging frames.

use canrig_wire::node::{ControllerSetup, Output};
use canrig_wire::{Frame, Instant, Node};

/// A node that only acknowledges, from a given time on. Until then a client's frame waits for a node
/// that has booted; afterwards it passes, also while every node is off.
pub(super) struct Acknowledger {
    from: Option<Instant>,
    output: Option<Output>,
}

impl Acknowledger {
    pub(super) fn from(time: Instant) -> Self {
        Self { from: Some(time), output: Some(Output::Close) }
    }
}

impl Node for Acknowledger {
    fn power_on(&mut self, _now: Instant) {}

    fn handle_frame(&mut self, _now: Instant, _frame: &Frame) {}

    fn handle_timeout(&mut self, _now: Instant) {
        (self.from, self.output) = (None, Some(Output::Open(ControllerSetup::default())));
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.output.take()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        self.from
    }
}
