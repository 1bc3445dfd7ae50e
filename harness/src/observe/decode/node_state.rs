//! What is known of one node's communication set-up.

use std::collections::{BTreeMap, BTreeSet};

use canrig_drive_model::Model;
use canrig_wire::CanId;
use canrig_wire::canopen::objects::{
    COMMUNICATION_AREA, EMCY_COB_ID, RESTORE_ALL, RESTORE_COMMUNICATION, STORE_ALL,
    STORE_COMMUNICATION, SYNC_COB_ID, pdo_sub,
};
use canrig_wire::canopen::sdo::follower::{Follower, Operation, Transfer, TransferResult};
use canrig_wire::canopen::{CobId, Direction, Emergency, NodeId, PdoSlot};
use canrig_wire::od::Address;

use super::{Names, PdoSetup, Route};

/// How many SDO requests without an answer are remembered.
const PENDING_REQUESTS: usize = 32;

#[derive(Clone)]
pub(super) struct NodeState {
    id: NodeId,
    pub(super) model: Option<Model>,
    pub(super) sdo: Follower,
    /// A guarding request awaits its answer.
    pub(super) guarded: bool,
    pub(super) pdos: BTreeMap<PdoSlot, PdoSetup>,
    /// Communication entries as seen on the bus.
    seen: BTreeMap<Address, u32>,
    /// Those that a restart brings back.
    stored: BTreeMap<Address, u32>,
    written: BTreeSet<Address>,
}

impl NodeState {
    pub(super) fn new(id: NodeId, model: Option<Model>) -> Self {
        let mut device = Self {
            id,
            model,
            sdo: Follower::new(PENDING_REQUESTS),
            guarded: false,
            pdos: BTreeMap::new(),
            seen: BTreeMap::new(),
            stored: BTreeMap::new(),
            written: BTreeSet::new(),
        };
        device.set_up_pdos();
        device
    }

    pub(super) fn setting(&self, address: Address) -> Option<u32> {
        self.seen.get(&address).copied().or_else(|| {
            let initial = self.model.as_ref()?.dictionary().get(address)?.initial(self.id)?;
            u32::try_from(initial.as_integer()?).ok()
        })
    }

    /// Whether it is known which identifier the PDO has, or that it has none.
    pub(super) fn knows_id(&self, slot: PdoSlot) -> bool {
        self.model.is_some() || self.seen.contains_key(&slot.communication(pdo_sub::COB_ID))
    }

    /// Enables a PDO on its default identifier, if only the model says otherwise and has its mapping.
    pub(super) fn assume_in_use(&mut self, slot: PdoSlot) -> bool {
        let mapped = self.pdos.get(&slot).is_some_and(|setup| !setup.mapping.is_empty());
        let cob_id = slot.communication(pdo_sub::COB_ID);
        let Some(id) = slot.default_id(self.id) else { return false };
        if !mapped || self.seen.contains_key(&cob_id) {
            return false;
        }
        self.seen.insert(cob_id, id.value());
        self.set_up_pdo(slot);
        true
    }

    /// Takes note of a transfer, and says whether identifiers may have changed.
    pub(super) fn learn(&mut self, transfer: &Transfer) -> bool {
        let address = transfer.address;
        if transfer.outcome != TransferResult::Done || !COMMUNICATION_AREA.contains(&address.index)
        {
            return false;
        }
        let names = Names::new(self.model.as_ref().map(Model::dictionary));
        let Some(value) = names.value_of(transfer).as_integer().map(|value| value as u32) else {
            return false;
        };
        match (transfer.operation, address) {
            (Operation::Write, STORE_ALL | STORE_COMMUNICATION) => self.stored = self.seen.clone(),
            (Operation::Write, RESTORE_ALL | RESTORE_COMMUNICATION) => self.stored.clear(),
            (Operation::Write, _) => _ = self.written.insert(address),
            // What is read before any write is taken for the value with which the node starts.
            _ if !self.written.contains(&address) => _ = self.stored.insert(address, value),
            _ => {}
        }
        self.seen.insert(address, value);
        if let Some(slot) = PdoSlot::configured_by(address.index) {
            let before = self.pdos.get(&slot).and_then(PdoSetup::id);
            self.set_up_pdo(slot);
            return before != self.pdos.get(&slot).and_then(PdoSetup::id);
        }
        [SYNC_COB_ID, EMCY_COB_ID].contains(&address)
    }

    /// Takes these as stored. Says whether its set-up changed.
    pub(super) fn commission(&mut self, settings: impl Iterator<Item = (Address, u32)>) -> bool {
        self.stored
            .extend(settings.filter(|(address, _)| COMMUNICATION_AREA.contains(&address.index)));
        self.restart()
    }

    /// The node booted. Says whether its set-up changed.
    pub(super) fn restart(&mut self) -> bool {
        self.written.clear();
        let changed = self.seen != self.stored;
        if changed {
            self.seen = self.stored.clone();
            self.set_up_pdos();
        }
        changed
    }

    pub(super) fn routes(&self) -> Vec<(CanId, Route)> {
        let pdos = self.pdos.iter().filter_map(|(slot, setup)| match slot.direction() {
            Direction::Transmit => Some((setup.id()?, Route::Produced(*slot))),
            Direction::Receive => Some((setup.id()?, Route::Consumed(*slot))),
        });
        let sync = self.setting(SYNC_COB_ID).map(|it| (CobId(it).can_id(), Route::Sync));
        let emcy = self.setting(EMCY_COB_ID).map(|it| Emergency::id(self.id, Some(it)));
        pdos.chain(sync).chain(emcy.map(|id| (id, Route::Emergency))).collect()
    }

    fn set_up_pdos(&mut self) {
        let described = self.model.iter().flat_map(|model| {
            model.dictionary().objects.range(COMMUNICATION_AREA).map(|(index, _)| *index)
        });
        let indices = described.chain(self.seen.keys().map(|address| address.index));
        let slots: BTreeSet<PdoSlot> = indices.filter_map(PdoSlot::configured_by).collect();
        self.pdos.clear();
        slots.into_iter().for_each(|slot| self.set_up_pdo(slot));
    }

    fn set_up_pdo(&mut self, slot: PdoSlot) {
        let names = Names::new(self.model.as_ref().map(Model::dictionary));
        let setup = PdoSetup::new(self.id, slot, names, |address| self.setting(address));
        self.pdos.insert(slot, setup);
    }
}
