//! Parameters by number and data set (sections 8.6.3 and 8.7).
//!
//! Data set 0 stands for all of 1 to 4. Adding 5 to a data set keeps a write out of the EEPROM.

use std::ops::RangeInclusive;

use canrig_wire::canopen::AbortCode;
use canrig_wire::od::Address;

use super::slots::DataSetSlots;
use crate::store::{Layout, Param, Slot, Store};

/// The index of parameter 0, which does not exist; the channel stands there.
pub(super) const BASE: u16 = 0x2000;
pub(super) const INDICES: RangeInclusive<u16> = BASE + 1..=0x2FFF;
pub(super) const FIRST_RAM_SET: u16 = 5;

pub(super) const NODE_NUMBER: u16 = 387;
pub(super) const LOCAL_REMOTE: u16 = 412;
pub(super) const DATA_SET_SELECTION: u16 = 414;

pub(super) fn number_at(address: Address) -> Option<u16> {
    INDICES.contains(&address.index).then(|| address.index - BASE)
}

/// The parameter that holds data set 0 of `number`.
pub(super) fn owner(layout: &Layout, number: u16) -> Option<&Param> {
    layout.owner(layout.slot(Address::new(BASE + number, 0)))
}

/// The error codes of section 8.6.2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ParameterError {
    NoCommand = 0,
    Value = 1,
    DataSet = 2,
    NotReadable = 3,
    NotWritable = 4,
    Running = 8,
    SetsDiffer = 9,
    WrongType = 10,
    Unknown = 11,
}

pub(super) type ParameterResult<T = ()> = Result<T, ParameterError>;

/// The table of section 8.7.
impl From<ParameterError> for AbortCode {
    fn from(refused: ParameterError) -> Self {
        match refused {
            ParameterError::NotReadable | ParameterError::NotWritable => Self::UNSUPPORTED_ACCESS,
            ParameterError::Unknown => Self::NO_OBJECT,
            ParameterError::DataSet => Self::NO_SUB_INDEX,
            ParameterError::Value => Self::INVALID_VALUE,
            ParameterError::Running => Self::LOCAL_CONTROL,
            ParameterError::SetsDiffer | ParameterError::WrongType | ParameterError::NoCommand => {
                Self::INTERNAL_INCOMPATIBILITY
            }
        }
    }
}

/// A parameter in the data sets that a request names.
pub(super) struct Parameter<'a> {
    pub(super) param: &'a Param,
    slots: DataSetSlots,
    to_eeprom: bool,
}

impl<'a> Parameter<'a> {
    pub(super) fn find(layout: &'a Layout, number: u16, set: u16) -> ParameterResult<Self> {
        if number == 0 {
            return Err(ParameterError::Unknown);
        }
        let head = owner(layout, number).ok_or(ParameterError::Unknown)?;
        let slots = match (DataSetSlots::fourfold(layout, BASE + number), set) {
            (Some(sets), 0 | 5) => sets,
            (Some(sets), 1..=9) => DataSetSlots([sets.0[usize::from(set % FIRST_RAM_SET) - 1]; 4]),
            (None, 0 | 5) => DataSetSlots([head.slot; 4]),
            _ => return Err(ParameterError::DataSet),
        };
        let param = layout.owner(slots.first()).unwrap_or(head);
        Ok(Self { param, slots, to_eeprom: set < FIRST_RAM_SET })
    }

    fn agreed_value(&self, store: &Store) -> ParameterResult<i64> {
        let [first, others @ ..] = self.slots.0.map(|slot| store.get(slot));
        if others == [first; 3] { Ok(first) } else { Err(ParameterError::SetsDiffer) }
    }

    /// The little-endian bytes of a number, or the characters of a text.
    pub(super) fn read(&self, store: &Store) -> ParameterResult<Vec<u8>> {
        match self.param.size() {
            _ if !self.param.entry.access.readable() => Err(ParameterError::NotReadable),
            Some(size) => Ok(self.agreed_value(store)?.to_le_bytes()[..size].to_vec()),
            None => Ok(store.bytes(self.slots.first()).to_vec()),
        }
    }

    /// `bytes` are as [`read`](Self::read) gives them.
    pub(super) fn write(&self, store: &mut Store, bytes: &[u8], running: bool) -> ParameterResult {
        let param = self.param;
        let number = param.size().map(|_| param.number_in(bytes));
        if !param.entry.access.writable() {
            return Err(ParameterError::NotWritable);
        }
        if param.config && running {
            return Err(ParameterError::Running);
        }
        if number.map_or(bytes.len() > param.capacity, |n| param.admits(n, store.id).is_err()) {
            return Err(ParameterError::Value);
        }
        for slot in self.slots.0 {
            match number {
                Some(number) => store.set(slot, number),
                None => store.set_bytes(slot, bytes),
            }
            if self.to_eeprom {
                store.save_slot(slot);
            }
        }
        Ok(())
    }

    /// A read at the parameter's own index, which takes no texts.
    pub(super) fn upload(&self, store: &Store) -> ParameterResult<Vec<u8>> {
        self.param.size().ok_or(ParameterError::WrongType)?;
        self.read(store)
    }

    /// A write at the parameter's own index. Unlike the channel, it cannot make four sets equal.
    pub(super) fn download(
        &self,
        store: &mut Store,
        data: &[u8],
        sized: bool,
        running: bool,
    ) -> ParameterResult {
        let size = self.param.size().filter(|size| !sized || *size == data.len());
        let bytes = size.and_then(|size| data.get(..size)).ok_or(ParameterError::WrongType)?;
        self.agreed_value(store)?;
        self.write(store, bytes, running)
    }
}

/// Gives all four data sets the value that `params:` put into data set 0.
pub(super) fn spread(store: &mut Store, slot: Slot) {
    let layout = &store.layout;
    let address = layout.owner(slot).map(|param| param.entry.address);
    let head = address.filter(|address| address.sub == 0 && number_at(*address).is_some());
    if let Some(sets) = head.and_then(|head| DataSetSlots::fourfold(layout, head.index)) {
        let value = store.get(slot);
        sets.0.into_iter().for_each(|set| store.set(set, value));
    }
}
