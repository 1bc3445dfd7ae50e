//! What a file is, as far as its start and its name tell.

use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::Path;

use canrig_input::text::decode;

use super::own;
use crate::capture::{Capture, CaptureOptions};

/// How much of a file is looked at.
const HEAD: u64 = 1 << 20;
/// How an ELF, Windows or Mach-O program starts.
const PROGRAM_STARTS: [&[u8]; 5] =
    [b"\x7FELF", b"MZ", b"\xCE\xFA\xED\xFE", b"\xCF\xFA\xED\xFE", b"\xCA\xFE\xBA\xBE"];
const PROGRAM_EXTENSIONS: [&str; 22] = [
    "py", "sh", "bash", "zsh", "bat", "cmd", "ps1", "js", "rb", "pl", "lua", "tcl", "c", "h",
    "cpp", "hpp", "rs", "exe", "dll", "so", "elf", "hex",
];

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
    #[strum(to_string = "a program or a script")]
    Program,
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
            _ if PROGRAM_EXTENSIONS.contains(&extension) => Self::Program,
            _ => return None,
        })
    }

    pub(super) fn by_content(path: &Path) -> Option<Self> {
        let head = head(path)?;
        let text = decode(&head);
        if text.starts_with("#!") || PROGRAM_STARTS.iter().any(|start| head.starts_with(start)) {
            return Some(Self::Program);
        }
        let mut kind = own::kind(path, &text).or_else(|| document(&text));
        kind = kind.or_else(|| is_capture(head).then_some(Self::Capture));
        kind = kind.or_else(|| is_table_of_numbers(&text).then_some(Self::SetPoints));
        kind.or_else(|| is_command(path).then_some(Self::Program))
    }
}

/// The first bytes of a file.
pub(super) fn head(path: &Path) -> Option<Vec<u8>> {
    let mut head = Vec::new();
    // Reading a pipe or a terminal would wait.
    let file = File::open(Some(path).filter(|it| it.is_file())?).ok()?;
    file.take(HEAD).read_to_end(&mut head).ok().map(|_| head)
}

/// Some file systems call every file executable, so that counts only without an extension.
#[cfg(unix)]
fn is_command(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    path.extension().is_none() && path.metadata().is_ok_and(|it| it.mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_command(_: &Path) -> bool {
    false
}

/// Whether a `.log` is what a program printed, and not a capture that canrig cannot read.
pub(super) fn is_text_log(path: &Path) -> bool {
    let is_byte = |word: &&str| word.len() == 2 && u8::from_str_radix(word, 16).is_ok();
    let has_frame = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        line.starts_with('(') && line.contains('#')
            || words.windows(4).any(|run| run.iter().all(is_byte))
    };
    let is_plain = |text: String| {
        let frames = rows(&text).filter(|line| has_frame(line)).count();
        !text.contains('\0') && frames * 10 <= rows(&text).count()
    };
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("log"))
        && head(path).is_some_and(|head| is_plain(decode(&head)))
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
    crate::run::is_trace(path) && has_scenario().is_some()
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
    as_capture(head).is_some_and(|mut it| it.next().is_none_or(|record| record.is_ok()))
}

pub(super) fn as_capture(head: Vec<u8>) -> Option<Capture> {
    Capture::from_reader("", Cursor::new(head), CaptureOptions::default()).ok()
}

fn rows(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty()).take(1000)
}

/// Whether there are several rows, and most start with a number that is not the time of a message.
fn is_table_of_numbers(text: &str) -> bool {
    let is_numeric = |text: &str| {
        text.trim_start_matches([' ', '"', '-', '+']).starts_with(|c: char| c.is_ascii_digit())
    };
    let is_message = |cell: &str| match cell.split_whitespace().collect::<Vec<_>>()[..] {
        [number, _unit] if !number.contains(':') => false,
        ref words => is_numeric(cell) && !words.iter().all(|word| is_numeric(word)),
    };
    let is_row =
        |line: &&str| is_numeric(line) && !line.split([',', ';', '\t']).take(2).any(is_message);
    let numeric = rows(text).filter(is_row).count();
    numeric >= 2 && numeric * 2 >= rows(text).count()
}
