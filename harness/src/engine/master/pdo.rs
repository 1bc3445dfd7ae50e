//! Configuring a PDO in the order that CiA 301 prescribes.

use canrig_wire::CanId;
use canrig_wire::canopen::{CobId, Mapping, NodeId, PdoSlot};

use super::{Master, SdoOptions, StepError};

/// What to change in a PDO; all else stays as the device has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct PdoConfig {
    pub(crate) slot: PdoSlot,
    pub(crate) id: Option<CanId>,
    pub(crate) transmission: Option<u8>,
    /// In units of 100 µs.
    pub(crate) inhibit: Option<u16>,
    /// In milliseconds.
    pub(crate) event_timer: Option<u16>,
    pub(crate) mapping: Option<Vec<Mapping>>,
    pub(crate) enabled: bool,
}

impl Master<'_> {
    /// Disables the PDO, sets its parameters, empties, fills and counts its mapping, and enables it.
    pub(crate) fn configure_pdo(
        &mut self,
        node: NodeId,
        config: &PdoConfig,
        options: SdoOptions,
    ) -> Result<(), StepError> {
        let slot = config.slot;
        let cob_id = CobId(self.read_unsigned(node, slot.communication(1), 4, options)? as u32);
        let mut write = |address, data: &[u8]| self.write(node, address, data, options);
        if cob_id.enabled() {
            write(slot.communication(1), &cob_id.with_enabled(false).0.to_le_bytes())?;
        }
        if let Some(transmission) = config.transmission {
            write(slot.communication(2), &[transmission])?;
        }
        for (sub, time) in [(3, config.inhibit), (5, config.event_timer)] {
            time.iter().try_for_each(|time| write(slot.communication(sub), &time.to_le_bytes()))?;
        }
        if let Some(mapping) = &config.mapping {
            write(slot.mapping(0), &[0])?;
            for (sub, entry) in (1..=u8::MAX).zip(mapping) {
                write(slot.mapping(sub), &entry.emit().to_le_bytes())?;
            }
            write(slot.mapping(0), &[mapping.len() as u8])?;
        }
        let wanted =
            config.id.map_or(cob_id, |id| cob_id.with_can_id(id)).with_enabled(config.enabled);
        if wanted != cob_id.with_enabled(false) {
            write(slot.communication(1), &wanted.0.to_le_bytes())?;
        }
        Ok(())
    }
}
