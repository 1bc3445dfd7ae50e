//! Which writes to PDO parameters are taken (CiA 301, 7.5.2.35 to 7.5.2.38).

use canrig_wire::canopen::objects::pdo_sub;
use canrig_wire::canopen::{AbortCode, CobId, Direction, Mapping, Transmission};
use canrig_wire::od::{Address, DataType};

use super::{PdoObjects, Slave};
use crate::store::SdoResult;

impl Slave {
    pub(crate) fn check_pdo_write(&self, address: Address, value: i64) -> SdoResult {
        let Some(objects) = self.config.pdo_at(address.index) else { return Ok(()) };
        let options = &self.config.options.pdo;
        let store = &self.device.store;
        let cob_id = CobId(store.get(objects.cob_id) as u32);
        // A PDO that cannot be disabled is remapped through its count alone.
        let can_disable =
            self.layout.owner(objects.cob_id).is_some_and(|p| p.entry.access.writable());
        let locked = options.change_needs_disabled && cob_id.enabled() && can_disable;
        if address.index == objects.pdo.mapping(0).index {
            let counted = store.get(objects.count) != 0 && options.entry_needs_zero_count;
            if locked || (address.sub > 0 && counted) {
                return Err(AbortCode::UNSUPPORTED_ACCESS);
            }
            return self.check_mapping(objects, address.sub, value);
        }
        let transmits = objects.pdo.direction() == Direction::Transmit;
        let valid = match address.sub {
            pdo_sub::COB_ID => return self.check_cob_id_change(cob_id, CobId(value as u32)),
            pdo_sub::TRANSMISSION_TYPE => {
                match u8::try_from(value).ok().and_then(Transmission::parse) {
                    Some(Transmission::Remote | Transmission::RemoteSynchronous) => {
                        transmits && options.remote
                    }
                    transmission => transmission.is_some(),
                }
            }
            pdo_sub::INHIBIT_TIME => !(locked && transmits && value != store.get(objects.inhibit)),
            pdo_sub::SYNC_START => {
                value <= 240 && !(locked && value != store.get(objects.sync_start))
            }
            _ => true,
        };
        if valid { Ok(()) } else { Err(AbortCode::INVALID_VALUE) }
    }

    /// Checks the mapping as it would be with `value` at `sub`.
    fn check_mapping(&self, objects: &PdoObjects, sub: u8, value: i64) -> SdoResult {
        let store = &self.device.store;
        let direction = objects.pdo.direction();
        let count = if sub == 0 { value } else { store.get(objects.count) } as usize;
        if sub == 0 && count > objects.entries.len() {
            return Err(AbortCode::PDO_TOO_LONG);
        }
        if sub > 0 && value != 0 {
            self.check_entry(direction, Mapping::parse(value as u32))?;
        }
        let mut bits = 0;
        for (entry, position) in objects.entries.iter().take(count).zip(1usize..) {
            let entry = if position == usize::from(sub) { value } else { store.get(*entry) };
            let mapping = Mapping::parse(entry as u32);
            if sub == 0 {
                self.check_entry(direction, mapping)?;
            }
            bits += u32::from(mapping.bits);
        }
        if bits > 64 { Err(AbortCode::PDO_TOO_LONG) } else { Ok(()) }
    }

    fn check_entry(&self, direction: Direction, mapping: Mapping) -> SdoResult {
        let options = &self.config.options.pdo;
        let address = mapping.address;
        let receives = direction == Direction::Receive;
        let data_type = if address.sub == 0 && options.dummies.contains(&address.index) {
            if receives { DataType::from_index(address.index) } else { None }
        } else {
            let entry = self.layout.get(address).ok().map(|param| &param.entry);
            let mappable = entry.filter(|entry| match receives {
                true => entry.mappable.receive && entry.access.writable(),
                false => entry.mappable.transmit && entry.access.readable(),
            });
            mappable.map(|entry| entry.data_type)
        };
        let whole = 8 * data_type.and_then(DataType::size).ok_or(AbortCode::NOT_MAPPABLE)?;
        let bits = usize::from(mapping.bits);
        let partial =
            options.partial_objects || (data_type == Some(DataType::Boolean) && bits == 1);
        let fits = bits == whole
            || self.is_word_pair(address, mapping.bits)
            || (partial && (1..whole).contains(&bits));
        if fits { Ok(()) } else { Err(AbortCode::NOT_MAPPABLE) }
    }
}
