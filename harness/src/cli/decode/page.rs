//! What was found, in the terms of the HTML page.

use canrig_reports::html::{Bus, CapturePage, Finding};

use super::Outcome;
use crate::capture::calendar::{self, DAY, SECOND};
use crate::observe::record::position;

pub(super) fn page(outcome: Outcome) -> CapturePage {
    let (headline, capture) = (outcome.headline(), &outcome.capture);
    let mut facts = vec![("format", capture.format.to_owned())];
    // Smaller times count from the start of the measurement.
    let dated = capture.start.map(|start| start.as_nanos()).filter(|nanos| *nanos > 3650 * DAY);
    facts.extend(dated.map(|nanos| {
        let ((year, month, day), seconds) = (calendar::date(nanos), nanos % DAY / SECOND);
        let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        ("begins", format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"))
    }));
    let several = outcome.buses.len() > 1;
    let buses = outcome.buses.into_iter().map(|(name, summary, recording)| {
        let mut summaries: Vec<_> =
            summary.nodes.iter().map(|node| (node.title(), node.facts())).collect();
        if several {
            let own = summary.facts().into_iter().map(|(label, text)| (label.to_owned(), text));
            summaries.insert(0, ("bus".into(), own.collect()));
        } else {
            facts.extend(summary.facts());
        }
        let findings = summary.findings.into_iter().map(|finding| Finding {
            level: finding.rule.severity.into(),
            time: position(finding.first),
            place: finding.first.to_string(),
            node: finding.node,
            message: finding.message,
            count: finding.count,
        });
        Bus {
            name,
            findings: findings.collect(),
            summaries,
            recording: recording.unwrap_or_default(),
        }
    });
    let buses = buses.collect();
    CapturePage { file: capture.file.clone(), headline, facts, warnings: capture.warnings(), buses }
}
