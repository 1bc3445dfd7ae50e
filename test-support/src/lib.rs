//! What canrig's tests share.

mod data;
mod sandbox;

pub use data::{repository, shared};
pub use sandbox::{Ran, Sandbox};
