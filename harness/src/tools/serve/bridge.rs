//! The served nodes on a real bus.

use std::collections::BTreeSet;

use canrig_wire::node::ErrorState;
use canrig_wire::{CanId, Duration, Frame};

use super::warn;
use crate::Error;
use crate::observe::network::Network;
use crate::rig::Gate;
use crate::rig::guard::{self, Patience, Permissions, Station};
use crate::rig::link::{BusAddress, Notice};

const TOLERANCE: Duration = Duration::from_millis(50);

pub(crate) struct Bridge {
    gate: Gate,
    /// The identifiers whose refusal has been reported.
    refused: BTreeSet<CanId>,
    /// The last trouble reported, so that it is not repeated for every frame.
    complaint: String,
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
        let gate = Gate::open(
            address,
            network.bitrate,
            guard::for_stations(stations.collect())?,
            permissions,
            TOLERANCE,
        )?;
        Ok(Self { gate, refused: BTreeSet::new(), complaint: String::new(), stopped: false })
    }

    /// Sends what the guard admits. The master may come and go, so a full queue only loses frames.
    pub(super) fn send(&mut self, frame: Frame) {
        match self.gate.send(frame) {
            Ok(()) => self.complaint.clear(),
            Err(Error::Unable(reason)) if self.refused.insert(frame.id()) => {
                warn(&format!("kept off the real bus: {reason}"))
            }
            Err(Error::Unable(_)) => {}
            Err(error) if self.complaint.is_empty() => self.complain(error.to_string()),
            Err(_) => {}
        }
    }

    /// The next frame from the real bus within `timeout`.
    pub(super) fn receive(&mut self, mut timeout: Duration) -> Result<Option<Frame>, Error> {
        while let Some(arrival) = self.gate.next(std::mem::take(&mut timeout)) {
            match arrival.notice {
                Notice::Frame(frame) => return Ok(Some(frame)),
                Notice::Broken(cause) => return Err(Error::Rig(cause)),
                Notice::Lost(cause) => self.complain(format!("dropped frames: {cause}")),
                Notice::State(ErrorState::Active) | Notice::Echo(_) | Notice::Error(_) => {}
                Notice::State(state) => {
                    self.complain(format!("the adapter's error state is {state}"))
                }
            }
        }
        Ok(None)
    }

    fn complain(&mut self, complaint: String) {
        if complaint != self.complaint {
            warn(&complaint);
            self.complaint = complaint;
        }
    }

    /// Stops every drive that a client was allowed to enable.
    pub(super) fn stop(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.stopped, true) {
            return Ok(());
        }
        self.gate.converse(|guard, line| guard.stop(line, Patience::default())).map(drop)
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        if let Err(error) = self.stop() {
            warn(&error.to_string());
        }
    }
}
