//! What is known of one node's communication set-up.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use canrig_drive_model::Model;
use canrig_wire::CanId;
use canrig_wire::canopen::sdo::follower::Follower;
use canrig_wire::canopen::{CobId, Direction, NodeId, PdoSlot};
use canrig_wire::od::Address;

use super::{Names, Operation, Outcome, PdoSetup, Route, Transfer};

/// How many SDO requests without an answer are remembered.
const PENDING_REQUESTS: usize = 32;
const COMMUNICATION: RangeInclusive<u16> = 0x1000..=0x1FFF;
const SYNC_ID: Address = Address::new(0x1005, 0);
const EMCY_ID: Address = Address::new(0x1014, 0);

#[derive(Clone)]
pub(super) struct Device {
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

impl Device {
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
        self.model.is_some() || self.seen.contains_key(&slot.communication(1))
    }

    /// Enables a PDO on its default identifier, if only the model says otherwise and has its mapping.
    pub(super) fn assume_in_use(&mut self, slot: PdoSlot) -> bool {
        let mapped = self.pdos.get(&slot).is_some_and(|setup| !setup.mapping.is_empty());
        let open = mapped && !self.seen.contains_key(&slot.communication(1));
        let Some(id) = slot.default_id(self.id).filter(|_| open) else { return false };
        self.seen.insert(slot.communication(1), id.value());
        self.set_up_pdo(slot);
        true
    }

    /// Takes note of a transfer, and says whether identifiers may have changed.
    pub(super) fn learn(&mut self, transfer: &Transfer) -> bool {
        let address = transfer.address;
        if transfer.outcome != Outcome::Done || !COMMUNICATION.contains(&address.index) {
            return false;
        }
        let names = Names::new(self.model.as_ref().map(Model::dictionary));
        let Some(value) = names.value_of(transfer).as_integer().map(|value| value as u32) else {
            return false;
        };
        match (transfer.operation, address.index, address.sub) {
            (Operation::Write, 0x1010, 1 | 2) => self.stored = self.seen.clone(),
            (Operation::Write, 0x1011, 1 | 2) => self.stored.clear(),
            (Operation::Write, ..) => _ = self.written.insert(address),
            // What is read before any write is taken for the value with which the node starts.
            _ if !self.written.contains(&address) => _ = self.stored.insert(address, value),
            _ => {}
        }
        self.seen.insert(address, value);
        let slot = PdoSlot::configured_by(address.index);
        if let Some(slot) = slot {
            let before = self.pdos.get(&slot).and_then(PdoSetup::id);
            self.set_up_pdo(slot);
            return before != self.pdos.get(&slot).and_then(PdoSetup::id);
        }
        [SYNC_ID, EMCY_ID].contains(&address)
    }

    /// Takes these as stored. Says whether its set-up changed.
    pub(super) fn commission(&mut self, settings: impl Iterator<Item = (Address, u32)>) -> bool {
        self.stored.extend(settings.filter(|(address, _)| COMMUNICATION.contains(&address.index)));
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
        let pdos = self.pdos.iter().filter_map(|(slot, setup)| {
            let produced = slot.direction() == Direction::Transmit;
            Some((
                setup.id()?,
                if produced { Route::Produced(*slot) } else { Route::Consumed(*slot) },
            ))
        });
        let others = [(SYNC_ID, Route::Sync), (EMCY_ID, Route::Emergency)];
        let others = others.into_iter().filter_map(|(address, route)| {
            let id = CobId(self.setting(address)?).can_id();
            // Some EDS files give the EMCY identifier without the node id.
            (route == Route::Sync || id.value() != 0x80).then_some((id, route))
        });
        pdos.chain(others).collect()
    }

    fn set_up_pdos(&mut self) {
        let described = self.model.iter().flat_map(|model| {
            model.dictionary().objects.range(COMMUNICATION).map(|(index, _)| *index)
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
