//! What is sure in spite of the faults: who received a frame, and whose transmit queue was empty.

use canrig_wire::node::ErrorState;
use canrig_wire::{Bitrate, Frame, Instant, Pattern, bits};

use crate::base::bus::{Event, EventKind, Fault, FaultKind, Port};
use crate::observe::network::Network;

/// More than an intermission and the longest pause of an error-passive sender.
const IDLE_BITS: u32 = 25;

#[derive(Default, Clone)]
struct Station {
    faults: Vec<FaultKind>,
    bus_off: bool,
    /// `NEVER` while it is impaired.
    healthy_since: Instant,
    /// When its transmit queue was last known to be empty.
    drained: Instant,
}

pub(super) struct BusHealth {
    bitrate: Bitrate,
    stations: Vec<Station>,
    /// The end of the last frame or error frame.
    quiet_since: Instant,
    /// The start of the last frame.
    frame_start: Instant,
    /// These stay after their fault has ended, since a delayed frame may still come.
    tampered: Vec<Pattern>,
}

/// Whether the fault can keep a node from sending or receiving.
fn impairs(kind: &FaultKind) -> bool {
    use FaultKind::*;
    matches!(kind, BusOff | Overrun | Stall | Disconnect | PowerCycle | WrongBitrate)
}

impl BusHealth {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            bitrate: network.bitrate,
            stations: vec![Station::default(); Port::node(network.members.len()).index()],
            quiet_since: Instant::ZERO,
            frame_start: Instant::ZERO,
            tampered: Vec::new(),
        }
    }

    pub(super) fn observe(&mut self, event: &Event) {
        let station = &mut self.stations[event.source.index()];
        match &event.kind {
            EventKind::Frame(frame) => return self.note_frame(event.time, frame),
            EventKind::Error { .. } => self.quiet_since = event.time,
            EventKind::State(state) => station.bus_off = *state == ErrorState::BusOff,
            EventKind::FaultBegan(injection) => {
                station.faults.push(injection.fault.kind());
                match injection.fault {
                    _ if injection.port == Some(Port::MASTER) => {}
                    Fault::Delay(pattern, _) | Fault::Duplicate(pattern) => {
                        self.tampered.push(pattern)
                    }
                    Fault::Alter { from, to } => self.tampered.extend([from, to]),
                    _ => {}
                }
            }
            EventKind::FaultEnded(kind) => {
                if let Some(place) = station.faults.iter().position(|active| active == kind) {
                    station.faults.remove(place);
                }
            }
            _ => {}
        }
        station.healthy_since = match station.bus_off || station.faults.iter().any(impairs) {
            true => Instant::NEVER,
            false => station.healthy_since.min(event.time),
        };
    }

    /// While the bus is idle, no node that is able to send has anything to send.
    fn note_frame(&mut self, end: Instant, frame: &Frame) {
        self.frame_start = end - self.bitrate.time(bits::length(frame));
        let idle_since = self.frame_start - self.bitrate.time(IDLE_BITS);
        // Without the master there may be nobody to acknowledge.
        if self.quiet_since <= idle_since && self.healthy_since(Port::MASTER) <= idle_since {
            for station in self.stations.iter_mut().filter(|it| it.healthy_since <= idle_since) {
                station.drained = self.frame_start;
            }
        }
        self.quiet_since = end;
    }

    pub(super) fn healthy_since(&self, port: Port) -> Instant {
        self.stations[port.index()].healthy_since
    }

    /// Whether the node's controller surely received the last frame.
    pub(super) fn heard(&self, port: Port) -> bool {
        self.healthy_since(port) < self.frame_start
    }

    /// Whatever the node sends from now on, it queued after this time.
    pub(super) fn drained(&self, port: Port) -> Instant {
        self.stations[port.index()].drained
    }

    pub(super) fn has_fault(&self, port: Port, kind: FaultKind) -> bool {
        self.stations[port.index()].faults.contains(&kind)
    }

    /// Whether the node's controller cannot receive. A stalled one still fills its FIFO.
    pub(super) fn is_off_the_bus(&self, port: Port) -> bool {
        use FaultKind::{Disconnect, PowerCycle, WrongBitrate};
        let station = &self.stations[port.index()];
        let cuts_off = |kind: &FaultKind| matches!(kind, Disconnect | PowerCycle | WrongBitrate);
        station.bus_off || station.faults.iter().any(cuts_off)
    }

    pub(super) fn is_tampered(&self, frame: &Frame) -> bool {
        self.tampered.iter().any(|pattern| pattern.matches_id(frame.id()))
    }

    /// Whether no fault is active anywhere.
    pub(super) fn is_calm(&self) -> bool {
        self.stations.iter().all(|station| station.faults.is_empty() && !station.bus_off)
    }
}
