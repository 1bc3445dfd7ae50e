//! The page of a command that gives verdicts.

use std::io::{self, Write};

use canrig_input::text::{counted, excerpt};
use canrig_wire::Duration;
use maud::{Markup, html};

use super::{Header, coverage, definitions, failure, recording, warnings, write_page};
use crate::coverage::ModelCoverage;
use crate::markup::{grouped, label, prose};
use crate::{Blessing, Case, Golden, Report, Verdict};

/// Rows of frames that the cases without a failure share, and the least that each gets.
const SHARED_ROWS: usize = 40_000;
const LEAST_ROWS: usize = 100;
/// More failures than this start folded.
const UNFOLDED: usize = 5;
/// The class and the word of each verdict, in the order of the page.
const VERDICTS: [(&str, &str); 5] = [
    ("failed", "failed"),
    ("broken", "in error"),
    ("waived", "waived"),
    ("skipped", "skipped"),
    ("passed", "passed"),
];
const FAILED: usize = 0;
const BROKEN: usize = 1;

fn rank(case: &Case) -> usize {
    match case.verdict {
        Verdict::Failed { .. } => FAILED,
        Verdict::Error { .. } => BROKEN,
        Verdict::Waived { .. } => 2,
        Verdict::Skipped { .. } => 3,
        Verdict::Passed => 4,
    }
}

/// Writes the report as one HTML page, failures first.
pub fn write(report: &Report, models: &[ModelCoverage], out: &mut dyn Write) -> io::Result<()> {
    let mut cases: Vec<(usize, &Case)> = report.cases.iter().enumerate().collect();
    // What passed with a warning comes before the skips, which may be many.
    let is_doubtful = |case: &Case| !case.warnings.is_empty();
    cases.sort_by_key(|(_, case)| (rank(case).min(BROKEN + 1), !is_doubtful(case), rank(case)));
    let count = |wanted| cases.iter().filter(|(_, case)| rank(case) == wanted).count();
    let present = || VERDICTS.iter().enumerate().filter(|(rank, _)| count(*rank) > 0);
    let mut totals: Vec<String> =
        present().map(|(rank, (_, word))| format!("{} {word}", count(rank))).collect();
    let warnings = report.tally().warnings as u64;
    totals.extend((warnings > 0).then(|| counted(warnings, "warning")));
    let doubtful = report.cases.iter().filter(|case| is_doubtful(case)).count();
    let checked_nothing = report.checked_nothing() || cases.is_empty();
    let headline = if checked_nothing { "Nothing was checked" } else { &totals.join(", ") };
    let class = match warnings {
        _ if report.exit_code() != 0 || checked_nothing => "failed",
        0 => "passed",
        _ => "warned",
    };

    let share = |among: usize| (SHARED_ROWS / among.max(1)).max(LEAST_ROWS);
    let content = html! {
        @if let Some(tested) = report.tested() { p.tested { b { "Tested:" } " " (prose(&tested)) "." } }
        @if !report.disclaimers.is_empty() { p.tested { b { (report.disclaimers.join(" ")) } } }
        (warnings::list(report))
        nav {
            input #find type="search" placeholder="Filter by name, file, tag or source"
                aria-label="Filter the cases";
            @for (rank, (class, word)) in present() {
                button class=(class) data-verdict=(class) aria-pressed="false" {
                    (count(rank)) " " (word)
                }
            }
            @if doubtful > 0 {
                button.warned data-verdict="warned" aria-pressed="false" {
                    (doubtful) " with warnings"
                }
            }
            @if !models.is_empty() { a href="#coverage" { "Coverage" } }
        }
        section #cases {
            @for (place, (number, case)) in cases.iter().enumerate() {
                @let unfolded = cases.len() == 1 || rank(case) <= BROKEN && place < UNFOLDED;
                @let rows = share(if rank(case) == FAILED { count(FAILED) } else { cases.len() });
                (case_details(case, number + 1, unfolded, rows)?)
            }
            p #none hidden { "No case matches." }
        }
        @if !models.is_empty() { (coverage::render(models)) }
    };
    let command = &format!("canrig {}", report.command);
    write_page(Header { command, headline, class, facts: &facts(report) }, content, out)
}

