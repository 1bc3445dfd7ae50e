//! The suite in the binary.

use std::fs;

use canrig_test_support::{repository, sandbox};
use insta::assert_snapshot;

#[test]
fn it_runs_with_its_goldens_includes_and_eds_files() {
    let words = ["run", "builtin:eds-device", "builtin:ATV32-devicenet/", "--require-golden"];
    // The report grows with the suite, so it has no snapshot.
    sandbox!().run(words).exits(0).says("(builtin:eds-device/").says("(builtin:atv32-devicenet/");
}

#[test]
fn it_is_never_blessed() {
    let sandbox = sandbox!();
    assert_snapshot!(sandbox.run(["run", "builtin:", "--bless"]).exits(2));
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}

#[test]
fn a_misspelt_folder_gets_a_hint() {
    assert_snapshot!(sandbox!().run(["run", "builtin:atv23"]).exits(2));
}

#[test]
fn its_copy_equals_the_checkout() {
    let sandbox = sandbox!();
    let suite = repository("scenarios/suite");
    sandbox.run(["new", "--suite", "copy"]).exits(0);
    let paths = walkdir::WalkDir::new(&suite).into_iter().map(|it| it.unwrap().into_path());
    for path in paths.filter(|path| path.is_file()) {
        let copy = sandbox.path("copy").join(path.strip_prefix(&suite).unwrap());
        assert!(fs::read(copy).ok() == fs::read(&path).ok(), "{}", path.display());
    }
}
