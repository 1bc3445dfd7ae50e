//! The story, the summary and the findings for people.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use canrig_input::text::{counted, legible};

use super::{Channel, Decoded, Printer};
use crate::observe::decode::ServiceKind;
use crate::observe::decode::analysis::{BusSummary, Finding, Line, Moment, Severity};

const BOLD: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();

fn style(severity: Option<Severity>) -> Style {
    match severity {
        Some(Severity::Error) => AnsiColor::Red.on_default().bold(),
        Some(Severity::Warning) => AnsiColor::Yellow.on_default(),
        _ => Style::new(),
    }
}

pub(super) struct Text {
    /// The last line and its channel, with how often it came again, and when last.
    previous: Option<(Line, String)>,
    repeats: Option<(u64, Moment)>,
    /// Each frame has its own line, with its bytes.
    every_line: bool,
}

impl Text {
    pub(super) fn new(every_line: bool) -> Self {
        Self { previous: None, repeats: None, every_line }
    }

    fn flush_repeats(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.repeats.take().map_or(Ok(()), |(count, last)| {
            writeln!(out, "{:26}{FAINT}{} up to {last}{FAINT:#}", "", counted(count, "repetition"))
        })
    }
}

/// Error frames that differ only in the counters, which end their text, count as repetitions.
fn gist(line: &Line) -> &str {
    match line.text.split_once(" (") {
        Some((gist, _)) if line.service == ServiceKind::Error => gist,
        _ => &line.text,
    }
}

fn subject(node: Option<u8>) -> String {
    node.map(|node| format!("node {node}")).unwrap_or_default()
}

impl Printer for Text {
    fn line(&mut self, line: &Line, channel: Channel<'_>, out: &mut dyn Write) -> io::Result<()> {
        let same = |(last, on): &(Line, String)| {
            (gist(last), last.node, &**on) == (gist(line), line.node, channel.name)
        };
        if !self.every_line {
            if self.previous.as_ref().is_some_and(same) {
                self.repeats = Some((self.repeats.map_or(1, |(count, _)| count + 1), line.at));
                return Ok(());
            }
            self.flush_repeats(out)?;
            self.previous = Some((line.clone(), channel.name.to_owned()));
        }
        let style = style(line.severity);
        let sign = if line.severity.is_some() { '!' } else { ' ' };
        write!(out, "{:>13}  {:8} {style}{sign} ", line.at, subject(line.node))?;
        if channel.one_of_several {
            write!(out, "[{}] ", channel.name)?;
        }
        let text = legible(&line.text);
        match line.frame {
            Some(frame) if self.every_line => writeln!(out, "{frame:20}  {text}{style:#}"),
            _ => writeln!(out, "{text}{style:#}"),
        }
    }

    fn end(&mut self, decoded: &Decoded, out: &mut dyn Write) -> io::Result<()> {
        self.flush_repeats(out)?;
        if self.previous.is_some() || self.every_line {
            writeln!(out)?;
        }
        let capture = &decoded.capture;
        writeln!(out, "{BOLD}{}{BOLD:#} ({})", legible(&capture.file), capture.format)?;
        for (channel, summary, _) in &decoded.buses {
            if decoded.buses.len() > 1 {
                writeln!(out, "\n{BOLD}channel {channel}{BOLD:#}")?;
            }
            write_bus(summary, out)?;
        }
        let style = style(decoded.findings().map(|finding| finding.rule.severity).max());
        writeln!(out, "\n{style}{}{style:#}", decoded.headline())
    }
}

fn write_bus(summary: &BusSummary, out: &mut dyn Write) -> io::Result<()> {
    let fact = |out: &mut dyn Write, label: &str, text: &str| writeln!(out, "  {label:11} {text}");
    summary.facts().iter().try_for_each(|(label, text)| fact(out, label, text))?;
    for node in &summary.nodes {
        writeln!(out, "{BOLD}{}{BOLD:#}", node.title())?;
        node.facts().iter().try_for_each(|(label, text)| fact(out, label, text))?;
    }
    if !summary.findings.is_empty() {
        writeln!(out, "\n{BOLD}findings{BOLD:#}")?;
    }
    summary.findings.iter().try_for_each(|finding| write_finding(finding, out))
}

fn write_finding(finding: &Finding, out: &mut dyn Write) -> io::Result<()> {
    let Finding { rule, node, message, count, first, last } = finding;
    let style = style(Some(rule.severity));
    let severity = rule.severity.name();
    write!(out, "  {style}{severity:7}{style:#} {first:>13}  {:8}  {message}", subject(*node))?;
    if *count > 1 {
        write!(out, " {FAINT}({count} times, last at {last}){FAINT:#}")?;
    }
    writeln!(out)
}
