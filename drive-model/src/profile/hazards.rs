//! A profile's `hazards`: the vendor's parameters whose writes store something or can start a
//! motor.

use std::ops::RangeInclusive;

use canrig_input::Diagnostic;
use canrig_input::yaml::Spanned;
use canrig_wire::canopen::objects::CONTROLWORD;
use canrig_wire::node::Refusal;
use canrig_wire::od::Address;
use serde::Deserialize;

use super::located;
use super::roles::Resolver;
use crate::effects::WriteEffects;
use crate::store::Layout;

/// Each item is a code, a name, an address, or a run of indices such as `2000..27FF`. An address
/// need not be in the model, since the real device has more.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct HazardText {
    non_volatile: Vec<Spanned<String>>,
    may_enable: Vec<Spanned<String>>,
}

type Runs = Vec<RangeInclusive<Address>>;

pub(crate) struct Hazards {
    non_volatile: Runs,
    may_enable: Runs,
}

impl Hazards {
    pub(super) fn read(text: &HazardText, resolver: &Resolver) -> Result<Self, Diagnostic> {
        let Resolver { source, layout, .. } = resolver;
        let read = |items: &[Spanned<String>]| {
            let mut runs = Runs::new();
            for item in items {
                runs.extend(addresses(layout, item).map_err(located(source, item.span))?);
            }
            Ok::<_, Diagnostic>(runs)
        };
        Ok(Self { non_volatile: read(&text.non_volatile)?, may_enable: read(&text.may_enable)? })
    }

    pub(crate) fn of(&self, layout: &Layout, at: Address, data: Option<&[u8]>) -> WriteEffects {
        let slot = layout.slot(at);
        let is_control_word = slot.exists() && slot == layout.slot(CONTROLWORD);
        let listed = |runs: &Runs| runs.iter().any(|run| run.contains(&at));
        let mut effects =
            WriteEffects::standard(if is_control_word { CONTROLWORD } else { at }, data);
        effects.non_volatile |= listed(&self.non_volatile);
        effects.may_enable |= listed(&self.may_enable);
        effects
    }
}

/// A parameter of the model counts at each of its addresses.
fn addresses(layout: &Layout, item: &str) -> Result<Runs, Refusal> {
    if let Some((first, last)) = item.split_once("..") {
        return match (first.parse::<Address>(), last.parse::<Address>()) {
            (Ok(first), Ok(last)) if first <= last => Ok(vec![first..=last.with_sub(0xFF)]),
            _ => Err(Refusal::new("write a run of indices as `2000..27FF`")),
        };
    }
    match layout.resolve(item) {
        Ok(found) => {
            let sharing = layout.params.iter().filter(|it| it.on_bus && it.slot == found.slot);
            Ok(sharing.map(|param| param.entry.address..=param.entry.address).collect())
        }
        Err(refusal) => item.parse().map(|address| vec![address..=address]).map_err(|_| refusal),
    }
}
