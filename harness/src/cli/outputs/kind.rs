//! What a file is, as far as its start and its name tell.

use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::Path;

use canrig_input::text::decode;
use canrig_reports::csv::{FRAME_COLUMNS, SIGNAL_COLUMNS};

use crate::capture::{Capture, CaptureOptions};

/// How much of a file is looked at.
const HEAD: u64 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub(crate) enum Kind {
    /// JSON, JUnit, HTML or coverage, as canrig writes it.
    #[strum(to_string = "a report")]
    Report,
    /// `--csv`, `--signals` or a picture.
    #[strum(to_string = "an export")]
    Export,
    #[strum(to_string = "a trace")]
    Trace,
    /// A trace with its scenario beside it.
    #[strum(to_string = "a golden")]
    Golden,
    #[strum(to_string = "a capture")]
    Capture,
    #[strum(to_string = "a scenario")]
    Scenario,
    #[strum(to_string = "a file of steps")]
    Steps,
    #[strum(to_string = "a profile")]
    Profile,
    #[strum(to_string = "a rig file")]
    Rig,
    #[strum(to_string = "a file of waivers")]
    Waivers,
    #[strum(to_string = "an EDS")]
    Eds,
    #[strum(to_string = "a table of set-points or other data")]
    SetPoints,
}

impl Kind {
    pub(super) fn by_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (stem, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
        Some(match (stem.rsplit_once('.').map(|(_, last)| last), extension) {
            (Some("steps"), "yaml" | "yml") => Self::Steps,
            (Some("profile"), "yaml" | "yml") => Self::Profile,
            (Some("rig"), "yaml" | "yml") => Self::Rig,
            (Some("waivers"), "yaml" | "yml") => Self::Waivers,
            (_, "yaml" | "yml") => Self::Scenario,
            (_, "trace") => Self::Trace,
            (_, "eds" | "dcf") => Self::Eds,
            (_, "log" | "asc" | "blf" | "trc" | "pcap" | "pcapng" | "csv") => Self::Capture,
            _ => return None,
        })
    }

    pub(super) fn by_content(path: &Path) -> Option<Self> {
        let mut head = Vec::new();
        // Reading a pipe or a terminal would wait.
        let file = File::open(Some(path).filter(|it| it.is_file())?).ok()?;
        file.take(HEAD).read_to_end(&mut head).ok()?;
        let text = decode(&head);
        let mut kind = own(&text).or_else(|| document(&text));
        kind = kind.or_else(|| is_capture(head).then_some(Self::Capture));
        kind.or_else(|| is_table_of_numbers(&text).then_some(Self::SetPoints))
    }
}

/// Whether a scenario would take this file for its golden.
pub(super) fn is_golden(path: &Path) -> bool {
    let is_scenario = |file: &Path| match Kind::by_name(file) {
        Some(Kind::Scenario) => Kind::by_content(file) != Some(Kind::Report),
        _ => Kind::by_content(file) == Some(Kind::Scenario),
    };
    let has_scenario = || {
        let folder = Path::new(".").join(path.parent()?);
        let mut files = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
        files.find(|it| it.file_stem() == path.file_stem() && is_scenario(it))
    };
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("trace")) && has_scenario().is_some()
}

/// What canrig itself writes. Each start is exact, since such a file may be replaced or removed.
fn own(text: &str) -> Option<Kind> {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let start = |lines| rest.lines().take(lines);
    let is_report = match first {
        "{" => rest.strip_prefix("  \"version\": 1,\n").is_some_and(|rest| {
            let is_coverage = rest.starts_with("  \"models\": [") && rest.contains("\"cases\": ");
            rest.starts_with("  \"canrig\": ") || is_coverage || rest == "  \"models\": []\n}\n"
        }),
        "# Coverage" => start(4)
            .any(|it| it.starts_with("| What | Reached |") || it.starts_with("No model took")),
        _ if first.get(..15).is_some_and(|it| it.eq_ignore_ascii_case("<!doctype html>")) => {
            let head = text.split_once("</title>").map_or("", |(head, _)| head);
            head.contains("default-src 'none'; style-src") && head.contains(": canrig ")
        }
        _ => first.starts_with("<?xml") && rest.starts_with("<testsuites name=\"canrig "),
    };
    let columns = first.split_once(',').map(|(_, columns)| columns);
    let is_export = first.starts_with("<svg font-family=\"sans-serif\"")
        || columns.is_some_and(|it| [FRAME_COLUMNS, SIGNAL_COLUMNS].contains(&it));
    is_report.then_some(Kind::Report).or(is_export.then_some(Kind::Export))
}

/// A file that people write or keep. It may well be broken, so it is not parsed.
fn document(text: &str) -> Option<Kind> {
    let text = text.to_lowercase();
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    let content = || lines().filter(|line| !line.starts_with(['#', ';']));
    let is_event = |line: &str| {
        let words: Vec<_> = line.split_whitespace().take(3).collect();
        matches!(words[..], [time, "end"] if time.contains('.') && time.parse::<f64>().is_ok())
    };
    if lines().next()?.starts_with("# canrig trace") || content().any(is_event) {
        return Some(Kind::Trace);
    }
    let sections = ["[fileinfo]", "[deviceinfo]", "[mandatoryobjects]", "[1000]", "[device]"];
    if content().any(|line| sections.iter().any(|it| line.starts_with(it))) {
        return Some(Kind::Eds);
    }
    let has = |keys: &[&str]| has_key(&text, keys);
    Some(match (has(&["steps"]), has(&["nodes"])) {
        (true, true) => Kind::Scenario,
        _ if !has(&["version"]) => return None,
        (true, false) => Kind::Steps,
        _ if has(&["waivers"]) => Kind::Waivers,
        _ if has(&["extends", "objects", "canopen", "application"]) => Kind::Profile,
        (false, true) => Kind::Rig,
        _ => return has(&["bitrate", "tolerance", "patience", "ignore"]).then_some(Kind::Rig),
    })
}

/// Whether YAML has one of the keys: at the top, or anywhere if it is all in braces.
fn has_key(text: &str, keys: &[&str]) -> bool {
    let is_key = |part: &str| {
        let key = part.split_once(':').map(|(key, _)| key.trim().trim_matches(['"', '\'']));
        key.is_some_and(|key| keys.contains(&key))
    };
    let is_content =
        |line: &&str| !matches!(line.trim().as_bytes(), [] | [b'#' | b'%', ..] | b"---");
    let mut lines = text.lines().filter(is_content).peekable();
    let indent = |line: &str| line.len() - line.trim_start().len();
    match lines.peek() {
        Some(first) if first.trim_start().starts_with('{') => text.split(['{', ',']).any(is_key),
        first => {
            let top = first.map(|line| indent(line));
            lines.any(|line| Some(indent(line)) == top && is_key(line))
        }
    }
}

fn is_capture(head: Vec<u8>) -> bool {
    let capture = Capture::from_reader("", Cursor::new(head), CaptureOptions::default());
    capture.is_ok_and(|mut it| it.next().is_none_or(|record| record.is_ok()))
}

/// Whether there are several rows, and most start with a number.
fn is_table_of_numbers(text: &str) -> bool {
    let is_numeric = |line: &&str| {
        line.trim_start_matches([' ', '"', '-', '+']).starts_with(|c: char| c.is_ascii_digit())
    };
    let rows = || text.lines().filter(|line| !line.trim().is_empty()).take(1000);
    let numeric = rows().filter(is_numeric).count();
    numeric >= 2 && numeric * 2 >= rows().count()
}
