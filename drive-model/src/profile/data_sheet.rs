//! What an EDS or DCF gives to a model.

use std::path::Path;

use canrig_input::{Diagnostic, Source};
use canrig_wire::eds::Eds;
use canrig_wire::od::{DataType, Dictionary, Entry, Preset, Value};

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

pub(super) fn param(mut entry: Entry) -> Param {
    let (index, sub) = (entry.address.index, entry.address.sub);
    if matches!(index, 0x1010 | 0x1011) && sub > 0 {
        // Reads as "stores on command", and a DCF's signature is a command, not a value.
        entry.default.get_or_insert(Preset::Fixed(Value::Integer(1)));
        entry.configured = None;
    }
    let capacity = match &entry.default {
        _ if entry.data_type == DataType::Domain => Param::MAX_CAPACITY,
        Some(Preset::Fixed(Value::Bytes(bytes))) => bytes.len().max(STRING_CAPACITY),
        _ => STRING_CAPACITY,
    };
    Param { volatile: PROCESS_DATA.contains(&index), capacity, ..Param::new(entry) }
}
