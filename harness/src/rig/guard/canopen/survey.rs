//! Reading a real device's receive PDOs, since what it has stored need not be what its model says.

use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use canrig_wire::canopen::objects::{
    ADDITIONAL_SDO_SERVERS, RPDO_COMMUNICATION, SDO_REQUEST_COB_ID, pdo_sub,
};
use canrig_wire::canopen::{Nmt, NmtCommand, NmtState, NodeId, PdoLayout, PdoSlot};
use canrig_wire::od::Address;
use tracing::debug;

use super::node_view::{EntryValues, NodeView};
use super::sdo::{self, Reply};
use crate::Error;
use crate::rig::guard::DirectLink;
use crate::rig::interrupt;

/// What each device held after a reset, so that not every run asks; `None` if it would not tell.
#[derive(Clone, Default)]
pub(crate) struct SurveyCache(Arc<Mutex<BTreeMap<NodeId, Option<EntryValues>>>>);

impl SurveyCache {
    pub(super) fn lock(&self) -> MutexGuard<'_, BTreeMap<NodeId, Option<EntryValues>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives `device` the values that it was found to have, surveying it first if need be.
    pub(super) fn fill(
        &self,
        device: &mut NodeView,
        link: &mut dyn DirectLink,
    ) -> Result<(), Error> {
        let mut cache = self.lock();
        if let Entry::Vacant(entry) = cache.entry(device.id) {
            let found = match survey(device, link) {
                Ok(values) => Some(values),
                Err(SurveyError::Incomplete) => None,
                Err(SurveyError::Link(error)) => return Err(error),
            };
            debug!(
                "survey of node {} is {}",
                device.id,
                if found.is_some() { "complete" } else { "incomplete" }
            );
            entry.insert(found);
        }
        if let Some(values) = &cache[&device.id] {
            device.start_from(values);
        } else {
            device.mapping_known = false;
            device.identifiers_known = false;
        }
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
enum SurveyError {
    #[error("the device did not tell its whole mapping")]
    Incomplete,
    #[error(transparent)]
    Link(#[from] Error),
}

fn survey(device: &NodeView, link: &mut dyn DirectLink) -> Result<EntryValues, SurveyError> {
    let id = device.id;
    // Every run starts from a reset, so the values after one are those that count.
    sdo::await_device(link, id)?;
    link.send(Nmt { command: NmtCommand::ResetNode, node: Some(id) }.emit())?;
    let boot_up = NmtState::BootUp.heartbeat(id);
    link.receive(link.timeouts().boot + link.tolerance(), &mut |frame| *frame == boot_up);

    let mut values = EntryValues::new();
    let mut read = |address| {
        interrupt::check()?;
        let value = match sdo::read(link, id, address)? {
            Reply::Confirmed(value) => value,
            Reply::Aborted => return Ok(None),
            Reply::Unusable | Reply::Missing => return Err(SurveyError::Incomplete),
        };
        debug!("survey of node {id}: {address} = {value:#X}");
        values.insert(address, value);
        Ok(Some(value))
    };
    for index in ADDITIONAL_SDO_SERVERS {
        if read(Address::new(index, SDO_REQUEST_COB_ID.sub))?.is_none() {
            break;
        }
    }
    // To ask for all 512 takes long. Ask for the pre-defined ones, for those of the model, and
    // for each that follows one that exists.
    let mut exists = true;
    for slot in RPDO_COMMUNICATION.filter_map(PdoSlot::configured_by) {
        let cob_id = slot.communication(pdo_sub::COB_ID);
        let described =
            device.dictionary().is_some_and(|it| it.objects.contains_key(&cob_id.index));
        if !(exists || slot.default_id(id).is_some() || described) {
            continue;
        }
        exists = read(cob_id)?.is_some();
        let count = read(slot.mapping(0))?.map(|count| count as u8);
        // Entries beyond the count are read too, since one write can bring them into use.
        let mut readable = 0;
        while count.is_some()
            && readable < PdoLayout::MAX_ENTRIES
            && read(slot.mapping(readable + 1))?.is_some()
        {
            readable += 1;
        }
        if (exists || described) && count.is_none_or(|count| count > readable) {
            return Err(SurveyError::Incomplete);
        }
    }
    if let Some(profile) = &device.io_profile {
        read(profile.selector)?;
    }
    Ok(values)
}
