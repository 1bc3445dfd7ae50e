//! What canrig's tests share.

mod data;
mod sandbox;
mod transcript;

pub use data::{repository, shared, skip};
pub use sandbox::{Ran, Sandbox};
pub use transcript::{normalize, table};
