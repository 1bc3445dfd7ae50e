//! The attribute ids that the guard tells apart, from the manual's chapter "CIP Objects".

// DeviceNet Object.
pub(super) const BUS_OFF_COUNTER: u8 = 4;
pub(super) const ALLOCATION: u8 = 5;

// Connection Object.
pub(super) const WATCHDOG_ACTION: u8 = 12;
pub(super) const INHIBIT_TIME: u8 = 17;

// Control Supervisor Object.
pub(super) const RUN_FORWARD: u8 = 3;
pub(super) const RUN_REVERSE: u8 = 4;
pub(super) const NET_CTRL: u8 = 5;
pub(super) const STATE: u8 = 6;
pub(super) const FAULT_RESET: u8 = 12;
pub(super) const FAULT_CODE: u8 = 13;
pub(super) const CTRL_FROM_NET: u8 = 15;
pub(super) const FAULT_MODE: u8 = 16;
pub(super) const FORCE_FAULT: u8 = 17;

// DeviceNet Interface Object.
pub(super) const ASSEMBLY_CHOICE: u8 = 1;
pub(super) const FIRST_INPUT_ADDRESS: u8 = 7;
pub(super) const LAST_INPUT_ADDRESS: u8 = 10;
