//! Where the values that the inverter works with live in the store.

use canrig_wire::canopen::objects;
use canrig_wire::node::Refusal;
use canrig_wire::od::Address;

use super::parameters::{self, BASE};
use crate::store::{Layout, Slot, Store};

/// A parameter's slots in data sets 1 to 4. One that exists once has the same slot in all.
#[derive(Debug, Clone, Copy)]
pub(super) struct DataSetSlots(pub(super) [Slot; 4]);

impl DataSetSlots {
    /// The slots of the parameter at `index`, if it exists four times.
    pub(super) fn fourfold(layout: &Layout, index: u16) -> Option<Self> {
        let slots = [1, 2, 3, 4].map(|set| layout.slot(Address::new(index, set)));
        slots.iter().all(|slot| slot.exists()).then_some(Self(slots))
    }

    /// `set` counts from 0.
    #[inline]
    pub(super) fn get(self, store: &Store, set: usize) -> i64 {
        store.get(self.0[set])
    }

    pub(super) fn first(self) -> Slot {
        self.0[0]
    }
}

/// Clockwise, then anticlockwise.
pub(super) type ByDirection = [DataSetSlots; 2];

#[derive(Debug)]
pub(super) struct Slots {
    pub(super) controlword: Slot,
    pub(super) statusword: Slot,
    pub(super) error_code: Slot,
    pub(super) mode: Slot,
    pub(super) target: Slot,
    /// 6043 and 6044, which are equal because the motor has no slip.
    pub(super) speeds: [Slot; 2],
    pub(super) poles: Slot,
    pub(super) min_amount: Slot,
    pub(super) max_amount: Slot,
    /// Delta speed and delta time of 6048, then of 6049.
    pub(super) deltas: [[Slot; 2]; 2],
    pub(super) internal_reference: Slot,
    pub(super) active_set: Slot,
    pub(super) digital_inputs: Slot,
    pub(super) current_error: Slot,
    pub(super) warnings: Slot,
    pub(super) bus_reference: Slot,
    pub(super) ramp_reference: Slot,
    pub(super) error_behaviour: Slot,
    pub(super) transition_5: Slot,
    pub(super) set_selection: Slot,
    pub(super) pole_pairs: DataSetSlots,
    pub(super) local_remote: DataSetSlots,
    pub(super) min_frequency: DataSetSlots,
    pub(super) max_frequency: DataSetSlots,
    pub(super) acceleration: ByDirection,
    pub(super) deceleration: ByDirection,
    pub(super) emergency_stop: ByDirection,
    pub(super) ramp_source: DataSetSlots,
    pub(super) fixed_frequency: DataSetSlots,
    pub(super) max_deviation: DataSetSlots,
    pub(super) braking_time: DataSetSlots,
    pub(super) threshold: DataSetSlots,
    pub(super) holding_time: DataSetSlots,
    /// By slot: the four sets for which a parameter's data set 0 stands.
    pub(super) spread: Vec<Option<DataSetSlots>>,
}

impl Slots {
    pub(super) fn new(layout: &Layout) -> Result<Self, Refusal> {
        let at = |address: Address| match layout.slot(address) {
            Slot::NONE => Err(Refusal::new(format!("this application needs {address}"))),
            slot => Ok(slot),
        };
        let once = |number| at(Address::new(BASE + number, 0));
        let sets = |number| {
            let same = || once(number).map(|slot| DataSetSlots([slot; 4]));
            DataSetSlots::fourfold(layout, BASE + number).map_or_else(same, Ok)
        };
        let mut spread = vec![None; layout.slots()];
        for head in layout.within(parameters::INDICES).iter().filter(|p| p.entry.address.sub == 0) {
            spread[head.slot.index()] = DataSetSlots::fourfold(layout, head.entry.address.index);
        }
        Ok(Self {
            controlword: at(objects::CONTROLWORD)?,
            statusword: at(objects::STATUSWORD)?,
            error_code: at(objects::ERROR_CODE)?,
            mode: at(objects::MODE)?,
            target: at(objects::VL_TARGET_VELOCITY)?,
            speeds: [at(objects::VL_VELOCITY_DEMAND)?, at(objects::VL_VELOCITY_ACTUAL)?],
            poles: at(objects::VL_POLE_NUMBER)?,
            min_amount: at(objects::VL_VELOCITY_MIN)?,
            max_amount: at(objects::VL_VELOCITY_MAX)?,
            deltas: [
                [at(objects::VL_ACCELERATION_SPEED)?, at(objects::VL_ACCELERATION_TIME)?],
                [at(objects::VL_DECELERATION_SPEED)?, at(objects::VL_DECELERATION_TIME)?],
            ],
            internal_reference: once(228)?,
            active_set: once(249)?,
            digital_inputs: once(250)?,
            current_error: once(260)?,
            warnings: once(270)?,
            bus_reference: once(282)?,
            ramp_reference: once(283)?,
            error_behaviour: once(388)?,
            transition_5: once(392)?,
            set_selection: once(parameters::DATA_SET_SELECTION)?,
            pole_pairs: sets(373)?,
            local_remote: sets(parameters::LOCAL_REMOTE)?,
            min_frequency: sets(418)?,
            max_frequency: sets(419)?,
            acceleration: [sets(420)?, sets(422)?],
            deceleration: [sets(421)?, sets(423)?],
            emergency_stop: [sets(424)?, sets(425)?],
            ramp_source: sets(434)?,
            fixed_frequency: sets(480)?,
            max_deviation: sets(549)?,
            braking_time: sets(632)?,
            threshold: sets(637)?,
            holding_time: sets(638)?,
            spread,
        })
    }

    /// Section 8.5.1: speeds are always converted with the first data set.
    #[inline]
    pub(super) fn pole_pairs(&self, store: &Store) -> i64 {
        self.pole_pairs.get(store, 0).max(1)
    }
}
