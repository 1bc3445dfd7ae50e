//! A PDO's set-up, and the values in its frames.

use canrig_wire::canopen::objects::{COMMUNICATION_AREA, pdo_sub};
use canrig_wire::canopen::{CobId, Mapping, NodeId, PdoField, PdoLayout, PdoSlot};
use canrig_wire::od::{Address, DataType, Value};
use canrig_wire::{CanId, Frame};

use super::Names;

/// One PDO as it stands. `None` is "not known".
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PdoSetup {
    /// As seen or described, or else the default identifier.
    pub(crate) cob_id: Option<CobId>,
    pub(crate) transmission: Option<u8>,
    /// In units of 100 µs.
    pub(crate) inhibit_time: Option<u16>,
    /// In milliseconds.
    pub(crate) event_timer: Option<u16>,
    /// The mapped entries in order, as far as they are known.
    pub(crate) mapping: Vec<Mapping>,
    /// Whether `mapping` is all that the PDO carries.
    pub(crate) complete: bool,
    types: Vec<Option<DataType>>,
}

/// One value in a PDO.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Signal {
    pub(crate) node: NodeId,
    pub(crate) slot: PdoSlot,
    pub(crate) address: Address,
    /// Its first bit in the frame, and how many it has.
    pub(crate) offset: u8,
    pub(crate) bits: u8,
    pub(crate) raw: u64,
    data_type: Option<DataType>,
}

impl PdoSetup {
    pub(crate) fn new(
        node: NodeId,
        slot: PdoSlot,
        names: Names<'_>,
        setting: impl Fn(Address) -> Option<u32>,
    ) -> Self {
        let default = slot.default_id(node).map(|id| CobId(id.value()));
        let count = setting(slot.mapping(0)).and_then(PdoLayout::entry_count);
        // Without a count, the entries that were seen are the best guess.
        let mapping: Vec<Mapping> = (1..=count.unwrap_or(PdoLayout::MAX_ENTRIES))
            .map_while(|sub| setting(slot.mapping(sub)).map(Mapping::parse))
            .take_while(|entry| entry.bits > 0)
            .collect();
        let parameter = |sub| setting(slot.communication(sub));
        Self {
            cob_id: parameter(pdo_sub::COB_ID).map(CobId).or(default),
            transmission: parameter(pdo_sub::TRANSMISSION_TYPE).map(|value| value as u8),
            inhibit_time: parameter(pdo_sub::INHIBIT_TIME).map(|value| value as u16),
            event_timer: parameter(pdo_sub::EVENT_TIMER).map(|value| value as u16),
            complete: count == Some(mapping.len() as u8),
            types: mapping.iter().map(|entry| names.data_type(entry.address)).collect(),
            mapping,
        }
    }

    /// Its identifier, if it is enabled.
    pub(crate) fn id(&self) -> Option<CanId> {
        self.cob_id.filter(|cob_id| cob_id.enabled()).map(CobId::can_id)
    }

    /// The bytes that the known entries fill.
    pub(crate) fn length(&self) -> usize {
        PdoLayout(&self.mapping).length()
    }

    /// The entries that lie wholly within `frame`, without the dummies that only fill a gap.
    pub(crate) fn signals(
        &self,
        node: NodeId,
        slot: PdoSlot,
        frame: Frame,
    ) -> impl Iterator<Item = Signal> {
        let fields = PdoLayout(&self.mapping).fields().zip(&self.types);
        let signals = fields.map_while(move |(field, &data_type)| {
            let PdoField { address, offset, bits } = field;
            let raw = field.fits(frame.data().len()).then(|| field.extract(frame.word()))?;
            Some(Signal { node, slot, address, offset: offset as u8, bits, raw, data_type })
        });
        signals.filter(|signal| signal.address.index >= *COMMUNICATION_AREA.start())
    }
}

impl Signal {
    /// The value by the entry's type; unsigned if that is not known.
    pub(crate) fn value(&self) -> Value {
        let spare = 64 - self.bits;
        match (self.data_type, self.bits) {
            (Some(DataType::Signed(_)), _) => {
                Value::Integer(((self.raw << spare) as i64 >> spare).into())
            }
            (Some(DataType::Real32), 32) => Value::Real(f32::from_bits(self.raw as u32).into()),
            (Some(DataType::Real64), 64) => Value::Real(f64::from_bits(self.raw)),
            _ => Value::Integer(self.raw.into()),
        }
    }
}
