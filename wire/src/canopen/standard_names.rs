//! Names for the objects that CiA 301 and CiA 402 define, usable with any device.

use crate::od::{Address, DataType};

/// An object that means the same in every device that has it.
#[derive(Debug, Clone, Copy)]
pub struct Standard {
    /// Where it stands.
    pub address: Address,
    /// Its name in scenarios.
    pub name: &'static str,
    /// Its type in the standard.
    pub data_type: DataType,
}

/// The CiA 402 control word.
pub const CONTROLWORD: Address = Address::new(0x6040, 0);
/// The CiA 402 status word.
pub const STATUSWORD: Address = Address::new(0x6041, 0);

const U8: DataType = DataType::Unsigned(1);
const U16: DataType = DataType::Unsigned(2);
const U32: DataType = DataType::Unsigned(4);
const I8: DataType = DataType::Signed(1);
const I16: DataType = DataType::Signed(2);
const I32: DataType = DataType::Signed(4);
const TEXT: DataType = DataType::VisibleString;

const fn row(index: u16, sub: u8, name: &'static str, data_type: DataType) -> Standard {
    Standard { address: Address::new(index, sub), name, data_type }
}

/// Every standard name, in order of address.
pub const ALL: &[Standard] = &[
    row(0x1000, 0, "device_type", U32),
    row(0x1001, 0, "error_register", U8),
    row(0x1003, 0, "error_count", U8),
    row(0x1003, 1, "last_error", U32),
    row(0x1005, 0, "sync_cob_id", U32),
    row(0x1006, 0, "sync_period", U32),
    row(0x1008, 0, "device_name", TEXT),
    row(0x1009, 0, "hardware_version", TEXT),
    row(0x100A, 0, "software_version", TEXT),
    row(0x100C, 0, "guard_time", U16),
    row(0x100D, 0, "life_time_factor", U8),
    row(0x1010, 1, "store_all", U32),
    row(0x1010, 2, "store_communication", U32),
    row(0x1011, 1, "restore_all", U32),
    row(0x1011, 2, "restore_communication", U32),
    row(0x1014, 0, "emcy_cob_id", U32),
    row(0x1015, 0, "emcy_inhibit_time", U16),
    row(0x1016, 1, "consumer_heartbeat", U32),
    row(0x1017, 0, "producer_heartbeat", U16),
    row(0x1018, 1, "vendor_id", U32),
    row(0x1018, 2, "product_code", U32),
    row(0x1018, 3, "revision_number", U32),
    row(0x1018, 4, "serial_number", U32),
    row(0x6007, 0, "abort_connection_option", I16),
    row(0x603F, 0, "error_code", U16),
    row(0x6040, 0, "controlword", U16),
    row(0x6041, 0, "statusword", U16),
    row(0x6042, 0, "vl_target_velocity", I16),
    row(0x6043, 0, "vl_velocity_demand", I16),
    row(0x6044, 0, "vl_velocity_actual", I16),
    row(0x6046, 1, "vl_velocity_min", U32),
    row(0x6046, 2, "vl_velocity_max", U32),
    row(0x605A, 0, "quick_stop_option", I16),
    row(0x605B, 0, "shutdown_option", I16),
    row(0x605C, 0, "disable_operation_option", I16),
    row(0x605D, 0, "halt_option", I16),
    row(0x605E, 0, "fault_reaction_option", I16),
    row(0x6060, 0, "mode", I8),
    row(0x6061, 0, "mode_display", I8),
    row(0x6062, 0, "position_demand", I32),
    row(0x6064, 0, "position_actual", I32),
    row(0x6065, 0, "following_error_window", U32),
    row(0x6067, 0, "position_window", U32),
    row(0x606B, 0, "velocity_demand", I32),
    row(0x606C, 0, "velocity_actual", I32),
    row(0x6071, 0, "target_torque", I16),
    row(0x6077, 0, "torque_actual", I16),
    row(0x607A, 0, "target_position", I32),
    row(0x607C, 0, "home_offset", I32),
    row(0x6081, 0, "profile_velocity", U32),
    row(0x6083, 0, "profile_acceleration", U32),
    row(0x6084, 0, "profile_deceleration", U32),
    row(0x6085, 0, "quick_stop_deceleration", U32),
    row(0x6087, 0, "torque_slope", U32),
    row(0x6098, 0, "homing_method", I8),
    row(0x609A, 0, "homing_acceleration", U32),
    row(0x60F4, 0, "following_error", I32),
    row(0x60FD, 0, "digital_inputs", U32),
    row(0x60FF, 0, "target_velocity", I32),
    row(0x6502, 0, "supported_modes", U32),
];

/// The standard object called `name`.
pub fn by_name(name: &str) -> Option<&'static Standard> {
    ALL.iter().find(|row| canrig_input::same_name(row.name, name))
}

/// The standard object at `address`.
pub fn by_address(address: Address) -> Option<&'static Standard> {
    ALL.iter().find(|row| row.address == address)
}
