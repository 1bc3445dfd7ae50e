//! The page of a command that gives verdicts.

use std::io::{self, Write};

use canrig_wire::{Duration, Instant};

use super::{close, coverage, definitions, failure, open, recording};
use crate::coverage::ModelCoverage;
use crate::markup::{Text, grouped, put};
use crate::{Case, Golden, Report, Verdict};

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

fn rank(case: &Case) -> usize {
    match case.verdict {
        Verdict::Failed { .. } => 0,
        Verdict::Error { .. } => 1,
        Verdict::Waived { .. } => 2,
        Verdict::Skipped { .. } => 3,
        Verdict::Passed => 4,
    }
}

/// Writes the report as one HTML page, failures first.
pub fn write(report: &Report, models: &[ModelCoverage], out: &mut dyn Write) -> io::Result<()> {
    let mut cases: Vec<(usize, &Case)> = report.cases.iter().enumerate().collect();
    cases.sort_by_key(|(_, case)| rank(case));
    let count = |wanted| cases.iter().filter(|(_, case)| rank(case) == wanted).count();
    let present = || VERDICTS.iter().enumerate().filter(|(rank, _)| count(*rank) > 0);
    let totals: Vec<String> =
        present().map(|(rank, (_, word))| format!("{} {word}", count(rank))).collect();
    let headline = match report.checked_nothing() || cases.is_empty() {
        true => "Nothing was checked".to_owned(),
        false => totals.join(", "),
    };
    let mood = if report.exit_code() == 0 && !cases.is_empty() { "passed" } else { "failed" };
    let mut page = open(&format!("canrig {}", report.command), (mood, &headline), &facts(report));

    let page_out = &mut page;
    put!(
        page_out,
        "<nav><input id=\"find\" type=\"search\" placeholder=\"Filter by name, file, tag or source\" aria-label=\"Filter the cases\">"
    );
    for (rank, (class, word)) in present() {
        put!(
            page_out,
            "<button class=\"{class}\" data-verdict=\"{class}\" aria-pressed=\"false\">{} {word}</button>",
            count(rank)
        );
    }
    if !models.is_empty() {
        put!(page_out, "<a href=\"#coverage\">Coverage</a>");
    }
    put!(page_out, "</nav>\n<section id=\"cases\">\n");
    let share = |among: usize| (SHARED_ROWS / among.max(1)).max(LEAST_ROWS);
    for (place, (number, case)) in cases.iter().enumerate() {
        let unfolded = cases.len() == 1 || rank(case) < 2 && place < UNFOLDED;
        let rows = share(if rank(case) == 0 { count(0) } else { cases.len() });
        write_case(case, number + 1, unfolded, rows, page_out)?;
    }
    put!(page_out, "<p id=\"none\" hidden>No case matches.</p>\n</section>\n");
    coverage::write(models, page_out);
    out.write_all(close(page).as_bytes())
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

fn write_case(
    case: &Case,
    number: usize,
    unfolded: bool,
    rows: usize,
    out: &mut String,
) -> io::Result<()> {
    let (class, word) = VERDICTS[rank(case)];
    let aside = match &case.verdict {
        Verdict::Skipped { reason } | Verdict::Waived { reason, .. } => reason,
        _ => &case.file,
    };
    let tags = case.tags.join(", ");
    let source = case.source.as_deref().unwrap_or_default();
    put!(
        out,
        "<details class=\"case {class}\" id=\"case-{number}\" data-verdict=\"{class}\" \
         data-words=\"{}\"{}>\n<summary><span class=\"badge\">{word}</span>\
         <span class=\"name\">{}</span><span class=\"aside\">{}</span></summary>\n",
        Text(&[&case.name, &case.file, &tags, source].join(" ")),
        if unfolded { " open" } else { "" },
        Text(&case.name),
        Text(aside),
    );
    let golden = match case.golden {
        Golden::None => "",
        Golden::Matched => "matched",
        Golden::Differed => "differs",
        Golden::Blessed => "written from this run",
    };
    let traffic = match case.frames {
        0 => String::new(),
        frames => format!("{} in {}", grouped(frames), bus_time(case.bus_time_ns)),
    };
    let facts = [
        ("file", if case.file == case.name { "" } else { &*case.file }),
        ("source", source),
        ("tags", &tags),
        ("golden", golden),
        ("frames", &traffic),
    ];
    definitions("facts", facts.into_iter().filter(|fact| !fact.1.is_empty()), out);
    match &case.verdict {
        Verdict::Passed => {}
        Verdict::Failed { failure } => failure::write(failure, out),
        Verdict::Waived { reason, failure } => {
            put!(out, "<p class=\"reason\"><b>Waived:</b> {}</p>\n", Text(reason));
            failure::write(failure, out);
        }
        Verdict::Skipped { reason } => {
            put!(out, "<p class=\"reason\"><b>Skipped:</b> {}</p>\n", Text(reason));
        }
        Verdict::Error { message, .. } => {
            put!(out, "<pre class=\"reason\">{}</pre>\n", Text(message))
        }
    }
    case.remarks.iter().for_each(|remark| put!(out, "<p class=\"remark\">{}</p>\n", Text(remark)));
    if let Some(recording) = &case.recording {
        recording::write(recording, case.failure_time(), rows, out)?;
    }
    put!(out, "</details>\n");
    Ok(())
}

impl Case {
    /// When it went wrong, if it did: at the first difference, or else where the run ended.
    pub fn failure_time(&self) -> Option<Instant> {
        let (Verdict::Failed { failure } | Verdict::Waived { failure, .. }) = &self.verdict else {
            return None;
        };
        let sides =
            failure.difference.iter().flat_map(|it| [it.expected.first(), it.found.first()]);
        let first = sides.flatten().map(|line| Instant::from_nanos(line.time_ns)).min();
        first.or(self.recording.as_ref().map(|recording| recording.span.end))
    }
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
        let mixed =
            page(vec![case("alpha", Verdict::Passed), case("<omega>", Failure::default().into())]);
        assert!(mixed.find("&lt;omega&gt;").unwrap() < mixed.find("alpha").unwrap());
        assert!(mixed.contains("<h1>1 failed, 1 passed</h1>") && !mixed.contains("<omega>"));
        let skipped = page(vec![case("alpha", Verdict::Skipped { reason: "no rig".into() })]);
        assert!(skipped.contains("<header class=\"failed\">") && skipped.contains("no rig"));
    }
}
