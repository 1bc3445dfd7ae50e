//! Where a device keeps the objects that the servo uses. It may lack any of them.

use canrig_wire::canopen::objects;
use canrig_wire::node::Refusal;
use canrig_wire::od::Address;

use super::modes::Mode;
use super::options::ServoOptions;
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
pub(super) struct Slots {
    pub cycle_period: Slot,
    pub abort_connection_option: Slot,
    pub error_code: Slot,
    pub controlword: Slot,
    pub statusword: Slot,
    pub quick_stop_option: Slot,
    pub shutdown_option: Slot,
    pub disable_option: Slot,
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

impl Slots {
    pub(super) fn find(layout: &Layout, options: &ServoOptions) -> Result<Self, Refusal> {
        // An object that is not an integer counts as missing.
        let at = |address| {
            let slot = layout.slot(address);
            let whole = layout.owner(slot).is_some_and(|p| p.entry.data_type.range().is_some());
            if whole { slot } else { Slot::NONE }
        };
        if !at(objects::CONTROLWORD).exists() || !at(objects::STATUSWORD).exists() {
            return Err(Refusal::new("a servo needs the objects 6040 and 6041"));
        }
        let all = Setting::ALL.iter().map(|(setting, address)| (*setting, at(*address)));
        let settings: Vec<_> = all.filter(|(_, slot)| slot.exists()).collect();
        let mut roles = vec![Role::None; layout.slots()];
        let shown = Quantity::OBJECTS.map(|(address, it)| (at(address), Role::Shows(it)));
        let set = settings.iter().map(|(setting, slot)| (*slot, Role::Setting(*setting)));
        for (slot, role) in set.chain(shown).filter(|(slot, _)| slot.exists()) {
            roles[slot.index()] = role;
        }
        let possible =
            Mode::STANDARD.iter().filter(|(_, index)| at(Address::new(*index, 0)).exists());
        let named = |names: &[String]| -> Result<Vec<Slot>, Refusal> {
            names.iter().map(|name| Ok(layout.resolve(name)?.slot)).collect()
        };
        Ok(Self {
            cycle_period: at(objects::SYNC_PERIOD),
            abort_connection_option: at(objects::ABORT_CONNECTION_OPTION),
            error_code: at(objects::ERROR_CODE),
            controlword: at(objects::CONTROLWORD),
            statusword: at(objects::STATUSWORD),
            quick_stop_option: at(objects::QUICK_STOP_OPTION),
            shutdown_option: at(objects::SHUTDOWN_OPTION),
            disable_option: at(objects::DISABLE_OPERATION_OPTION),
            fault_reaction_option: at(objects::FAULT_REACTION_OPTION),
            mode: at(objects::MODE),
            mode_display: at(objects::MODE_DISPLAY),
            history: named(&options.history)?,
            persistent: named(&options.persistent)?,
            settings,
            modes: possible.fold(0, |modes, (mode, _)| modes | 1 << (mode - 1)),
            supported_modes: at(objects::SUPPORTED_MODES),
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
