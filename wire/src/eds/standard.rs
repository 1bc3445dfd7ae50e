//! The types that CiA 301 and CiA 402 give their objects.

use crate::canopen::standard_names;
use crate::od::{Address, DataType};

/// The type of `address` in every device, or in every drive if `drive`.
pub(super) fn data_type(address: Address, drive: bool) -> Option<DataType> {
    let size = match (address.index, address.sub) {
        (0x1400..=0x15FF | 0x1800..=0x19FF, 0 | 2 | 6) | (0x1600..=0x17FF | 0x1A00..=0x1BFF, 0) => {
            1
        }
        (0x1400..=0x15FF | 0x1800..=0x19FF, 3 | 5) => 2,
        (0x1400..=0x15FF | 0x1800..=0x19FF, 1) | (0x1600..=0x17FF | 0x1A00..=0x1BFF, _) => 4,
        (0x1003 | 0x1010 | 0x1011 | 0x1016, 1..) | (0x1200..=0x12FF, 1 | 2) => 4,
        (0x6000.., _) if !drive => return None,
        _ => return standard_names::by_address(address).map(|standard| standard.data_type),
    };
    Some(DataType::Unsigned(size))
}

/// Whether a value of object 1000 names CiA 402.
pub(super) fn is_drive(device_type: i128) -> bool {
    device_type & 0xFFFF == 402
}

/// Whether sub-index 0 tells how many entries are in use, and not how many there are.
pub(super) fn counts_use(index: u16) -> bool {
    matches!(index, 0x1003 | 0x1600..=0x17FF | 0x1A00..=0x1BFF)
}
