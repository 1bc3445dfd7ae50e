//! Store and restore: objects 1010 and 1011 (CiA 301, 7.5.2.13 and 7.5.2.14).

use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::objects::{self, index};
use canrig_wire::od::Address;

use super::Slave;
use crate::store::{Area, EVERYTHING, SdoResult};

/// What a sub-index covers. From 4 on that is the vendor's choice; here it is the vendor's objects.
fn area(sub: u8) -> Area {
    match sub {
        1 => EVERYTHING,
        2 => objects::COMMUNICATION_AREA,
        3 => objects::PROFILE_AREA,
        _ => objects::MANUFACTURER_AREA,
    }
}

impl Slave {
    pub(super) fn storage_command(&mut self, address: Address, value: i64) -> SdoResult {
        let store = &mut self.device.store;
        let area = area(address.sub);
        let kept = [self.config.node_id, self.config.bitrate];
        match (address.index, value as u32) {
            (index::STORE_ALL, objects::STORE_SIGNATURE) => store.save(area),
            (index::RESTORE_ALL, objects::RESTORE_SIGNATURE) => store.restore_factory(area, &kept),
            _ => return Err(AbortCode::NOT_STORED),
        }
        Ok(())
    }
}
