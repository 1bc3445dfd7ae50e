//! The objects of velocity mode that stand for parameters of the first data set (section 8.5).
//! The objects count in rpm, and the parameters in 0.01 Hz.

use super::slots::Slots;
use crate::cia402::rounded;
use crate::store::{Slot, Store};

/// 999.99 Hz, or as many Hz a second.
const HIGHEST: i64 = 99_999;

/// Passes the value that was put into `slot` on to its parameters, if it is such an object.
pub(super) fn to_parameters(slots: &Slots, store: &mut Store, slot: Slot) {
    let pole_pairs = slots.pole_pairs(store);
    let centihertz = |rpm: i64, seconds: i64| {
        rounded(rpm.saturating_mul(pole_pairs * 100), 60 * seconds.max(1)).min(HIGHEST)
    };
    let value = store.get(slot);
    if slot == slots.poles {
        store.set_and_save(slots.pole_pairs.first(), value / 2);
    } else if slot == slots.min_amount {
        store.set(slots.min_frequency.first(), centihertz(value, 1));
    } else if slot == slots.max_amount {
        store.set_and_save(slots.max_frequency.first(), centihertz(value, 1));
    }
    for (deltas, ramps) in slots.deltas.iter().zip([slots.acceleration, slots.deceleration]) {
        if deltas.contains(&slot) {
            let gradient = centihertz(store.get(deltas[0]), store.get(deltas[1])).max(1);
            ramps.iter().for_each(|ramp| store.set_and_save(ramp.first(), gradient));
        }
    }
}

/// Works the objects out anew, as a reset does.
pub(super) fn from_parameters(slots: &Slots, store: &mut Store) {
    let pole_pairs = slots.pole_pairs(store);
    let rpm = |store: &Store, slot| rounded(store.get(slot) * 60, pole_pairs * 100);
    store.set(slots.max_amount, rpm(store, slots.max_frequency.first()).min(i16::MAX.into()));
    let ramps = [slots.acceleration, slots.deceleration];
    for ([speed, time], [clockwise, _]) in slots.deltas.into_iter().zip(ramps) {
        store.set(speed, rpm(store, clockwise.first()).max(1));
        store.set(time, 1);
    }
}
