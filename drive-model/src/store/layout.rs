//! All of a model's parameters, shared by its nodes.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use canrig_input::name_key;
use canrig_wire::canopen::AbortCode;
use canrig_wire::node::Refusal;
use canrig_wire::od::{Address, Dictionary, Preset};

use super::{Param, Slot};

/// A parameter's position in its layout, which spares a search with every frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ParamId(u32);

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) dictionary: Dictionary,
    /// Those on the bus in order of address, then the others.
    pub(crate) params: Vec<Param>,
    addresses: Vec<Address>,
    /// By the key of the code.
    codes: BTreeMap<String, ParamId>,
    /// By slot, for node id 0.
    pub(super) factory: Vec<i64>,
    pub(super) commissioned: Vec<i64>,
    /// The parameters whose initial values depend on the node id.
    pub(super) by_node: Vec<ParamId>,
}

impl Layout {
    /// Each pair in `aliases` is a second address of a value, then its first.
    pub(crate) fn new(
        dictionary: Dictionary,
        mut params: Vec<Param>,
        aliases: &[(Address, Address)],
    ) -> Self {
        params.sort_by_key(|param| (!param.on_bus, param.entry.address));
        let on_bus = params.iter().take_while(|param| param.on_bus);
        let addresses: Vec<Address> = on_bus.map(|param| param.entry.address).collect();
        let mut factory = vec![0];
        let mut commissioned = vec![0];
        let mut by_node = Vec::new();
        let mut codes = BTreeMap::new();
        for (position, param) in params.iter_mut().enumerate() {
            param.slot = Slot(position as u32 + 1);
            if let Some(code) = &param.entry.code {
                codes.entry(name_key(code)).or_insert(ParamId(position as u32));
            }
            let presets = [param.factory_value(), param.entry.configured.as_ref()];
            let [default, configured] = presets.map(|preset| Some(param.held(preset?, 0)));
            factory.push(default.unwrap_or(0));
            commissioned.push(configured.or(default).unwrap_or(0));
            if presets.iter().any(|preset| matches!(preset, Some(Preset::PlusNodeId(_)))) {
                by_node.push(ParamId(position as u32));
            }
        }
        for (second, first) in aliases {
            if let (Ok(second), Ok(first)) =
                (addresses.binary_search(second), addresses.binary_search(first))
            {
                params[second].slot = params[first].slot;
            }
        }
        Self { dictionary, params, addresses, codes, factory, commissioned, by_node }
    }

    /// The length of a table by [`Slot::index`].
    pub(crate) fn slots(&self) -> usize {
        self.factory.len()
    }

    #[inline]
    pub(crate) fn param(&self, id: ParamId) -> &Param {
        &self.params[id.0 as usize]
    }

    /// The parameter that owns `slot`.
    pub(crate) fn owner(&self, slot: Slot) -> Option<&Param> {
        self.params.get(slot.index().checked_sub(1)?)
    }

    /// The parameter at `address`, or the abort code for its absence.
    pub(crate) fn find(&self, address: Address) -> Result<ParamId, AbortCode> {
        match self.addresses.binary_search(&address) {
            Ok(position) => Ok(ParamId(position as u32)),
            Err(_) if self.dictionary.objects.contains_key(&address.index) => {
                Err(AbortCode::NO_SUB_INDEX)
            }
            Err(_) => Err(AbortCode::NO_OBJECT),
        }
    }

    pub(crate) fn get(&self, address: Address) -> Result<&Param, AbortCode> {
        self.find(address).map(|id| self.param(id))
    }

    /// The slot of an address; [`Slot::NONE`] if the device lacks it.
    pub(crate) fn slot(&self, address: Address) -> Slot {
        let position = self.addresses.binary_search(&address);
        position.map_or(Slot::NONE, |position| self.params[position].slot)
    }

    /// Whether both addresses exist and hold the same value.
    pub(crate) fn same_value(&self, one: Address, other: Address) -> bool {
        self.slot(one).exists() && self.slot(one) == self.slot(other)
    }

    /// The parameters of the objects in `indices`, in order of address.
    pub(crate) fn within(&self, indices: RangeInclusive<u16>) -> &[Param] {
        let start = self.addresses.partition_point(|address| address.index < *indices.start());
        let end = self.addresses.partition_point(|address| address.index <= *indices.end());
        &self.params[start..end.max(start)]
    }

    pub(crate) fn with_code(&self, code: &str) -> Option<&Param> {
        self.codes.get(&name_key(code)).map(|id| self.param(*id))
    }

    /// The slot of a manual's code; [`Slot::NONE`] if the device lacks it.
    pub(crate) fn coded(&self, code: &str) -> Slot {
        self.with_code(code).map_or(Slot::NONE, |param| param.slot)
    }

    /// The parameter that a user means by a code, a name or an address.
    pub(crate) fn resolve(&self, text: &str) -> Result<&Param, Refusal> {
        if let Some(param) = self.with_code(text) {
            return Ok(param);
        }
        let address = self.dictionary.resolve(text)?;
        self.get(address).map_err(|_| Refusal::new(format!("the model has no object {address}")))
    }
}
