//! A report for people at a terminal or in a CI log.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use canrig_input::text::printable;
use canrig_wire::Instant;

use crate::{Case, Difference, Failure, Golden, Report, TraceLine, Verdict};

const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const OPEN: Style = AnsiColor::Yellow.on_default().bold();
const FAINT: Style = Style::new().dimmed();

/// Writes a line for each case, with the details of all that did not pass, and the totals.
/// `quiet` leaves out the cases that passed without a remark.
pub fn write(report: &Report, quiet: bool, out: &mut dyn Write) -> io::Result<()> {
    let shown =
        |case: &&Case| !quiet || case.verdict != Verdict::Passed || !case.remarks.is_empty();
    report.cases.iter().filter(shown).try_for_each(|case| write_case(case, out))?;
    write_summary(report, out)
}

/// Writes one case.
pub fn write_case(case: &Case, out: &mut dyn Write) -> io::Result<()> {
    let (style, word) = match case.verdict {
        Verdict::Passed if case.golden == Golden::Blessed => (OPEN, "BLESS"),
        Verdict::Passed => (GOOD, "PASS"),
        Verdict::Failed { .. } => (BAD, "FAIL"),
        Verdict::Waived { .. } => (OPEN, "WAIVE"),
        Verdict::Skipped { .. } => (OPEN, "SKIP"),
        Verdict::Error { .. } => (BAD, "ERROR"),
    };
    write!(out, "{style}{word:<5}{style:#} {}", printable(&case.name))?;
    if case.file != case.name {
        write!(out, " {FAINT}({}){FAINT:#}", printable(&case.file))?;
    }
    writeln!(out)?;
    for line in details(case).lines() {
        writeln!(out, "      {line}")?;
    }
    for warning in &case.warnings {
        let place = warning.place.iter().map(|it| format!("{}:{}: ", it.file, it.line));
        let line = place.collect::<String>() + &warning.message;
        writeln!(out, "      {OPEN}warning:{OPEN:#} {}", printable(&line))?;
        warning.help.iter().try_for_each(|it| writeln!(out, "        help: {}", printable(it)))?;
    }
    case.remarks.iter().try_for_each(|remark| writeln!(out, "      note: {}", printable(remark)))
}

/// Writes the totals.
pub fn write_summary(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    if report.checked_nothing() {
        writeln!(out, "{BAD}Every case was skipped, so nothing was checked.{BAD:#}")?;
    }
    let tally = report.tally();
    let style = if report.exit_code() == 0 { GOOD } else { BAD };
    write!(out, "{style}{} passed, {} failed", tally.passed, tally.failed)?;
    let others = [(tally.skipped, "skipped"), (tally.waived, "waived"), (tally.errors, "in error")];
    for (count, word) in others.into_iter().filter(|(count, _)| *count > 0) {
        write!(out, ", {count} {word}")?;
    }
    writeln!(out, "{style:#}")
}

/// Why a case did not pass, as plain lines.
pub fn details(case: &Case) -> String {
    let lines = match &case.verdict {
        Verdict::Passed => Vec::new(),
        Verdict::Failed { failure } => failure_lines(failure),
        Verdict::Waived { reason, failure } => {
            vec![format!("found:  {}", failure.found), format!("waived: {reason}")]
        }
        Verdict::Skipped { reason } => vec![reason.clone()],
        Verdict::Error { message, .. } => message.lines().map(str::to_owned).collect(),
    };
    lines.iter().map(|line| format!("{}\n", printable(line.trim_end()))).collect()
}

fn failure_lines(failure: &Failure) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(place) = &failure.place {
        lines.push(format!("{}:{}: {}", place.file, place.line, place.excerpt.trim()));
    }
    lines.push(format!("expected: {}", failure.expected));
    lines.push(format!("found:    {}", failure.found));
    let mut rows: Vec<_> = failure.context.iter().map(|line| (' ', line)).collect();
    if let Some(difference) = &failure.difference {
        let Difference { file, line, .. } = difference;
        lines.push(format!("first difference at {file}:{line} (- expected, + found)"));
        rows.extend(difference.expected.iter().map(|line| ('-', line)));
        rows.extend(difference.found.iter().map(|line| ('+', line)));
    }
    let widest = |column: fn(&TraceLine) -> usize| {
        rows.iter().map(|(_, line)| column(line)).max().unwrap_or(0).min(40)
    };
    let senders = widest(|line| line.sender.len());
    let events = widest(|line| line.event.len());
    lines.extend(rows.iter().map(|(sign, TraceLine { time_ns, sender, event, meaning })| {
        let time = Instant::from_nanos(*time_ns);
        format!("{sign} {time:>13}  {sender:senders$}  {event:events$}  {meaning}")
    }));
    lines.extend(failure.help.iter().map(|help| format!("help: {help}")));
    lines
}
