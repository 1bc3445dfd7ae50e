//! Which values may differ between a healthy device and its model.
//!
//! This only says what an entry is. Each comparison has its own policy for each class.

use super::{Access, Address, Entry};
use crate::canopen::objects::index::*;
use crate::devicenet::{Path, class};

/// What the value of an entry depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EntryClass {
    /// Only on the device's settings and on what was done to it. This is the default.
    Exact,
    /// On which unit of the product it is.
    Identity(Identity),
    /// On the motor, its load and the moment of the reading.
    Measured,
}

/// What tells two units of one product apart. The vendor id and the product code do not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Identity {
    /// Of the hardware or the firmware.
    Version,
    /// Each unit has its own.
    SerialNumber,
}

/// The demand and actual values of CiA 402.
#[rustfmt::skip]
const MEASURED: [u16; 17] = [
    VL_VELOCITY_DEMAND, VL_VELOCITY_ACTUAL, VL_PERCENTAGE_DEMAND, VL_PERCENTAGE_ACTUAL,
    POSITION_DEMAND, POSITION_DEMAND_INTERNAL, POSITION_ACTUAL, POSITION_ACTUAL_INTERNAL,
    VELOCITY_DEMAND, VELOCITY_ACTUAL, VELOCITY_SENSOR_ACTUAL, TORQUE_DEMAND, TORQUE_ACTUAL,
    CURRENT_ACTUAL, DC_LINK_VOLTAGE, FOLLOWING_ERROR, CONTROL_EFFORT,
];

impl EntryClass {
    /// The class of a CANopen entry. `entry` is its description, if the dictionary has one.
    pub fn of(address: Address, entry: Option<&Entry>) -> Self {
        let has_unit = entry.is_some_and(|it| it.access == Access::ReadOnly && it.unit.is_some());
        match (address.index, address.sub) {
            (HARDWARE_VERSION | SOFTWARE_VERSION, _) | (REVISION_NUMBER, 3) => {
                Self::Identity(Identity::Version)
            }
            (SERIAL_NUMBER, 4) => Self::Identity(Identity::SerialNumber),
            _ if has_unit || MEASURED.contains(&address.index) => Self::Measured,
            _ => Self::Exact,
        }
    }

    /// The class of a DeviceNet attribute. `parameter` is the drive parameter at that path, if any.
    pub fn of_attribute(path: Path, parameter: Option<&Entry>) -> Self {
        match (path.class, path.instance, path.attribute) {
            // The revision, and the card's firmware version.
            (class::IDENTITY, 1, 4) | (class::INTERFACE, 1, 2) => Self::Identity(Identity::Version),
            (class::IDENTITY, 1, 6) => Self::Identity(Identity::SerialNumber),
            // The actual speed, current and torque.
            (class::DRIVE, _, 7 | 9 | 11) => Self::Measured,
            _ => parameter.map_or(Self::Exact, |entry| Self::of(entry.address, Some(entry))),
        }
    }
}
