//! Scenarios, goldens, EDS files and profiles.

use std::path::Path;

use canrig_drive_model::Model;
use canrig_input::Source;
use canrig_reports::{Verdict, terminal};
use canrig_wire::eds::Eds;

use super::{EVENT_LIMIT, ModelUnderTest};
use crate::engine::scenario::{Models, Scenario};
use crate::observe::record::RecordOptions;
use crate::rig::Target;
use crate::run::Runner;

const GOLDEN_SCENARIO: &str = "\
version: 1
matrix: { id: [4, 5] }
nodes: { drive: { model: atv32, id: $id } }
steps: [expect_boot, { inject: { fault: corrupt, node: drive, count: 1 } }, read: device_type]
";

/// As a built-in file, the scenario can name the suite's files and none on disk.
pub(super) fn scenario(bytes: &[u8]) {
    let source = Source::new("fuzz.yaml", bytes);
    let folders = ["atv32-devicenet", "atv32", "atv71", "lxm23a", "cia402", "eds-device"];
    let folder = folders.into_iter().find(|it| source.text().contains(it)).unwrap_or("act");
    run(Path::new(&format!("builtin:{folder}/fuzz.yaml")), source);
}

pub(super) fn golden(bytes: &[u8]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    std::fs::write(folder.path().join("fuzz.trace"), bytes).expect("a writable folder");
    run(&folder.path().join("fuzz.yaml"), Source::new("fuzz.yaml", GOLDEN_SCENARIO));
}

fn run(path: &Path, source: Source) {
    let mut scenario = match Scenario::parse(path, source, &Models::default()) {
        Ok(scenario) => scenario,
        Err(mistake) => return drop(mistake.render()),
    };
    scenario.plans.truncate(2);
    scenario.plans.iter_mut().for_each(|it| it.event_limit = it.event_limit.min(EVENT_LIMIT));
    let target = Target::default();
    for case in Runner::new(&target, &RecordOptions::default()).run(&scenario, &|_| true, None) {
        let details = terminal::details(&case);
        // Status 3 blames the rig, and there is none: the runner has caught a panic or a stuck model.
        assert!(!matches!(case.verdict, Verdict::Error { exit_code: 3, .. }), "{details}");
    }
}

pub(super) fn eds(bytes: &[u8]) {
    let source = Source::new("fuzz.eds", bytes);
    match Eds::parse(&source) {
        Ok(_) => try_out(Model::load(None, None, Some(&source)).ok()),
        Err(mistake) => drop(mistake.render()),
    }
}

pub(super) fn profile(bytes: &[u8]) {
    try_out(Model::load(None, Some(&Source::new("fuzz.profile.yaml", bytes)), None).ok());
}

/// Boots the device, reads and writes its first objects, and tries to make it move.
fn try_out(model: Option<Model>) {
    let Some(mut node) = model.and_then(|model| ModelUnderTest::of(model, &[])) else { return };
    for object in 0..32 {
        node.read(object * 7);
        node.write(object * 7, 1);
    }
    node.enable();
    node.wait(300_000);
    node.send(0x080, &[]);
    node.wait(300_000);
}
