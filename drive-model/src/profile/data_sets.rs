//! An object's `data_sets`: its sub-indices are data sets, and adding 5 addresses the RAM alone.

use canrig_wire::od::Address;
use serde::Deserialize;

use crate::store::Param;

const RAM: u8 = 5;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum DataSets {
    One = 0,
    Four = 4,
}

impl DataSets {
    /// The further entries of `head`, each with the address whose value it shares, if any.
    pub(super) fn entries(self, head: &Param) -> impl Iterator<Item = (Param, Option<Address>)> {
        let last = self as u8;
        (1..=last).chain(RAM..=RAM + last).map(move |sub| {
            let mut param = head.clone();
            let entry = &mut param.entry;
            let memory = if sub < RAM { "" } else { " in RAM" };
            entry.address.sub = sub;
            entry.name = format!("{}, data set {}{memory}", entry.name, sub % RAM);
            entry.code = entry.code.as_ref().map(|code| format!("{code}.{sub}"));
            let shared = sub.checked_sub(RAM).map(|sub| Address::new(entry.address.index, sub));
            (param, shared)
        })
    }
}
