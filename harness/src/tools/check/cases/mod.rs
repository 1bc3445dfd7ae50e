//! The catalogue.

mod bus_faults;
mod cob_ids;
mod dictionary;
mod drive_faults;
mod drive_states;
mod eds;
mod emcy;
mod error_control;
mod guarding;
mod heartbeat;
mod mapping;
mod modes;
mod nmt;
mod positioning;
mod rpdo;
mod sdo_aborts;
mod sdo_block;
mod sdo_expedited;
mod sdo_segmented;
mod states;
mod store;
mod sync;
mod timing;
mod tpdo;

use super::prelude::{self, Case};

/// Every case, in the order of a run. Restoring defaults comes last, since on a real device it
/// undoes the commissioning that other cases may need.
pub(crate) fn all() -> impl Iterator<Item = &'static Case> {
    [
        eds::CASES,
        dictionary::CASES,
        sdo_expedited::CASES,
        sdo_aborts::CASES,
        sdo_segmented::CASES,
        sdo_block::CASES,
        tpdo::CASES,
        rpdo::CASES,
        mapping::CASES,
        sync::CASES,
        emcy::CASES,
        guarding::CASES,
        heartbeat::CASES,
        error_control::CASES,
        states::CASES,
        nmt::CASES,
        cob_ids::CASES,
        timing::CASES,
        drive_states::CASES,
        drive_faults::CASES,
        modes::CASES,
        positioning::CASES,
        bus_faults::CASES,
        store::CASES,
    ]
    .into_iter()
    .flatten()
}
