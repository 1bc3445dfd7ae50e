//! The same for programs. The story is streamed, so it comes first.

use std::io::{self, Write};

use canrig_reports::json::write_printable;
use canrig_wire::{Duration, Instant};
use serde_json::{Value, json};

use super::{Channel, Decoded, Printer};
use crate::observe::decode::analysis::{BusSummary, Finding, Line, Moment, NodeSummary, Severity};

const OPENING: &str = "{\"version\":1,\"story\":[";

#[derive(Default)]
pub(super) struct Json {
    begun: bool,
}

#[derive(serde::Serialize)]
struct StoryLine<'a> {
    time_ns: Option<u64>,
    line: u64,
    channel: &'a str,
    node: Option<u8>,
    service: &'static str,
    severity: Option<&'static str>,
    frame: Option<String>,
    text: &'a str,
}

impl Printer for Json {
    fn line(&mut self, line: &Line, channel: Channel<'_>, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", if std::mem::replace(&mut self.begun, true) { "," } else { OPENING })?;
        let line = StoryLine {
            time_ns: line.at.time.map(Instant::as_nanos),
            line: line.at.line,
            channel: channel.name,
            node: line.node,
            service: line.service.name(),
            severity: line.severity.map(Severity::name),
            frame: line.frame.map(|frame| frame.to_string()),
            text: &line.text,
        };
        write_printable(&serde_json::to_string(&line)?, out)
    }

    fn end(&mut self, decoded: &Decoded, out: &mut dyn Write) -> io::Result<()> {
        let summary = &decoded.capture;
        let capture = json!({
            "file": summary.file,
            "format": summary.format,
            "start_ns": summary.start.map(Instant::as_nanos),
            "fd_frames": summary.fd_frames,
            "error_frames": summary.error_frames,
            "skipped": summary.skipped,
            "warnings": summary.warnings(),
        });
        let buses: Value =
            decoded.buses.iter().map(|(name, summary, _)| bus(name, summary)).collect();
        let opening = if self.begun { "" } else { OPENING };
        let end = format!("{opening}\n],\n\"capture\":{capture:#},\n\"channels\":{buses:#}}}\n");
        write_printable(&end, out)
    }
}

fn nanos(duration: Option<Duration>) -> Option<u64> {
    duration.map(Duration::as_nanos)
}

fn bus(name: &str, summary: &BusSummary) -> Value {
    let load = summary.load.map(|(whole, peak)| {
        json!({
            "mean_bits_per_second": whole.bits_per_second().round() as u64,
            "peak_bits_per_second": peak.bits_per_second().round() as u64,
            "peak_at_ns": peak.start.as_nanos(),
        })
    });
    json!({
        "name": name,
        "frames": summary.frames,
        "bitrate": summary.bitrate.map(|bitrate| bitrate.per_second()),
        "load": load,
        "sync_period_ns": nanos(summary.sync_period),
        "nodes": summary.nodes.iter().map(node).collect::<Value>(),
        "findings": summary.findings.iter().map(finding).collect::<Value>(),
    })
}

fn node(node: &NodeSummary) -> Value {
    let pdos = node.pdos.iter().map(|pdo| {
        json!({
            "name": pdo.slot.to_string(),
            "id": pdo.id.to_string(),
            "frames": pdo.frames,
            "period_ns": nanos(pdo.period),
            "signals": pdo.signals,
        })
    });
    // As scenarios spell them.
    let snake = |state: String| state.to_lowercase().replace([' ', '-'], "_");
    json!({
        "id": node.id,
        "model": node.model,
        "frames_sent": node.sent,
        "frames_received": node.received,
        "nmt_state": node.nmt.map(|state| snake(state.to_string())),
        "drive_state": node.drive.map(|state| snake(state.to_string())),
        "boot_ups": node.boot_ups,
        "emergencies": node.emergencies,
        "heartbeat_period_ns": nanos(node.heartbeat),
        "guarding_period_ns": nanos(node.guarding),
        "identity": node.identity.iter().cloned().collect::<Value>(),
        "sdo": {
            "reads": node.sdo.reads,
            "writes": node.sdo.writes,
            "aborts": node.sdo.aborts,
            "unanswered": node.sdo.unanswered,
            "slowest_ns": nanos(node.sdo.slowest),
        },
        "pdos": pdos.collect::<Value>(),
    })
}

fn finding(finding: &Finding) -> Value {
    let place = |at: Moment| json!({ "time_ns": at.time.map(Instant::as_nanos), "line": at.line });
    json!({
        "rule": finding.rule.name,
        "severity": finding.rule.severity.name(),
        "service": finding.rule.service.name(),
        "node": finding.node,
        "message": finding.message,
        "count": finding.count,
        "first": place(finding.first),
        "last": place(finding.last),
    })
}
