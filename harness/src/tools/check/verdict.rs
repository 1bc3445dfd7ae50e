//! From a case's findings and the waivers to its line in the report.

use canrig_reports::{self as reports, Failure, Report, TraceLine, Verdict};
use canrig_wire::Instant;

use super::case::Stop;
use super::tester::Finding;
use super::waivers::Waiver;
use super::{Case, Outcome, Waivers};
use crate::base::bus::{Event, Observer};
use crate::observe::network::Network;
use crate::observe::record::RecordOptions;
use crate::observe::trace::Recent;

/// How many events before a finding are shown.
const CONTEXT: usize = 12;
const STALE: &str = "stale waiver";

pub(crate) struct Judge<'a> {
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

impl Judge<'_> {
    /// How many waivers a judged case reports as no longer needed.
    pub(crate) fn stale_waivers(case: &reports::Case) -> usize {
        case.remarks.iter().filter(|remark| remark.starts_with(STALE)).count()
    }

    /// A failure for a run that would pass on its EDS alone, with every case on the device skipped.
    pub(crate) fn untested_device(report: &Report) -> Option<reports::Case> {
        let skipped = |case: &reports::Case| matches!(case.verdict, Verdict::Skipped { .. });
        let meant = report.cases.iter().any(|case| skipped(case) && !case.name.starts_with("eds."));
        let tested = report.cases.iter().any(|case| !skipped(case) && case.frames > 0);
        let failure = Failure {
            expected: "At least one case tests the device.".into(),
            found: "every case that needs the device was skipped".into(),
            ..Failure::default()
        };
        let (name, file) = ("device".into(), "device".into());
        let case =
            reports::Case { name, file, verdict: failure.into(), ..reports::Case::default() };
        (meant && !tested && report.exit_code() == 0).then_some(case)
    }

    pub(crate) fn judge(&self, case: &Case, outcome: Outcome) -> reports::Case {
        let Outcome { findings, stop, absent, events, mut remarks } = outcome;
        // A device that is not there has failed whatever was waived.
        let waivers: Vec<&Waiver> = self.waivers.of(case.id).filter(|_| !absent).collect();
        let waiver_for = |finding: &Finding| waivers.iter().find(|it| it.covers(&finding.text));
        let (waived, open): (Vec<_>, Vec<_>) =
            findings.iter().partition(|it| waiver_for(it).is_some());

        let ran_to_its_end = !matches!(stop, Some(Stop::Unable(_) | Stop::Rig(_)));
        let needed = |waiver: &Waiver| findings.iter().any(|it| waiver.covers(&it.text));
        let stale: Vec<_> = waivers.iter().filter(|it| ran_to_its_end && !needed(it)).collect();

        let failure = |findings: &[&Finding]| self.failure(case, findings, &events);
        let verdict = match stop {
            // What was seen through a broken rig proves nothing against the device.
            Some(Stop::Rig(error)) => {
                Verdict::Error { message: error.render(), exit_code: error.exit_code() }
            }
            _ if !open.is_empty() => {
                remarks.extend(open[1..].iter().map(|it| format!("also found: {}", it.text)));
                remarks.extend(waived.iter().map(|it| format!("waived: {}", it.text)));
                failure(&open).into()
            }
            Some(Stop::Unable(reason)) if self.no_skip => {
                Failure { expected: "the case can run".into(), found: reason, ..Failure::default() }
                    .into()
            }
            _ if self.deny_stale && !stale.is_empty() => {
                let (expected, found) = ("every waiver is needed".into(), stale_remark(stale[0]));
                Failure { expected, found, ..Failure::default() }.into()
            }
            Some(Stop::Unable(reason)) => Verdict::Skipped { reason },
            _ if !waived.is_empty() => {
                remarks.extend(waived[1..].iter().map(|it| format!("also waived: {}", it.text)));
                let mut reasons: Vec<&str> = Vec::new();
                for Waiver { reason, .. } in waived.iter().filter_map(|it| waiver_for(it)) {
                    reasons
                        .extend((!reasons.contains(&reason.as_str())).then_some(reason.as_str()));
                }
                Verdict::Waived { reason: reasons.join(" "), failure: failure(&waived).into() }
            }
            Some(Stop::Skip(reason) | Stop::Fail(reason)) => Verdict::Skipped { reason },
            None => Verdict::Passed,
        };
        remarks.extend(stale.into_iter().map(|waiver| stale_remark(waiver)));
        let end = events.last().map_or(Instant::ZERO, |event| event.time);
        let mut judged = reports::Case {
            name: case.id.into(),
            file: case.id.into(),
            source: Some(format!("{}: {}", case.basis, case.requires)),
            tags: vec![case.group().into(), case.basis.tag().into()],
            verdict,
            remarks,
            frames: events.iter().filter_map(Event::frame).count() as u64,
            bus_time_ns: end.as_nanos(),
            ..reports::Case::default()
        };
        if let Some(mut recorder) =
            self.record_options.recorder(self.network).filter(|_| !events.is_empty())
        {
            events.iter().for_each(|event| recorder.event(event));
            recorder.finish(end, &mut judged);
        }
        judged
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
        events
            .iter()
            .try_for_each(|event| recent.observe(event))
            .map(|()| recent.lines())
            .unwrap_or_default()
    }
}

fn stale_remark(waiver: &Waiver) -> String {
    let what = waiver
        .finding
        .as_ref()
        .map_or("nothing is found".into(), |it| format!("no finding has `{it}`"));
    format!("{STALE} at {}: {what}", waiver.place)
}
