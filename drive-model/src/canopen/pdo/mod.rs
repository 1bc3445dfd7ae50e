//! Process data objects (CiA 301, 7.2.2). Mappings are resolved when they are configured, so that
//! a frame costs no search.

mod receive;
mod rules;
mod transmit;

use std::sync::Arc;

use canrig_wire::canopen::{CobId, Direction, Mapping, NmtState, PdoField, PdoSlot, Transmission};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Instant};
pub(super) use receive::Rpdo;
pub(super) use transmit::Tpdo;

use super::Slave;
use super::config::PdoObjects;
use crate::store::{ParamId, Slot};

/// A mapped value and its place in the frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Field {
    param: ParamId,
    slot: Slot,
    place: PdoField,
}

/// What the two directions have in common.
pub(super) struct PdoConfig {
    pdo: PdoSlot,
    pub(super) id: CanId,
    transmission: Transmission,
    event_timer: Option<Duration>,
    fields: Vec<Field>,
    length: u8,
}

impl Slave {
    /// `None` if the PDO is disabled or empty. A data sheet's own mapping is taken as it is, with
    /// a gap for any object that is missing.
    fn configuration(&self, objects: &PdoObjects) -> Option<PdoConfig> {
        let store = &self.device.store;
        let cob_id = CobId(store.get(objects.cob_id) as u32);
        if !cob_id.enabled() || cob_id.can_id() == CanId::standard(0) {
            return None;
        }
        let mut fields = Vec::new();
        let mut offset = 0;
        for entry in objects.entries.iter().take(store.get(objects.count) as usize) {
            let mapping = Mapping::parse(store.get(*entry) as u32);
            let parts = if self.is_word_pair(mapping.address, mapping.bits) { 2 } else { 1 };
            for part in 0..parts {
                let address = mapping.address.with_sub(mapping.address.sub.wrapping_add(part));
                let place = PdoField { address, offset, bits: mapping.bits / parts };
                if !place.fits(8) {
                    return None;
                }
                if let Ok(param) = self.layout.find(address)
                    && self.layout.param(param).size().is_some()
                    && place.bits > 0
                    && !mapping.is_dummy()
                {
                    fields.push(Field { param, slot: self.layout.param(param).slot, place });
                }
                offset += u32::from(place.bits);
            }
        }
        let millis = store.get(objects.event_timer);
        Some(PdoConfig {
            pdo: objects.pdo,
            id: cob_id.can_id(),
            transmission: Transmission::parse(store.get_or(objects.transmission, 255) as u8)?,
            event_timer: (millis > 0).then(|| Duration::from_millis(millis as u64)),
            fields,
            length: Some(offset.div_ceil(8) as u8).filter(|length| *length > 0)?,
        })
    }

    fn is_word_pair(&self, address: Address, bits: u8) -> bool {
        bits == 32 && self.config.options.pdo.word_pairs.contains(&address)
    }

    pub(super) fn configure_pdos(&mut self) {
        self.rpdos.clear();
        self.tpdos.clear();
        for objects in &Arc::clone(&self.config).pdos {
            self.add_pdo(objects);
        }
    }

    fn add_pdo(&mut self, objects: &PdoObjects) {
        let Some(configuration) = self.configuration(objects) else { return };
        if objects.pdo.direction() == Direction::Receive {
            let position = self.rpdos.partition_point(|other| other.config.pdo < objects.pdo);
            self.rpdos.insert(position, Rpdo::new(configuration));
        } else {
            let position = self.tpdos.partition_point(|other| other.config.pdo < objects.pdo);
            self.tpdos.insert(position, self.new_tpdo(configuration, objects));
        }
    }

    /// A parameter of the PDO at `index` was written.
    pub(super) fn reconfigure_pdo(&mut self, now: Instant, index: u16) {
        let config = Arc::clone(&self.config);
        let Some(objects) = config.pdo_at(index) else { return };
        self.rpdos.retain(|rpdo| rpdo.config.pdo != objects.pdo);
        self.clear_rpdo_errors(now, objects.pdo);
        let before = self.tpdos.extract_if(.., |tpdo| tpdo.config.pdo == objects.pdo).next();
        self.add_pdo(objects);
        let after = self.tpdos.iter_mut().find(|tpdo| tpdo.config.pdo == objects.pdo);
        if let (Some(before), Some(after)) = (before, after) {
            after.continue_from(now, &before);
        }
    }

    /// Forgets what was waiting or counted. In Operational, event-driven PDOs then go out once.
    pub(super) fn restart_pdos(&mut self) {
        self.rpdos.iter_mut().for_each(Rpdo::restart);
        self.tpdos.iter_mut().for_each(Tpdo::restart);
    }

    #[inline]
    pub(super) fn operational(&self) -> bool {
        self.state == NmtState::Operational
    }

    /// Counts a PDO in a vendor's 16-bit counter.
    #[inline]
    fn count_pdo(&mut self, counter: Slot) {
        let store = &mut self.device.store;
        store.set(counter, store.get(counter).wrapping_add(1) & 0xFFFF);
    }
}
