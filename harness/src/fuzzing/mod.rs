//! What the targets in `fuzz/` and the tests of their findings call. This is no stable interface.
//!
//! Each target takes any bytes, and panics only if it has found a bug.

mod captures;
mod documents;
mod model_under_test;
mod streams;

pub use model_under_test::ModelUnderTest;

/// A target that reads bytes.
pub type Reader = fn(&[u8]);

/// The target with this name. Those for captures differ only in the inputs that they start from.
pub fn reader(name: &str) -> Option<Reader> {
    Some(match name {
        "scenario" => documents::scenario,
        "golden" => documents::golden,
        "eds" => documents::eds,
        "profile" => documents::profile,
        "candump" | "asc" | "blf" | "trc" | "pcap" | "table" => captures::read,
        "replay" => captures::replay,
        "slcan" => streams::slcan,
        "socketcand" => streams::socketcand,
        "lockstep" => streams::lock_step,
        _ => return None,
    })
}

/// Frames and timer events after which a run is cut short.
const EVENT_LIMIT: u64 = 5_000;
