//! The fuzz targets, on the inputs that they start from and on those that once broke canrig.

use std::fs;
use std::path::Path;

use canrig_test_support::repository;

/// Gives each `FOLDER/TARGET/FILE` to its target.
fn feed(folder: &str) {
    let entries = walkdir::WalkDir::new(repository(folder)).min_depth(2);
    let paths: Vec<_> = entries.into_iter().map(|entry| entry.unwrap().into_path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        println!("{}", path.display());
        let target = path.parent().and_then(Path::file_name).unwrap().to_str().unwrap();
        canrig::fuzzing::reader(target).expect(target)(&fs::read(&path).unwrap());
    }
}

#[test]
fn the_seeds_break_nothing() {
    feed("fuzz/seeds");
}

#[test]
fn the_findings_break_nothing() {
    feed("fuzz/findings");
}

#[test]
fn a_drive_may_be_enabled_again_before_the_deadline_of_its_reaction() {
    let finding = repository("fuzz/findings/scenario/enabled-again-after-a-loss.yaml");
    canrig::Scenario::file(finding).assert_passes();
}

#[test]
fn an_answer_that_may_belong_to_a_lost_write_settles_no_watching_time() {
    let finding = repository("fuzz/findings/scenario/write-lost-while-stopped.yaml");
    canrig::Scenario::file(finding).assert_passes();
}

#[test]
fn a_malformed_heartbeat_may_count_as_one() {
    let finding = repository("fuzz/findings/scenario/malformed-heartbeat.yaml");
    canrig::Scenario::file(finding).assert_passes();
}

#[test]
fn a_node_that_boots_under_another_id_watches_nothing() {
    let finding = repository("fuzz/findings/scenario/new-node-id.yaml");
    canrig::Scenario::file(finding).assert_passes();
}
