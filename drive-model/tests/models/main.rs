//! The models, driven through the `Node` trait alone.

mod bench;
mod inverter;
mod profiles;
