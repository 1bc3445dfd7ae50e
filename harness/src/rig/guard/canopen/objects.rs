//! What a write to one dictionary entry can do.

use canrig_drive_model::WriteEffects;
use canrig_wire::Frame;
use canrig_wire::canopen::PdoField;
use canrig_wire::canopen::objects::{
    COMMUNICATION_AREA, CONTROLWORD, FIRST_AXIS, MANUFACTURER_AREA, PROFILE_AREA, SDO_PARAMETERS,
    index,
};
use canrig_wire::od::{Address, Entry};

use super::node_view::NodeView;
use crate::rig::guard::{Hazard, Station};

/// CiA 402 repeats its objects for each of eight axes.
const AXIS_SPAN: u16 = 0x800;
/// Switch on and Enable operation both have this bit (Altivar 32 CANopen manual, "Control Word").
const SWITCH_ON: u64 = 1;

/// How a value reaches its entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Transport {
    Sdo,
    Pdo,
}

/// The index of the first axis that stands for `index`, if that is in the profile area.
fn first_axis(index: u16) -> Option<u16> {
    PROFILE_AREA.contains(&index).then(|| FIRST_AXIS.start() + index % AXIS_SPAN)
}

impl NodeView {
    fn entry(&self, address: Address) -> Option<&Entry> {
        self.dictionary()?.get(address)
    }

    pub(super) fn is_drive(&self) -> bool {
        self.entry(CONTROLWORD).is_some()
    }

    /// The control word of any axis, or an entry that the profile names as a further one.
    pub(super) fn is_control_word(&self, address: Address) -> bool {
        let declared = |it: &Station| it.model.is_control_word(address);
        first_axis(address.index) == Some(CONTROLWORD.index)
            || self.station.as_ref().is_some_and(declared)
    }

    /// In an I/O profile, any bit may mean "run" (Altivar 32 CANopen manual, "I/O Profile").
    fn can_enable(&self, word: Option<u64>) -> bool {
        word.is_none_or(|word| word & SWITCH_ON != 0 || word != 0 && self.may_use_io_profile())
    }

    /// With a mapping that is not known, only zeros are safe: any other bit may be a command.
    pub(super) fn pdo_hazards(&self, frame: &Frame) -> Vec<Hazard> {
        let mut hazards = Vec::new();
        // Lower indices are dummies, which only fill a gap.
        let is_entry = |field: &PdoField| field.address.index >= *COMMUNICATION_AREA.start();
        for field in self.fields(frame).into_iter().filter(is_entry) {
            let value = Some(field.extract(frame.word()));
            hazards.extend(self.hazards_of(field.address, value, Transport::Pdo));
        }
        if !self.mapping_known && frame.word() != 0 {
            let id = self.id;
            let what = format!("may be a PDO for node {id}, whose mapping canrig does not know");
            hazards.push(Hazard::Motion(what));
        }
        hazards
    }

    /// The hazards of a write; `value` is `None` when it is not known yet.
    pub(super) fn hazards_of(
        &self,
        address: Address,
        value: Option<u64>,
        by: Transport,
    ) -> Vec<Hazard> {
        let entry = self.entry(address);
        let name = entry.map(|entry| format!(" ({})", entry.label())).unwrap_or_default();
        let writes = |what: &str| format!("writes {address}{name} of node {}, {what}", self.id);
        let station = self.station.as_ref();
        let bytes = value.map(u64::to_le_bytes);
        let size = entry.and_then(|it| it.data_type.size()).unwrap_or(8).min(8);
        let data = bytes.as_ref().map(|bytes| &bytes[..size]);
        let effects = match station {
            Some(station) => station.model.write_effects(address, data),
            None => WriteEffects::standard(address, data),
        };
        let is_control_word = self.is_control_word(address);
        let harmless = station.is_some_and(|station| station.harmless.contains(&address));
        let read_only = entry.is_some_and(|entry| !entry.access.writable());
        // What the write may do although neither the standard nor the profile says so.
        let (may_move, may_store) = match (address.index, first_axis(address.index)) {
            _ if harmless || read_only || is_control_word => (false, false),
            // A command for the device's operating system can do anything.
            (index::OS_COMMAND..=index::OS_PROMPT, _) => (true, true),
            // So can a new SDO channel, whose frames the guard may not recognise.
            (index, _) if SDO_PARAMETERS.contains(&index) => (true, true),
            // The other communication objects mean the same in every device.
            (index, _) if index < *MANUFACTURER_AREA.start() => (false, false),
            // A digital output can release a brake or close a contactor.
            (_, Some(own)) if self.is_drive() => (own == index::DIGITAL_OUTPUTS, false),
            // An entry with a unit, such as a ramp time, only shapes a motion. One without a unit
            // may be a choice or a word of bits that starts the motor. An entry with a code comes
            // from a profile, which lists what is stored; any other may be stored by an SDO.
            _ => (
                entry.is_none_or(|entry| entry.unit.is_none()),
                by == Transport::Sdo && entry.is_none_or(|entry| entry.code.is_none()),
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
