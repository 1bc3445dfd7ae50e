//! The way onto the network: self-test, bit rate detection and the duplicate MAC id check.

use std::collections::VecDeque;

use canrig_wire::devicenet::{DuplicateCheck, MacId, Purpose};
use canrig_wire::node::{ControllerSetup, Output};
use canrig_wire::{Bitrate, Duration, Frame, Instant};

use crate::devicenet::card::CARD;

const SELF_TEST: Duration = Duration::from_millis(500);
const TRANSMIT_QUEUE: u16 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Access {
    /// The drive or the network has no power.
    #[default]
    Unpowered,
    SelfTest,
    /// Silent until another node's frame shows the bit rate.
    Detecting,
    /// This many requests of the duplicate check have been queued.
    Checking(u8),
    Online,
    Faulted,
}

#[derive(Debug, Default)]
pub(super) struct Link {
    pub(super) access: Access,
    pub(super) mac: MacId,
    pub(super) serial: u32,
    /// `None` detects the rate.
    pub(super) bitrate: Option<Bitrate>,
    bus_rate: Option<Bitrate>,
    pub(super) timer: Option<Instant>,
    pub(super) outputs: VecDeque<Output>,
}

impl Link {
    pub(super) fn new(serial: u32, bus_rate: Bitrate) -> Self {
        Self { serial, bus_rate: Some(bus_rate), ..Self::default() }
    }

    pub(super) fn send(&mut self, frame: Frame) {
        self.outputs.push_back(Output::Frame(frame));
    }

    pub(super) fn is_online(&self) -> bool {
        self.access == Access::Online
    }

    /// Leaves the controller as it is until the test ends, so that a last response gets out.
    pub(super) fn self_test(&mut self, now: Instant) {
        self.access = Access::SelfTest;
        self.timer = Some(now + SELF_TEST);
    }

    /// Enters a state that no timer ends.
    pub(super) fn enter(&mut self, access: Access) {
        self.access = access;
        self.timer = None;
    }

    pub(super) fn leave(&mut self, access: Access) {
        self.enter(access);
        self.outputs.push_back(Output::Close);
    }

    /// Resets the controller and starts the check, once the bit rate is known.
    pub(super) fn join(&mut self) {
        let mut setup = ControllerSetup::default();
        setup.bitrate = if self.bitrate == self.bus_rate { None } else { self.bitrate };
        setup.transmit_queue = TRANSMIT_QUEUE;
        setup.auto_recover = false;
        setup.confirm_sent = true;
        self.outputs.push_back(Output::Open(setup));
        if self.bitrate.is_some() {
            return self.begin_check();
        }
        self.enter(Access::Detecting);
        let every_id = (0..0x800).map(canrig_wire::CanId::standard);
        self.outputs.push_back(Output::Listen(every_id.collect()));
    }

    /// Another node's frame has shown the bit rate.
    pub(super) fn detect(&mut self) {
        self.bitrate = self.bus_rate;
        self.begin_check();
    }

    fn begin_check(&mut self) {
        use Purpose::{Acknowledge, DuplicateCheck, Poll, Request, Unconnected};
        let heard = [Acknowledge, Request, Poll, Unconnected, DuplicateCheck];
        self.outputs.push_back(Output::Listen(heard.map(|purpose| self.mac.id(purpose)).into()));
        self.request(1);
    }

    fn request(&mut self, number: u8) {
        self.enter(Access::Checking(number));
        self.send(self.check(false));
    }

    fn check(&self, response: bool) -> Frame {
        DuplicateCheck { response, vendor: CARD.vendor_id, serial: self.serial }.emit(self.mac)
    }

    /// The wait counts from the acknowledged request: a node alone on the bus never gets online.
    pub(super) fn sent(&mut self, now: Instant, frame: &Frame) {
        if matches!(self.access, Access::Checking(_)) && *frame == self.check(false) {
            self.timer = Some(now + DuplicateCheck::WAIT);
        }
    }

    pub(super) fn expire(&mut self, now: Instant) {
        if self.timer.take_if(|due| *due <= now).is_some() {
            match self.access {
                Access::Checking(DuplicateCheck::REQUESTS) => self.access = Access::Online,
                Access::Checking(sent) => self.request(sent + 1),
                _ => self.join(),
            }
        }
    }

    /// Takes another node's check of this MAC id, and says whether that node holds the id.
    pub(super) fn loses_duplicate_check(&mut self, check: DuplicateCheck) -> bool {
        let defends = self.is_online() && !check.response;
        if defends {
            self.send(self.check(true));
        }
        !defends
    }
}
