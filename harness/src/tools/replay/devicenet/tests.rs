//! The shipped DeviceNet scenarios, exported as captures and replayed.

use std::sync::LazyLock;

use canrig_reports::{Case, Verdict};
use canrig_wire::devicenet::{Identifier, Purpose};
use canrig_wire::{Duration, Frame};

use crate::tools::replay::suite_tests::{Export, assert_all_pass, exports};
use crate::tools::replay::{ModelSource, ReplayOptions, emit};

static EXPORTS: LazyLock<Vec<Export>> = LazyLock::new(|| {
    let exports = exports("scenarios/suite/atv32-devicenet", |member| member.mac_id().is_some());
    assert!(exports.len() > 55, "only {} cases", exports.len());
    exports
});

fn named(name: &str) -> Export {
    EXPORTS.iter().find(|export| export.name.contains(name)).unwrap().clone()
}

fn replay(export: &Export) -> Vec<Case> {
    export.replay(|_| true, ReplayOptions::default()).cases
}

fn first_divergence(export: &Export) -> Option<u64> {
    let line = |case: &Case| match &case.verdict {
        Verdict::Failed { failure } => Some(failure.difference.as_ref()?.line),
        _ => None,
    };
    replay(export).iter().filter_map(line).min()
}

/// The places of the frames with this purpose that have data.
fn places(export: &Export, wanted: Purpose) -> Vec<usize> {
    let fits = |frame: &Frame| {
        frame.dlc() > 0 && Identifier::reserved(frame.id()).is_some_and(|it| it.0 == wanted)
    };
    (0..export.frames.len()).filter(|place| fits(&export.frames[*place].2)).collect()
}

#[test]
fn each_replays_with_no_divergence() {
    assert_all_pass(EXPORTS.iter().flat_map(replay));
}

#[test]
fn jittering_times_are_no_divergence() {
    // The others ask within a millisecond of something whose time no frame shows.
    let robust =
        |it: &&Export| it.external_actions.is_empty() && !it.name.contains("explicit-timeout");
    assert_all_pass(EXPORTS.iter().filter(robust).flat_map(|export| {
        let mut export = export.clone();
        let mut last = export.frames[0].0;
        for (place, (time, ..)) in export.frames.iter_mut().enumerate() {
            last = last.max(*time + Duration::from_micros(place as u64 * 7919 % 2001));
            *time = last;
        }
        replay(&export)
    }));
}

#[test]
fn one_changed_frame_is_found_at_its_line() {
    let mut wrong = Vec::new();
    for (seed, export) in EXPORTS.iter().enumerate() {
        // Another service in a reply; in inputs, a state that the drive does not have.
        for (purpose, flipped) in [
            (Purpose::Response, 0x0100),
            (Purpose::PollResponse, 0x0082),
            (Purpose::Production, 0x0082),
        ] {
            let mut places = places(export, purpose);
            places.retain(|place| export.frames[*place].2.word() >> 8 & 0xFF != 0xCD);
            let Some(&place) = places.get(seed % places.len().max(1)) else { continue };
            let mut changed = export.clone();
            let frame = &mut changed.frames[place].2;
            *frame = Frame::from_word(frame.id(), frame.word() ^ flipped, frame.dlc());
            let found = first_divergence(&changed);
            if found != Some(place as u64 + 1) {
                wrong.push(format!(
                    "{}: line {} was changed, {found:?} found",
                    export.name,
                    place + 1
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_device_that_falls_silent_diverges() {
    for (name, purpose) in [
        ("idle-poll", Purpose::PollResponse),
        ("cyclic-unacknowledged", Purpose::Production),
        ("motor-data", Purpose::Response),
    ] {
        let mut export = named(name);
        let silenced = places(&export, purpose).split_off(3);
        let last = *export.frames.last().unwrap();
        silenced.into_iter().rev().for_each(|place| _ = export.frames.remove(place));
        export.frames.push((last.0 + Duration::from_secs(2), last.1, "7E0#".parse().unwrap()));
        assert!(first_divergence(&export).is_some(), "{name}");
    }
}

#[test]
fn a_trip_that_the_model_is_not_told_of_diverges() {
    let cases = named("assembly-20").replay(|_| false, ReplayOptions::default()).cases;
    assert!(matches!(cases[0].verdict, Verdict::Failed { .. }));
}

#[test]
fn a_capture_that_starts_mid_run_replays() {
    let cuts = [
        ("poll-timeout.", Purpose::PollResponse, 1),
        ("assembly-21", Purpose::PollResponse, 7),
        ("assembly-100", Purpose::PollResponse, 2),
        ("idle-poll", Purpose::PollResponse, 2),
        ("cyclic.", Purpose::Production, 2),
        ("parameters", Purpose::Response, 1),
    ];
    assert_all_pass(cuts.into_iter().flat_map(|(name, purpose, kept)| {
        let mut export = named(name);
        export.frames.drain(..places(&export, purpose)[kept]);
        replay(&export)
    }));
}

#[test]
fn the_scenario_written_from_each_passes() {
    let folder = tempfile::tempdir().unwrap();
    // The emitted scanner acknowledges every production.
    let reproducible = EXPORTS.iter().filter(|export| !export.name.contains("acknowledge-handler"));
    assert_all_pass(reproducible.map(|export| {
        let played = export
            .replay(|_| true, ReplayOptions { keep: true, ..ReplayOptions::default() })
            .played;
        let node = |_| ModelSource { model: Some("atv32-devicenet"), profile: None, eds: None };
        let nodes: Vec<_> = export.network.members.iter().map(node).collect();
        let emitted = emit(&played, &nodes, &folder.path().join("out.yaml")).unwrap();
        Case { file: export.name.clone(), ..emitted.case }
    }));
}
