//! Where tests find their files.

use std::io::Write;
use std::path::{Path, PathBuf};

/// The path of a file or folder of this repository.
pub fn repository(relative: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("a workspace member");
    root.join(relative)
}

/// Third-party data in the folder `shared` beside the repository, if it is there.
///
/// Without it the test says that it skipped, or fails if `CANRIG_REQUIRE_SHARED` is set.
pub fn shared(relative: &str) -> Option<PathBuf> {
    let path = repository("../shared").join(relative);
    if path.exists() {
        return Some(path);
    }
    let required = std::env::var_os("CANRIG_REQUIRE_SHARED").is_some();
    assert!(!required, "../shared/{relative} is missing, and CANRIG_REQUIRE_SHARED is set");
    skip(&format!("../shared/{relative} is missing"));
    None
}

/// Says on the terminal that the running test checks nothing, and why.
pub fn skip(reason: &str) {
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    // Unlike `eprintln!`, a direct write gets past the test harness's capture.
    let _ = writeln!(std::io::stderr(), "SKIPPED {test}: {reason}");
}
