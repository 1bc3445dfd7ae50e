//! A report for people at a terminal or in a CI log.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use canrig_input::text::{counted, legible, printable};
use canrig_wire::Instant;

use crate::{Blessing, Case, Difference, Failure, Place, Report, TraceLine, Verdict, Warning};

const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const OPEN: Style = AnsiColor::Yellow.on_default().bold();
const FAINT: Style = Style::new().dimmed();
const INDENT: &str = "      ";

/// Writes a line for each case, with the details of all that did not pass, and the totals.
/// `quiet` leaves out the cases that [are plain](is_plain).
pub fn write(report: &Report, quiet: bool, out: &mut dyn Write) -> io::Result<()> {
    for file in by_file(report) {
        for case in file.iter().filter(|case| !quiet || !is_plain(case)) {
            write_case(case, out)?;
        }
        // The cases of a matrix share their golden.
        match &file[0].blessing {
            Some(Blessing::New) => writeln!(out, "{INDENT}the golden is new")?,
            Some(Blessing::Changed { place: Place { file, line, excerpt }, was }) => {
                writeln!(out, "{INDENT}the golden changed, first at {}:{line}", legible(file))?;
                writeln!(out, "{INDENT}- {}\n{INDENT}+ {}", legible(was), legible(excerpt))?;
            }
            _ => {}
        }
    }
    // The skips are then the failure, which must have a reason.
    if quiet && report.checked_nothing() {
        write!(out, "The first case was skipped: {}", details(&report.cases[0]))?;
    }
    write_summary(report, out)
}

fn by_file(report: &Report) -> impl Iterator<Item = &[Case]> {
    report.cases.chunk_by(|one, next| one.file == next.file)
}

/// Whether the case was skipped or passed, with nothing more to say.
pub fn is_plain(case: &Case) -> bool {
    case.warnings.is_empty()
        && match case.verdict {
            Verdict::Passed => case.remarks.is_empty() && !wrote_golden(case),
            Verdict::Skipped { .. } => true,
            _ => false,
        }
}

fn wrote_golden(case: &Case) -> bool {
    matches!(case.blessing, Some(Blessing::New | Blessing::Changed { .. }))
}

/// Writes one case.
pub fn write_case(case: &Case, out: &mut dyn Write) -> io::Result<()> {
    let (style, word) = match case.verdict {
        Verdict::Passed if wrote_golden(case) => (OPEN, "BLESS"),
        Verdict::Passed if !case.warnings.is_empty() => (OPEN, "PASS"),
        Verdict::Passed => (GOOD, "PASS"),
        Verdict::Failed { .. } => (BAD, "FAIL"),
        Verdict::Waived { .. } => (OPEN, "WAIVE"),
        Verdict::Skipped { .. } => (OPEN, "SKIP"),
        Verdict::Error { .. } => (BAD, "ERROR"),
    };
    write!(out, "{style}{word:<5}{style:#} {}", canrig_input::text::excerpt(&case.name))?;
    if case.file != case.name {
        write!(out, " {FAINT}({}){FAINT:#}", legible(&case.file))?;
    }
    writeln!(out)?;
    for line in details(case).lines() {
        writeln!(out, "{INDENT}{line}")?;
    }
    case.warnings.iter().try_for_each(|warning| write_warning(warning, INDENT, out))?;
    case.notes().try_for_each(|note| writeln!(out, "{INDENT}note: {}", legible(note)))
}

fn write_warning(warning: &Warning, indent: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{indent}{OPEN}warning:{OPEN:#} {}", legible(&warning.to_string()))?;
    warning.help.iter().try_for_each(|it| writeln!(out, "{indent}  help: {}", legible(it)))
}

/// Writes what concerns the whole run, and the totals.
pub fn write_summary(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    report.warnings.iter().try_for_each(|warning| write_warning(warning, "", out))?;
    report.tested().iter().try_for_each(|it| writeln!(out, "Tested: {}.", printable(it)))?;
    report.disclaimers.iter().try_for_each(|it| writeln!(out, "{}", legible(it)))?;
    write_blessings(report, out)?;
    if report.checked_nothing() {
        writeln!(out, "{BAD}Every case was skipped, so nothing was checked.{BAD:#}")?;
    }
    let tally = report.tally();
    let style = match (report.exit_code(), tally.warnings) {
        (0, 0) => GOOD,
        (0, _) => OPEN,
        _ => BAD,
    };
    write!(out, "{style}{} passed, {} failed", tally.passed, tally.failed)?;
    let others = [(tally.skipped, "skipped"), (tally.waived, "waived"), (tally.errors, "in error")];
    for (count, word) in others.into_iter().filter(|(count, _)| *count > 0) {
        write!(out, ", {count} {word}")?;
    }
    if tally.warnings > 0 {
        write!(out, ", {}", counted(tally.warnings as u64, "warning"))?;
    }
    writeln!(out, "{style:#}")
}

fn write_blessings(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut counts = [(0, "new"), (0, "changed"), (0, "unchanged")];
    for blessing in by_file(report).filter_map(|file| file[0].blessing.as_ref()) {
        counts[match blessing {
            Blessing::New => 0,
            Blessing::Changed { .. } => 1,
            Blessing::Unchanged => 2,
        }]
        .0 += 1;
    }
    let present = counts.iter().filter(|(count, _)| *count > 0);
    let parts: Vec<_> = present.map(|(count, word)| format!("{count} {word}")).collect();
    if parts.is_empty() { Ok(()) } else { writeln!(out, "Goldens: {}.", parts.join(", ")) }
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
    lines.iter().map(|line| format!("{}\n", legible(line.trim_end()))).collect()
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
