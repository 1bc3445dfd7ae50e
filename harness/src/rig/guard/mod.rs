//! What may leave for a real bus, and how its drives are reset and stopped. In doubt, it refuses.
//!
//! This is no safety function: it is software on a host that can fail.

mod canopen;
mod devicenet;

use canrig_drive_model::{Model, Network};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

pub(crate) use super::file::Patience;
use crate::Error;

/// What the user has allowed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Permissions {
    /// Frames that can enable a power stage.
    pub(crate) allow_motion: bool,
    /// Frames that can write a device's non-volatile memory.
    pub(crate) allow_store: bool,
}

/// What a frame can do to a device, in words that follow the frame: "writes 1010:01".
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Hazard {
    Motion(String),
    Store(String),
}

impl Permissions {
    /// Refuses `frame` if it has a hazard that is not allowed.
    pub(crate) fn admit(self, frame: &Frame, hazards: &[Hazard]) -> Result<(), Error> {
        let (mut flags, mut first) = (Vec::new(), None);
        for hazard in hazards {
            let (flag, what) = match hazard {
                Hazard::Motion(what) if !self.allow_motion => ("--allow-motion", what),
                Hazard::Store(what) if !self.allow_store => ("--allow-store", what),
                _ => continue,
            };
            first.get_or_insert(what);
            if !flags.contains(&flag) {
                flags.push(flag);
            }
        }
        first.map_or(Ok(()), |what| {
            Err(Error::Unable(format!("needs {}: {frame} {what}", flags.join(" and "))))
        })
    }
}

/// A declared node, as the real bus knows it.
#[derive(Debug, Clone)]
pub(crate) struct Station {
    /// Its node id or MAC id on the real bus.
    pub(crate) id: u8,
    pub(crate) model: Model,
    /// False for a node that canrig simulates.
    pub(crate) real: bool,
    /// Entries that the user vouches for.
    pub(crate) harmless: Vec<Address>,
}

/// A conversation with the devices outside a scenario. Its frames are traced but not judged.
pub(crate) trait Dialogue {
    fn say(&mut self, frame: Frame) -> Result<(), Error>;

    /// The first frame from a device within `time` that is `wanted`.
    fn hear(&mut self, time: Duration, wanted: &mut dyn FnMut(&Frame) -> bool) -> Option<Frame>;

    /// Whether the user has just pressed Ctrl-C, and so wants no more waiting.
    fn hurried(&self) -> bool;

    /// How long the host and the link may delay an answer.
    fn tolerance(&self) -> Duration;
}

/// All that the rig knows of one protocol. Frames and ids are those of the real bus.
pub(crate) trait Guard: Send {
    /// What sending `frame` now could do.
    fn hazards(&self, frame: &Frame) -> Vec<Hazard>;

    /// `frame` is leaving for the bus.
    fn note_sent(&mut self, frame: &Frame);

    /// `frame` came from the bus.
    fn note_heard(&mut self, frame: &Frame);

    /// The device whose frame this is, if that can be told.
    fn sender(&self, frame: &Frame) -> Option<u8>;

    /// Whether a device that has started anew says so with this frame.
    fn announces_start(&self, frame: &Frame) -> bool;

    /// `frame` with each node id in it replaced.
    fn renumber(&self, frame: &Frame, id: &dyn Fn(u8) -> u8) -> Frame;

    /// Learns from the real devices whatever [`hazards`](Self::hazards) would otherwise take from
    /// their models. It may reset them. `memory` lasts for all runs of one command.
    fn survey(
        &mut self,
        _line: &mut dyn Dialogue,
        _patience: Patience,
        _memory: &Memory,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Whether [`survey`](Self::survey) has anything to ask.
    fn needs_survey(&self, _memory: &Memory) -> bool {
        false
    }

    /// Gives a device that may still be booting the time to get ready for its reset.
    fn await_device(
        &mut self,
        _line: &mut dyn Dialogue,
        _id: u8,
        _patience: Patience,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// The frame that sets a parameter, if one frame can.
    fn write_request(&self, _id: u8, _address: Address, _data: &[u8]) -> Option<Frame> {
        None
    }

    /// Reads the parameter of such a request, and gives the request that would put it back.
    fn undoing(
        &mut self,
        _line: &mut dyn Dialogue,
        _request: &Frame,
    ) -> Result<Option<Frame>, Error> {
        Ok(None)
    }

    /// Sends such a request, and says whether the device accepted it.
    fn apply(&mut self, _line: &mut dyn Dialogue, _request: &Frame) -> Result<bool, Error> {
        Ok(false)
    }

    /// Makes the device `id` start anew. A run's time 0 is the moment at which this returns.
    fn reset(&mut self, line: &mut dyn Dialogue, id: u8) -> Result<(), Error>;

    /// Stops every drive, going on past any that fails, and gives remarks for the report. It is an
    /// error if a drive may still be running.
    fn stop(&mut self, line: &mut dyn Dialogue, patience: Patience) -> Result<Vec<String>, Error>;

    /// The frames that [`stop`](Self::stop) would send, in words, for a dry run.
    fn describe_stop(&self) -> Vec<String>;
}

/// What surveys have found, so that not every run needs one.
#[derive(Default)]
pub(crate) struct Memory {
    canopen: canopen::Surveys,
}

/// The guard for a bus with these nodes.
pub(crate) fn for_stations(stations: Vec<Station>) -> Result<Box<dyn Guard>, Error> {
    let all = |network| stations.iter().all(|station| station.model.network() == network);
    if all(Network::Canopen) {
        return Ok(Box::new(canopen::Canopen::new(stations)?));
    }
    if all(Network::DeviceNet) {
        return Ok(Box::new(devicenet::DeviceNet::new(stations)?));
    }
    Err(Error::Unable("a real bus speaks CANopen or DeviceNet, not both".into()))
}
