//! What an EDS or DCF gives to a model.

use std::path::Path;

use canrig_input::{Diagnostic, Source};
use canrig_wire::eds::Eds;
use canrig_wire::od::{Address, DataType, Dictionary, Entry, Preset, Value};

use crate::canopen::Options;
use crate::store::Param;

/// Commands and set-points, which must not come back after a restart.
const PROCESS_DATA: [u16; 7] = [0x1003, 0x6040, 0x6042, 0x6071, 0x607A, 0x60C1, 0x60FF];
/// An EDS does not say how long a string may be.
const STRING_CAPACITY: usize = 255;

pub(super) struct DataSheet {
    pub(super) name: String,
    pub(super) title: String,
    pub(super) dictionary: Dictionary,
    pub(super) options: Options,
}

pub(super) fn read(source: &Source) -> Result<DataSheet, Diagnostic> {
    let Eds { dictionary, info, .. } = Eds::parse(source)?;
    let stem = Path::new(source.name()).file_stem().unwrap_or_default();
    let mut options = Options::default();
    options.pdo.dummies = info.dummies.into_iter().collect();
    Ok(DataSheet {
        name: stem.to_string_lossy().into_owned(),
        title: info.product_name.unwrap_or_default(),
        dictionary,
        options,
    })
}

/// `highest` is the last sub-index of the entry's object.
pub(super) fn param(mut entry: Entry, highest: u8) -> Param {
    let index = entry.address.index;
    if matches!(index, 0x1010 | 0x1011) {
        // A DCF's signature is a command, not a value.
        entry.configured = None;
    }
    let capacity = match &entry.default {
        _ if entry.data_type == DataType::Domain => Param::MAX_CAPACITY,
        Some(Preset::Fixed(Value::Bytes(bytes))) => bytes.len().max(STRING_CAPACITY),
        _ => STRING_CAPACITY,
    };
    let implied = implied(entry.address, highest);
    Param { implied, volatile: PROCESS_DATA.contains(&index), capacity, ..Param::new(entry) }
}

/// What CiA 301 has an entry start with.
fn implied(address: Address, highest: u8) -> Option<Preset> {
    let fixed = |number: i128| Some(Preset::Fixed(Value::Integer(number)));
    let per_node = |base: u16| Some(Preset::PlusNodeId(base.into()));
    match (address.index, address.sub) {
        (0x1003 | 0x1600..=0x17FF | 0x1A00..=0x1BFF, _) => None,
        (_, 0) if highest > 0 => fixed(highest.into()),
        (0x1005, 0) => fixed(0x80),
        // Reads as "stores on command".
        (0x1010 | 0x1011, _) => fixed(1),
        (0x1014, 0) => per_node(0x80),
        (0x1200, 1) => per_node(0x600),
        (0x1200, 2) => per_node(0x580),
        (index @ 0x1400..=0x1403, 1) => per_node(0x200 + 0x100 * (index - 0x1400)),
        (index @ 0x1800..=0x1803, 1) => per_node(0x180 + 0x100 * (index - 0x1800)),
        (0x1201..=0x127F, 1 | 2) | (0x1400..=0x19FF, 1) => fixed(0x8000_0000),
        (0x1400..=0x19FF, 2) => fixed(255),
        _ => None,
    }
}
