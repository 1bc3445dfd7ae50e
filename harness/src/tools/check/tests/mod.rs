mod freedoms;
mod safety;
mod waiving;

use std::collections::BTreeSet;

use canrig_planted::{Bug, NODE, Reference, catalogue};
use canrig_wire::{Bitrate, Node};
use rayon::prelude::*;

use super::case::Basis;
use super::*;
use crate::sim::Sim;

fn suite(reference: Reference) -> Suite {
    let eds = DeviceDescription::of_file(NODE, &reference.eds()).unwrap();
    Suite { eds, limits: Limits::DEFAULT, permissions: Permissions { motion: true, store: true } }
}

fn run(suite: &Suite, case: &Case, device: Box<dyn Node>) -> CaseRecord {
    let mut bus = Sim::new(Bitrate::DEFAULT, vec![device]).with_event_limit(EVENT_LIMIT);
    suite.run_without_device(case).unwrap_or_else(|| suite.run(case, &mut bus))
}

fn case(id: &str) -> &'static Case {
    cases::all().find(|case| case.id == id).unwrap_or_else(|| panic!("there is no case {id}"))
}

/// The cases that do not pass, each with what came of it.
fn not_passed(
    suite: &Suite,
    device: impl Fn() -> Box<dyn Node> + Sync,
) -> Vec<(&'static str, CaseRecord)> {
    let cases: Vec<&Case> = cases::all().collect();
    let outcomes = cases.into_par_iter().map(|case| (case.id, run(suite, case, device())));
    outcomes.filter(|(_, it)| !it.findings.is_empty() || it.error.is_some()).collect()
}

/// The ids of the skipped cases of a device that fails none.
fn skipped_by(suite: &Suite, device: impl Fn() -> Box<dyn Node> + Sync) -> Vec<&'static str> {
    let outcomes = not_passed(suite, device);
    let failed = outcomes
        .iter()
        .filter(|(_, it)| !it.findings.is_empty() || !matches!(it.error, Some(CaseError::Skip(_))));
    let failed: Vec<_> =
        failed.map(|(id, it)| format!("{id}: {:?} {:?}", it.findings, it.error)).collect();
    assert!(failed.is_empty(), "{failed:#?}");
    outcomes.into_iter().map(|(id, _)| id).collect()
}

#[test]
fn the_correct_drive_passes_with_next_to_nothing_skipped() {
    // Inside the shell that carries the bugs, so that the shell itself is shown to be harmless.
    let skipped = skipped_by(&suite(Reference::Drive), || Bug::new("none").plant());
    assert_eq!(skipped, ["timing.heartbeat-from-boot-up"]);
}

#[test]
fn the_correct_io_module_passes_and_skips_what_needs_a_drive() {
    let mut skipped = skipped_by(&suite(Reference::Io), || Reference::Io.build());
    assert!(skipped.contains(&"drive.transition-2"));
    skipped.retain(|id| !["drive", "mode", "fault"].contains(&case(id).group()));
    assert_eq!(skipped, ["timing.heartbeat-from-boot-up"]);
}

#[test]
fn every_planted_bug_fails_its_case() {
    let suite = suite(Reference::Drive);
    let bugs: Vec<_> = catalogue().collect();
    let missed = bugs.par_iter().filter_map(|(id, bug)| {
        let CaseRecord { findings, error, absent, .. } = run(&suite, case(id), bug.plant());
        println!("{id}: {}: {:?}", bug.name, findings.first().map(|it| &it.text));
        (findings.is_empty() || absent).then(|| format!("{id} misses `{}`: {error:?}", bug.name))
    });
    let missed: Vec<String> = missed.collect();
    assert!(missed.is_empty(), "{missed:#?}");
    assert!(bugs.len() >= 50);
}

#[test]
fn ids_are_unique_and_each_case_says_what_and_why() {
    let mut ids = BTreeSet::new();
    for case in cases::all() {
        assert!(ids.insert(case.id), "{}", case.id);
        assert!(case.id.bytes().all(|it| matches!(it, b'a'..=b'z' | b'0'..=b'9' | b'.' | b'-')));
        assert!(case.requires.ends_with('.') && case.why.ends_with('.'), "{}", case.id);
    }
}

#[test]
fn each_group_is_as_wide_as_that_of_the_cias_tool() {
    let counts = [
        ("eds", 1),
        ("od", 9),
        ("sdo", 30),
        ("pdo", 33),
        ("sync", 10),
        ("emcy", 6),
        ("guard", 6),
        ("heartbeat", 7),
        ("control", 7),
        ("state", 4),
        ("nmt", 4),
        ("store cob-id", 10),
    ];
    for (groups, least) in counts {
        let within = |case: &&Case| groups.split(' ').any(|group| group == case.group());
        let count = cases::all().filter(within).filter(|it| it.basis == Basis::Cia301).count();
        assert!(count >= least, "{groups}: {count}");
    }
}

#[test]
fn a_device_that_never_answers_passes_no_case_that_turns_to_it() {
    const MUTE: Bug = Bug::new("sends nothing after its boot-up").on_send(|_, frame| {
        (frame.id() == NODE.error_control() && frame.word() == 0).then_some(frame)
    });
    let suite = suite(Reference::Drive);
    let not_passed: Vec<_> =
        not_passed(&suite, || MUTE.plant()).into_iter().map(|it| it.0).collect();
    let passed = cases::all()
        .filter(|case| !not_passed.contains(&case.id) && suite.run_without_device(case).is_none());
    // These ask for nothing but the boot-up.
    let expected = ["nmt.reset-node", "nmt.reset-communication", "nmt.boot-up-at-power-on"];
    assert_eq!(passed.map(|case| case.id).collect::<Vec<_>>(), expected);
}

#[test]
fn much_jitter_lets_no_wrong_time_pass() {
    let limits = Limits { jitter: canrig_wire::Duration::from_millis(400), ..Limits::DEFAULT };
    let suite = Suite { limits, ..suite(Reference::Drive) };
    // The tick of 32 ms is a small error in a period that is long enough to be measured.
    let timing = |(id, bug): &(&str, Bug)| id.starts_with("timing.") && !bug.name.contains("tick");
    for (id, bug) in catalogue().filter(timing) {
        let CaseRecord { findings, error, .. } = run(&suite, case(id), bug.plant());
        assert!(
            !findings.is_empty() || matches!(error, Some(CaseError::Unable(_))),
            "{}",
            bug.name
        );
    }
}
