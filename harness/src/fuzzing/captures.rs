//! Captures.

use std::io::{self, Cursor};

use canrig_drive_model::{Model, Setup};
use canrig_wire::{Bitrate, Duration};
use strum::VariantArray;

use crate::capture::write::{Format, Writer};
use crate::capture::{Capture, CaptureOptions};
use crate::observe::decode::analysis::{AnalysisOptions, Analyzer, Moment, Verbosity};
use crate::observe::network::{Member, Network};

/// Reads a capture, decodes it, and writes it in every format.
pub(super) fn read(bytes: &[u8]) {
    let file = Cursor::new(bytes.to_vec());
    let mut capture = match Capture::from_reader("fuzz", file, CaptureOptions::default()) {
        Ok(capture) => capture,
        Err(mistake) => return drop(mistake.render()),
    };
    let mut writers: Vec<_> =
        Format::VARIANTS.iter().flat_map(|it| Writer::new(io::sink(), *it)).collect();
    let mut analyzer = None;
    let mut last = Moment::default();
    // A few bytes of a compressed file can hold any number of frames.
    for _ in 0..super::EVENT_LIMIT {
        let Some(Ok(record)) = capture.next() else { break };
        let summary = capture.summary();
        writers.iter_mut().for_each(|it| _ = it.write(&record, &summary.channels));
        let analyzer = analyzer.get_or_insert_with(|| {
            let settings = AnalysisOptions {
                start: summary.start.unwrap_or_default(),
                bitrate: Some(summary.bitrate.unwrap_or(Bitrate::DEFAULT)),
                sdo_timeout: Duration::from_millis(500),
                from: None,
                verbosity: Verbosity::Everything,
            };
            Analyzer::new(network().decoder(), settings)
        });
        analyzer.record(Moment { time: record.time, line: record.line }, &record.content);
        last = last.max(analyzer.now());
        analyzer.lines().for_each(drop);
    }
    writers.into_iter().for_each(|it| _ = it.finish());
    analyzer.into_iter().for_each(|mut it| _ = it.finish(last).facts());
    capture.finish().warnings();
}

fn network() -> Network {
    let members = [("atv32", 4), ("atv32-devicenet", 9)].map(|(name, id)| Member {
        name: name.into(),
        model: Model::builtin(name).expect("a built-in model"),
        setup: Setup::new(id, Bitrate::DEFAULT),
    });
    Network { bitrate: Bitrate::DEFAULT, members: members.into() }
}

/// Runs `canrig decode` and `canrig replay` with their pages, on the capture's first seconds.
pub(super) fn replay(bytes: &[u8]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let [capture, page, scenario] = ["fuzz.log", "fuzz.html", "fuzz.yaml"]
        .map(|it| folder.path().join(it).display().to_string());
    std::fs::write(&capture, bytes).expect("a writable folder");
    let shared = [&capture, "--node", "4=atv32", "--to", "20s", "--html", &page];
    let _ = crate::cli::run_words(&[&["decode"], &shared[..]].concat());
    let _ = crate::cli::run_words(&[&["replay", "--emit", &scenario], &shared[..]].concat());
}
