//! The page of a decoded capture.

use std::io::{self, Write};

use canrig_wire::Instant;

use super::{close, definitions, open, recording};
use crate::markup::{Text, grouped, put};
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

fn look(level: Level) -> (&'static str, &'static str) {
    match level {
        Level::Error => ("failed", "error"),
        Level::Warning => ("waived", "warning"),
        _ => ("skipped", "note"),
    }
}

/// Writes the capture as one HTML page, findings first.
pub fn write_capture(capture: &CapturePage, out: &mut dyn Write) -> io::Result<()> {
    let levels = capture.buses.iter().flat_map(|bus| &bus.findings).map(|finding| finding.level);
    let mood =
        levels.max().filter(|worst| *worst >= Level::Warning).map_or("passed", |l| look(l).0);
    let title = format!("canrig decode {}", capture.file);
    let mut page = open(&title, (mood, &capture.headline), &capture.facts);
    for warning in &capture.warnings {
        put!(&mut page, "<p class=\"remark\">{}</p>\n", Text(warning));
    }
    for bus in &capture.buses {
        if capture.buses.len() > 1 {
            put!(&mut page, "<h2>Channel {}</h2>\n", Text(&bus.name));
        }
        write_bus(bus, ROWS / capture.buses.len(), &mut page)?;
    }
    out.write_all(close(page).as_bytes())
}

fn write_bus(bus: &Bus, rows: usize, out: &mut String) -> io::Result<()> {
    put!(out, "<section class=\"bus\">\n");
    if !bus.findings.is_empty() {
        put!(out, "<div class=\"panel findings\"><table>\n");
        bus.findings.iter().for_each(|finding| write_finding(finding, out));
        put!(out, "</table></div>\n");
    }
    put!(out, "<div class=\"panel\">");
    recording::write(&bus.recording, None, rows, out)?;
    put!(out, "</div>\n<div class=\"cards\">\n");
    for (title, facts) in &bus.summaries {
        put!(out, "<article><h3>{}</h3>", Text(title));
        definitions("pairs", facts.iter().map(|(label, text)| (&**label, &**text)), out);
        put!(out, "</article>\n");
    }
    put!(out, "</div>\n</section>\n");
    Ok(())
}

fn write_finding(finding: &Finding, out: &mut String) {
    let (class, word) = look(finding.level);
    put!(
        out,
        "<tr class=\"{class}\"><td><span class=\"badge\">{word}</span></td>\
         <td><button data-micros=\"{}\" title=\"Show the frames\">{}</button></td>\
         <td>{}</td><td>{}</td><td>{}</td></tr>\n",
        finding.time.as_nanos() / 1_000,
        Text(&finding.place),
        finding.node.map(|node| format!("node {node}")).unwrap_or_default(),
        Text(&finding.message),
        if finding.count > 1 { format!("×{}", grouped(finding.count)) } else { String::new() },
    );
}
