//! Store and restore: objects 1010 and 1011 (CiA 301, 7.5.2.13 and 7.5.2.14).

use canrig_wire::canopen::AbortCode;
use canrig_wire::od::Address;

use super::Slave;
use crate::store::{Area, COMMUNICATION, EVERYTHING};

const SAVE: u32 = u32::from_le_bytes(*b"save");
const LOAD: u32 = u32::from_le_bytes(*b"load");

/// What a sub-index covers. From 4 on that is the vendor's choice; here it is the vendor's objects.
fn area(sub: u8) -> Area {
    match sub {
        1 => EVERYTHING,
        2 => COMMUNICATION,
        3 => 0x6000..=0x9FFF,
        _ => 0x2000..=0x5FFF,
    }
}

impl Slave {
    pub(super) fn storage_command(
        &mut self,
        address: Address,
        value: i64,
    ) -> Result<(), AbortCode> {
        let store = &mut self.device.store;
        match (address.index, value as u32) {
            (0x1010, SAVE) => store.save(area(address.sub)),
            (0x1011, LOAD) => {
                store.restore_factory(area(address.sub), &[self.plan.node_id, self.plan.bitrate]);
            }
            _ => return Err(AbortCode::NOT_STORED),
        }
        Ok(())
    }
}
