//! Reads a bus and sends nothing: what frames mean, traces, and recordings for reports.

pub(crate) mod decode;
pub(crate) mod network;
pub(crate) mod record;
pub(crate) mod trace;
