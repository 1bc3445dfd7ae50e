//! The former home of [`objects`](super::objects).

pub use super::objects::{CONTROLWORD, NAMED as ALL, STATUSWORD, by_address, by_name};
