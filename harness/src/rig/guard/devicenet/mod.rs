//! The guard of a DeviceNet bus. Its comments cite the Altivar 32 DeviceNet Communication Manual.

mod attributes;
mod connection;
mod hazards;
mod stop;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use canrig_wire::Frame;
use canrig_wire::devicenet::{DuplicateCheck, Explicit, Identifier, MacId, Purpose, Service};

use self::connection::Allocation;
use super::{DirectLink, Guard, Hazard, Station, StopReport};
use crate::Error;
use crate::observe::decode::devicenet::{DeviceNetTracker, Meaning};
use crate::rig::{interrupt, wall};

#[derive(Default)]
pub(super) struct DeviceNet {
    stations: BTreeMap<MacId, Station>,
    tracker: DeviceNetTracker,
    histories: BTreeMap<MacId, History>,
}

/// What the frames of a run mean for stopping one slave.
#[derive(Default)]
struct History {
    /// The masters in whose name it was allocated, the latest first.
    masters: Vec<MacId>,
    /// Whether it was sent something that can start a motor.
    commanded: bool,
    /// The size of the last outputs.
    output_size: u8,
}

impl DeviceNet {
    pub(super) fn new(stations: Vec<Station>) -> Result<Self, Error> {
        let mut guard = Self::default();
        for station in stations {
            let refused = || Error::Usage(format!("{} is not a MAC id: use 0 to 63", station.id));
            let mac = MacId::new(station.id).ok_or_else(refused)?;
            // No assembly is assumed, since a real device need not use its model's.
            guard.tracker.add(mac, &station.model, None);
            if station.real || !guard.stations.contains_key(&mac) {
                guard.stations.insert(mac, station);
            }
        }
        Ok(guard)
    }
}

impl Guard for DeviceNet {
    fn hazards(&self, frame: &Frame) -> Vec<Hazard> {
        self.hazards_of(frame)
    }

    fn note_sent(&mut self, frame: &Frame) {
        let moves = self.hazards_of(frame).iter().any(Hazard::is_motion);
        let telegram = self.tracker.read(frame);
        let mac = match Identifier::reserved(frame.id()) {
            Some((_, mac)) if !telegram.from_slave => mac,
            _ => return,
        };
        let history = self.histories.entry(mac).or_default();
        history.commanded |= moves;
        match telegram.meaning {
            Meaning::Io(Purpose::Poll, _) if frame.dlc() > 0 => history.output_size = frame.dlc(),
            Meaning::Request(request) if request.service == Service::ALLOCATE => {
                if let Some(master) = request.data.get(1).copied().and_then(MacId::new) {
                    history.masters.retain(|known| *known != master);
                    history.masters.insert(0, master);
                }
            }
            _ => {}
        }
    }

    fn note_heard(&mut self, frame: &Frame) {
        self.tracker.read(frame);
    }

    fn sender(&self, frame: &Frame) -> Option<u8> {
        let (purpose, mac) = Identifier::reserved(frame.id())?;
        (purpose.is_from_slave() || purpose == Purpose::DuplicateCheck).then_some(mac.get())
    }

    fn announces_start(&self, frame: &Frame) -> bool {
        matches!(Identifier::reserved(frame.id()), Some((Purpose::DuplicateCheck, _)))
            && DuplicateCheck::parse(frame.data()).is_some_and(|check| !check.response)
    }

    fn renumber(&self, frame: &Frame, id: &dyn Fn(u8) -> u8) -> Frame {
        let Some((purpose, mac)) = Identifier::reserved(frame.id()) else { return *frame };
        let new = MacId::new(id(mac.get())).unwrap_or(mac);
        let frame = frame.with_id(new.id(purpose));
        // A heartbeat also has its sender in the header.
        let names_sender = Explicit::parse(frame.data()).is_some_and(|(it, _)| it.mac == mac);
        if purpose == Purpose::Response && names_sender {
            let data = frame.word() ^ u64::from(mac.get() ^ new.get());
            return Frame::from_word(frame.id(), data, frame.dlc());
        }
        frame
    }

    fn await_device(&self, link: &mut dyn DirectLink, id: u8) -> Result<(), Error> {
        let deadline = std::time::Instant::now() + wall(link.timeouts().boot);
        while matches!(self.allocate(link, MacId::from_low_bits(id))?, Allocation::Silent)
            && std::time::Instant::now() < deadline
        {
            interrupt::check()?;
        }
        Ok(())
    }

    fn reset(&self, link: &mut dyn DirectLink, id: u8) -> Result<(), Error> {
        self.reset_slave(link, MacId::from_low_bits(id))
    }

    fn stop(&self, link: &mut dyn DirectLink) -> StopReport {
        self.stop_drives(link)
    }

    fn describe_stop(&self) -> Vec<String> {
        let words = |mac| {
            format!("at the end, MAC id {mac}: run bits off, quick stop, disable voltage, release")
        };
        self.drives().map(words).collect()
    }
}
