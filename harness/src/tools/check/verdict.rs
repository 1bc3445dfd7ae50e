//! From a case's findings and the waivers to its line in the report.

use canrig_input::text::excerpt;
use canrig_reports::{self as reports, Failure, Report, TraceLine, Verdict, Warning};
use canrig_wire::Instant;

use super::case::CaseError;
use super::tester::Finding;
use super::waivers::Waiver;
use super::{Case, CaseRecord, Waivers};
use crate::base::bus::{Event, Observer};
use crate::observe::network::Network;
use crate::observe::record::RecordOptions;
use crate::observe::trace::Recent;

/// How many events before a finding are shown.
const CONTEXT: usize = 12;

/// Applies the waivers and the user's options to the findings of each case.
pub(crate) struct CaseReporter<'a> {
    pub(crate) network: &'a Network,
    pub(crate) waivers: &'a Waivers,
    pub(crate) record_options: RecordOptions,
    /// The command line to which `--case ID` is added.
    pub(crate) command: &'a str,
    /// Whether a waiver that is not needed fails its case.
    pub(crate) deny_stale: bool,
    /// Whether a case fails when the rig cannot or may not run it.
    pub(crate) no_skip: bool,
}

impl CaseReporter<'_> {
    /// A failure for a run that would pass on its EDS alone, with every case on the device skipped.
    pub(crate) fn untested_device(report: &Report) -> Option<reports::Case> {
        let skipped = |case: &reports::Case| matches!(case.verdict, Verdict::Skipped { .. });
        let meant = report.cases.iter().any(|case| skipped(case) && !case.name.starts_with("eds."));
        let tested = report.cases.iter().any(|case| !skipped(case) && case.frames > 0);
        let found = "every case that needs the device was skipped";
        let verdict = Failure::new("At least one case tests the device.", found).into();
        let name = String::from("device");
        let case = reports::Case { file: name.clone(), name, verdict, ..reports::Case::default() };
        (meant && !tested && report.exit_code() == 0).then_some(case)
    }

    /// The case as it is reported, and how many of its waivers are no longer needed.
    pub(crate) fn report(&self, case: &Case, record: CaseRecord) -> (reports::Case, usize) {
        let CaseRecord { findings, error, absent, events, mut remarks, warnings } = record;
        // A device that is not there has failed whatever was waived.
        let waivers: Vec<_> = if absent { Vec::new() } else { self.waivers.of(case.id).collect() };
        let waiver_for = |finding: &Finding| waivers.iter().find(|it| it.covers(&finding.text));
        let (waived, open): (Vec<_>, Vec<_>) =
            findings.iter().partition(|it| waiver_for(it).is_some());

        // A case that was cut short may not have come to the waived finding.
        let ran_to_its_end = !matches!(error, Some(CaseError::Unable(_) | CaseError::Rig(_)));
        let needed = |waiver: &Waiver| findings.iter().any(|it| waiver.covers(&it.text));
        let stale: Vec<_> = waivers.iter().filter(|it| ran_to_its_end && !needed(it)).collect();

        let failure = |findings: &[&Finding]| self.failure(case, findings, &events);
        let verdict = match error {
            // What was seen through a broken rig proves nothing against the device.
            Some(CaseError::Rig(error)) => {
                Verdict::Error { message: error.render(), exit_code: error.exit_code() }
            }
            _ if !open.is_empty() => {
                remarks.extend(open[1..].iter().map(|it| format!("also found: {}", it.text)));
                remarks.extend(waived.iter().map(|it| format!("waived: {}", it.text)));
                failure(&open).into()
            }
            Some(CaseError::Unable(reason)) if self.no_skip => {
                Failure::new("the case can run", reason).into()
            }
            _ if self.deny_stale && !stale.is_empty() => {
                Failure::new("every waiver is needed", stale_message(stale[0])).into()
            }
            Some(CaseError::Unable(reason)) => Verdict::Skipped { reason },
            _ if !waived.is_empty() => {
                remarks.extend(waived[1..].iter().map(|it| format!("also waived: {}", it.text)));
                let mut reasons: Vec<&str> = Vec::new();
                for Waiver { reason, .. } in waived.iter().filter_map(|it| waiver_for(it)) {
                    if !reasons.contains(&reason.as_str()) {
                        reasons.push(reason);
                    }
                }
                Verdict::Waived { reason: reasons.join(" "), failure: failure(&waived).into() }
            }
            Some(CaseError::Skip(reason) | CaseError::Fail(reason)) => Verdict::Skipped { reason },
            None => Verdict::Passed,
        };
        let end = events.last().map_or(Instant::ZERO, |event| event.time);
        let mut judged = reports::Case {
            name: case.id.into(),
            file: case.id.into(),
            source: Some(format!("{}: {}", case.basis, case.requires)),
            tags: vec![case.group().into(), case.basis.tag().into()],
            verdict,
            warnings,
            remarks,
            frames: events.iter().filter_map(Event::frame).count() as u64,
            bus_time_ns: end.as_nanos(),
            ..reports::Case::default()
        };
        for waiver in &stale {
            let help = "remove it, or it will hide the finding if that comes back";
            let warning = Warning::new("stale_waiver", stale_message(waiver), help);
            judged.warn_and_remark_as(warning, stale_remark(waiver));
        }
        if !events.is_empty()
            && let Some(mut recorder) = self.record_options.recorder(self.network)
        {
            events.iter().for_each(|event| recorder.event(event));
            recorder.finish(end, &mut judged);
        }
        (judged, stale.len())
    }

    fn failure(&self, case: &Case, findings: &[&Finding], events: &[Event]) -> Failure {
        let first = findings[0];
        let more = match findings.len() - 1 {
            0 => String::new(),
            count => format!(" (and {count} more)"),
        };
        Failure {
            expected: format!("{} {} [{}]", case.requires, case.why, case.basis),
            found: format!("{}{more}", first.text),
            context: self.context(&events[..first.events]),
            help: Some(format!("rerun it alone: {} --case {}", self.command, case.id)),
            ..Failure::default()
        }
    }

    fn context(&self, events: &[Event]) -> Vec<TraceLine> {
        let mut recent = Recent::with_depth(self.network, CONTEXT);
        let observed = events.iter().try_for_each(|event| recent.observe(event));
        if observed.is_ok() { recent.lines() } else { Vec::new() }
    }
}

fn stale_message(Waiver { finding, place, .. }: &Waiver) -> String {
    match finding {
        Some(text) => format!("stale waiver at {place}: no finding has `{}`", excerpt(text)),
        None => format!("stale waiver at {place}: the case finds no deviation to waive"),
    }
}

/// The same among the JSON's `remarks`, where programs match on the text.
fn stale_remark(Waiver { finding, place, .. }: &Waiver) -> String {
    match finding {
        Some(text) => format!("stale waiver at {place}: no finding has `{text}`"),
        None => format!("stale waiver at {place}: nothing is found"),
    }
}
