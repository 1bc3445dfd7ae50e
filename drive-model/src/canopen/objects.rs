//! The dictionary as SDO sees it: access, length and limits, then each service's own rules.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, CobId};
use canrig_wire::od::Address;

use super::Slave;
use crate::store::Param;

/// Whether an identifier changes while it stays enabled. A data sheet's 0 stands for none.
pub(super) fn moves_in_use(old: CobId, new: CobId) -> bool {
    old.enabled() && new.enabled() && old.can_id() != new.can_id() && old.0 != 0
}

impl Slave {
    /// Puts the value at `address` into the empty `data`.
    pub(super) fn upload(
        &mut self,
        now: Instant,
        address: Address,
        data: &mut Vec<u8>,
    ) -> Result<(), AbortCode> {
        if let Some(answer) =
            self.device.with(now, |application, cx| application.upload(cx, address))
        {
            *data = answer?;
            return Ok(());
        }
        let (param, store) = (self.layout.param(self.layout.find(address)?), &self.device.store);
        if !param.entry.access.readable() {
            return Err(AbortCode::WRITE_ONLY);
        }
        if address.index == 0x1003
            && i64::from(address.sub) > store.get(self.plan.error_count)
            && !self.plan.options.emcy.empty_history_reads_zero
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
    pub(super) fn download_room(
        &self,
        address: Address,
        size: Option<usize>,
    ) -> Result<usize, AbortCode> {
        let (least, most) = if self.device.application().claims(address) {
            (0, Param::MAX_CAPACITY)
        } else {
            let param = self.layout.param(self.layout.find(address)?);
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
    ) -> Result<(), AbortCode> {
        if self.device.application().claims(address) {
            return self.device.with(now, |application, cx| {
                let result = application.download(cx, address, data, sized);
                application.update(cx);
                result
            });
        }
        let room = self.download_room(address, None)?;
        let data = if sized { data } else { &data[..data.len().min(room)] };
        self.download_room(address, Some(data.len()))?;
        let layout = Arc::clone(&self.layout);
        let param = layout.param(layout.find(address)?);
        if param.size().is_none() {
            self.device.store.set_bytes(param.slot, data);
            return Ok(());
        }
        let value = param.number_in(data);
        if matches!(address.index, 0x1010 | 0x1011) && address.sub > 0 {
            return self.storage_command(address, value);
        }
        self.check_communication(address, value)?;
        self.device.write(now, param, value)?;
        self.apply_communication(now, address);
        self.device.update(now);
        Ok(())
    }

    fn check_communication(&self, address: Address, value: i64) -> Result<(), AbortCode> {
        match (address.index, address.sub) {
            (0x1003, 0) if value != 0 => Err(AbortCode::INVALID_VALUE),
            (0x1005, 0) => self.check_sync_id(value),
            // Bits 30 and 31 make the device a producer and a consumer of TIME.
            (0x1012, 0) => {
                self.check_identifier(CobId(value as u32).with_enabled(value >> 30 != 0))
            }
            (0x1014, 0) => {
                let old = CobId(self.device.store.get(self.plan.emcy_id) as u32);
                self.check_cob_id_change(old, CobId(value as u32))
            }
            (0x1016, sub @ 1..) => self.check_consumer(sub, value),
            (0x1019, 0) => self.check_sync_overflow(value),
            (0x1029, 1) if (3..0x80).contains(&value) => Err(AbortCode::INVALID_VALUE),
            (0x1201..=0x127F, 1 | 2) => self.check_server_id(address, value),
            (0x1400..=0x1BFF, _) => self.check_pdo_parameter(address, value),
            _ => Ok(()),
        }
    }

    fn apply_communication(&mut self, now: Instant, address: Address) {
        match address.index {
            0x1003 => return self.forget_history(),
            0x100C | 0x100D => return self.configure_guarding(now),
            0x1017 => return self.configure_producer(now),
            0x1005 | 0x1006 | 0x1019 => self.configure_sync(now),
            0x1016 if address.sub > 0 => self.configure_consumer(now, address.sub),
            0x1201..=0x127F => self.configure_server(address.index),
            0x1400..=0x1BFF => self.reconfigure_pdo(now, address.index),
            _ => return,
        }
        self.listen();
    }

    /// An identifier may not move while it stays in use.
    pub(super) fn check_cob_id_change(&self, old: CobId, new: CobId) -> Result<(), AbortCode> {
        if moves_in_use(old, new) && self.plan.options.pdo.change_needs_disabled {
            return Err(AbortCode::INVALID_VALUE);
        }
        self.check_identifier(new)
    }

    pub(super) fn check_identifier(&self, cob_id: CobId) -> Result<(), AbortCode> {
        let options = &self.plan.options.pdo;
        let fits = match cob_id.can_id().is_extended() {
            true => options.extended_ids,
            false => options.ignores_high_id_bits || cob_id.0 & 0x1FFF_F800 == 0,
        };
        let restricted = options.refuses_restricted_ids && cob_id.enabled() && cob_id.restricted();
        if fits && !restricted { Ok(()) } else { Err(AbortCode::INVALID_VALUE) }
    }
}
