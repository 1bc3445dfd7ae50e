//! Configuring a PDO by SDO.

use canrig_wire::CanId;
use canrig_wire::canopen::objects::pdo_sub;
use canrig_wire::canopen::sdo::client::SdoOptions;
use canrig_wire::canopen::{CobId, NodeId, PdoParameter, PdoSlot};
use canrig_wire::od::Address;

use super::{Master, StepResult};

/// What to change in a PDO; all else stays as the device has it.
pub(crate) struct PdoConfig {
    pub(crate) slot: PdoSlot,
    pub(crate) id: Option<CanId>,
    /// New values for its communication and mapping parameters, other than the COB-ID.
    pub(crate) changes: Vec<(Address, u32)>,
    pub(crate) enabled: bool,
}

impl Master<'_> {
    pub(crate) fn configure_pdo(
        &mut self,
        node: NodeId,
        config: &PdoConfig,
        options: SdoOptions,
    ) -> StepResult {
        let cob_id = config.slot.communication(pdo_sub::COB_ID);
        let before = CobId(self.read_unsigned(node, cob_id, 4, options)? as u32);
        let after = config.id.map_or(before, |id| before.with_can_id(id));
        let after = after.with_enabled(config.enabled);
        for (address, value) in config.slot.remap_writes(before, &config.changes, after) {
            let size = PdoParameter::at(address).map_or(4, PdoParameter::size);
            self.write(node, address, &value.to_le_bytes()[..size.into()], options)?;
        }
        Ok(())
    }
}
