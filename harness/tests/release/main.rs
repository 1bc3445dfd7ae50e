//! Holds every later version to what release 0.1.0 (commit 6cc240e) offered.
//!
//! The files under `v0.1.0/` are frozen: the released binary wrote or accepted each of them. If a
//! test here fails, mend canrig, not the file. Later versions may add, and never remove.
//!
//! `CANRIG_TEST_BINARY=/path/to/canrig cargo test --test release` tests another binary.

mod commands;
mod firmware;
mod json;
mod library;
#[cfg(unix)]
mod rig;
mod schema;

use std::path::PathBuf;

use canrig_test_support::{Sandbox, repository, sandbox};

fn frozen_path(name: &str) -> PathBuf {
    repository("harness/tests/release/v0.1.0").join(name)
}

fn frozen(name: &str) -> String {
    std::fs::read_to_string(frozen_path(name)).expect(name)
}

/// A copy of the frozen files, with an empty folder `out`.
fn release_files() -> Sandbox {
    let sandbox = sandbox!();
    sandbox.copy(&frozen_path(""), "");
    std::fs::create_dir(sandbox.path("out")).unwrap();
    sandbox
}

#[track_caller]
fn assert_none(what: &str, found: impl IntoIterator<Item = String>) {
    let found: Vec<String> = found.into_iter().collect();
    assert!(found.is_empty(), "{what}:\n{}", found.join("\n"));
}