fn facts(report: &Report) -> Vec<(&'static str, String)> {
    let sum = |part: fn(&Case) -> u64| report.cases.iter().map(part).fold(0, u64::saturating_add);
    vec![
        ("rig", report.rig.clone().unwrap_or_else(|| "virtual bus".into())),
        ("seed", report.seed.map_or_else(|| "none".into(), |seed| seed.to_string())),
        ("frames", grouped(sum(|case| case.frames))),
        ("bus time", bus_time(sum(|case| case.bus_time_ns))),
    ]
}

fn bus_time(nanos: u64) -> String {
    Duration::from_millis(nanos.div_ceil(1_000_000)).to_string()
}

fn case_details(case: &Case, number: usize, unfolded: bool, rows: usize) -> io::Result<Markup> {
    let (class, word) = VERDICTS[rank(case)];
    let aside = match &case.verdict {
        Verdict::Skipped { reason } | Verdict::Waived { reason, .. } => reason,
        _ => &case.file,
    };
    let tags = case.tags.join(", ");
    let source = case.source.as_deref().unwrap_or_default();
    let golden = match (case.golden, &case.blessing) {
        (Golden::None, _) => "",
        (Golden::Matched, _) => "matched",
        (Golden::Differed, _) => "differs",
        (_, Some(Blessing::Unchanged)) => "unchanged",
        (_, Some(Blessing::Changed { place, .. })) => {
            &format!("written from this run; it changed first at line {}", place.line)
        }
        (Golden::Blessed, _) => "new, written from this run",
    };
    let nodes = case.nodes.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ");
    let warnings = case.warnings.len() as u64;
    let traffic = match case.frames {
        0 => String::new(),
        frames => format!("{} in {}", grouped(frames), bus_time(case.bus_time_ns)),
    };
    let facts = [
        ("file", if case.file == case.name { "" } else { &*case.file }),
        ("source", source),
        ("tags", &tags),
        ("nodes", &nodes),
        ("golden", golden),
        ("frames", &traffic),
    ];
    Ok(html! {
        details class={ "case " (class) } id={ "case-" (number) } data-verdict=(class)
            data-warned[warnings > 0] data-words=([&*case.name, &case.file, &tags, source].map(label).join(" ")) open[unfolded]
        {
            summary {
                span.badge { (word) }
                span.name { (excerpt(&case.name)) }
                @if warnings > 0 { span.badge.warned { (counted(warnings, "warning")) } }
                span.aside { (excerpt(aside)) }
            }
            (definitions("facts", facts.into_iter().filter(|(_, text)| !text.is_empty())))
            @match &case.verdict {
                Verdict::Passed => {}
                Verdict::Failed { failure } => { (failure::render(failure)) }
                Verdict::Waived { reason, failure } => {
                    p.reason { b { "Waived:" } " " (prose(reason)) }
                    (failure::render(failure))
                }
                Verdict::Skipped { reason } => { p.reason { b { "Skipped:" } " " (prose(reason)) } }
                Verdict::Error { message, .. } => { pre.reason { (message) } }
            }
            @for it in &case.warnings { (warnings::render(it, None)) }
            @for note in case.notes() { p.remark { (prose(note)) } }
            @if let Some(recording) = &case.recording {
                (recording::render(recording, case.failure_time(), rows)?)
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Failure;

    #[test]
    fn failures_come_first_and_a_run_of_skips_is_not_green() {
        let case = |name: &str, verdict| Case { name: name.into(), verdict, ..Case::default() };
        let page = |cases| {
            let mut out = Vec::new();
            write(&Report { cases, ..Report::default() }, &[], &mut out).unwrap();
            String::from_utf8(out).unwrap()
        };
        let mixed = page(vec![
            case("alpha", Verdict::Passed),
            case("<omega>\u{202E}", Failure::default().into()),
        ]);
        assert!(mixed.find("&lt;omega&gt;\u{FFFD}").unwrap() < mixed.find("alpha").unwrap());
        assert!(mixed.contains("<h1>1 failed, 1 passed</h1>") && !mixed.contains("<omega>"));
        let skipped = page(vec![case("alpha", Verdict::Skipped { reason: "no rig".into() })]);
        assert!(skipped.contains("<header class=\"failed\">") && skipped.contains("no rig"));
    }
}
