//! The models, driven through the `Node` trait alone.

mod profiles;
