//! The types that CiA 301 and CiA 402 give their objects.

use crate::canopen::PdoParameter;
use crate::canopen::objects::{self, index};
use crate::od::{Address, DataType};

/// The objects that CiA 301 requires of every device. The last is the identity.
pub(super) const MANDATORY: [u16; 3] =
    [index::DEVICE_TYPE, index::ERROR_REGISTER, index::VENDOR_ID];

/// The type of `address` in every device, or in every drive if `drive`.
pub(super) fn data_type(address: Address, drive: bool) -> Option<DataType> {
    if let Some(parameter) = PdoParameter::at(address) {
        return Some(DataType::Unsigned(parameter.size()));
    }
    // All elements of these arrays have the type of the first.
    let arrays =
        [index::LAST_ERROR, index::STORE_ALL, index::RESTORE_ALL, index::CONSUMER_HEARTBEAT];
    let address = match address.sub {
        1.. if arrays.contains(&address.index) => address.with_sub(1),
        1 | 2 if objects::SDO_PARAMETERS.contains(&address.index) => {
            return Some(DataType::Unsigned(4));
        }
        _ if objects::PROFILE_AREA.contains(&address.index) && !drive => return None,
        _ => address,
    };
    objects::by_address(address).map(|standard| standard.data_type)
}

/// Whether a value of object 1000 names CiA 402.
pub(super) fn is_drive(device_type: i128) -> bool {
    device_type & 0xFFFF == 402
}

/// Whether sub-index 0 tells how many entries are in use, and not how many there are.
pub(super) fn counts_entries_in_use(index: u16) -> bool {
    index == index::ERROR_COUNT || is_mapping(index)
}

pub(super) fn is_mapping(index: u16) -> bool {
    PdoParameter::at(Address::new(index, 0)) == Some(PdoParameter::MappingCount)
}
