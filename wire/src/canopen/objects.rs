//! The objects that CiA 301 and CiA 402 define, which mean the same in every device.

use std::ops::RangeInclusive;

use crate::od::{Address, DataType};

/// The communication area. Lower indices define data types, and are dummies in a PDO.
pub const COMMUNICATION_AREA: RangeInclusive<u16> = 0x1000..=0x1FFF;
/// The end of the communication area, for network management and program download.
pub const MANAGEMENT_AREA: RangeInclusive<u16> = 0x1F00..=0x1FFF;
/// The manufacturer's own objects.
pub const MANUFACTURER_AREA: RangeInclusive<u16> = 0x2000..=0x5FFF;
/// The objects of device profiles, for eight logical devices.
pub const PROFILE_AREA: RangeInclusive<u16> = 0x6000..=0x9FFF;
/// The part of the profile area for the first logical device, or axis.
pub const FIRST_AXIS: RangeInclusive<u16> = 0x6000..=0x67FF;
/// The parameters of SDO servers and clients.
pub const SDO_PARAMETERS: RangeInclusive<u16> = 0x1200..=0x12FF;
/// The parameters of SDO servers.
pub const SDO_SERVERS: RangeInclusive<u16> = 0x1200..=0x127F;
/// The parameters of the SDO servers after the default one.
pub const ADDITIONAL_SDO_SERVERS: RangeInclusive<u16> = 0x1201..=0x127F;
/// All parameters of PDOs.
pub const PDO_PARAMETERS: RangeInclusive<u16> = 0x1400..=0x1BFF;
/// The communication parameters of receive PDOs.
pub const RPDO_COMMUNICATION: RangeInclusive<u16> = 0x1400..=0x15FF;
/// The mapping parameters of receive PDOs.
pub const RPDO_MAPPING: RangeInclusive<u16> = 0x1600..=0x17FF;
/// The communication parameters of transmit PDOs.
pub const TPDO_COMMUNICATION: RangeInclusive<u16> = 0x1800..=0x19FF;

/// What a write to 1010 must hold.
pub const STORE_SIGNATURE: u32 = u32::from_le_bytes(*b"save");
/// What a write to 1011 must hold.
pub const RESTORE_SIGNATURE: u32 = u32::from_le_bytes(*b"load");

/// The sub-indices of a PDO's communication parameter.
pub mod pdo_sub {
    /// The identifier and its flags.
    pub const COB_ID: u8 = 1;
    /// The transmission type.
    pub const TRANSMISSION_TYPE: u8 = 2;
    /// In units of 100 µs.
    pub const INHIBIT_TIME: u8 = 3;
    /// In milliseconds.
    pub const EVENT_TIMER: u8 = 5;
    /// The value of the SYNC counter at which the PDO starts.
    pub const SYNC_START: u8 = 6;
}

/// A standard object that scenarios and the decoder know by name.
#[derive(Debug, Clone, Copy)]
pub struct NamedObject {
    /// Where it stands.
    pub address: Address,
    /// Its name in scenarios.
    pub name: &'static str,
    /// Its type in the standard.
    pub data_type: DataType,
}

/// The standard object called `name`.
pub fn by_name(name: &str) -> Option<&'static NamedObject> {
    NAMED.iter().find(|row| canrig_input::same_name(row.name, name))
}

/// The standard object at `address`, if it has a name.
pub fn by_address(address: Address) -> Option<&'static NamedObject> {
    NAMED.iter().find(|row| row.address == address)
}

const U8: DataType = DataType::Unsigned(1);
const U16: DataType = DataType::Unsigned(2);
const U32: DataType = DataType::Unsigned(4);
const I8: DataType = DataType::Signed(1);
const I16: DataType = DataType::Signed(2);
const I32: DataType = DataType::Signed(4);
const TEXT: DataType = DataType::VisibleString;

/// A row is `CONSTANT = index:sub`, and for a [`NamedObject`] also its name and its type.
macro_rules! objects {
    ($($constant:ident = $index:literal : $sub:literal $(, $name:literal, $type:ident)?;)*) => {
        $(
            #[doc = stringify!($index:$sub)]
            pub const $constant: Address = Address::new($index, $sub);
        )*

        /// The index of each object alone, for patterns that take any sub-index.
        pub mod index {
            $(
                #[doc = stringify!($index)]
                pub const $constant: u16 = $index;
            )*
        }

        /// Every object with a name, in order of address.
        pub const NAMED: &[NamedObject] =
            &[$($(NamedObject { address: $constant, name: $name, data_type: $type },)?)*];
    };
}

