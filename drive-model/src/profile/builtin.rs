//! The profiles that ship with the crate.

use canrig_input::{Source, same_name};
use canrig_wire::node::Refusal;

macro_rules! profiles {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../profiles/", $name, ".yaml")))),*]
    };
}

pub(crate) const PROFILES: &[(&str, &str)] = profiles! {
    "atv32",
    "atv32-devicenet",
    "atv71",
    "act",
    "lxm23a",
};

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    PROFILES.iter().map(|(name, _)| *name)
}

pub(crate) fn position(name: &str) -> Result<usize, Refusal> {
    let found = names().position(|known| same_name(known, name));
    found.ok_or_else(|| Refusal::unknown("model", name, names()))
}

pub(crate) fn source(name: &str) -> Result<Source, Refusal> {
    let (name, text) = PROFILES[position(name)?];
    Ok(Source::new(format!("{name}.yaml"), text))
}
