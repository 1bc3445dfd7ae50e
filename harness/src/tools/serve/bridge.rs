//! The served nodes on a real bus.

use std::collections::BTreeSet;

use canrig_wire::node::ErrorState;
use canrig_wire::{CanId, Duration, Frame};

use super::warn;
use crate::Error;
use crate::observe::network::Network;
use crate::rig::guard::{self, Permissions, Station};
use crate::rig::link::{BusAddress, LinkEvent};
use crate::rig::{Gate, RigFile};

pub(crate) struct Bridge {
    gate: Gate,
    /// The identifiers whose refusal has been reported.
    refused: BTreeSet<CanId>,
    /// Kept so that it is not repeated for every frame.
    last_warning: String,
    stopped: bool,
}

impl Bridge {
    pub(crate) fn open(
        address: &BusAddress,
        network: &Network,
        permissions: Permissions,
    ) -> Result<Self, Error> {
        let stations = network.members.iter().map(|member| Station {
            id: member.setup.id,
            model: member.model.clone(),
            real: false,
            harmless: Vec::new(),
        });
        let guard = guard::for_stations(stations.collect())?;
        let gate = Gate::open(address, network.bitrate, guard, permissions, &RigFile::default())?;
        Ok(Self { gate, refused: BTreeSet::new(), last_warning: String::new(), stopped: false })
    }

    /// Sends what the guard admits. The master may come and go, so a full queue only loses frames.
    pub(super) fn send(&mut self, frame: Frame) {
        match self.gate.send(frame) {
            Ok(()) => self.last_warning.clear(),
            Err(Error::Unable(reason)) if self.refused.insert(frame.id()) => {
                warn(&format!("kept off the real bus: {reason}"))
            }
            Err(Error::Unable(_)) => {}
            Err(error) if self.last_warning.is_empty() => self.warn_once(error.to_string()),
            Err(_) => {}
        }
    }

    /// The next frame from the real bus within `timeout`.
    pub(super) fn receive(&mut self, mut timeout: Duration) -> Result<Option<Frame>, Error> {
        while let Some(arrival) = self.gate.next(std::mem::take(&mut timeout)) {
            match arrival.event {
                LinkEvent::Frame(frame) => return Ok(Some(frame)),
                LinkEvent::Broken(cause) => return Err(Error::Rig(cause)),
                LinkEvent::Lost(cause) => self.warn_once(format!("dropped frames: {cause}")),
                LinkEvent::State(state) if state != ErrorState::Active => {
                    self.warn_once(format!("the adapter's error state is {state}"))
                }
                LinkEvent::State(_) | LinkEvent::Echo(_) | LinkEvent::Error(_) => {}
            }
        }
        Ok(None)
    }

    fn warn_once(&mut self, warning: String) {
        if warning != self.last_warning {
            warn(&warning);
            self.last_warning = warning;
        }
    }

    /// Stops every drive that a client was allowed to enable.
    pub(super) fn stop(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.stopped, true) {
            return Ok(());
        }
        self.gate.with_link(|guard, link| guard.stop(link)).into_result().map(drop)
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        if let Err(error) = self.stop() {
            warn(&error.to_string());
        }
    }
}
