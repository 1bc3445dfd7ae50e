//! Where a device keeps the objects that the servo uses. It may lack any of them.

use canrig_wire::node::Refusal;

use super::modes::Mode;
use super::options::Options;
use super::readings::Quantity;
use super::settings::{Setting, VELOCITY_MODE};
use crate::store::{Layout, Slot, Store};

/// What an object is to the motion.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    None,
    Setting(Setting),
    Shows(Quantity),
}

#[derive(Debug)]
pub(super) struct Objects {
    pub cycle_period: Slot,
    pub abort_connection_option: Slot,
    pub error_code: Slot,
    pub controlword: Slot,
    pub statusword: Slot,
    pub quick_stop_option: Slot,
    pub shutdown_option: Slot,
    pub disable_operation_option: Slot,
    pub fault_reaction_option: Slot,
    pub mode: Slot,
    pub mode_display: Slot,
    pub history: Vec<Slot>,
    pub persistent: Vec<Slot>,
    pub settings: Vec<(Setting, Slot)>,
    /// The standard modes that work, with a bit for each as in 6502.
    modes: u32,
    supported_modes: Slot,
    roles: Vec<Role>,
}

impl Objects {
    pub(super) fn find(layout: &Layout, options: &Options) -> Result<Self, Refusal> {
        let whole_number = |index, sub| {
            let slot = layout.at(index, sub);
            let whole = layout.owner(slot).is_some_and(|p| p.entry.data_type.range().is_some());
            if whole { slot } else { Slot::NONE }
        };
        let at = |index| whole_number(index, 0);
        if !at(0x6040).exists() || !at(0x6041).exists() {
            return Err(Refusal::new("a servo needs the objects 6040 and 6041"));
        }
        let settings: Vec<_> = Setting::ALL
            .iter()
            .map(|(setting, address)| (*setting, whole_number(address.index, address.sub)))
            .filter(|(_, slot)| slot.exists())
            .collect();
        let mut roles = vec![Role::None; layout.slots()];
        let shown = Quantity::OBJECTS.map(|(index, quantity)| (at(index), Role::Shows(quantity)));
        let set = settings.iter().map(|(setting, slot)| (*slot, Role::Setting(*setting)));
        for (slot, role) in set.chain(shown).filter(|(slot, _)| slot.exists()) {
            roles[slot.index()] = role;
        }
        let possible = Mode::STANDARD.iter().filter(|(_, index)| at(*index).exists());
        let named = |names: &[String]| -> Result<Vec<Slot>, Refusal> {
            names.iter().map(|name| Ok(layout.param(layout.resolve(name)?).slot)).collect()
        };
        Ok(Self {
            cycle_period: at(0x1006),
            abort_connection_option: at(0x6007),
            error_code: at(0x603F),
            controlword: at(0x6040),
            statusword: at(0x6041),
            quick_stop_option: at(0x605A),
            shutdown_option: at(0x605B),
            disable_operation_option: at(0x605C),
            fault_reaction_option: at(0x605E),
            mode: at(0x6060),
            mode_display: at(0x6061),
            history: named(&options.history)?,
            persistent: named(&options.persistent)?,
            settings,
            modes: possible.fold(0, |modes, (mode, _)| modes | 1 << (mode - 1)),
            supported_modes: at(0x6502),
            roles,
        })
    }

    #[inline]
    pub(super) fn role(&self, slot: Slot) -> Role {
        self.roles[slot.index()]
    }

    /// Fills in 6502 where a data sheet leaves it empty.
    pub(super) fn declare_modes(&self, store: &mut Store) {
        if store.get(self.supported_modes) == 0 {
            store.set(self.supported_modes, self.modes.into());
        }
    }

    /// Whether 6060 takes `mode`. No mode, and those of the manufacturer, move nothing.
    pub(super) fn supports(&self, store: &Store, mode: i8) -> bool {
        let modes = i64::from(self.modes) & store.get_or(self.supported_modes, -1);
        mode <= 0 || (mode <= 16 && modes >> (mode - 1) & 1 != 0)
    }

    /// The mode after a start. A drive that cannot choose is in the first mode that it has, and a
    /// frequency converter is in velocity mode.
    pub(super) fn first_mode(&self, store: &Store) -> i8 {
        let has = |mode: &i8| self.supports(store, *mode);
        match store.get(self.mode) as i8 {
            0 if !self.mode.exists() => (1..=10).find(has).unwrap_or(0),
            0 if has(&VELOCITY_MODE) && !has(&1) && !has(&3) => VELOCITY_MODE,
            mode => Some(mode).filter(has).unwrap_or(0),
        }
    }
}
