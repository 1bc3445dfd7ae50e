//! What may leave for a real bus, and how its drives are reset and stopped. In doubt, it refuses.
//!
//! This is no safety function: it is software on a host that can fail.
//!
//! The guard does not use the decoder's reading of CANopen. The decoder tells what most likely
//! happened; the guard must cover all that a device may have understood.

mod canopen;
mod devicenet;
mod stop;

use canrig_drive_model::{Model, Network};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

pub(crate) use self::canopen::SurveyCache;
use self::stop::StopReport;
use super::file::Timeouts;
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

impl Hazard {
    fn is_motion(&self) -> bool {
        matches!(self, Self::Motion(_))
    }
}

impl Permissions {
    /// Refuses `frame` if it has a hazard that is not allowed.
    pub(crate) fn admit(self, frame: &Frame, hazards: &[Hazard]) -> Result<(), Error> {
        let mut flags = Vec::new();
        let mut first = None;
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
        let Some(what) = first else { return Ok(()) };
        Err(Error::Unable(format!("needs {}: {frame} {what}", flags.join(" and "))))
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
    /// The entries that the rig file lists as `harmless`.
    pub(crate) harmless: Vec<Address>,
}

/// The link for the guard's own procedures: survey, reset and stop. Their frames are not judged.
pub(crate) trait DirectLink {
    fn send(&mut self, frame: Frame) -> Result<(), Error>;

    /// The first frame from a device within `time` that is `wanted`.
    fn receive(&mut self, time: Duration, wanted: &mut dyn FnMut(&Frame) -> bool) -> Option<Frame>;

    fn pause(&mut self, time: Duration) {
        self.receive(time, &mut |_| false);
    }

    /// Whether the user has just pressed Ctrl-C, and so wants no more waiting.
    fn interrupted_again(&self) -> bool;

    /// How long the host and the link may delay a reply.
    fn tolerance(&self) -> Duration;

    fn timeouts(&self) -> Timeouts;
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

    /// Whether a device sends this frame when it has booted.
    fn announces_start(&self, frame: &Frame) -> bool;

    /// `frame` with each node id in it replaced.
    fn renumber(&self, frame: &Frame, id: &dyn Fn(u8) -> u8) -> Frame;

    /// Reads from the real devices what [`hazards`](Self::hazards) would otherwise take from
    /// their models. It may reset them. The cache lasts for all runs of one command.
    fn survey(&mut self, _link: &mut dyn DirectLink, _cache: &SurveyCache) -> Result<(), Error> {
        Ok(())
    }

    /// Whether [`survey`](Self::survey) has anything to ask.
    fn needs_survey(&self, _cache: &SurveyCache) -> bool {
        false
    }

    /// The frame that sets a parameter, if one frame can.
    fn write_request(&self, _id: u8, _address: Address, _data: &[u8]) -> Option<Frame> {
        None
    }

    /// Reads the parameter of such a request, and gives the request that would put it back.
    fn undo_request(&self, _: &mut dyn DirectLink, _: &Frame) -> Result<Option<Frame>, Error> {
        Ok(None)
    }

    /// Sends such a request, and says whether the device accepted it.
    fn write(&self, _link: &mut dyn DirectLink, _request: &Frame) -> Result<bool, Error> {
        Ok(false)
    }

    /// Waits until the device answers. One that is still booting would miss its reset.
    fn await_device(&self, link: &mut dyn DirectLink, id: u8) -> Result<(), Error>;

    /// Restarts the device. A run's time 0 is the moment at which this returns.
    fn reset(&self, link: &mut dyn DirectLink, id: u8) -> Result<(), Error>;

    /// Stops every drive, and goes on past any that fails.
    fn stop(&self, link: &mut dyn DirectLink) -> StopReport;

    /// The frames that [`stop`](Self::stop) would send, in words, for a dry run.
    fn describe_stop(&self) -> Vec<String>;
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
