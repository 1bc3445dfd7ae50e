//! Parameters by their logical (Modbus) address, which the card's classes and scanner use.

use canrig_wire::devicenet::Path;
use canrig_wire::node::Refusal;

use crate::inverter::logic_address;
use crate::store::{Layout, Param};

/// The parameter at a logical address that the application classes reach.
pub(crate) fn parameter_at(layout: &Layout, address: u16) -> Option<&Param> {
    Path::of_parameter(address)?;
    layout.get(logic_address(address)).ok()
}

/// The logical address of the parameter that a user means by a code or a name.
pub(crate) fn logical_address(layout: &Layout, name: &str) -> Result<u16, Refusal> {
    let address_of = |param: &Param| {
        let at = param.entry.address;
        // The inverse of `logic_address`.
        let hundreds = (at.index.checked_sub(0x2000)? + 30).checked_mul(100)?;
        let address = hundreds.checked_add(at.sub.checked_sub(1)?.into())?;
        Path::of_parameter(address).map(|_| address)
    };
    let named = layout.resolve(name)?;
    let aliases = layout.params.iter().filter(|param| param.slot == named.slot);
    let address = std::iter::once(named).chain(aliases).find_map(address_of);
    address.ok_or_else(|| Refusal::new(format!("no DeviceNet path leads to {name}")))
}
