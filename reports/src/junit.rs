//! A report for CI servers.

use std::io::{self, Write};

use canrig_input::text::printable;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::{Case, Report, Verdict, terminal};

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
    status.set_message(xml_safe(&message)).set_description(xml_safe(&terminal::details(case)));
    let mut test = TestCase::new(xml_safe(&printable(&case.name)), status);
    test.set_classname(xml_safe(&printable(&case.file))).set_time(case.elapsed);
    if !case.remarks.is_empty() {
        test.set_system_out(xml_safe(&case.remarks.join("\n")));
    }
    test
}

/// The XML writer removes control characters, but not these two that XML also forbids.
fn xml_safe(text: &str) -> String {
    text.replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}
