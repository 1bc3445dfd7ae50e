//! A bus with nothing on it, for finding the cases that the EDS alone decides.

use canrig_wire::node::{Reading, Stimulus};
use canrig_wire::{Bitrate, Frame, Instant};

use crate::Error;
use crate::base::bus::{Bus, Counters, Event, FaultKind, Injection, Port};

#[derive(Default)]
pub(super) struct Unplugged {
    /// Whether the case turned to the device.
    pub(super) wanted: bool,
}

impl Unplugged {
    fn refuse<T>(&mut self) -> Result<T, Error> {
        self.wanted = true;
        Err(Error::Unable("the case needs the device".into()))
    }
}

impl Bus for Unplugged {
    fn now(&self) -> Instant {
        Instant::ZERO
    }

    fn bitrate(&self) -> Bitrate {
        Bitrate::DEFAULT
    }

    fn send(&mut self, _: Frame) -> Result<(), Error> {
        self.refuse()
    }

    fn backlog(&self) -> usize {
        0
    }

    fn next_event(&mut self, _: Instant) -> Result<Option<Event>, Error> {
        self.refuse()
    }

    fn inject(&mut self, _: &Injection) -> Result<(), Error> {
        self.refuse()
    }

    fn clear(&mut self, _: FaultKind, _: Option<Port>) -> Result<(), Error> {
        self.refuse()
    }

    fn stimulate(&mut self, _: Port, _: &Stimulus) -> Result<(), Error> {
        self.refuse()
    }

    fn probe(&mut self, _: Port, _: &str) -> Result<Reading, Error> {
        self.refuse()
    }

    fn counters(&mut self, _: Port) -> Result<Counters, Error> {
        self.refuse()
    }

    fn finish(&mut self) -> Result<Vec<String>, Error> {
        self.refuse()
    }
}