objects! {
    DEVICE_TYPE = 0x1000:0, "device_type", U32;
    ERROR_REGISTER = 0x1001:0, "error_register", U8;
    MANUFACTURER_STATUS = 0x1002:0;
    ERROR_COUNT = 0x1003:0, "error_count", U8;
    LAST_ERROR = 0x1003:1, "last_error", U32;
    SYNC_COB_ID = 0x1005:0, "sync_cob_id", U32;
    SYNC_PERIOD = 0x1006:0, "sync_period", U32;
    SYNC_WINDOW = 0x1007:0;
    DEVICE_NAME = 0x1008:0, "device_name", TEXT;
    HARDWARE_VERSION = 0x1009:0, "hardware_version", TEXT;
    SOFTWARE_VERSION = 0x100A:0, "software_version", TEXT;
    GUARD_TIME = 0x100C:0, "guard_time", U16;
    LIFE_TIME_FACTOR = 0x100D:0, "life_time_factor", U8;
    STORE_ALL = 0x1010:1, "store_all", U32;
    STORE_COMMUNICATION = 0x1010:2, "store_communication", U32;
    RESTORE_ALL = 0x1011:1, "restore_all", U32;
    RESTORE_COMMUNICATION = 0x1011:2, "restore_communication", U32;
    TIME_COB_ID = 0x1012:0;
    HIGH_RESOLUTION_TIME = 0x1013:0;
    EMCY_COB_ID = 0x1014:0, "emcy_cob_id", U32;
    EMCY_INHIBIT_TIME = 0x1015:0, "emcy_inhibit_time", U16;
    CONSUMER_HEARTBEAT = 0x1016:1, "consumer_heartbeat", U32;
    PRODUCER_HEARTBEAT = 0x1017:0, "producer_heartbeat", U16;
    VENDOR_ID = 0x1018:1, "vendor_id", U32;
    PRODUCT_CODE = 0x1018:2, "product_code", U32;
    REVISION_NUMBER = 0x1018:3, "revision_number", U32;
    SERIAL_NUMBER = 0x1018:4, "serial_number", U32;
    SYNC_OVERFLOW = 0x1019:0;
    OS_COMMAND = 0x1023:1;
    OS_PROMPT = 0x1026:1;
    EMCY_CONSUMER = 0x1028:1;
    ERROR_BEHAVIOUR = 0x1029:1;
    SDO_REQUEST_COB_ID = 0x1200:1;
    SDO_RESPONSE_COB_ID = 0x1200:2;
    PROGRAM_DATA = 0x1F50:1;
    PROGRAM_CONTROL = 0x1F51:1;
    NMT_STARTUP = 0x1F80:0;
    ABORT_CONNECTION_OPTION = 0x6007:0, "abort_connection_option", I16;
    ERROR_CODE = 0x603F:0, "error_code", U16;
    CONTROLWORD = 0x6040:0, "controlword", U16;
    STATUSWORD = 0x6041:0, "statusword", U16;
    VL_TARGET_VELOCITY = 0x6042:0, "vl_target_velocity", I16;
    VL_VELOCITY_DEMAND = 0x6043:0, "vl_velocity_demand", I16;
    VL_VELOCITY_ACTUAL = 0x6044:0, "vl_velocity_actual", I16;
    VL_VELOCITY_MIN = 0x6046:1, "vl_velocity_min", U32;
    VL_VELOCITY_MAX = 0x6046:2, "vl_velocity_max", U32;
    VL_ACCELERATION_SPEED = 0x6048:1;
    VL_ACCELERATION_TIME = 0x6048:2;
    VL_DECELERATION_SPEED = 0x6049:1;
    VL_DECELERATION_TIME = 0x6049:2;
    VL_QUICK_STOP_SPEED = 0x604A:1;
    VL_QUICK_STOP_TIME = 0x604A:2;
    VL_SET_POINT_FACTOR = 0x604B:1;
    VL_POLE_NUMBER = 0x604D:0;
    VL_PERCENTAGE_DEMAND = 0x6053:0;
    VL_PERCENTAGE_ACTUAL = 0x6054:0;
    QUICK_STOP_OPTION = 0x605A:0, "quick_stop_option", I16;
    SHUTDOWN_OPTION = 0x605B:0, "shutdown_option", I16;
    DISABLE_OPERATION_OPTION = 0x605C:0, "disable_operation_option", I16;
    HALT_OPTION = 0x605D:0, "halt_option", I16;
    FAULT_REACTION_OPTION = 0x605E:0, "fault_reaction_option", I16;
    MODE = 0x6060:0, "mode", I8;
    MODE_DISPLAY = 0x6061:0, "mode_display", I8;
    POSITION_DEMAND = 0x6062:0, "position_demand", I32;
    POSITION_ACTUAL_INTERNAL = 0x6063:0;
    POSITION_ACTUAL = 0x6064:0, "position_actual", I32;
    FOLLOWING_ERROR_WINDOW = 0x6065:0, "following_error_window", U32;
    FOLLOWING_ERROR_TIME = 0x6066:0;
    POSITION_WINDOW = 0x6067:0, "position_window", U32;
    POSITION_WINDOW_TIME = 0x6068:0;
    VELOCITY_SENSOR_ACTUAL = 0x6069:0;
    VELOCITY_DEMAND = 0x606B:0, "velocity_demand", I32;
    VELOCITY_ACTUAL = 0x606C:0, "velocity_actual", I32;
    VELOCITY_WINDOW = 0x606D:0;
    VELOCITY_WINDOW_TIME = 0x606E:0;
    VELOCITY_THRESHOLD = 0x606F:0;
    VELOCITY_THRESHOLD_TIME = 0x6070:0;
    TARGET_TORQUE = 0x6071:0, "target_torque", I16;
    MAX_TORQUE = 0x6072:0;
    TORQUE_DEMAND = 0x6074:0;
    TORQUE_ACTUAL = 0x6077:0, "torque_actual", I16;
    CURRENT_ACTUAL = 0x6078:0;
    DC_LINK_VOLTAGE = 0x6079:0;
    TARGET_POSITION = 0x607A:0, "target_position", I32;
    HOME_OFFSET = 0x607C:0, "home_offset", I32;
    MIN_POSITION_LIMIT = 0x607D:1;
    MAX_POSITION_LIMIT = 0x607D:2;
    MAX_PROFILE_VELOCITY = 0x607F:0;
    MAX_MOTOR_SPEED = 0x6080:0;
    PROFILE_VELOCITY = 0x6081:0, "profile_velocity", U32;
    PROFILE_ACCELERATION = 0x6083:0, "profile_acceleration", U32;
    PROFILE_DECELERATION = 0x6084:0, "profile_deceleration", U32;
    QUICK_STOP_DECELERATION = 0x6085:0, "quick_stop_deceleration", U32;
    TORQUE_SLOPE = 0x6087:0, "torque_slope", U32;
    POSITION_FACTOR_NUMERATOR = 0x6093:1;
    POSITION_FACTOR_FEED = 0x6093:2;
    HOMING_METHOD = 0x6098:0, "homing_method", I8;
    HOMING_SWITCH_SPEED = 0x6099:1;
    HOMING_ZERO_SPEED = 0x6099:2;
    HOMING_ACCELERATION = 0x609A:0, "homing_acceleration", U32;
    POSITION_OFFSET = 0x60B0:0;
    VELOCITY_OFFSET = 0x60B1:0;
    TORQUE_OFFSET = 0x60B2:0;
    INTERPOLATION_SUB_MODE = 0x60C0:0;
    INTERPOLATION_DATA = 0x60C1:1;
    INTERPOLATION_PERIOD = 0x60C2:1;
    INTERPOLATION_PERIOD_EXPONENT = 0x60C2:2;
    MAX_ACCELERATION = 0x60C5:0;
    MAX_DECELERATION = 0x60C6:0;
    POSITIONING_OPTION = 0x60F2:0;
    FOLLOWING_ERROR = 0x60F4:0, "following_error", I32;
    CONTROL_EFFORT = 0x60FA:0;
    POSITION_DEMAND_INTERNAL = 0x60FC:0;
    DIGITAL_INPUTS = 0x60FD:0, "digital_inputs", U32;
    DIGITAL_OUTPUTS = 0x60FE:1;
    TARGET_VELOCITY = 0x60FF:0, "target_velocity", I32;
    SUPPORTED_MODES = 0x6502:0, "supported_modes", U32;
}
