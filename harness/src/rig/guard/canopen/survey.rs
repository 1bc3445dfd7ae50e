//! Reading a real device's receive PDOs, since what it has stored need not be what its model says.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use canrig_wire::canopen::sdo::{Request, Response};
use canrig_wire::canopen::{Nmt, NmtCommand, NmtState, NodeId};
use canrig_wire::od::Address;

use super::device::{Device, Settings};
use super::exchange::{await_device, exchange, number};
use crate::Error;
use crate::rig::guard::{Dialogue, Patience};
use crate::rig::interrupt;

/// The settings of each device after a reset; `None` if it would not tell.
#[derive(Clone, Default)]
pub(in crate::rig::guard) struct Surveys(Arc<Mutex<BTreeMap<NodeId, Option<Settings>>>>);

impl Surveys {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<NodeId, Option<Settings>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn knows(&self, id: NodeId) -> bool {
        self.lock().contains_key(&id)
    }

    pub(super) fn forget(&self, id: NodeId) {
        self.lock().remove(&id);
    }

    /// Gives `device` the settings that it was found to have, surveying it first if need be.
    pub(super) fn apply(
        &self,
        device: &mut Device,
        line: &mut dyn Dialogue,
        patience: Patience,
    ) -> Result<(), Error> {
        if !self.knows(device.id) {
            let found = survey(device, line, patience)?;
            self.lock().insert(device.id, found);
        }
        match &self.lock()[&device.id] {
            Some(settings) => device.start_from(settings),
            None => (device.mapping_known, device.identifiers_known) = (false, false),
        }
        Ok(())
    }
}

fn survey(
    device: &Device,
    line: &mut dyn Dialogue,
    patience: Patience,
) -> Result<Option<Settings>, Error> {
    await_device(line, device.id, patience)?;
    line.say(Nmt { command: NmtCommand::ResetNode, node: Some(device.id) }.emit())?;
    let boot_up = NmtState::BootUp.heartbeat(device.id);
    line.hear(patience.boot + line.tolerance(), &mut |frame| *frame == boot_up);
    match read_settings(device, line) {
        Ok(settings) => Ok(Some(settings)),
        Err(Halt::Silent) => Ok(None),
        Err(Halt::Rig(error)) => Err(error),
    }
}

enum Halt {
    /// The device gave no answer, or none that settles the matter.
    Silent,
    Rig(Error),
}

fn read_settings(device: &Device, line: &mut dyn Dialogue) -> Result<Settings, Halt> {
    let mut settings = Settings::new();
    let mut read = |index, sub| {
        let address = Address::new(index, sub);
        interrupt::check().map_err(Halt::Rig)?;
        let response = exchange(line, device.id, address, Request::Upload { address });
        let value = match response.map_err(Halt::Rig)?.ok_or(Halt::Silent)? {
            Response::Abort { .. } => None,
            response => Some(number(response).ok_or(Halt::Silent)?),
        };
        settings.extend(value.map(|value| (address, value)));
        Ok(value)
    };
    let dictionary = device.station.as_ref().map(|station| station.model.dictionary());
    let described = |index| dictionary.is_some_and(|it| it.objects.contains_key(&index));
    for index in 0x1201..0x1280 {
        if read(index, 1)?.is_none() {
            break;
        }
    }
    let mut follows_one = true;
    for index in 0x1400..0x1600 {
        if !(follows_one || index < 0x1404 || described(index)) {
            continue;
        }
        follows_one = read(index, 1)?.is_some();
        let count = read(index + 0x200, 0)?.map(|count| count as u8);
        let mut readable = 0;
        while count.is_some() && readable < 64 && read(index + 0x200, readable + 1)?.is_some() {
            readable += 1;
        }
        if (follows_one || described(index)) && count.is_none_or(|count| count > readable) {
            return Err(Halt::Silent);
        }
    }
    if let Some((selector, _)) = device.io_profile {
        read(selector.index, selector.sub)?;
    }
    Ok(settings)
}
