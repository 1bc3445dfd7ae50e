//! What a write can do to a real device beyond changing a value, for the guard of real buses.

use std::ops::BitOr;

use canrig_wire::canopen::objects::{FIRST_AXIS, PROFILE_AREA, index};
use canrig_wire::canopen::{Controlword, DriveCommand};
use canrig_wire::od::Address;

/// The standard objects whose writes reach non-volatile memory.
const NON_VOLATILE: [u16; 4] =
    [index::STORE_ALL, index::RESTORE_ALL, index::PROGRAM_DATA, index::PROGRAM_CONTROL];

/// What a write may do. When in doubt, it may.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct WriteEffects {
    /// It reaches non-volatile memory.
    pub non_volatile: bool,
    /// It can switch a power stage on.
    pub may_enable: bool,
}

impl WriteEffects {
    /// What the write does in any CANopen device. `data` is `None` while it is not yet known.
    pub fn standard(address: Address, data: Option<&[u8]>) -> Self {
        // The profile area repeats the objects of the first axis for seven more.
        let axis_span = FIRST_AXIS.len() as u16;
        let is_control_word = PROFILE_AREA.contains(&address.index)
            && address.index % axis_span == index::CONTROLWORD % axis_span;
        let enables =
            |low: &u8| Controlword((*low).into()).command() == DriveCommand::EnableOperation;
        Self {
            non_volatile: NON_VOLATILE.contains(&address.index),
            may_enable: is_control_word && data.and_then(<[u8]>::first).is_none_or(enables),
        }
    }
}

impl BitOr for WriteEffects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            non_volatile: self.non_volatile || other.non_volatile,
            may_enable: self.may_enable || other.may_enable,
        }
    }
}
