//! The object dictionary: what a device's objects are, not what they hold now.

mod address;
mod class;
mod data_type;
mod dictionary;
mod entry;
mod left_out;

pub use address::Address;
pub use class::{EntryClass, Identity};
pub use data_type::{DataType, Value};
pub use dictionary::{Dictionary, Object, ObjectKind};
pub use entry::{Access, Entry, Mappable, Preset};
pub use left_out::LeftOut;
