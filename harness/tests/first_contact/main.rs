//! What a new user meets first.

mod builtin;
mod library;
mod new;
mod terminal;
