//! The dictionary as SDO sees it: access, length and limits, then each service's own rules.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::objects::{self, ADDITIONAL_SDO_SERVERS, PDO_PARAMETERS, index};
use canrig_wire::canopen::{AbortCode, CobId};
use canrig_wire::od::Address;

use super::Slave;
use crate::store::{Param, SdoResult};

const BITS_11_TO_28: u32 = 0x1FFF_F800;

/// Whether an identifier changes while it stays enabled. A data sheet's 0 stands for none.
pub(super) fn moves_in_use(old: CobId, new: CobId) -> bool {
    old.enabled() && new.enabled() && old.can_id() != new.can_id() && old.0 != 0
}

impl Slave {
    /// Puts the value at `address` into the empty buffer of the SDO server.
    pub(super) fn upload(&mut self, now: Instant, address: Address) -> SdoResult {
        let data = &mut self.sdo.data;
        if self.device.application.serves(address) {
            *data = self.device.application.upload(&self.device.store, address)?;
            return Ok(());
        }
        let param = self.layout.get(address)?;
        let store = &self.device.store;
        if !param.entry.access.readable() {
            return Err(AbortCode::WRITE_ONLY);
        }
        if address.index == index::ERROR_COUNT
            && i64::from(address.sub) > store.get(self.config.error_count)
            && !self.config.options.emcy.empty_history_reads_zero
        {
            return Err(AbortCode::NO_DATA);
        }
        match param.size() {
            Some(size) => data.extend(&self.device.read(now, param.slot).to_le_bytes()[..size]),
            None => data.extend(store.bytes(param.slot)),
        }
        Ok(())
    }

    /// The most bytes that `address` takes, if it can be written with `size` of them.
    pub(super) fn download_capacity(
        &self,
        address: Address,
        size: Option<usize>,
    ) -> SdoResult<usize> {
        let (least, most) = if self.device.application.serves(address) {
            (0, Param::MAX_CAPACITY)
        } else {
            let param = self.layout.get(address)?;
            if !param.entry.access.writable() {
                return Err(AbortCode::READ_ONLY);
            }
            param.size().map_or((0, param.capacity), |size| (size, size))
        };
        match size {
            Some(size) if size > most => Err(AbortCode::TOO_LONG),
            Some(size) if size < least => Err(AbortCode::TOO_SHORT),
            _ => Ok(most),
        }
    }

    /// Unless `sized`, `data` has four bytes, of which the object takes what it needs.
    pub(super) fn download(
        &mut self,
        now: Instant,
        address: Address,
        data: &[u8],
        sized: bool,
    ) -> SdoResult {
        if self.device.application.serves(address) {
            return self.device.with(now, |application, cx| {
                let result = application.download(cx, address, data, sized);
                application.update(cx);
                result
            });
        }
        let capacity = self.download_capacity(address, None)?;
        let data = if sized { data } else { &data[..data.len().min(capacity)] };
        self.download_capacity(address, Some(data.len()))?;
        let layout = Arc::clone(&self.layout);
        let param = layout.get(address)?;
        if param.size().is_none() {
            self.device.store.set_bytes(param.slot, data);
            return Ok(());
        }
        let value = param.number_in(data);
        if matches!(address.index, index::STORE_ALL | index::RESTORE_ALL) && address.sub > 0 {
            return self.storage_command(address, value);
        }
        self.check_communication(address, value)?;
        let previous = self.device.store.get(param.slot);
        self.device.write(now, param, value)?;
        if param.slot == self.config.controlword {
            self.commanded_by_sdo = (previous != value).then_some((now, previous));
        }
        self.apply_communication(now, address);
        self.device.update(now);
        Ok(())
    }

    fn check_communication(&self, address: Address, value: i64) -> SdoResult {
        let cob_id = CobId(value as u32);
        match address {
            objects::ERROR_COUNT if value != 0 => Err(AbortCode::INVALID_VALUE),
            objects::SYNC_COB_ID => self.check_sync_id(value),
            // Bits 30 and 31 make the device a producer and a consumer of TIME.
            objects::TIME_COB_ID => self.check_identifier(cob_id.with_enabled(value >> 30 != 0)),
            objects::EMCY_COB_ID => self.check_cob_id_change(self.cob_id_at(address), cob_id),
            objects::SYNC_OVERFLOW => self.check_sync_overflow(value),
            // These values are reserved; those from 0x80 on are the vendor's.
            objects::ERROR_BEHAVIOUR if (3..0x80).contains(&value) => Err(AbortCode::INVALID_VALUE),
            Address { index: index::CONSUMER_HEARTBEAT, sub: sub @ 1.. } => {
                self.check_consumer(sub, value)
            }
            Address { index, sub: 1 | 2 } if ADDITIONAL_SDO_SERVERS.contains(&index) => {
                self.check_server_id(address, cob_id)
            }
            _ if PDO_PARAMETERS.contains(&address.index) => self.check_pdo_write(address, value),
            _ => Ok(()),
        }
    }

    fn apply_communication(&mut self, now: Instant, address: Address) {
        match address.index {
            index::ERROR_COUNT => return self.clear_history(),
            index::GUARD_TIME | index::LIFE_TIME_FACTOR => return self.configure_guarding(now),
            index::PRODUCER_HEARTBEAT => return self.configure_producer(now),
            index::SYNC_COB_ID | index::SYNC_PERIOD | index::SYNC_OVERFLOW => {
                self.configure_sync(now)
            }
            index::CONSUMER_HEARTBEAT if address.sub > 0 => {
                self.configure_consumer(now, address.sub)
            }
            index if ADDITIONAL_SDO_SERVERS.contains(&index) => self.configure_server(index),
            index if PDO_PARAMETERS.contains(&index) => self.reconfigure_pdo(now, index),
            _ => return,
        }
        self.listen();
    }

    pub(super) fn cob_id_at(&self, address: Address) -> CobId {
        CobId(self.device.store.get(self.layout.slot(address)) as u32)
    }

    /// An identifier may not move while it stays in use.
    pub(super) fn check_cob_id_change(&self, old: CobId, new: CobId) -> SdoResult {
        if moves_in_use(old, new) && self.config.options.pdo.change_needs_disabled {
            return Err(AbortCode::INVALID_VALUE);
        }
        self.check_identifier(new)
    }

    pub(super) fn check_identifier(&self, cob_id: CobId) -> SdoResult {
        let options = &self.config.options.pdo;
        let fits = match cob_id.can_id().is_extended() {
            true => options.extended_ids,
            false => options.ignores_high_id_bits || cob_id.0 & BITS_11_TO_28 == 0,
        };
        let restricted = options.refuses_restricted_ids && cob_id.enabled() && cob_id.restricted();
        if fits && !restricted { Ok(()) } else { Err(AbortCode::INVALID_VALUE) }
    }
}
