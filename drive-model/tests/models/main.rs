//! The models, driven through the `Node` trait alone.

mod act;
mod atv71_eds;
mod data_sheets;
mod devicenet;
mod hints;
mod holds;
mod inverter;
mod profiles;
mod random;
mod roles;
mod servo;
mod test_node;
