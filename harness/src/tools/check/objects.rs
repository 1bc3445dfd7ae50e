//! The standard objects that cases use.

pub(super) use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::od::Address;

macro_rules! addresses {
    ($($name:ident = $index:literal : $sub:literal),* $(,)?) => {
        $(pub(super) const $name: Address = Address::new($index, $sub);)*
    };
}

addresses! {
    DEVICE_TYPE = 0x1000:0,
    ERROR_REGISTER = 0x1001:0,
    ERROR_COUNT = 0x1003:0,
    LAST_ERROR = 0x1003:1,
    SYNC_COB_ID = 0x1005:0,
    SYNC_PERIOD = 0x1006:0,
    GUARD_TIME = 0x100C:0,
    LIFE_TIME_FACTOR = 0x100D:0,
    STORE_ALL = 0x1010:1,
    STORE_COMMUNICATION = 0x1010:2,
    RESTORE_ALL = 0x1011:1,
    TIME_COB_ID = 0x1012:0,
    EMCY_COB_ID = 0x1014:0,
    EMCY_INHIBIT = 0x1015:0,
    CONSUMER_HEARTBEAT = 0x1016:1,
    PRODUCER_HEARTBEAT = 0x1017:0,
    VENDOR_ID = 0x1018:1,
    SYNC_OVERFLOW = 0x1019:0,
    ERROR_BEHAVIOUR = 0x1029:1,
    NMT_STARTUP = 0x1F80:0,
    ABORT_CONNECTION = 0x6007:0,
    ERROR_CODE = 0x603F:0,
    VL_TARGET = 0x6042:0,
    VL_ACTUAL = 0x6044:0,
    QUICK_STOP_OPTION = 0x605A:0,
    MODE = 0x6060:0,
    MODE_DISPLAY = 0x6061:0,
    POSITION = 0x6064:0,
    VELOCITY = 0x606C:0,
    TARGET_TORQUE = 0x6071:0,
    TORQUE_DEMAND = 0x6074:0,
    TORQUE = 0x6077:0,
    TARGET_POSITION = 0x607A:0,
    PROFILE_VELOCITY = 0x6081:0,
    PROFILE_ACCELERATION = 0x6083:0,
    PROFILE_DECELERATION = 0x6084:0,
    TORQUE_SLOPE = 0x6087:0,
    HOMING_METHOD = 0x6098:0,
    INTERPOLATION_DATA = 0x60C1:1,
    TARGET_VELOCITY = 0x60FF:0,
    SUPPORTED_MODES = 0x6502:0,
}

/// The sub-indices of a PDO's communication parameter.
pub(super) mod sub {
    pub(in crate::tools::check) const COB_ID: u8 = 1;
    pub(in crate::tools::check) const TYPE: u8 = 2;
    pub(in crate::tools::check) const INHIBIT: u8 = 3;
    pub(in crate::tools::check) const EVENT_TIMER: u8 = 5;
    pub(in crate::tools::check) const SYNC_START: u8 = 6;
}
