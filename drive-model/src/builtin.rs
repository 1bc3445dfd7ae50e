//! The profiles that ship with the crate. Each is parsed once, when it is first used.

use std::sync::{Arc, OnceLock};

use canrig_input::{Source, same_name};
use canrig_wire::node::Refusal;

use crate::profile::Profile;

macro_rules! profiles {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../profiles/", $name, ".yaml")))),*]
    };
}

const PROFILES: &[(&str, &str)] = profiles! {
    "atv32",
    "atv32-devicenet",
    "atv71",
    "act",
    "lxm23a",
};

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    PROFILES.iter().map(|(name, _)| *name)
}

fn position(name: &str) -> Result<usize, Refusal> {
    let found = names().position(|known| same_name(known, name));
    found.ok_or_else(|| Refusal::unknown("model", name, names()))
}

pub(crate) fn source(name: &str) -> Result<Source, Refusal> {
    let (name, text) = PROFILES[position(name)?];
    Ok(Source::new(format!("{name}.yaml"), text))
}

pub(crate) fn profile(name: &str) -> Result<Arc<Profile>, Refusal> {
    static PARSED: [OnceLock<Arc<Profile>>; PROFILES.len()] =
        [const { OnceLock::new() }; PROFILES.len()];
    let parsed = PARSED[position(name)?].get_or_init(|| {
        let source = source(name).expect("the name was just found");
        let profile = Profile::read(&source, None);
        Arc::new(profile.unwrap_or_else(|error| panic!("a built-in profile is broken: {error}")))
    });
    Ok(Arc::clone(parsed))
}
