//! The scenarios that ship with canrig, with their golden traces and the files that they name.
//!
//! This crate serves the `canrig` crate; only what that crate re-exports is a stable interface.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use include_dir::{Dir, DirEntry, include_dir};

static SUITE: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/suite");

/// The content of every file by its name, such as `atv32/boot.yaml`.
pub static FILES: LazyLock<BTreeMap<String, &'static [u8]>> = LazyLock::new(|| {
    let (mut files, mut entries) = (BTreeMap::new(), Vec::from_iter(SUITE.entries()));
    while let Some(entry) = entries.pop() {
        match entry {
            DirEntry::Dir(folder) => entries.extend(folder.entries()),
            DirEntry::File(file) => {
                files.insert(file.path().to_string_lossy().replace('\\', "/"), file.contents());
            }
        }
    }
    files
});
