//! What a write to one dictionary entry can do.

use canrig_drive_model::WriteEffects;
use canrig_wire::canopen::standard_names::CONTROLWORD;
use canrig_wire::od::{Address, Entry};

use super::device::Device;
use crate::rig::guard::Hazard;

/// CiA 402 repeats its objects for each of eight axes.
const AXIS_SPAN: u16 = 0x800;
/// They can release a brake or close a contactor.
const DIGITAL_OUTPUTS: u16 = 0x60FE;

/// How a value reaches its entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Sdo,
    Pdo,
}

/// The index of the first axis that stands for `index`, if that is in the profile area.
fn first_axis(index: u16) -> Option<u16> {
    (0x6000..0xA000).contains(&index).then(|| 0x6000 + index % AXIS_SPAN)
}

impl Device {
    fn entry(&self, address: Address) -> Option<&Entry> {
        self.station.as_ref()?.model.dictionary().get(address)
    }

    pub(super) fn is_drive(&self) -> bool {
        self.entry(CONTROLWORD).is_some()
    }

    /// An Altivar also has its control word as CMD, and behind each output of its scanner.
    pub(super) fn is_control_word(&self, address: Address) -> bool {
        let code = self.entry(address).and_then(|entry| entry.code.as_deref()).unwrap_or_default();
        first_axis(address.index) == Some(CONTROLWORD.index)
            || matches!(code.to_ascii_uppercase().as_bytes(), b"CMD" | [b'N', b'C', b'1'..=b'8'])
    }

    /// Every command that applies power has bit 0. In an I/O profile, any bit may mean "run".
    fn can_enable(&self, word: Option<u64>) -> bool {
        word.is_none_or(|word| word & 1 != 0 || word != 0 && self.may_use_io_profile())
    }

    /// The hazards of a write; `value` is `None` when it is not known yet.
    pub(super) fn hazards_of(&self, address: Address, value: Option<u64>, way: Way) -> Vec<Hazard> {
        let entry = self.entry(address);
        let name = entry.map(|entry| format!(" ({})", entry.label())).unwrap_or_default();
        let writes = |what: &str| format!("writes {address}{name} of node {}, {what}", self.id);
        let station = self.station.as_ref();
        let bytes = value.map(u64::to_le_bytes);
        let data = bytes
            .as_ref()
            .map(|bytes| &bytes[..entry.and_then(|it| it.data_type.size()).unwrap_or(8).min(8)]);
        let effects = match station {
            Some(station) => station.model.write_effects(address, data),
            None => WriteEffects::standard(address, data),
        };
        let is_control_word = self.is_control_word(address);
        let vouched = station.is_some_and(|station| station.harmless.contains(&address));
        let fixed = entry.is_some_and(|entry| !entry.access.writable());
        let (may_move, may_store) = match (address.index, first_axis(address.index)) {
            _ if vouched || fixed || is_control_word => (false, false),
            // Commands for the operating system, and SDO channels that the guard would not watch.
            (0x1023..=0x1026 | 0x1200..=0x12FF, _) => (true, true),
            (..0x2000, _) => (false, false),
            (_, Some(index)) if self.is_drive() => (index == DIGITAL_OUTPUTS, false),
            // A quantity starts nothing; a choice or a word of bits may. Only a profile gives codes,
            // and only a profile knows what is stored.
            _ => (
                entry.is_none_or(|entry| entry.unit.is_none()),
                way == Way::Sdo && entry.is_none_or(|entry| entry.code.is_none()),
            ),
        };
        let doubt =
            || writes("whose effect canrig cannot tell; a rig file can list it as `harmless`");
        let motion = match effects.may_enable || is_control_word && self.can_enable(value) {
            true => Some(writes("with a value that can enable the power stage")),
            false => may_move.then(doubt),
        };
        let store = match effects.non_volatile {
            true => Some(writes("which changes non-volatile memory")),
            false => may_store.then(doubt),
        };
        motion.map(Hazard::Motion).into_iter().chain(store.map(Hazard::Store)).collect()
    }
}
