//! Arbitration, and how long each transmission holds the wire.

use canrig_wire::{CanId, Frame, Instant, bits};

use super::Sim;
use super::min_tree::MinTree;
use crate::base::bus::{ErrorCause, Port};

/// An error flag and its delimiter, when all nodes see the error at once.
pub(super) const ERROR_FRAME: u32 = 6 + 8;
/// The same when one node sees it first, and the others answer its flag with their own.
const ECHOED_ERROR_FRAME: u32 = 12 + 8;
/// The bits of a frame that follow its CRC delimiter.
const AFTER_CRC_DELIMITER: u32 = 9;
/// At different bit rates, a stuff error is taken to show by the end of a standard identifier.
const UNTIL_RATE_MISMATCH: u32 = 12;

/// What a controller that is forced into bus-off tries to send when its queue is empty.
pub(super) fn filler_attempt() -> Frame {
    Frame::with(CanId::standard(0x7FF), [])
}

/// Totals over the stations, so that a healthy frame need not look at each.
#[derive(Default)]
pub(super) struct StationTotals {
    /// Stations that would acknowledge a frame.
    pub(super) acknowledgers: usize,
    /// Whether any station on the bus has the wrong bit rate.
    pub(super) wrong_rate: bool,
    /// Whether any station is stalled, is recovering or has receive errors to work off.
    pub(super) impaired: bool,
}

pub(super) struct Transmission {
    pub(super) frame: Frame,
    pub(super) sender: Port,
    pub(super) started: Instant,
    pub(super) ends: Instant,
    pub(super) error: Option<ErrorCause>,
    /// Others that sent the same identifier at the same time.
    pub(super) co_senders: Vec<(Port, Frame)>,
}

impl Transmission {
    pub(super) fn senders(&self) -> impl Iterator<Item = (Port, Frame)> {
        std::iter::once((self.sender, self.frame)).chain(self.co_senders.iter().copied())
    }

    #[inline]
    pub(super) fn is_sent_by(&self, port: Port) -> bool {
        self.sender == port || self.co_senders.iter().any(|(other, _)| *other == port)
    }
}

impl Sim {
    /// Recounts after a station joined, left or changed.
    pub(super) fn recount_stations(&mut self) {
        let mut totals = StationTotals { impaired: true, ..StationTotals::default() };
        for port in self.ports() {
            let station = &mut self.stations[port.index()];
            let wrong_rate = station.wrong_rate(self.bitrate);
            let hears = station.on_bus() && port != Port::OTHER;
            totals.acknowledgers += usize::from(hears && !wrong_rate);
            totals.wrong_rate |= station.on_bus() && wrong_rate;
            station.hears_from =
                if hears { station.hears_from.min(self.now) } else { Instant::NEVER };
            station.controller.parked = false;
            self.contend(port);
        }
        self.totals = totals;
    }

    /// Enters the station's next frame in the arbitration, or withdraws it.
    #[inline]
    pub(super) fn contend(&mut self, port: Port) {
        let station = &self.stations[port.index()];
        let controller = &station.controller;
        let ready = station.on_bus() && !controller.parked && controller.not_before <= self.now;
        let next = controller.queue.front().copied();
        // The lowest key wins: the priority, and below it the port in 16 bits.
        let key = match next.or_else(|| station.condition.tx_fails.then(filler_attempt)) {
            Some(frame) if ready => u64::from(bits::priority(&frame)) << 16 | u64::from(port.0),
            Some(frame) if station.condition.disconnected => {
                self.begin_lone_attempt(port, &frame);
                MinTree::ABSENT
            }
            _ => MinTree::ABSENT,
        };
        self.contenders.set(port.index(), key);
    }

    #[inline]
    pub(super) fn next_start(&self) -> Instant {
        match self.contenders.least() {
            MinTree::ABSENT => Instant::NEVER,
            _ => self.free_at.max(self.now),
        }
    }

    /// Takes the frame that wins the arbitration out of its queue.
    #[inline]
    fn take_winner(&mut self) -> (Port, Frame) {
        let port = Port(self.contenders.least() as u16);
        self.contenders.set(port.index(), MinTree::ABSENT);
        let controller = &mut self.stations[port.index()].controller;
        let frame = controller.queue.pop_front();
        controller.sending = frame.is_some();
        (port, frame.unwrap_or_else(filler_attempt))
    }

    #[inline]
    pub(super) fn start_transmission(&mut self) -> Transmission {
        self.now = self.next_start();
        let priority = self.contenders.least() >> 16;
        let (sender, frame) = self.take_winner();
        let started = self.now;
        let mut sending = Transmission {
            frame,
            sender,
            started,
            ends: started,
            error: None,
            co_senders: Vec::new(),
        };
        while self.contenders.least() >> 16 == priority {
            sending.co_senders.push(self.take_winner());
        }
        let undisturbed =
            self.faults.is_empty() && sending.co_senders.is_empty() && !self.totals.wrong_rate;
        let length = match undisturbed && self.totals.acknowledgers > 1 {
            true => self.lengths.of(&frame),
            false => self.resolve(&mut sending),
        };
        if self.totals.impaired {
            self.interrupt_recoveries();
        }
        sending.ends = started + self.bitrate.time(length);
        sending
    }

    /// Decides whose data wins and whether an error destroys it, and returns the bits that it takes.
    fn resolve(&mut self, sending: &mut Transmission) -> u32 {
        for (port, frame) in &mut sending.co_senders {
            if bits::dominates(frame, &sending.frame) {
                std::mem::swap(port, &mut sending.sender);
                std::mem::swap(frame, &mut sending.frame);
            }
        }
        let (error, length) = self.first_error(sending).unzip();
        sending.error = error;
        length.unwrap_or_else(|| bits::length(&sending.frame))
    }

    fn first_error(&mut self, sending: &Transmission) -> Option<(ErrorCause, u32)> {
        let frame = &sending.frame;
        let station = |port: Port| &self.stations[port.index()];
        let acknowledges = |port: Port| {
            station(port).hears_from != Instant::NEVER && !station(port).wrong_rate(self.bitrate)
        };
        let own_acks = sending.senders().filter(|(port, _)| acknowledges(*port)).count();
        let acknowledged = self.totals.acknowledgers > own_acks;

        // An error-passive node's flag is recessive, so it disturbs nobody.
        let jams = |port: Port| {
            let audible = match sending.is_sent_by(port) {
                true => acknowledged,
                false => !station(port).controller.is_passive(),
            };
            audible && station(port).on_bus() && station(port).wrong_rate(self.bitrate)
        };
        if self.totals.wrong_rate && self.ports().any(jams) {
            return Some((ErrorCause::Stuff, UNTIL_RATE_MISMATCH + ECHOED_ERROR_FRAME));
        }
        let active = sending.co_senders.iter().filter(|it| !station(it.0).controller.is_passive());
        let clash = active.filter_map(|(_, own)| bits::through_first_difference(frame, own)).min();
        if let Some(length) = clash {
            return Some((ErrorCause::Bit, length + ECHOED_ERROR_FRAME));
        }
        if self.corrupts(sending.sender, frame) {
            let length = bits::length(frame) - AFTER_CRC_DELIMITER;
            return Some((ErrorCause::Form, length + ERROR_FRAME));
        }
        (!acknowledged).then(|| (ErrorCause::Ack, bits::through_ack_slot(frame) + ERROR_FRAME))
    }
}
