//! What the faults leave certain: who heard a frame, and whose transmit queue was empty.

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
    well_since: Instant,
    drained: Instant,
}

pub(super) struct Health {
    bitrate: Bitrate,
    stations: Vec<Station>,
    /// The end of the last frame or error frame, and the start of the last frame.
    quiet_since: Instant,
    frame_start: Instant,
    tampered: Vec<Pattern>,
    active_faults: usize,
}

fn impairs(kind: &FaultKind) -> bool {
    use FaultKind::*;
    matches!(kind, BusOff | Overrun | Stall | Disconnect | PowerCycle | WrongBitrate)
}

impl Health {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            bitrate: network.bitrate,
            stations: vec![Station::default(); Port::node(network.members.len()).index()],
            quiet_since: Instant::ZERO,
            frame_start: Instant::ZERO,
            tampered: Vec::new(),
            active_faults: 0,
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
                self.active_faults += 1;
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
                let place = station.faults.iter().position(|active| active == kind);
                self.active_faults -=
                    usize::from(place.map(|place| station.faults.remove(place)).is_some());
            }
            _ => {}
        }
        station.well_since = match station.bus_off || station.faults.iter().any(impairs) {
            true => Instant::NEVER,
            false => station.well_since.min(event.time),
        };
    }

    /// While the bus is idle, no node that is able to send has anything to send.
    fn note_frame(&mut self, end: Instant, frame: &Frame) {
        self.frame_start = end - self.bitrate.time(bits::length(frame));
        let idle_since = self.frame_start - self.bitrate.time(IDLE_BITS);
        // Without the master there may be nobody to acknowledge.
        if self.quiet_since <= idle_since && self.well_since(Port::MASTER) <= idle_since {
            for station in self.stations.iter_mut().filter(|it| it.well_since <= idle_since) {
                station.drained = self.frame_start;
            }
        }
        self.quiet_since = end;
    }

    pub(super) fn well_since(&self, port: Port) -> Instant {
        self.stations[port.index()].well_since
    }

    /// Whether the node's controller surely took in the last frame.
    pub(super) fn heard(&self, port: Port) -> bool {
        self.well_since(port) < self.frame_start
    }

    /// Whatever the node sends from now on, it queued after this time.
    pub(super) fn drained(&self, port: Port) -> Instant {
        self.stations[port.index()].drained
    }

    pub(super) fn suffers(&self, port: Port, kind: FaultKind) -> bool {
        self.stations[port.index()].faults.contains(&kind)
    }

    pub(super) fn is_tampered(&self, frame: &Frame) -> bool {
        self.tampered.iter().any(|pattern| pattern.matches_id(frame.id()))
    }

    pub(super) fn is_calm(&self) -> bool {
        self.active_faults == 0 && self.stations.iter().all(|station| !station.bus_off)
    }
}
