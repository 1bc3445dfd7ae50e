//! A report for CI servers.

use std::io::{self, Write};

use canrig_input::text::{legible, printable};
use quick_junit::{NonSuccessKind, Property, TestCase, TestCaseStatus, TestSuite};

use crate::{Case, Report, Verdict, Warning, terminal};

/// Writes the report as JUnit XML. A waived case counts as skipped, since it did not pass.
pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let name = format!("canrig {}", report.command);
    let mut suite = TestSuite::new(name.as_str());
    suite.add_test_cases(report.cases.iter().map(test_case));
    if report.checked_nothing() {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message("every case was skipped");
        suite.add_test_case(TestCase::new("something was checked", status));
    }
    let tested = report.tested().into_iter().map(|text| ("tested", text));
    let disclaimers = report.disclaimers.iter().map(|text| ("disclaimer", text.clone()));
    let facts: Vec<_> = tested.chain(disclaimers).chain(warnings(&report.warnings)).collect();
    suite.add_properties(facts.iter().map(property));
    if !facts.is_empty() {
        suite.set_system_out(lines(&facts));
    }
    suite.set_time(report.cases.iter().map(|case| case.elapsed).sum());
    let mut document = quick_junit::Report::new(name);
    document.add_test_suite(suite);
    document.serialize(out).map_err(io::Error::other)
}

fn test_case(case: &Case) -> TestCase {
    let problem = TestCaseStatus::non_success;
    let (mut status, message) = match &case.verdict {
        Verdict::Passed => (TestCaseStatus::success(), String::new()),
        Verdict::Failed { failure } => {
            let message = format!("expected {}; found {}", failure.expected, failure.found);
            (problem(NonSuccessKind::Failure), message)
        }
        Verdict::Waived { reason, .. } => (TestCaseStatus::skipped(), format!("waived: {reason}")),
        Verdict::Skipped { reason } => (TestCaseStatus::skipped(), reason.clone()),
        Verdict::Error { message, .. } => {
            (problem(NonSuccessKind::Error), message.lines().next().unwrap_or_default().to_owned())
        }
    };
    let warnings: Vec<_> = warnings(&case.warnings).collect();
    let details: String = terminal::details(case).lines().map(|it| xml_safe(it) + "\n").collect();
    status.set_message(xml_safe(&legible(&message))).set_description(details + &lines(&warnings));
    let mut test = TestCase::new(xml_safe(&case.name), status);
    test.set_classname(xml_safe(&case.file)).set_time(case.elapsed);
    let nodes: Vec<_> = case.nodes.iter().map(|node| ("node", node.to_string())).collect();
    test.add_properties(nodes.iter().chain(&warnings).map(property));
    // Few CI servers show properties, so the warnings are also output.
    let notes: String = case.notes().map(|note| xml_safe(&legible(note)) + "\n").collect();
    let output = lines(&warnings) + &notes;
    if !output.is_empty() {
        test.set_system_out(output.trim_end());
    }
    test
}

/// A label and a text.
type Fact = (&'static str, String);

fn warnings(warnings: &[Warning]) -> impl Iterator<Item = Fact> {
    warnings.iter().map(|warning| {
        let help = warning.help.iter().map(|help| format!(" ({help})"));
        ("warning", legible(&format!("{warning}{}", help.collect::<String>())).into_owned())
    })
}

fn property((label, text): &Fact) -> Property {
    Property::new(*label, xml_safe(text))
}

fn lines(facts: &[Fact]) -> String {
    facts.iter().map(|(label, text)| format!("{label}: {}\n", xml_safe(text))).collect()
}

/// One printable line, without the two further characters that XML forbids.
fn xml_safe(text: &str) -> String {
    printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}
