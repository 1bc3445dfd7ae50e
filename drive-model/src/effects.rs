//! What a write can do to a real device beyond changing a value, for the guard of real buses.

use std::ops::{BitOr, RangeInclusive};

use canrig_input::yaml::Spanned;
use canrig_input::{Diagnostic, Source};
use canrig_wire::canopen::DriveCommand;
use canrig_wire::canopen::standard_names::CONTROLWORD;
use canrig_wire::node::Refusal;
use canrig_wire::od::Address;
use serde::Deserialize;

use crate::store::Layout;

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

/// A profile's `hazards`. Each item is a code, a name, an address, or a run of indices such as
/// `2000..27FF`. An address need not be in the model, since the real device has more.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct HazardLists {
    non_volatile: Vec<Spanned<String>>,
    may_enable: Vec<Spanned<String>>,
}

#[derive(Debug, Default)]
pub(crate) struct Hazards {
    non_volatile: Vec<RangeInclusive<Address>>,
    may_enable: Vec<RangeInclusive<Address>>,
}

impl Hazards {
    pub(crate) fn read(
        source: &Source,
        lists: &HazardLists,
        layout: &Layout,
    ) -> Result<Self, Diagnostic> {
        let read = |items: &[Spanned<String>]| {
            items.iter().try_fold(Vec::new(), |mut all, item| {
                let placed = |no: Refusal| source.error(item.span, no.message).help(no.help);
                all.extend(addresses(layout, item).map_err(placed)?);
                Ok::<_, Diagnostic>(all)
            })
        };
        Ok(Self { non_volatile: read(&lists.non_volatile)?, may_enable: read(&lists.may_enable)? })
    }

    pub(crate) fn of(
        &self,
        layout: &Layout,
        address: Address,
        data: Option<&[u8]>,
    ) -> WriteEffects {
        let slot = layout.at(address.index, address.sub);
        let is_controlword = slot.exists() && slot == layout.at(CONTROLWORD.index, 0);
        let listed =
            |list: &[RangeInclusive<Address>]| list.iter().any(|run| run.contains(&address));
        WriteEffects::standard(if is_controlword { CONTROLWORD } else { address }, data)
            | WriteEffects {
                non_volatile: listed(&self.non_volatile),
                may_enable: listed(&self.may_enable),
            }
    }
}

/// A parameter of the model counts at each of its addresses.
fn addresses(layout: &Layout, item: &str) -> Result<Vec<RangeInclusive<Address>>, Refusal> {
    if let Some((first, last)) = item.split_once("..") {
        return match (first.parse::<Address>(), last.parse::<Address>()) {
            (Ok(first), Ok(last)) if first <= last => {
                Ok(vec![first..=Address::new(last.index, 0xFF)])
            }
            _ => Err(Refusal::new("write a run of indices as `2000..27FF`")),
        };
    }
    match layout.resolve(item) {
        Ok(found) => {
            let slot = layout.param(found).slot;
            let sharing = layout.params().iter().filter(|param| param.on_bus && param.slot == slot);
            Ok(sharing.map(|param| param.entry.address..=param.entry.address).collect())
        }
        Err(refusal) => item.parse().map(|address| vec![address..=address]).map_err(|_| refusal),
    }
}
