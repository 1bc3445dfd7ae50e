//! A node of the virtual bus that acknowledges frames for those who are outside it.

use canrig_wire::node::{ControllerSetup, Output};
use canrig_wire::{Frame, Instant, Node};

pub(crate) struct Acknowledger {
    opens_at: Option<Instant>,
    output: Option<Output>,
}

impl Acknowledger {
    /// It stays off the bus until `time`.
    pub(crate) fn opening_at(time: Instant) -> Box<dyn Node> {
        Box::new(Self { opens_at: Some(time), output: Some(Output::Close) })
    }

    /// It takes a real node's port. That node's frames are sent from it, and must never be lost.
    pub(super) fn for_real_node() -> Box<dyn Node> {
        let mut setup = ControllerSetup::default();
        setup.transmit_queue = u16::MAX;
        Box::new(Self { opens_at: None, output: Some(Output::Open(setup)) })
    }
}

impl Node for Acknowledger {
    fn power_on(&mut self, _now: Instant) {}

    fn handle_frame(&mut self, _now: Instant, _frame: &Frame) {}

    fn handle_timeout(&mut self, _now: Instant) {
        self.opens_at = None;
        self.output = Some(Output::Open(ControllerSetup::default()));
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.output.take()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        self.opens_at
    }
}
