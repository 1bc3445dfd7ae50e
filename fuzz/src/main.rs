//! Every fuzz target in one program; `CANRIG_FUZZ_TARGET` says which runs.

#![no_main]

mod moves;

use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("CANRIG_FUZZ_TARGET").expect("CANRIG_FUZZ_TARGET is set"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match canrig::fuzzing::reader(&TARGET) {
    Some(read) => read(bytes),
    None => moves::play(&TARGET, bytes),
});
