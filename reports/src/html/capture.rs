//! The page of a decoded capture.

use std::io::{self, Write};

use canrig_wire::Instant;
use maud::{Markup, html};

use super::{Header, definitions, recording, write_page};
use crate::markup::grouped;
use crate::{Level, Recording};

/// Rows of frames that the channels share.
const ROWS: usize = 40_000;

/// What `canrig decode` found.
#[derive(Debug, Default)]
pub struct CapturePage {
    /// The capture's name.
    pub file: String,
    /// The findings, counted in words.
    pub headline: String,
    /// Labels and values about the whole file.
    pub facts: Vec<(&'static str, String)>,
    /// What could not be read.
    pub warnings: Vec<String>,
    /// One for each channel.
    pub buses: Vec<Bus>,
}

/// One channel of a capture.
#[derive(Debug, Default)]
pub struct Bus {
    /// The channel's name.
    pub name: String,
    /// The worst first.
    pub findings: Vec<Finding>,
    /// A heading with labels and values, for the bus and for each node.
    pub summaries: Vec<(String, Vec<(String, String)>)>,
    /// Its traffic.
    pub recording: Recording,
}

/// Something worth telling about a capture.
#[derive(Debug)]
pub struct Finding {
    /// Anything below a warning is shown as a note.
    pub level: Level,
    /// Its first place on the recording's time axis.
    pub time: Instant,
    /// The same in words.
    pub place: String,
    /// The node that it concerns.
    pub node: Option<u8>,
    /// What happened.
    pub message: String,
    /// How often.
    pub count: u64,
}

fn class_and_word(level: Level) -> (&'static str, &'static str) {
    match level {
        Level::Error => ("failed", "error"),
        Level::Warning => ("waived", "warning"),
        _ => ("skipped", "note"),
    }
}

/// Writes the capture as one HTML page, findings first.
pub fn write_capture(capture: &CapturePage, out: &mut dyn Write) -> io::Result<()> {
    let levels = capture.buses.iter().flat_map(|bus| &bus.findings).map(|finding| finding.level);
    let class = match levels.max() {
        Some(worst) if worst >= Level::Warning => class_and_word(worst).0,
        _ => "passed",
    };
    let content = html! {
        @for warning in &capture.warnings { p.remark { (warning) } }
        @for bus in &capture.buses {
            @if capture.buses.len() > 1 { h2 { "Channel " (bus.name) } }
            (bus_section(bus, ROWS / capture.buses.len())?)
        }
    };
    let command = &format!("canrig decode {}", capture.file);
    let header = Header { command, headline: &capture.headline, class, facts: &capture.facts };
    write_page(header, content, out)
}

fn bus_section(bus: &Bus, rows: usize) -> io::Result<Markup> {
    Ok(html! {
        section.bus {
            @if !bus.findings.is_empty() {
                .panel.findings { table { @for finding in &bus.findings { (row(finding)) } } }
            }
            .panel { (recording::render(&bus.recording, None, rows)?) }
            .cards {
                @for (title, facts) in &bus.summaries {
                    @let facts = facts.iter().map(|(label, text)| (&**label, &**text));
                    article { h3 { (title) } (definitions("pairs", facts)) }
                }
            }
        }
    })
}

fn row(finding: &Finding) -> Markup {
    let (class, word) = class_and_word(finding.level);
    let micros = finding.time.as_nanos() / 1_000;
    html! {
        tr class=(class) {
            td { span.badge { (word) } }
            td { button data-micros=(micros) title="Show the frames" { (finding.place) } }
            td { @if let Some(node) = finding.node { "node " (node) } }
            td { (finding.message) }
            td { @if finding.count > 1 { "×" (grouped(finding.count)) } }
        }
    }
}
