//! What in a DeviceNet frame is the real device's own affair, and which frames ask for it.

use canrig_wire::devicenet::{Path, Purpose, Response, Service, Signal, class};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame};

use super::samples::Entry;
use crate::observe::decode::devicenet::{DeviceNetMessage, Meaning, Tracker};

/// Where the Altivar's dictionary has the speed, so that a rig file can give it a margin.
const SPEED: Address = Address::new(0x6044, 0);
const SERIAL_NUMBER: Path = Path::new(class::IDENTITY, 1, 6);

#[derive(Default)]
pub(super) struct Latitude {
    /// The bits that are not compared as they are.
    pub(super) mask: u64,
    pub(super) measured: Option<(Entry, i128)>,
    pub(super) trigger: Option<CanId>,
    pub(super) is_boot_up: bool,
}

pub(super) fn latitude(frame: &Frame, telegram: &DeviceNetMessage, tracker: &Tracker) -> Latitude {
    let mut latitude = Latitude::default();
    let Some(mac) = telegram.mac else { return latitude };
    match &telegram.meaning {
        Meaning::Check(check) => {
            (latitude.mask, latitude.is_boot_up) = (u64::MAX << 24, !check.response)
        }
        Meaning::Io(purpose, _) => {
            latitude.trigger = (*purpose == Purpose::PollResponse).then(|| mac.id(Purpose::Poll));
            if let Some((signal, speed)) =
                telegram.signals(frame).find(|it| it.0 == Signal::SPEED_ACTUAL)
            {
                (latitude.mask, latitude.measured) =
                    (signal.write(0, -1), Some(((mac.get(), SPEED), speed.into())));
            }
        }
        Meaning::Reply(Some(request), response) if request.choice().is_none() => {
            latitude.trigger = Some(mac.id(Purpose::Request));
            if let (Response::Success(Service::GET, data), Some((path, _))) =
                (response, request.attribute())
            {
                let (kind, is_measured) = tracker.kind_of(mac, path);
                // An attribute that is no parameter stands under its class and id.
                let own = Address::new(path.class, path.attribute);
                let entry =
                    (mac.get(), tracker.parameter(mac, path).map_or(own, |entry| entry.address));
                latitude.measured =
                    kind.number(data).filter(|_| is_measured).map(|value| (entry, value.into()));
                if path == SERIAL_NUMBER || latitude.measured.is_some() {
                    latitude.mask = u64::MAX << 16;
                }
            }
        }
        _ => {}
    }
    latitude
}
