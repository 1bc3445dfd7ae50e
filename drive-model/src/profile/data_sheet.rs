//! What an EDS or DCF gives to a model.

use std::path::Path;

use canrig_input::{Diagnostic, Source};
use canrig_wire::canopen::objects::{ADDITIONAL_SDO_SERVERS, index};
use canrig_wire::canopen::{NodeId, PdoParameter, PdoSlot};
use canrig_wire::eds::Eds;
use canrig_wire::od::{Address, DataType, Dictionary, Entry, Preset, Value};

use super::File;
use crate::store::Param;

/// The error history, commands and set-points, which must not come back after a restart.
const VOLATILE: [u16; 7] = [
    index::ERROR_COUNT,
    index::CONTROLWORD,
    index::VL_TARGET_VELOCITY,
    index::TARGET_TORQUE,
    index::TARGET_POSITION,
    index::INTERPOLATION_DATA,
    index::TARGET_VELOCITY,
];
/// An EDS does not say how long a string may be.
const STRING_CAPACITY: usize = 255;

/// The profile that an EDS stands for, and its objects.
pub(super) fn read(source: &Source) -> Result<(File, Dictionary), Diagnostic> {
    let Eds { dictionary, info, .. } = Eds::parse(source)?;
    let stem = Path::new(source.name()).file_stem().unwrap_or_default();
    let mut file = File {
        name: Some(stem.to_string_lossy().into_owned()),
        title: info.product_name.unwrap_or_default(),
        source: source.name().to_owned(),
        ..File::default()
    };
    file.canopen.value.pdo.dummies = info.dummies.into_iter().collect();
    Ok((file, dictionary))
}

/// `highest` is the last sub-index of the entry's object.
pub(super) fn param(mut entry: Entry, highest: u8) -> Param {
    let index = entry.address.index;
    if matches!(index, index::STORE_ALL | index::RESTORE_ALL) {
        // A DCF's signature is a command, not a value.
        entry.configured = None;
    }
    let capacity = match &entry.default {
        _ if entry.data_type == DataType::Domain => Param::MAX_CAPACITY,
        Some(Preset::Fixed(Value::Bytes(bytes))) => bytes.len().max(STRING_CAPACITY),
        _ => STRING_CAPACITY,
    };
    let implied = implied(entry.address, highest);
    Param { implied, volatile: VOLATILE.contains(&index), capacity, ..Param::new(entry) }
}

/// What CiA 301 has an entry start with.
fn implied(address: Address, highest: u8) -> Option<Preset> {
    let fixed = |number: i128| Some(Preset::Fixed(Value::Integer(number)));
    let per_node = |base: u16| Some(Preset::PlusNodeId(base.into()));
    let disabled = fixed(0x8000_0000);
    match (address.index, address.sub, PdoParameter::at(address)) {
        (index::ERROR_COUNT, ..) => None,
        (.., Some(PdoParameter::MappingCount | PdoParameter::MappingEntry)) => None,
        (_, 0, _) if highest > 0 => fixed(highest.into()),
        (index::SYNC_COB_ID, 0, _) => fixed(0x80),
        // Reads as "stores on command".
        (index::STORE_ALL | index::RESTORE_ALL, ..) => fixed(1),
        (index::EMCY_COB_ID, 0, _) => per_node(0x80),
        (index::SDO_REQUEST_COB_ID, 1, _) => per_node(0x600),
        (index::SDO_RESPONSE_COB_ID, 2, _) => per_node(0x580),
        (index, 1 | 2, _) if ADDITIONAL_SDO_SERVERS.contains(&index) => disabled,
        (index, _, Some(PdoParameter::CobId)) => {
            let of_node_1 = PdoSlot::configured_by(index)?.default_id(NodeId::new(1)?);
            of_node_1.map_or(disabled, |id| per_node(id.value() as u16 - 1))
        }
        (.., Some(PdoParameter::TransmissionType)) => fixed(255),
        _ => None,
    }
}
