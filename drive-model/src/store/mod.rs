//! The values of one node's parameters, and their non-volatile copy.

mod layout;
mod param;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use canrig_wire::canopen::AbortCode;
use canrig_wire::od::{Preset, Value};
pub(crate) use layout::{Layout, ParamId};
pub(crate) use param::{Param, Slot, written_value};

/// The outcome of an access to a parameter. A refusal is an SDO abort code on any network.
pub(crate) type SdoResult<T = ()> = Result<T, AbortCode>;

/// A range of indices that is saved, restored or reloaded together.
pub(crate) type Area = RangeInclusive<u16>;

pub(crate) const EVERYTHING: Area = 0x0000..=0xFFFF;
/// All but the communication objects.
pub(crate) const APPLICATION: Area = 0x2000..=0xFFFF;

#[derive(Debug, Clone)]
struct Values {
    numbers: Vec<i64>,
    /// The strings and domains that have a value other than their factory default.
    bytes: BTreeMap<Slot, Vec<u8>>,
}

impl Values {
    fn copy(&mut self, from: &Self, slot: Slot) {
        self.numbers[slot.index()] = from.numbers[slot.index()];
        match from.bytes.get(&slot) {
            Some(bytes) => self.bytes.insert(slot, bytes.clone()),
            None => self.bytes.remove(&slot),
        };
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Store {
    pub(crate) layout: Arc<Layout>,
    /// The node id or MAC id. Only [`renumber`](Self::renumber) may change it.
    pub(crate) id: u8,
    live: Values,
    saved: Values,
    factory: bool,
}

impl Store {
    /// The values of node `id`, as commissioned or as it left the factory.
    pub(crate) fn new(layout: Arc<Layout>, id: u8, factory: bool) -> Self {
        let numbers = if factory { &layout.factory } else { &layout.commissioned };
        let mut live = Values { numbers: numbers.clone(), bytes: BTreeMap::new() };
        for param in layout.by_node.iter().map(|param| layout.param(*param)) {
            let configured = if factory { None } else { param.entry.configured.as_ref() };
            if let Some(preset) = configured.or(param.factory_value()) {
                live.numbers[param.slot.index()] = param.held(preset, id);
            }
        }
        for param in layout.params.iter().filter(|param| !factory && param.size().is_none()) {
            if let Some(Preset::Fixed(Value::Bytes(bytes))) = &param.entry.configured {
                live.bytes.insert(param.slot, bytes.clone());
            }
        }
        Self { layout, id, saved: live.clone(), live, factory }
    }

    /// Whether the node was built with its factory settings.
    pub(crate) fn is_factory(&self) -> bool {
        self.factory
    }

    #[inline]
    pub(crate) fn get(&self, slot: Slot) -> i64 {
        self.live.numbers[slot.index()]
    }

    /// The value in `slot`, or `otherwise` if the device lacks the object.
    #[inline]
    pub(crate) fn get_or(&self, slot: Slot, otherwise: i64) -> i64 {
        if slot.exists() { self.get(slot) } else { otherwise }
    }

    /// Sets a value with no check.
    #[inline]
    pub(crate) fn set(&mut self, slot: Slot, value: i64) {
        if slot.exists() {
            self.live.numbers[slot.index()] = value;
        }
    }

    /// The value of a string or a domain.
    pub(crate) fn bytes(&self, slot: Slot) -> &[u8] {
        let default = self.layout.owner(slot).and_then(|param| param.entry.default.as_ref());
        match (self.live.bytes.get(&slot), default) {
            (Some(bytes), _) | (None, Some(Preset::Fixed(Value::Bytes(bytes)))) => bytes,
            _ => &[],
        }
    }

    pub(crate) fn set_bytes(&mut self, slot: Slot, bytes: &[u8]) {
        self.live.bytes.insert(slot, bytes.to_vec());
    }

    /// Copies one value to non-volatile memory.
    pub(crate) fn save_slot(&mut self, slot: Slot) {
        self.saved.copy(&self.live, slot);
    }

    /// Sets a value and its non-volatile copy.
    pub(crate) fn set_and_save(&mut self, slot: Slot, value: i64) {
        self.set(slot, value);
        self.save_slot(slot);
    }

    /// Copies the settings in `area` to non-volatile memory.
    pub(crate) fn save(&mut self, area: Area) {
        for param in settings(&self.layout, area).filter(|param| !param.volatile) {
            self.saved.copy(&self.live, param.slot);
        }
    }

    /// Makes every present value the one with which the node powers on.
    pub(crate) fn commit(&mut self) {
        self.saved.clone_from(&self.live);
    }

    /// Puts factory values into non-volatile memory, except for the slots in `kept`. They take
    /// effect with the next [`reload`](Self::reload).
    pub(crate) fn restore_factory(&mut self, area: Area, kept: &[Slot]) {
        let factory = Self::new(Arc::clone(&self.layout), self.id, true).live;
        for param in settings(&self.layout, area).filter(|param| !kept.contains(&param.slot)) {
            self.saved.copy(&factory, param.slot);
        }
    }

    /// Takes the writable values in `area` from non-volatile memory. Those that the device itself
    /// keeps up to date stay.
    pub(crate) fn reload(&mut self, area: Area) {
        for param in settings(&self.layout, area) {
            self.live.copy(&self.saved, param.slot);
        }
    }

    /// Takes every value from non-volatile memory.
    pub(crate) fn power_on(&mut self) {
        self.live.clone_from(&self.saved);
    }

    /// Changes the node id. Values that are still at the old id's default follow it.
    pub(crate) fn renumber(&mut self, id: u8) {
        for param in self.layout.by_node.iter().map(|param| self.layout.param(*param)) {
            let Some(default) = param.factory_value() else { continue };
            for values in [&mut self.live, &mut self.saved] {
                let value = &mut values.numbers[param.slot.index()];
                if *value == param.held(default, self.id) {
                    *value = param.held(default, id);
                }
            }
        }
        self.id = id;
    }
}

fn settings(layout: &Layout, area: Area) -> impl Iterator<Item = &Param> {
    layout.within(area).iter().filter(|param| param.entry.access.writable())
}
