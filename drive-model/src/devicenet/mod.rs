//! The Altivar's DeviceNet card: a Group 2 Only `slave` in front of a `host` drive.

mod addresses;
mod card;
mod host;
mod slave;
mod value;

pub(crate) use addresses::{logical_address, parameter_at};
pub use card::DeviceNetCard;
pub(crate) use card::{CARD, write_effects};
pub(crate) use slave::build;
