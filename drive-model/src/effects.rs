//! What a write can do to a real device beyond changing a value, for the guard of real buses.

use std::ops::BitOr;

use canrig_input::yaml::Spanned;
use canrig_input::{Diagnostic, Source};
use canrig_wire::canopen::DriveCommand;
use canrig_wire::canopen::standard_names::CONTROLWORD;
use canrig_wire::od::Address;
use serde::Deserialize;

use crate::store::{Layout, Slot};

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
        // The control words of a drive's second to eighth axis stand 0x800 apart.
        let axis = address.index.wrapping_sub(CONTROLWORD.index);
        let enables = |low: &u8| {
            DriveCommand::from_controlword((*low).into()) == DriveCommand::EnableOperation
        };
        Self {
            // Store, restore, and the download of a program.
            non_volatile: matches!(address.index, 0x1010 | 0x1011 | 0x1F50 | 0x1F51),
            may_enable: axis < 0x4000
                && axis.is_multiple_of(0x800)
                && data.and_then(<[u8]>::first).is_none_or(enables),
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

/// A profile's `hazards`: parameters by code, name or address.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct HazardLists {
    non_volatile: Vec<Spanned<String>>,
    may_enable: Vec<Spanned<String>>,
}

/// The values whose writes have effects, at whichever of their addresses.
#[derive(Debug, Default)]
pub(crate) struct Hazards {
    non_volatile: Vec<Slot>,
    may_enable: Vec<Slot>,
}

impl Hazards {
    pub(crate) fn read(
        source: &Source,
        lists: &HazardLists,
        layout: &Layout,
    ) -> Result<Self, Diagnostic> {
        let slot = |name: &Spanned<String>| match layout.resolve(name) {
            Ok(id) => Ok(layout.param(id).slot),
            Err(refusal) => Err(source.error(name.span, refusal.message).help(refusal.help)),
        };
        Ok(Self {
            non_volatile: lists.non_volatile.iter().map(slot).collect::<Result<_, _>>()?,
            may_enable: lists.may_enable.iter().map(slot).collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn of(
        &self,
        layout: &Layout,
        address: Address,
        data: Option<&[u8]>,
    ) -> WriteEffects {
        let slot = layout.at(address.index, address.sub);
        let is_controlword = slot.exists() && slot == layout.at(CONTROLWORD.index, 0);
        WriteEffects::standard(if is_controlword { CONTROLWORD } else { address }, data)
            | WriteEffects {
                non_volatile: self.non_volatile.contains(&slot),
                may_enable: self.may_enable.contains(&slot),
            }
    }
}
