//! What was found, in the terms of the HTML page.

use canrig_reports::html::{Bus, CapturePage, Finding};

use super::Decoded;
use crate::capture::calendar::{self, DAY};
use crate::observe::record::position;

pub(super) fn page(decoded: Decoded) -> CapturePage {
    let headline = decoded.headline();
    let capture = &decoded.capture;
    let mut facts = vec![("format", capture.format.to_owned())];
    // Smaller times count from the start of the measurement.
    let dated = capture.start.map(|start| start.as_nanos()).filter(|nanos| *nanos > 3650 * DAY);
    let begins = dated.map(|nanos| calendar::date_time(nanos).format("%F %T"));
    facts.extend(begins.map(|time| ("begins", time.to_string())));
    let several = decoded.buses.len() > 1;
    let buses = decoded.buses.into_iter().map(|(name, summary, recording)| {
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
        let recording = recording.unwrap_or_default();
        Bus { name, findings: findings.collect(), summaries, recording }
    });
    let buses = buses.collect();
    CapturePage { file: capture.file.clone(), headline, facts, warnings: capture.warnings(), buses }
}
