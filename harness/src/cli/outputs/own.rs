//! Recognises canrig's own reports and exports, also after another tool has laid them out anew.
//!
//! Such a file may be replaced or removed, so nobody else's may pass for one.

use std::fs;
use std::path::Path;

use canrig_input::text::decode;
use canrig_reports::csv::{FRAME_COLUMNS, SIGNAL_COLUMNS};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Kind;

/// `head` is the start of the file.
pub(super) fn kind(path: &Path, head: &str) -> Option<Kind> {
    let start = Vec::from_iter(head.split_whitespace().take(200)).join(" ");
    let is_report = match start.chars().next()? {
        '{' => is_json_report(path, &start),
        '<' => is_junit(&start) || is_page(&start),
        _ => {
            start.starts_with("# Coverage No model took")
                || start.starts_with("# Coverage ## ") && start.contains("| What | Reached |")
        }
    };
    let columns = head.lines().next()?.split_once(',').map(|(_, columns)| columns);
    let is_export = start.starts_with("<svg font-family=\"sans-serif\"")
        || columns.is_some_and(|it| [FRAME_COLUMNS, SIGNAL_COLUMNS].contains(&it));
    is_report.then_some(Kind::Report).or(is_export.then_some(Kind::Export))
}

#[derive(Deserialize)]
struct Keys {
    canrig: Option<IgnoredAny>,
    exit_code: Option<IgnoredAny>,
    cases: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "only the presence of the keys counts")]
struct Coverage {
    version: u32,
    models: Vec<ModelCoverage>,
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "only the presence of the keys counts")]
struct ModelCoverage {
    cases: u64,
    groups: Vec<IgnoredAny>,
}

fn is_json_report(path: &Path, start: &str) -> bool {
    // With sorted keys, those that tell may come after any number of cases.
    let has_keys = |text: String| {
        let keys = serde_json::from_str::<Keys>(&text);
        keys.is_ok_and(|it| it.canrig.and(it.exit_code).and(it.cases).is_some())
            || serde_json::from_str::<Coverage>(&text).is_ok()
    };
    start.starts_with("{ \"version\": 1, \"canrig\": ")
        || fs::read(path).is_ok_and(|bytes| has_keys(decode(&bytes)))
}

fn is_junit(start: &str) -> bool {
    let root = start.split('<').skip(1).find(|tag| !tag.starts_with(['?', '!']));
    let attributes = root.and_then(|tag| tag.split('>').next()?.strip_prefix("testsuites"));
    attributes.is_some_and(|it| it.replace('\'', "\"").contains(" name=\"canrig "))
}

fn is_page(start: &str) -> bool {
    let head = start.split_once("</title>").map_or("", |(head, _)| head);
    head.get(..15).is_some_and(|it| it.eq_ignore_ascii_case("<!doctype html>"))
        && head.contains("default-src 'none'; style-src")
        && head.contains(": canrig ")
}
